"""Walk from a type to all that it holds, and find out which fields cannot be generated."""

from collections import defaultdict
from typing import NamedTuple

from ..errors import UnsupportedTypeError
from ..schema import Form
from .alternatives import Alternative, Variant, alternatives_of, without_overlaps
from .blueprints import Blueprint, Blueprints
from .failures import NoGenerator, Unsupported
from .terms import Term, Terms

_LONGEST_PATH = 80


class Shape(NamedTuple):
    form: Form
    fields: list[Term]


class Survey:
    """Depth first, so that a generic that expands for ever is caught on one branch."""

    def __init__(self, root: Term, title: str, terms: Terms) -> None:
        self.alternatives: dict[Term, list[Alternative]] = {}
        self.where: dict[Term | Variant, str] = {root: title}
        self._terms = terms
        self._reader = Blueprints(terms)
        self._blueprints: dict[Variant, Blueprint] = {}
        self._shapes: dict[Variant, Shape] = {}
        self._failures: dict[Term | Variant, str] = {}
        self._needed_by: dict[Term | Variant, list[Term | Variant]] = defaultdict(list)

        pending: list[Term | Variant] = [root]
        while pending:
            node = pending.pop()
            try:
                found = self._open_term(node) if isinstance(node, Term) else self._open_variant(node)
            except NoGenerator as failure:
                self._failures[node] = f"{self.where[node]}: {failure}"
                continue
            except Unsupported as failure:
                raise UnsupportedTypeError(f"{self.where[node]}: {failure}") from None
            for child, where in found:
                if child not in self.where:
                    self.where[child] = where
                    pending.append(child)
        self._spread_failures()
        if root in self._failures:
            raise UnsupportedTypeError(self._failures[root])

    def shape(self, variant: Variant) -> Shape:
        if variant not in self._shapes:
            parts, form = self._blueprints[variant]
            kept = [place for place, part in enumerate(parts) if part.term not in self._failures]
            self._shapes[variant] = Shape(form(kept), [parts[place].term for place in kept])
        return self._shapes[variant]

    def _open_term(self, term: Term) -> list[tuple[Term | Variant, str]]:
        self.alternatives[term] = list(without_overlaps(alternatives_of(term, self._terms), self._terms))
        for variant, _ in self.alternatives[term]:
            self._needed_by[variant].append(term)
        return [(variant, self.where[term]) for variant, _ in self.alternatives[term]]

    def _open_variant(self, variant: Variant) -> list[tuple[Term | Variant, str]]:
        where = self.where[variant]
        parts = self._blueprints.setdefault(variant, self._reader.of(variant, where)).parts
        # A path starts anew at a class that it would not lead to alone, or once it is long.
        among_others = len(self.alternatives[self._needed_by[variant][0]]) > 1  # type: ignore[index]
        if len(where) > _LONGEST_PATH or (among_others and parts and parts[0].step[1:].isidentifier()):
            where = variant.term.title
        for part in parts:
            if not part.has_default:
                self._needed_by[part.term].append(variant)
        return [(part.term, where + part.step) for part in parts]

    def _spread_failures(self) -> None:
        failed = list(self._failures)
        for node in failed:
            for user in self._needed_by[node]:
                if user not in self._failures:
                    self._failures[user] = self._failures[node]
                    failed.append(user)
