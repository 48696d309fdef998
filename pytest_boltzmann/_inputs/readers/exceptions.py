"""Exceptions whose arguments are those of a built-in one."""

import inspect
from typing import Annotated

from ..._base.constraints import constraint
from ..._base.modules import subclasses_of
from ..hints.names import Scope
from .records import Field, Owner, Reader, Recipe, called

_Place = Annotated[int, constraint("ge", 0), constraint("le", 100)]
_DETAILS: dict[str, object] = {"start": _Place, "end": _Place, "reason": str}
_ARGUMENTS: dict[type, dict[str, object]] = {
    UnicodeDecodeError: {"encoding": str, "object": bytes, **_DETAILS},
    UnicodeEncodeError: {"encoding": str, "object": str, **_DETAILS},
    UnicodeTranslateError: {"object": str, **_DETAILS},
}


def is_exception(cls: type) -> bool:
    """One of the user's that has subclasses stands for those."""
    if not issubclass(cls, BaseException) or inspect.isfunction(cls.__init__) or inspect.isfunction(cls.__new__):
        return False
    return cls.__module__ == "builtins" or not subclasses_of(cls)


def read_exception(owner: Owner) -> Recipe:
    cls, terms = owner.cls, owner.terms
    hints = next((hints for base, hints in _ARGUMENTS.items() if issubclass(cls, base)), {"message": str})
    fields = [Field(name, terms.of(hint, Scope(None)), False, name, "position") for name, hint in hints.items()]
    if issubclass(cls, BaseExceptionGroup):
        usual = terms.of(ValueError | KeyError | OSError, Scope(None))
        members = terms.applied(list, owner.term.arguments[0] if owner.term.arguments else usual)
        fields.append(Field("exceptions", terms.noted(members, [constraint("min_length", 1)]), passing="position"))
    return called(cls, fields, converts=True)


READER = Reader(is_exception, read_exception, is_on_request=is_exception)
