"""The option `overrides`, as a note that is carried down from a term to all below it.

With `overrides={int: Literal[0]}`, the root gets an `Overrides` as a note. Whoever opens a term puts the note on each
of its fields in turn, so every `int` below is met with the note at hand, and is replaced. One class may thus occur both
with and without overrides in a type, as two different terms.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .names import Scope
from .terms import Term, Terms

Overridable = Term | tuple[type, str] | str
"""What an override may replace: a type, a class with the name of a field, or a grammar's rule or terminal by name."""

Assignment = tuple[tuple[Term, Term], ...]
"""Each TypeVar with constraints, beside the constraint that it stands for. See `type_variables.py`."""


class Overrides(NamedTuple):
    """The overrides that hold at one place in a type. Each look-up also records in `terms` which ones were used."""

    replacements: tuple[tuple[Overridable, Term], ...] = ()
    """Each thing that is replaced, beside the term that replaces it."""
    is_paused: bool = False
    """Whether this place lies within a replacement. Its types are taken as written, or `{int: list[int]}` would never
    end. Overrides apply again in the fields of its classes."""
    assignment: Assignment = ()
    """What the type variables stand for. It is here because it is carried down in the same way."""
    plain: frozenset[Term] = frozenset()
    """The types that are not replaced here, in the parameters of a function that wraps them. See `wrapping.py`."""

    def with_more(self, pairs: Iterable[tuple[object, object]], terms: Terms) -> "Overrides":
        """Gives these overrides with further ones, as the user wrote them. The new ones win."""
        added = {overridable_of(key, terms): terms.of(hint, Scope(None)) for key, hint in pairs}
        if not added:
            return self
        merged = dict(self.replacements) | added
        return self._replace(replacements=tuple(merged.items()))

    def of_type(self, term: Term, terms: Terms) -> Term | None:
        """Gives what replaces a type here, if anything does."""
        if self.is_paused or term in self.plain:
            return None
        for replaced, replacement in self.replacements:
            if replaced is term:
                terms.overridden.add(term)
                return replacement
        return None

    def of_field(self, lineage: Iterable[type], names: Sequence[str], terms: Terms) -> Term | None:
        """Gives what replaces a field, under any of its names. Of the classes in `lineage`, the nearest wins."""
        if not self.replacements:
            return None
        replacements = dict(self.replacements)
        for cls in lineage:
            for name in names:
                if (cls, name) in replacements:
                    terms.overridden.add((cls, name))
                    return replacements[cls, name]
        return None

    def of_name(self, name: str, terms: Terms) -> Term | None:
        """Gives what replaces a rule or a terminal of a grammar, if anything does."""
        terms.overridable_names.add(name)
        replacement = dict(self.replacements).get(name)
        if replacement:
            terms.overridden.add(name)
        return replacement

    def inside(self, term: Term, terms: Terms) -> "Overrides":
        """Gives the overrides that hold for the fields of a term, which may be a function that wraps a type."""
        wrapped_types = terms.wrappers.get(term, frozenset())
        return self._replace(plain=self.plain | wrapped_types)

    def fields_of(self, cls: object) -> tuple[str, ...]:
        """Gives the names of the fields that are overridden for this very class, and not for a base of it."""
        names = []
        for replaced, _ in self.replacements:
            if isinstance(replaced, tuple):
                owner, name = replaced
                if owner is cls:
                    names.append(name)
        return tuple(names)

    def over(self, term: Term, terms: Terms) -> Term:
        """Gives the term with these overrides as a note on it."""
        if self.replacements or self.assignment:
            return terms.noted(term, [self])
        return term


def overridable_of(key: object, terms: Terms) -> Overridable:
    """Gives what a key of the option `overrides` names."""
    if isinstance(key, tuple | str):
        return key
    return terms.of(key, Scope(None))
