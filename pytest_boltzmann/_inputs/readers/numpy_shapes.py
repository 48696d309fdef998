"""The shapes that the first argument of `np.ndarray` allows, each as its axes."""

import itertools
from typing import Any, NamedTuple, Unpack

from ..._base.constraints import CHECKABLE, LENGTHS, Constraint, holds
from ..._base.unsupported import NoGenerator
from ..hints.terms import Tag, Term, Terms, is_empty_tuple
from .named_tuples import is_named_tuple
from .numpy_axes import Axis, constraints_on, lengths_of
from .records import Owner

# Under `explore`, an array whose hint does not say how many axes it has gets one to three. Otherwise it has one.
MOST_AXES = 3
# Each shape is a constructor.
MOST_SHAPES = 2000


class Alternative(NamedTuple):
    """One member of a union, with the constraints that were written around it."""

    term: Term
    constraints: tuple[Constraint, ...]


class Shape(NamedTuple):
    lengths: tuple[int | None, ...]
    """None is an axis that grows with the size."""
    constraints: list[Constraint]
    """Those that an array must meet besides."""


def alternatives_of(term: Term, terms: Terms) -> list[Alternative]:
    """Opens unions, aliases, NewTypes and `Annotated`, however they are nested."""
    found = []
    seen = set()
    pending = [Alternative(term, ())]
    while pending:
        written, constraints = pending.pop()
        core = terms.resolved(written)
        if (core, constraints) in seen:
            continue
        seen.add((core, constraints))
        if core.tag is Tag.UNION:
            pending += [Alternative(member, constraints) for member in reversed(core.arguments)]
        elif core.tag is Tag.NOTED:
            own = [note for note in core.head if isinstance(note, Constraint)]
            pending.append(Alternative(core.arguments[0], tuple(dict.fromkeys([*constraints, *own]))))
        else:
            found.append(Alternative(core, constraints))
    return found


def shapes_of(hint: Term, title: str, terms: Terms) -> list[Shape]:
    """`title` is that of the array."""
    shapes = []
    for alternative in alternatives_of(hint, terms):
        for options in _options_for_each_axis(alternative, terms):
            for axes in itertools.product(*options):
                lengths = tuple(axis.length for axis in axes)
                if None in lengths:
                    shapes.append(Shape(lengths, constraints_on(axes) + _on_the_array(alternative.constraints)))
                elif _meets(lengths, alternative.constraints):
                    shapes.append(Shape(lengths, []))
                if len(shapes) > MOST_SHAPES:
                    raise NoGenerator(title, f"it has over {MOST_SHAPES:,} shapes", "Give an axis the type int.")
    if not shapes:
        raise NoGenerator(title, "no shape meets its constraints", "Loosen them.")
    return shapes


def _options_for_each_axis(shape: Alternative, terms: Terms) -> list[list[list[Axis]]]:
    """Gives, for each number of axes that the shape may have, what each of those axes may be."""
    term = shape.term
    if isinstance(term.head, type) and is_named_tuple(term.head):
        owner = Owner(term, terms)
        return [[lengths_of(owner.annotated(name), terms) for name in owner.cls._fields]]
    if term.head is not tuple or not term.arguments:
        return [[[Axis()]] * count for count in _numbers_of_axes(shape.constraints, terms)]
    if term.arguments[-1].head is ...:
        return [[lengths_of(term.arguments[0], terms)] * count for count in _numbers_of_axes(shape.constraints, terms)]
    axes = _with_unpacked(term.arguments, terms)
    return [[lengths_of(axis, terms) for axis in axes]]


def _with_unpacked(arguments: tuple[Term, ...], terms: Terms) -> list[Term]:
    """`*tuple[A, B]` stands for two axes, and `*tuple[A, ...]` for one."""
    axes = []
    for argument in arguments:
        if argument.head is Unpack:
            axes += _with_unpacked(terms.bare(argument.arguments[0]).arguments, terms)
        elif argument.head is not ... and not is_empty_tuple(argument):
            axes.append(argument)
    return axes


def _numbers_of_axes(constraints: tuple[Constraint, ...], terms: Terms) -> list[int]:
    least = max([1, *(constraint.value for constraint in constraints if constraint.kind == "min_length")])
    most = max(least, MOST_AXES) if terms.explores else least
    on_the_length = tuple(constraint for constraint in constraints if constraint.kind in LENGTHS)
    allowed = [count for count in range(least, most + 1) if _meets((0,) * count, on_the_length)]
    return allowed or [0]


def _meets(shape: tuple[int | None, ...], constraints: tuple[Constraint, ...]) -> bool:
    checked = [constraint for constraint in constraints if constraint.kind in (*CHECKABLE, "predicate")]
    try:
        return all(holds(constraint, shape) for constraint in checked)
    except Exception:
        # As elsewhere, a predicate that raises has refused.
        return False


def _on_the_array(constraints: tuple[Constraint, ...]) -> list[Constraint]:
    if not constraints:
        return []

    def fits(array: Any) -> bool:
        return _meets(array.shape, constraints)

    return [Constraint("predicate", fits, "the constraint on its shape", is_implied=True)]
