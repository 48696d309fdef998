"""Numbers the constructors that have one name within a union, so that a saved failure can tell them apart.

Two lambdas or two OneOfs in one union have the same name, and so do literal values that print alike. The second of them
gets ` #2` after its name, the third ` #3`, and so on. Saved failures hold these names, so the rule must not change.
"""

import itertools
from collections import defaultdict
from collections.abc import Container, Sequence
from enum import Enum

from ..._model.specification.schema import Choice, Constructor
from ..front_ends import is_opaque
from ..hints.terms import Tag, Term

_NAMED_BY_THEIR_VALUE = (type(None), int, float, str, bytes, Enum, type)


def may_have_namesakes(term: Term) -> bool:
    """Whether a different term may have the same name as this one."""
    if term.tag is Tag.VALUE:
        return not isinstance(term.head, _NAMED_BY_THEIR_VALUE)
    # A term has a detail if it holds a function whose type variables were substituted.
    return is_opaque(term) or bool(term.detail)


def number_namesakes(
    constructors: list[Constructor], choices: Sequence[Choice], ambiguous: Container[int], *, root_has_copies: bool
) -> None:
    """Renames constructors in place. Only those whose labels are in `ambiguous` are numbered.

    With `root_has_copies`, the root has each constructor once for every assignment of its type variables, and those
    are numbered too.
    """
    choices_offering: dict[int, list[Choice]] = defaultdict(list)
    for choice in choices:
        for label in choice.alternatives:
            choices_offering[label].append(choice)

    for choice in choices:
        has_copies = root_has_copies and choice is choices[0]
        names_so_far: set[str] = set()
        for label in choice.alternatives:
            name = constructors[label].name
            if name in names_so_far and (has_copies or label in ambiguous):
                name = _numbered(name, constructors, choices_offering[label])
                constructors[label] = constructors[label]._replace(name=name)
            names_so_far.add(name)


def _numbered(name: str, constructors: Sequence[Constructor], choices: Sequence[Choice]) -> str:
    """Gives the name with the lowest number that is free in all of the choices."""
    taken: set[str] = set()
    for choice in choices:
        taken.update(constructors[label].name for label in choice.alternatives)
    candidates = (f"{name} #{number}" for number in itertools.count(2))
    return next(candidate for candidate in candidates if candidate not in taken)
