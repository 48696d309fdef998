"""The constraints on `Earlier[T]`, as a test of a finished result.

Other values meet their constraints by the way they are generated. An earlier result comes from the code under test, so
its constraints can only choose among the results.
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
    """Gives None if neither the hint nor anything in it has a constraint."""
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
    if not depth:
        return None
    term = terms.resolved(term)
    if term.tag is Tag.NOTED:
        constraints = [note for note in term.head if isinstance(note, Constraint)]
        return _all_of([_of_constraints(constraints), _of_term(term.arguments[0], terms, depth - 1)])
    inner = [_of_term(argument, terms, depth - 1) for argument in term.arguments]
    if not any(inner):
        return None
    if term.tag is Tag.UNION:
        return _of_union([runtime_class(member, terms) for member in term.arguments], inner)
    if term.head is tuple and term.arguments[-1].head is not ...:
        return lambda value: all(check(item) for check, item in zip(inner, value) if check)
    return _of_collection(inner)


def _of_union(classes: list[type | None], checks: list[Requirement | None]) -> Requirement:
    def fits_a_member(value: object) -> bool:
        for cls, check in zip(classes, checks):
            if isinstance(value, cls or object) and (check is None or check(value)):
                return True
        return False

    return fits_a_member


def _of_collection(checks: list[Requirement | None]) -> Requirement:
    def has_fitting_contents(value: object) -> bool:
        if isinstance(value, Mapping):
            columns: list[Iterable[object]] = [value.keys(), value.values()]
        elif isinstance(value, list | tuple | set | frozenset):
            columns = [value]
        else:
            # Looking into anything else, such as an iterator, might change it.
            columns = []
        return all(all(map(check, column)) for check, column in zip(checks, columns) if check)

    return has_fitting_contents


def _of_constraints(constraints: Iterable[Constraint]) -> Requirement | None:
    checkable = [item for item in binding(constraints) if item.kind in (*CHECKABLE, "predicate", "among")]
    if not checkable:
        return None
    return lambda value: all(holds(constraint, value) for constraint in checkable)


def _all_of(requirements: list[Requirement | None]) -> Requirement | None:
    present = [requirement for requirement in requirements if requirement]
    if not present:
        return None
    return lambda value: all(requirement(value) for requirement in present)
