"""Tells which constructors may run the user's code. Only those can give two different objects for one derivation."""

import dataclasses
from typing import Any

from ..._base.modules import is_standard
from ..._leaves.leaf import Filtered
from ..._leaves.logs import Replayed
from ..._model.specification.schema import Form, Kind

_OWN_PACKAGE = __name__.partition(".")[0]


def may_run_users_code(form: Form) -> bool:
    """Whether it may do so in making a value, or in judging one."""
    return form.check is not None or isinstance(form.leaf, Filtered) or is_made_by_users_code(form)


def is_made_by_users_code(form: Form) -> bool:
    if form.converts:
        return True
    if form.leaf and isinstance(form.leaf.log, Replayed):
        return True
    if form.kind in (Kind.END, Kind.CONSTANT):
        return False
    return not (_is_standard_or_ours(form.instance_of) or _is_a_plain_dataclass(form.instance_of))


def is_a_function_call(form: Form) -> bool:
    """Whether it is that of a `From`."""
    return form.kind is Kind.RECORD and form.is_computed and form.converts


def _is_standard_or_ours(thing: object) -> bool:
    package = (getattr(thing, "__module__", None) or "").partition(".")[0]
    return is_standard(package) or package == _OWN_PACKAGE


def _is_a_plain_dataclass(cls: Any) -> bool:
    """Whether its constructor only stores its arguments."""
    if not dataclasses.is_dataclass(cls) or hasattr(cls, "__post_init__"):
        return False
    init = getattr(getattr(cls, "__init__", None), "__code__", None)
    is_generated = init is not None and init.co_filename == "<string>"
    factories = {field.default_factory for field in dataclasses.fields(cls)}
    return is_generated and cls.__new__ is object.__new__ and factories <= {dataclasses.MISSING, list, dict, set}
