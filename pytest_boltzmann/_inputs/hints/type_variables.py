"""A TypeVar with constraints stands for one of them throughout a value.

So a type that holds such variables is read as a union, with one member for each way to assign them.
"""

import itertools
import math

from ..._base import notices
from .notes import Custom
from .terms import Tag, Term, Terms

Assignment = tuple[tuple[Term, Term], ...]
"""Each variable, beside the constraint that it stands for."""

MOST_ASSIGNMENTS = 64
"""Each is a copy of the whole system of types, which must be tuned."""


def assignments(terms: Terms) -> list[Assignment]:
    """Gives those of the variables that have been met so far. One that an override names is left to that."""
    named = [each for each in terms.overridden if isinstance(each, Term)]
    for term in named:
        named += term.arguments
    choices: list[list[tuple[Term, Term]]] = []
    for variable, union in terms.variables_met.items():
        if variable in named or union in named:
            continue
        if math.prod(map(len, choices)) * len(union.arguments) > MOST_ASSIGNMENTS:
            notices.tell(
                f"each use of {variable.head.__name__} chooses its type anew, since the type variables have over "
                f"{MOST_ASSIGNMENTS} combinations. Give some of them a type in overrides"
            )
        else:
            choices.append([(variable, each) for each in union.arguments])
    return list(itertools.product(*choices)) if choices else []


def substituted(term: Term, assignment: Assignment, terms: Terms) -> Term:
    for variable, constraint in assignment:
        if term is variable:
            return constraint
    arguments = tuple(substituted(each, assignment, terms) for each in term.arguments)
    if arguments == term.arguments:
        return term
    if term.tag is Tag.UNION:
        return terms.union(arguments, ordered=True)
    if term.tag is Tag.NOTED:
        return terms.noted(arguments[0], term.head)
    return (terms.custom if isinstance(term.head, Custom) else terms.applied)(term.head, *arguments)
