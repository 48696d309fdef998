"""Reads exceptions that take the arguments of a built-in one, which has no signature to read.

Most are called with one message. An exception that has an `__init__` or `__new__` in Python is left to other readers.
"""

import inspect
from typing import Annotated

from ..._base.constraints import constraint
from ..._base.known_subclasses import subclasses_of
from ..hints.names import Scope
from .records import Field, Owner, Reader, Recipe, called

# A position in the text that a UnicodeError is about. The bound only keeps it plausible.
_TextIndex = Annotated[int, constraint("ge", 0), constraint("le", 100)]
# The hints of the arguments, in their order, for the exceptions that require more than a message.
_SPECIAL_ARGUMENTS: dict[type, dict[str, object]] = {
    UnicodeDecodeError: {"encoding": str, "object": bytes, "start": _TextIndex, "end": _TextIndex, "reason": str},
    UnicodeEncodeError: {"encoding": str, "object": str, "start": _TextIndex, "end": _TextIndex, "reason": str},
    UnicodeTranslateError: {"object": str, "start": _TextIndex, "end": _TextIndex, "reason": str},
}


def is_exception(cls: type) -> bool:
    if not issubclass(cls, BaseException):
        return False
    if inspect.isfunction(cls.__init__) or inspect.isfunction(cls.__new__):
        return False
    # An exception of the user's that has subclasses stands for those, and is not made itself.
    return cls.__module__ == "builtins" or not subclasses_of(cls)


def read_exception(owner: Owner) -> Recipe:
    fields = []
    for name, hint in _hints_of_arguments(owner.cls).items():
        fields.append(Field(name, owner.terms.of(hint, Scope(None)), keyword=name, passing="position"))
    if issubclass(owner.cls, BaseExceptionGroup):
        fields.append(_members_of_a_group(owner))
    return called(owner.cls, fields, converts=True)


def _hints_of_arguments(cls: type) -> dict[str, object]:
    for base, hints in _SPECIAL_ARGUMENTS.items():
        if issubclass(cls, base):
            return hints
    return {"message": str}


def _members_of_a_group(owner: Owner) -> Field:
    """Gives the second argument of an exception group, which is a list that must not be empty."""
    terms = owner.terms
    usual_member = terms.of(ValueError | KeyError | OSError, Scope(None))
    member = owner.term.arguments[0] if owner.term.arguments else usual_member
    members = terms.noted(terms.applied(list, member), [constraint("min_length", 1)])
    return Field("exceptions", members, passing="position")


READER = Reader(is_record=is_exception, read=read_exception, is_on_request=is_exception)
