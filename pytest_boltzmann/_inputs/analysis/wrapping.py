"""Finds the overrides that wrap the type that they replace, as `{Point: Annotated[Point, From(normalise)]}` does.

An override holds for the parameters of a `From` function too, and that is how one writes a recursion. But here
`normalise(point: Point)` could never be called, since its argument would need a call of it first. So the plain `Point`
must be meant. Such a function is a wrapper, and is recognised by just that: the type has no finite value.
"""

from ..._model.specification.schema import Kind
from ..front_ends import FrontEndHead
from ..hints.terms import Term
from .survey import Survey, TermOrVariant
from .variants import Variant, variants_of


def with_wrappers(survey: Survey) -> Survey:
    """Gives a survey in which each wrapper gets the plain type. The wrappers are recorded in `Terms.wrappers`."""
    terms = survey.terms
    # What lay behind one wrapper may hold further ones, so this goes on until none is new.
    while True:
        known_before = dict(terms.wrappers)
        for overridden, replacements in _needing_themselves(survey).items():
            for variant in replacements:
                if isinstance(variant.term.head, FrontEndHead):
                    wrapped_types = terms.wrappers.get(variant.term, frozenset())
                    terms.wrappers[variant.term] = wrapped_types | {overridden}
        if terms.wrappers == known_before:
            return survey
        survey = Survey(survey.root, survey.title, terms)


def _needing_themselves(survey: Survey) -> dict[Term, set[Variant]]:
    """Gives the overridden types that lack a finite value through their own fault, each with what replaces it.

    A true recursion has no finite value either, as long as a wrapper within it has none. It is not given.
    """
    endless = _endless_overrides(survey)
    all_replacements: set[Variant] = set().union(*endless.values())
    culprits = {}
    for overridden, replacements in endless.items():
        finite_if_others_were = _finite_vertices(survey, granted=all_replacements - replacements)
        if finite_if_others_were.isdisjoint(replacements):
            culprits[overridden] = replacements
    # Without a culprit, they all need each other.
    return culprits or endless


def _endless_overrides(survey: Survey) -> dict[Term, set[Variant]]:
    """Gives each overridden type that a function computes and that has no finite value, with what replaces it."""
    terms = survey.terms
    if not terms.overridden or any(obstacle.is_endless for obstacle in survey.obstacles.values()):
        return {}
    functions = [variant for variant in survey.recipes if survey.made(variant).form.is_computed]
    if not functions:
        return {}
    finite = _finite_vertices(survey, granted=set())
    endless: dict[Term, set[Variant]] = {}
    for function in functions:
        if function in finite:
            continue
        for overridden, _ in function.overrides.replacements:
            if not isinstance(overridden, Term) or overridden not in terms.overridden:
                continue
            replacements = variants_of(function.overrides.over(overridden, terms), terms)
            function_replaces_it = any(variant.term is function.term for variant in replacements)
            if function_replaces_it and finite.isdisjoint(replacements):
                endless.setdefault(overridden, set()).update(replacements)
    return endless


def _finite_vertices(survey: Survey, granted: set[Variant]) -> set[TermOrVariant]:
    """Gives the terms and variants that have a value of finite size, supposing that the `granted` ones have."""
    finite: set[TermOrVariant] = set(granted)
    while True:
        count_before = len(finite)
        # A vertex was met before what it holds, so going backwards settles most of them in one round.
        for vertex in reversed(survey.where):
            if isinstance(vertex, Term):
                is_finite = not finite.isdisjoint(survey.all_variants.get(vertex, ()))
            else:
                is_finite = vertex in survey.recipes and finite.issuperset(_terms_in_every_value(vertex, survey))
            if is_finite:
                finite.add(vertex)
        if len(finite) == count_before:
            return finite


def _terms_in_every_value(variant: Variant, survey: Survey) -> list[Term]:
    form, fields = survey.made(variant)
    if form.kind is Kind.COLLECTION and form.min_length == 0:
        return []
    return [field.term for field in fields]
