"""Reads the parameters of a function as the fields of a record."""

import functools
import inspect
from collections.abc import Callable, Iterable
from typing import Any

from .._base.constraints import Demands
from .._inputs.hints.metadata import constraints_in
from .._inputs.hints.names import Scope
from .._inputs.hints.notes import Custom
from .._inputs.hints.terms import Term, Terms
from .._inputs.readers.draw_logs import DrawLog, is_a_draw
from .._inputs.readers.records import Field
from .._leaves.logs import Logged
from .._model.specification.leaf_forms import leaf_form
from .._model.specification.schema import UNKNOWN
from .draws.answers import spelled

VARIADIC = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
_PASSING: dict[object, str] = {inspect.Parameter.POSITIONAL_ONLY: "position", inspect.Parameter.KEYWORD_ONLY: "keyword"}


class _Log(Custom):
    title, name = "Draw", DrawLog.__name__

    def leaf(self, demands: Demands, where: str) -> Any:
        return leaf_form(Logged(explores=demands.explores), DrawLog, object)._replace(spell=spelled)


_LOG = _Log()


def scope_of(function: Callable[..., object]) -> Scope:
    """Gives the place where the function's annotations were written."""
    while isinstance(function, functools.partial):
        function = function.func
    function = inspect.unwrap(function)
    return Scope(getattr(function, "__module__", None), function if hasattr(function, "__name__") else None)


def field_for(parameter: inspect.Parameter, term: Term, terms: Terms) -> Field:
    has_default = parameter.default is not parameter.empty
    if any(cls.__name__ == "FieldInfo" for cls in type(parameter.default).__mro__):
        # Under pydantic's `validate_call`, a default such as `Field(5, gt=0)` holds the constraints.
        constraints = [constraint._replace(is_implied=True) for constraint in constraints_in([parameter.default])]
        term = terms.noted(term, constraints)
        has_default = not parameter.default.is_required()
    if is_a_draw(term, terms):
        term, has_default = terms.custom(_LOG), False
    passing, default = _PASSING.get(parameter.kind, "either"), parameter.default if has_default else UNKNOWN
    return Field(parameter.name, term, has_default, parameter.name, passing, default, is_asked_for=True)


def takes_a_draw(fields: Iterable[Field]) -> bool:
    return any(each.term.head is _LOG for each in fields)
