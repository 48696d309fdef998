"""Makes a parameter of a function into a field of a record, for the front ends that call the user's functions.

A parameter of the type `Draw` is special. No `Draw` is generated for it, but a log of draws, which is a leaf. Whoever
calls the function opens that log as a `Draw` for the length of the call.
"""

from collections.abc import Iterable
from inspect import Parameter

from .._base.constraints import Demands
from .._inputs.front_ends import FrontEndHead
from .._inputs.hints.metadata import constraints_in
from .._inputs.hints.terms import Term, Terms
from .._inputs.readers.draw_logs import DrawLog, is_a_draw
from .._inputs.readers.records import Field
from .._leaves.logs import Logged
from .._model.specification.leaf_forms import leaf_form
from .._model.specification.schema import UNKNOWN, Form
from .draws.answers import spelled

VARIADIC = (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)
"""The kinds of `*arguments` and `**keywords`."""


class _DrawArgument(FrontEndHead):
    """The head of the term that is generated for a parameter of the type `Draw`."""

    title = "Draw"
    name = DrawLog.__name__

    def leaf(self, demands: Demands, where: str) -> Form:
        form = leaf_form(Logged(explores=demands.explores), DrawLog, object)
        return form._replace(spell=spelled)


# There is only one, so that all such parameters have the same term.
_DRAW_ARGUMENT = _DrawArgument()


def field_for(parameter: Parameter, term: Term, terms: Terms) -> Field:
    """Gives the field for a parameter whose hint has been read as `term`."""
    has_default = parameter.default is not Parameter.empty
    if _is_a_pydantic_field(parameter.default):
        # Under pydantic's `validate_call`, a default such as `Field(5, gt=0)` holds the constraints.
        constraints = [constraint._replace(is_implied=True) for constraint in constraints_in([parameter.default])]
        term = terms.noted(term, constraints)
        has_default = not parameter.default.is_required()
    if is_a_draw(term, terms):
        term = terms.custom(_DRAW_ARGUMENT)
        has_default = False
    return Field(
        name=parameter.name,
        term=term,
        has_default=has_default,
        keyword=parameter.name,
        passing=_way_of_passing(parameter),
        default=parameter.default if has_default else UNKNOWN,
        is_asked_for=True,
    )


def takes_a_draw(fields: Iterable[Field]) -> bool:
    """Whether any of the fields is that of a parameter of the type `Draw`."""
    return any(field.term.head is _DRAW_ARGUMENT for field in fields)


def _is_a_pydantic_field(default: object) -> bool:
    # It is known by the name of its class, so that pydantic need not be imported.
    return any(cls.__name__ == "FieldInfo" for cls in type(default).__mro__)


def _way_of_passing(parameter: Parameter) -> str:
    """Gives what `Field.passing` holds for the parameter."""
    if parameter.kind is Parameter.POSITIONAL_ONLY:
        return "position"
    if parameter.kind is Parameter.KEYWORD_ONLY:
        return "keyword"
    return "either"
