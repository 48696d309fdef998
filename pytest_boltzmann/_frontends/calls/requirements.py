"""Turns the constraints on an `Earlier[T]` into a requirement: a function that says whether a result may be picked.

    Annotated[Earlier[Handle], Predicate(is_open)]     only a handle that is open
    Earlier[list[Annotated[int, Gt(0)]]]               only a list of positive numbers

Other values meet their constraints by the way they are generated. An earlier result comes from the code under test, so
its constraints can only choose among the results. Throughout, None stands for a requirement that everything meets, so
that a hint without constraints costs nothing.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from ..._base.constraints import CHECKABLE, ERRORS_OF_A_BROKEN_PREDICATE, Constraint, binding, holds
from ..._inputs.hints.terms import Tag, Term, Terms
from .routes import runtime_class

Requirement = Callable[[Any], bool]

# A recursive alias has no bottom, so its constraints are followed only this far down.
DEEPEST_CHECKED = 8


def requirement_of(term: Term, terms: Terms, outer: Iterable[Constraint]) -> Requirement | None:
    """Gives the requirement for `Earlier[term]`, or None if there is no constraint.

    `outer` are the constraints around the `Earlier`. A result for which a constraint raises does not meet it, unless
    the error shows that the predicate itself is broken.
    """
    check = _all_of([_of_constraints(outer), _of_term(term, terms, DEEPEST_CHECKED)])
    if check is None:
        return None

    def is_met(value: object) -> bool:
        try:
            return check(value)
        except ERRORS_OF_A_BROKEN_PREDICATE:
            raise
        except Exception:
            return False

    return is_met


def _of_term(term: Term, terms: Terms, depth: int) -> Requirement | None:
    """Gives the requirement of the constraints in a hint, down to `depth` levels."""
    if not depth:
        return None
    term = terms.resolved(term)
    if term.tag is Tag.NOTED:
        constraints = [note for note in term.head if isinstance(note, Constraint)]
        return _all_of([_of_constraints(constraints), _of_term(term.arguments[0], terms, depth - 1)])
    argument_checks = [_of_term(argument, terms, depth - 1) for argument in term.arguments]
    if not any(argument_checks):
        return None
    if term.tag is Tag.UNION:
        return _of_union([runtime_class(member, terms) for member in term.arguments], argument_checks)
    if term.head is tuple and term.arguments[-1].head is not ...:
        return _of_fixed_tuple(argument_checks)
    return _of_collection(argument_checks)


def _of_fixed_tuple(checks: list[Requirement | None]) -> Requirement:
    """Requires each item of a tuple to pass the check at its index."""
    return lambda value: all(check(item) for check, item in zip(checks, value) if check)


def _of_union(classes: list[type | None], checks: list[Requirement | None]) -> Requirement:
    """Requires a value to have the class of some member of a union, and to pass that member's check."""

    def fits_a_member(value: object) -> bool:
        for cls, check in zip(classes, checks):
            if isinstance(value, cls or object) and (check is None or check(value)):
                return True
        return False

    return fits_a_member


def _of_collection(checks: list[Requirement | None]) -> Requirement:
    """Requires a collection's contents to pass. `checks` has one for its items, or one for keys and one for values."""

    def has_fitting_contents(value: object) -> bool:
        if isinstance(value, Mapping):
            columns: list[Iterable[object]] = [value.keys(), value.values()]
        elif isinstance(value, list | tuple | set | frozenset):
            columns = [value]
        else:
            # Looking into anything else, such as an iterator, might change it.
            columns = []
        for check, column in zip(checks, columns):
            if check is None:
                continue
            if not all(check(item) for item in column):
                return False
        return True

    return has_fitting_contents


def _of_constraints(constraints: Iterable[Constraint]) -> Requirement | None:
    """Requires those of the constraints to hold that can be tested on a finished value."""
    checkable = [item for item in binding(constraints) if item.kind in (*CHECKABLE, "predicate", "among")]
    if not checkable:
        return None
    return lambda value: all(holds(constraint, value) for constraint in checkable)


def _all_of(requirements: list[Requirement | None]) -> Requirement | None:
    present = [requirement for requirement in requirements if requirement]
    if not present:
        return None
    return lambda value: all(requirement(value) for requirement in present)
