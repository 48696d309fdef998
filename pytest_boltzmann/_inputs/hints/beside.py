"""Sees to what else a hint says, beside the front end that makes its values.

The last front end in `Annotated` wins, so that an outer `Annotated` can replace the one of an alias. `typing` merges
plain aliases into one `Annotated`, but not a `type` statement, a NewType or a string. Those are opened here, so that
what they say counts in the same way:

    type Positive = Annotated[int, Gt(0)]
    Annotated[Positive, From(compute)]  # `Gt(0)` is checked on what `compute` gives.
"""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Annotated, Any, ForwardRef, get_origin

from ..._base import notices
from ..._base.constraints import CHECKABLE, Constraint
from ..front_ends import FrontEnd
from .metadata import constraints_in, flattened, value_maker_of
from .names import Names, Scope
from .written import Written, evaluated, layers_of


def hidden_metadata(base: Written, names: Names) -> Iterator[Any]:
    """Gives the metadata within the type that a front end stands beside."""

    def evaluate(scope: Scope, reference: ForwardRef) -> object:
        return evaluated(Written(reference, scope), names).hint

    for hint, scope in layers_of(base, names):
        if get_origin(hint) is Annotated:
            yield from flattened(hint.__metadata__, partial(evaluate, scope))


def checks_among(metadata: Sequence[Any], *, validated: bool) -> list[Constraint]:
    """Gives the constraints that can be checked on a finished value. As implied ones, they change no saved name."""
    other_items = [item for item in metadata if not value_maker_of(item)]
    return [
        constraint._replace(is_implied=True)
        for constraint in constraints_in(other_items, validated=validated)
        if constraint.kind in (*CHECKABLE, "predicate")
    ]


def tell_of_replaced(front_ends: Sequence[FrontEnd]) -> None:
    """Tells the user of each front end that the last one replaces.

    It is no error, since replacing the front end of an alias cannot be told from writing two by mistake.
    """
    *replaced, winner = front_ends
    for loser in replaced:
        if not winner.stays_within(loser):
            notices.tell(
                f"{loser!r} has no effect, since {winner!r} stands after it in one hint and makes the "
                "values alone. To get values of both, write a union of two Annotated. To get those of the last "
                "without this notice, write it beside the plain type"
            )
