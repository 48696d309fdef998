"""Tells which constructors may run the user's code.

Only those can give two different objects for one derivation, or use the global generators. Guarding against that is
costly, so the builder and the search do it only for types that have such a constructor. A library's code counts as the
user's, unless the library is the standard one.
"""

import dataclasses
from typing import Any

from ..._base.modules import is_standard
from ..._leaves.logs import Replayed
from ..._leaves.wrappers import Filtered
from ..._model.specification.schema import Form, Kind

_OWN_PACKAGE = __name__.partition(".")[0]
# The default factories that always give the same. MISSING is that of a field which has none.
_PLAIN_FACTORIES = {dataclasses.MISSING, list, dict, set}


def may_run_users_code(form: Form) -> bool:
    """Whether the user's code may run when a value of this form is made, or when it is judged."""
    has_a_predicate = form.check is not None or isinstance(form.leaf, Filtered)
    return has_a_predicate or is_made_by_users_code(form)


def is_made_by_users_code(form: Form) -> bool:
    """Whether the user's code may have a part in making the object, and not only in judging it."""
    if form.converts:
        return True
    if form.leaf and isinstance(form.leaf.log, Replayed):
        # Its value is made by code to which a log of draws is replayed.
        return True
    if form.kind in (Kind.END, Kind.CONSTANT):
        return False
    if _is_standard_or_ours(form.instance_of):
        return False
    return not _is_a_plain_dataclass(form.instance_of)


def is_a_function_call(form: Form) -> bool:
    """Whether the object is what a function of the user's returns for generated arguments, as under `From`."""
    return form.kind is Kind.RECORD and form.is_computed and form.converts


def _is_standard_or_ours(cls: type) -> bool:
    module = getattr(cls, "__module__", None) or ""
    package = module.partition(".")[0]
    return is_standard(package) or package == _OWN_PACKAGE


def _is_a_plain_dataclass(cls: Any) -> bool:
    """Whether it is a dataclass whose constructor only stores its arguments."""
    if not dataclasses.is_dataclass(cls) or hasattr(cls, "__post_init__"):
        return False
    initialiser = getattr(cls, "__init__", None)
    code = getattr(initialiser, "__code__", None)
    # The `__init__` that `dataclasses` writes is compiled from a string. One from a file is the user's.
    has_generated_init = code is not None and code.co_filename == "<string>"
    has_plain_new = cls.__new__ is object.__new__
    factories = {field.default_factory for field in dataclasses.fields(cls)}
    return has_generated_init and has_plain_new and factories <= _PLAIN_FACTORIES
