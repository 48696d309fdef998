"""The option `overrides`, as a note that is carried down from a term to all below it."""

from collections.abc import Iterable
from typing import NamedTuple

from .names import Scope
from .terms import Term, Terms
from .type_variables import Assignment

Target = Term | tuple[type, str] | str
"""A type, a class with the name of a field, or the name of a grammar's rule or terminal."""


class Overrides(NamedTuple):
    replacements: tuple[tuple[Target, Term], ...] = ()
    is_paused: bool = False
    """What an override spells out is taken as it is written. They apply again in the fields of its classes."""
    assignment: Assignment = ()
    """It is carried down in the same way."""
    plain: frozenset[Term] = frozenset()
    """The types whose overrides are paused alone, in the parameters of a function that wraps them."""

    def with_more(self, pairs: Iterable[tuple[object, object]], terms: Terms) -> "Overrides":
        more = {target_of(key, terms): terms.of(hint, Scope(None)) for key, hint in pairs}
        return self._replace(replacements=tuple((dict(self.replacements) | more).items())) if more else self

    def of_type(self, term: Term, terms: Terms) -> Term | None:
        for target, replacement in () if self.is_paused else self.replacements:
            if target is term and target not in self.plain:
                terms.overridden.add(target)
                return replacement
        return None

    def of_field(self, lineage: Iterable[type], names: Iterable[str], terms: Terms) -> Term | None:
        """The override that the nearest of the classes has, under any of the field's names."""
        replacements = dict(self.replacements)
        for target in ((cls, name) for cls in lineage for name in names) if replacements else ():
            if target in replacements:
                terms.overridden.add(target)
                return replacements[target]
        return None

    def of_name(self, name: str, terms: Terms) -> Term | None:
        if replacement := dict(self.replacements).get(name):
            terms.overridden.add(name)
        terms.overridable_names.add(name)
        return replacement

    def inside(self, function: Term, terms: Terms) -> "Overrides":
        """Gives those that hold for the parts of a term, which may be a function that wraps a type."""
        return self._replace(plain=self.plain | terms.wrappers.get(function, frozenset()))

    def fields_of(self, cls: object) -> tuple[str, ...]:
        """The names that are overridden for this very class."""
        return tuple(target[1] for target, _ in self.replacements if isinstance(target, tuple) and target[0] is cls)

    def over(self, term: Term, terms: Terms) -> Term:
        return terms.noted(term, [self]) if self.replacements or self.assignment else term


def target_of(key: object, terms: Terms) -> Target:
    return key if isinstance(key, tuple | str) else terms.of(key, Scope(None))
