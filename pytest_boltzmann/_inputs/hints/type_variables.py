"""Makes a TypeVar with constraints stand for one of them throughout a value.

With `AnyStr`, the type `tuple[AnyStr, AnyStr]` has two strs or two bytes, and never one of each. So a type that holds
such variables is read as a union, with one member for each way to assign them. `Reading` makes that union.
"""

import itertools

from ..._base import notices
from ..front_ends import FrontEndHead
from .overrides import Assignment
from .terms import Tag, Term, Terms

# How many assignments a type may have. Each is a copy of the whole system of types, which must be tuned.
MOST_ASSIGNMENTS = 64


def assignments(terms: Terms) -> list[Assignment]:
    """Gives every way to assign the variables that have been met so far. One that an override names is left to that."""
    overridden = _terms_in_overridden_types(terms)
    pairs_of_each_variable: list[list[tuple[Term, Term]]] = []
    count = 1
    for variable, union in terms.variables_met.items():
        if variable in overridden or union in overridden:
            continue
        constraints = union.arguments
        if count * len(constraints) > MOST_ASSIGNMENTS:
            notices.tell(
                f"each use of {variable.head.__name__} chooses its type anew, since the type variables have over "
                f"{MOST_ASSIGNMENTS} combinations. Give some of them a type in overrides"
            )
            continue
        count *= len(constraints)
        pairs_of_each_variable.append([(variable, constraint) for constraint in constraints])
    if not pairs_of_each_variable:
        return []
    return list(itertools.product(*pairs_of_each_variable))


def _terms_in_overridden_types(terms: Terms) -> list[Term]:
    """Gives the types that an override has replaced, and their arguments at any depth."""
    reached = [key for key in terms.overridden if isinstance(key, Term)]
    # The list grows while it is walked.
    for term in reached:
        reached += term.arguments
    return reached


def substituted(term: Term, assignment: Assignment, terms: Terms) -> Term:
    """Gives the term with each variable among its arguments, at any depth, replaced by what it is assigned."""
    for variable, constraint in assignment:
        if term is variable:
            return constraint
    arguments = tuple(substituted(argument, assignment, terms) for argument in term.arguments)
    if arguments == term.arguments:
        return term
    if term.tag is Tag.UNION:
        return terms.union(arguments, ordered=True)
    if term.tag is Tag.NOTED:
        return terms.noted(arguments[0], term.head)
    if isinstance(term.head, FrontEndHead):
        return terms.custom(term.head, *arguments)
    return terms.applied(term.head, *arguments)
