"""Step 3: walk from a type to all that it holds, and find out what cannot be generated."""

from collections import defaultdict
from collections.abc import Callable, Iterable

from ..._base.unsupported import NoGenerator, Unsupported
from ..._model.specification.graphs import reachable_from
from ..._model.specification.schema import Form
from ..hints.terms import Term, Terms
from ..readers.records import Field, Recipe
from .overlaps import without_overlaps
from .recipes import Recipes
from .variants import Variant, Variants, variants_of

Part = Term | Variant

_LONGEST_PATH = 80
"""In characters, of the way to a field in a message."""


class Survey:
    """A term leads to its variants, and a variant to the terms of its fields."""

    def __init__(self, root: Term, title: str, terms: Terms) -> None:
        self.root, self.title, self.terms = root, title, terms
        self.where: dict[Part, str] = {root: title}
        self.all_variants: dict[Term, Variants] = {}
        self.recipes: dict[Variant, Recipe] = {}
        self.obstacles: dict[Part, Unsupported] = {}
        """What is wrong with a part itself."""
        self._reader = Recipes(terms)
        self._needed_by: dict[Part, list[Part]] = defaultdict(list)
        self._made: dict[Variant, tuple[Form, list[Field]]] = {}

        self._walk()
        self._refuse_unhashable_keys()
        self.impossible = self._spread(self.obstacles, all)
        # Such a field kept its default before it could be generated, and tests without `explore` may rely on that.
        on_request = [each for each in self.recipes if each.is_on_request]
        self._kept_at_default = self.impossible if terms.explores else self._spread([*self.obstacles, *on_request], any)

    def variants(self, term: Term) -> Variants:
        """Gives the variants that can be generated."""
        return {each: layers for each, layers in self.all_variants[term].items() if each not in self.impossible}

    def made(self, variant: Variant) -> tuple[Form, list[Field]]:
        """Its form, and the fields that are generated."""
        if variant not in self._made:
            fields, form = self.recipes[variant][:2]
            kept = [field for field in fields if not self.keeps_default(field)]
            self._made[variant] = form(kept), kept
        return self._made[variant]

    def keeps_default(self, field: Field) -> bool:
        return field.has_default and field.term in (self.impossible if field.is_asked_for else self._kept_at_default)

    def path_into(self, variant: Variant, where: str, *, among_others: bool) -> str:
        """A path starts anew at a class that it would not lead to alone, or once it is long."""
        fields = self.recipes[variant].fields
        starts_anew = len(where) > _LONGEST_PATH or (among_others and fields and fields[0].name.isidentifier())
        return variant.term.title if starts_anew else where

    def _walk(self) -> None:
        """Depth first, so that a generic that expands for ever is caught on one branch."""
        pending: list[Part] = [self.root]
        while pending:
            part = pending.pop()
            try:
                found = self._open_term(part) if isinstance(part, Term) else self._open_variant(part)
            except Unsupported as obstacle:
                self.obstacles[part] = obstacle
                if obstacle.is_endless:
                    self.obstacles.update(dict.fromkeys(pending, NoGenerator("what was not reached")))
                    return
                continue
            for child, where in found:
                if child not in self.where:
                    self.where[child] = where
                    pending.append(child)

    def _open_term(self, term: Term) -> list[tuple[Part, str]]:
        variants = self.all_variants[term] = without_overlaps(variants_of(term, self.terms), self.terms)
        for variant in variants:
            self._needed_by[variant].append(term)
        return [(variant, self.where[term]) for variant in variants]

    def _open_variant(self, variant: Variant) -> list[tuple[Part, str]]:
        recipe = self.recipes[variant] = self._reader.of(variant, self.where[variant])
        first_use = self._needed_by[variant][0]
        assert isinstance(first_use, Term)
        where = self.path_into(variant, self.where[variant], among_others=len(self.all_variants[first_use]) > 1)
        for field in recipe.fields:
            if not field.has_default:
                self._needed_by[field.term].append(variant)
        return [(field.term, where + field.step) for field in recipe.fields]

    def _refuse_unhashable_keys(self) -> None:
        forms = {variant: recipe.form(recipe.fields) for variant, recipe in self.recipes.items()}

        def hashed_parts(variant: Variant) -> list[Variant]:
            fields = self.recipes[variant].fields if forms[variant].hashes_parts else ()
            return [each for field in fields for each in self.all_variants.get(field.term, ()) if each in forms]

        for variant, form in forms.items():
            keys = self.all_variants.get(self.recipes[variant].fields[0].term, ()) if form.distinct else ()
            hashed = reachable_from([each for each in keys if each in forms], hashed_parts)
            if culprit := next((each for each in hashed if not forms[each].hashable), None):
                self.obstacles[variant] = NoGenerator(
                    variant.term.title,
                    f"{culprit.term.title} is not hashable, so it cannot be in a dict's key or a set's member",
                    "Use a tuple, a frozenset or a frozen class.",
                )

    def _spread(self, first: Iterable[Part], enough: Callable[[Iterable[bool]], bool]) -> set[Part]:
        """From a term to the variants that need it, and from `all` or `any` of a term's variants to the term."""
        queue = list(first)
        found = set(queue)
        for part in queue:
            for user in self._needed_by[part]:
                members = self.all_variants[user] if isinstance(user, Term) else [part]
                if user not in found and enough(each in found for each in members):
                    found.add(user)
                    queue.append(user)
        return found
