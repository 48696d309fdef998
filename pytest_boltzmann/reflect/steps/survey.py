"""Step 3: walk from a type to all that it holds, and find out which fields cannot be generated."""

from collections import defaultdict

from ...errors import UnsupportedTypeError
from ...grammar.schema import Form
from ...shared.unsupported import NoGenerator, Unsupported
from ..hints.terms import Term, Terms
from ..readers.records import Field, Recipe
from .overlaps import without_overlaps
from .recipes import Recipes
from .variants import Variant, Variants, variants_of

_LONGEST_PATH = 80
"""In characters, of the way to a field in a message."""


class Survey:
    """Depth first, so that a generic that expands for ever is caught on one branch."""

    def __init__(self, root: Term, title: str, terms: Terms) -> None:
        self.variants: dict[Term, Variants] = {}
        self.where: dict[Term | Variant, str] = {root: title}
        self.root, self.title, self.terms = root, title, terms
        self._reader = Recipes(terms)
        self._recipes: dict[Variant, Recipe] = {}
        self._made: dict[Variant, tuple[Form, list[Field]]] = {}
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

    def made(self, variant: Variant) -> tuple[Form, list[Field]]:
        """Its form, and the fields that are generated."""
        if variant not in self._made:
            fields, form = self._recipes[variant]
            kept = [field for field in fields if field.term not in self._failures]
            self._made[variant] = form(kept), kept
        return self._made[variant]

    def _open_term(self, term: Term) -> list[tuple[Term | Variant, str]]:
        self.variants[term] = without_overlaps(variants_of(term, self.terms), self.terms)
        for variant in self.variants[term]:
            self._needed_by[variant].append(term)
        return [(variant, self.where[term]) for variant in self.variants[term]]

    def _open_variant(self, variant: Variant) -> list[tuple[Term | Variant, str]]:
        where = self.where[variant]
        fields = self._recipes.setdefault(variant, self._reader.of(variant, where)).fields
        # A path starts anew at a class that it would not lead to alone, or once it is long.
        among_others = len(self.variants[self._needed_by[variant][0]]) > 1  # type: ignore[index]
        if len(where) > _LONGEST_PATH or (among_others and fields and fields[0].name.isidentifier()):
            where = variant.term.title
        for field in fields:
            if not field.has_default:
                self._needed_by[field.term].append(variant)
        return [(field.term, where + field.step) for field in fields]

    def _spread_failures(self) -> None:
        failed = list(self._failures)
        for node in failed:
            for user in self._needed_by[node]:
                if user not in self._failures:
                    self._failures[user] = self._failures[node]
                    failed.append(user)
