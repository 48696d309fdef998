"""Walks from the root to every type that it holds, and finds out what cannot be generated.

The walk is over a graph with two kinds of vertices. A term leads to its variants, and a variant leads to the terms of
its fields:

    Tree (a term) -> int (a variant)
                  -> Pair (a variant) -> Tree, Tree

Nothing is raised on the way. What is wrong with a vertex is kept as its obstacle, since a union can do without a member
and a field can keep its default. `complaints.py` then decides what the user is told.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable
from typing import NamedTuple

from ..._base.unsupported import NoGenerator, Unsupported
from ..._model.specification.graphs import reachable_from
from ..._model.specification.schema import Form
from ..hints.terms import Term, Terms
from ..readers.records import Field, Recipe
from .overlaps import without_overlaps
from .recipes import Recipes
from .variants import Variant, Variants, variants_of

TermOrVariant = Term | Variant
"""A vertex of the graph."""

# How many characters the path to a field may have in a message, before it starts anew at the nearest class.
_LONGEST_PATH = 80


class Generated(NamedTuple):
    """How a variant is generated, once it is known which of its fields keep their defaults."""

    form: Form
    fields: list[Field]
    """The fields that do not keep their defaults."""


class Survey:
    """All the terms and variants that can be reached from a root. Making one does the walk."""

    def __init__(self, root: Term, title: str, terms: Terms) -> None:
        self.root = root
        self.title = title
        self.terms = terms
        self.where: dict[TermOrVariant, str] = {root: title}
        """The path on which each vertex was first met, such as `Order.lines[]`. They are in the order of meeting."""
        self.all_variants: dict[Term, Variants] = {}
        """The variants of each term, with those that cannot be generated."""
        self.recipes: dict[Variant, Recipe] = {}
        self.obstacles: dict[TermOrVariant, Unsupported] = {}
        """What is wrong with a vertex itself, as opposed to what it holds."""
        self._recipe_source = Recipes(terms)
        self._needed_by: dict[TermOrVariant, list[TermOrVariant]] = defaultdict(list)
        """The edges backwards, but for those of fields that have a default."""
        self._generated: dict[Variant, Generated] = {}

        self._walk()
        self._refuse_unhashable_keys()

        self.impossible = self._spread(self.obstacles, to_a_term_from=all)
        """The vertices that have no values: those with an obstacle, and those that cannot do without such a one."""
        self._kept_at_default = self.impossible
        """A field that has a default keeps it if its term is among these, unless the field is asked for."""
        if not terms.explores:
            # Earlier releases left such a field at its default, and tests without `explore` may rely on that.
            on_request = [variant for variant in self.recipes if variant.is_on_request]
            self._kept_at_default = self._spread([*self.obstacles, *on_request], to_a_term_from=any)

    def variants(self, term: Term) -> Variants:
        """Gives the variants of a term that can be generated."""
        variants = self.all_variants[term]
        return {variant: layers for variant, layers in variants.items() if variant not in self.impossible}

    def made(self, variant: Variant) -> Generated:
        """Gives the form of a variant, and those of its fields that are generated."""
        if variant not in self._generated:
            recipe = self.recipes[variant]
            fields = [field for field in recipe.fields if not self.keeps_default(field)]
            self._generated[variant] = Generated(recipe.form(fields), fields)
        return self._generated[variant]

    def keeps_default(self, field: Field) -> bool:
        """Whether a field is never generated, and always has its default."""
        if not field.has_default:
            return False
        if field.is_asked_for:
            return field.term in self.impossible
        return field.term in self._kept_at_default

    def path_into(self, variant: Variant, where: str, *, among_others: bool) -> str:
        """Gives the start of the paths to a variant's fields. `where` is the path to the variant itself.

        The path starts anew at the variant's title if it is long. It does so too for a class that is `among_others` in
        a union, since `shape.radius` would not say which kind of shape is meant.
        """
        fields = self.recipes[variant].fields
        has_named_fields = bool(fields) and fields[0].name.isidentifier()
        if len(where) > _LONGEST_PATH or (among_others and has_named_fields):
            return variant.term.title
        return where

    def _walk(self) -> None:
        """Opens every vertex. It goes depth first, so that a generic that expands for ever is caught on one branch."""
        pending: list[TermOrVariant] = [self.root]
        while pending:
            vertex = pending.pop()
            try:
                if isinstance(vertex, Term):
                    successors = self._open_term(vertex)
                else:
                    successors = self._open_variant(vertex)
            except Unsupported as obstacle:
                self.obstacles[vertex] = obstacle
                if obstacle.is_endless:
                    self.obstacles.update(dict.fromkeys(pending, NoGenerator("what was not reached")))
                    return
                continue
            for successor, where in successors:
                if successor not in self.where:
                    self.where[successor] = where
                    pending.append(successor)

    def _open_term(self, term: Term) -> list[tuple[TermOrVariant, str]]:
        """Finds the term's variants, and gives each with the path to it."""
        variants = without_overlaps(variants_of(term, self.terms), self.terms)
        self.all_variants[term] = variants
        for variant in variants:
            self._needed_by[variant].append(term)
        return [(variant, self.where[term]) for variant in variants]

    def _open_variant(self, variant: Variant) -> list[tuple[TermOrVariant, str]]:
        """Finds the variant's recipe, and gives the term of each field with the path to it."""
        recipe = self._recipe_source.of(variant, self.where[variant])
        self.recipes[variant] = recipe
        for field in recipe.fields:
            if not field.has_default:
                self._needed_by[field.term].append(variant)

        first_use = self._needed_by[variant][0]
        assert isinstance(first_use, Term)
        where = self.path_into(variant, self.where[variant], among_others=len(self.all_variants[first_use]) > 1)
        return [(field.term, where + field.path_suffix) for field in recipe.fields]

    def _refuse_unhashable_keys(self) -> None:
        """Gives an obstacle to each dict or set whose keys may be, or may hold, a value that cannot be hashed."""
        forms = {variant: recipe.form(recipe.fields) for variant, recipe in self.recipes.items()}

        def variants_in(fields: list[Field]) -> list[Variant]:
            variants = []
            for field in fields:
                variants += [variant for variant in self.all_variants.get(field.term, ()) if variant in forms]
            return variants

        def hashed_along_with(variant: Variant) -> list[Variant]:
            if not forms[variant].hashes_parts:
                return []
            return variants_in(self.recipes[variant].fields)

        for collection, form in forms.items():
            if not form.distinct:
                continue
            key_field = self.recipes[collection].fields[0]
            for hashed in reachable_from(variants_in([key_field]), hashed_along_with):
                if not forms[hashed].hashable:
                    self.obstacles[collection] = NoGenerator(
                        collection.term.title,
                        f"{hashed.term.title} is not hashable, so it cannot be in a dict's key or a set's member",
                        "Use a tuple, a frozenset or a frozen class.",
                    )
                    break

    def _spread(
        self, start: Iterable[TermOrVariant], to_a_term_from: Callable[[Iterable[bool]], bool]
    ) -> set[TermOrVariant]:
        """Gives the vertices of `start`, and all that depend on them.

        A variant depends on the term of each field that has no default. `to_a_term_from` is `all` or `any`, and says
        how many of a term's variants must be affected before the term is.
        """
        queue = list(start)
        affected = set(queue)
        # The queue grows while it is walked.
        for vertex in queue:
            for user in self._needed_by[vertex]:
                if user in affected:
                    continue
                if isinstance(user, Term):
                    is_affected = to_a_term_from(variant in affected for variant in self.all_variants[user])
                else:
                    is_affected = True
                if is_affected:
                    affected.add(user)
                    queue.append(user)
        return affected
