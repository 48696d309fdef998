"""The shapes that the first argument of `np.ndarray` allows. `numpy.py` calls `shapes_of`.

`tuple[int, Literal[2, 3]]` allows two shapes, with the lengths `(None, 2)` and `(None, 3)`. None is a free axis, which
grows with the size. The hint may also be a named tuple, `tuple[int, ...]`, `Any`, or a union of such hints.
"""

import itertools
from typing import Any, NamedTuple, Unpack

from ..._base.constraints import CHECKABLE, LENGTHS, Constraint, holds
from ..._base.unsupported import NoGenerator
from ..hints.terms import Tag, Term, Terms, is_empty_tuple
from .named_tuples import is_named_tuple
from .numpy_axes import Axis, axes_allowed_by, constraints_for_axes
from .records import Owner

# Under `explore`, an array whose hint does not say how many axes it has gets up to this many. Otherwise it has one.
MOST_AXES = 3
# A hint that allows more shapes than this is refused, since each shape becomes a constructor.
MOST_SHAPES = 2000

# The length of each axis of an array, or None for a free axis.
AxisLengths = tuple[int | None, ...]
# For each axis of an array, all that this axis may be.
_OptionsByAxis = list[list[Axis]]


class ConstrainedMember(NamedTuple):
    """One member of a union, with the constraints that were written around it."""

    term: Term
    constraints: tuple[Constraint, ...]


class ArrayShape(NamedTuple):
    """One shape that an array may have."""

    lengths: AxisLengths
    constraints: list[Constraint]
    """What a finished array must meet as well, since the lengths of its free axes are known only then."""


def constrained_members(term: Term, terms: Terms) -> list[ConstrainedMember]:
    """Gives the members of a term from left to right. It opens unions, aliases, NewTypes and `Annotated`."""
    members = []
    seen = set()
    pending = [ConstrainedMember(term, ())]
    while pending:
        written, constraints = pending.pop()
        resolved = terms.resolved(written)
        # An alias may hold itself.
        if (resolved, constraints) in seen:
            continue
        seen.add((resolved, constraints))

        if resolved.tag is Tag.UNION:
            pending += [ConstrainedMember(member, constraints) for member in reversed(resolved.arguments)]
        elif resolved.tag is Tag.NOTED:
            inner_constraints = [note for note in resolved.head if isinstance(note, Constraint)]
            all_constraints = tuple(dict.fromkeys([*constraints, *inner_constraints]))
            pending.append(ConstrainedMember(resolved.arguments[0], all_constraints))
        else:
            members.append(ConstrainedMember(resolved, constraints))
    return members


def shapes_of(hint: Term, array_title: str, terms: Terms) -> list[ArrayShape]:
    """Gives each shape that the hint allows. Raises NoGenerator if there are none, or too many."""
    shapes = []
    for member in constrained_members(hint, terms):
        for options_by_axis in _axis_options(member, terms):
            for axes in itertools.product(*options_by_axis):
                shape = _shape_from(axes, member.constraints)
                if shape is not None:
                    shapes.append(shape)
                if len(shapes) > MOST_SHAPES:
                    raise NoGenerator(array_title, f"it has over {MOST_SHAPES:,} shapes", "Give an axis the type int.")
    if not shapes:
        raise NoGenerator(array_title, "no shape meets its constraints", "Loosen them.")
    return shapes


def _shape_from(axes: tuple[Axis, ...], constraints: tuple[Constraint, ...]) -> ArrayShape | None:
    """Gives the shape with these axes, or None if the constraints on the whole tuple of lengths rule it out."""
    lengths = tuple(axis.length for axis in axes)
    if None in lengths:
        return ArrayShape(lengths, constraints_for_axes(axes) + _as_constraints_on_the_array(constraints))
    if _meets(lengths, constraints):
        return ArrayShape(lengths, [])
    return None


def _axis_options(member: ConstrainedMember, terms: Terms) -> list[_OptionsByAxis]:
    """Gives one entry for each number of axes that the hint allows."""
    term = member.term
    if isinstance(term.head, type) and is_named_tuple(term.head):
        owner = Owner(term, terms)
        return [[axes_allowed_by(owner.annotated(name), terms) for name in owner.cls._fields]]

    if term.head is not tuple or not term.arguments:
        options_of_any_axis = [Axis()]
    elif term.arguments[-1].head is ...:
        options_of_any_axis = axes_allowed_by(term.arguments[0], terms)
    else:
        return [[axes_allowed_by(hint, terms) for hint in _hints_of_axes(term.arguments, terms)]]
    return [[options_of_any_axis] * count for count in _numbers_of_axes(member.constraints, terms)]


def _hints_of_axes(arguments: tuple[Term, ...], terms: Terms) -> list[Term]:
    """Flattens the arguments of a tuple. `*tuple[A, B]` stands for two axes, and `*tuple[A, ...]` for one."""
    hints = []
    for argument in arguments:
        if argument.head is Unpack:
            unpacked = terms.bare(argument.arguments[0])
            hints += _hints_of_axes(unpacked.arguments, terms)
        elif argument.head is not ... and not is_empty_tuple(argument):
            hints.append(argument)
    return hints


def _numbers_of_axes(constraints: tuple[Constraint, ...], terms: Terms) -> list[int]:
    """Gives how many axes an array may have whose hint leaves that open, but for a `min_length` or `max_length`."""
    min_lengths = [constraint.value for constraint in constraints if constraint.kind == "min_length"]
    least = max([1, *min_lengths])
    most = max(least, MOST_AXES) if terms.explores else least

    length_constraints = tuple(constraint for constraint in constraints if constraint.kind in LENGTHS)
    counts = []
    for count in range(least, most + 1):
        any_shape = (0,) * count
        if _meets(any_shape, length_constraints):
            counts.append(count)
    # With a `max_length` of 0, only an array without axes is left.
    return counts or [0]


def _meets(lengths: AxisLengths, constraints: tuple[Constraint, ...]) -> bool:
    """Says whether a tuple of lengths meets those of the constraints that can be checked on a value."""
    checkable = [constraint for constraint in constraints if constraint.kind in (*CHECKABLE, "predicate")]
    try:
        return all(holds(constraint, lengths) for constraint in checkable)
    except Exception:
        # As elsewhere, a predicate that raises has refused.
        return False


def _as_constraints_on_the_array(constraints: tuple[Constraint, ...]) -> list[Constraint]:
    """Turns the constraints on a tuple of lengths into one predicate on an array, if there are any."""
    if not constraints:
        return []

    def fits(array: Any) -> bool:
        return _meets(array.shape, constraints)

    return [Constraint("predicate", fits, "the constraint on its shape", is_implied=True)]
