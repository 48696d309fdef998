"""Overrides that wrap the type that they replace, as `{Point: Annotated[Point, From(normalise)]}` does.

An override holds for the parameters of a `From` function too, and that is how one writes a recursion. But if the
function can never be called, since its argument would need a call of it first, the plain type must be meant.
"""

from ..._model.specification.schema import Kind
from ..hints.notes import Custom
from ..hints.terms import Term
from .survey import Part, Survey
from .variants import Variant, variants_of


def with_wrappers(survey: Survey) -> Survey:
    """Notes such functions in `Terms.wrappers`, and surveys again. What lay behind one may hold further ones."""
    terms = survey.terms
    while True:
        known = dict(terms.wrappers)
        for target, replacements in _needing_themselves(survey).items():
            for variant in replacements:
                if isinstance(variant.term.head, Custom):
                    terms.wrappers[variant.term] = terms.wrappers.get(variant.term, frozenset()) | {target}
        if terms.wrappers == known:
            return survey
        survey = Survey(survey.root, survey.title, terms)


def _needing_themselves(survey: Survey) -> dict[Term, set[Variant]]:
    """A true recursion has no finite value either, as long as a wrapper within it has none. It is left out."""
    endless = _endless_overrides(survey)
    culprits = {}
    for target, replacements in endless.items():
        others = set().union(*endless.values()) - replacements
        if _finite_parts(survey, others).isdisjoint(replacements):
            culprits[target] = replacements
    # Without a culprit, they all need each other.
    return culprits or endless


def _endless_overrides(survey: Survey) -> dict[Term, set[Variant]]:
    """Gives each overridden type that a function computes and that has no finite value, with what replaces it."""
    terms = survey.terms
    if not terms.overridden or any(obstacle.is_endless for obstacle in survey.obstacles.values()):
        return {}
    functions = [variant for variant in survey.recipes if survey.made(variant)[0].is_computed]
    if not functions:
        return {}
    finite = _finite_parts(survey, set())
    endless: dict[Term, set[Variant]] = {}
    for function in functions:
        if function in finite:
            continue
        for target, _ in function.overrides.replacements:
            if not isinstance(target, Term) or target not in terms.overridden:
                continue
            replacements = variants_of(function.overrides.over(target, terms), terms)
            is_a_replacement = any(variant.term is function.term for variant in replacements)
            if is_a_replacement and finite.isdisjoint(replacements):
                endless.setdefault(target, set()).update(replacements)
    return endless


def _finite_parts(survey: Survey, granted: set[Variant]) -> set[Part]:
    """Gives the terms and variants that have a value of finite size, supposing that the `granted` ones have."""
    finite: set[Part] = set(granted)
    has_grown = True
    while has_grown:
        count = len(finite)
        # Parts were met before what they hold, so going backwards settles most of them in one round.
        for part in reversed(survey.where):
            if isinstance(part, Term):
                is_finite = not finite.isdisjoint(survey.all_variants.get(part, ()))
            else:
                is_finite = part in survey.recipes and finite.issuperset(_needed_by(part, survey))
            if is_finite:
                finite.add(part)
        has_grown = len(finite) > count
    return finite


def _needed_by(variant: Variant, survey: Survey) -> list[Term]:
    form, fields = survey.made(variant)
    if form.kind is Kind.COLLECTION and form.min_length == 0:
        return []
    return [field.term for field in fields]
