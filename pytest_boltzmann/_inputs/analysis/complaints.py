"""What the user is told of a survey: all that is impossible at once, and each member of a union that is left out."""

from collections.abc import Iterator

from ..._base import notices
from ..._base.modules import is_installed
from ..._base.unsupported import NoGenerator, Unsupported
from ..._model.specification.graphs import reachable_from
from ...errors import UnsupportedTypeError
from ..front_ends import Custom, is_opaque
from ..hints.terms import Term
from .survey import Part, Survey
from .variants import Variant

_MOST_LISTED = 20


def complain(survey: Survey) -> None:
    """A mistake, such as a name that does not resolve, is an error even in a field that has a default."""
    start: list[Part] = [survey.root]
    used = reachable_from(start, lambda part: _parts_of(survey, part))
    endless = [part for part, obstacle in survey.obstacles.items() if obstacle.is_endless]
    mistaken = [part for part in used if not isinstance(survey.obstacles.get(part), NoGenerator | None)]
    lines = [(survey.where[part], survey.obstacles[part]) for part in endless or mistaken]
    if survey.root in survey.impossible and not endless:
        lines += [(where, obstacle) for where, obstacle in _causes(survey) if (where, obstacle) not in lines]
    if lines:
        raise UnsupportedTypeError(_message(survey.title, lines))
    for term in used:
        if isinstance(term, Term) and term not in survey.impossible:
            for variant in survey.all_variants[term].keys() & survey.impossible:
                notices.tell(f"{survey.where[term]}: {variant.term.title} is left out, since {_why(survey, variant)}")
    for part in used:
        if isinstance(part, Variant) and part not in survey.impossible:
            _tell_of_idle_replacements(survey, part)


def _tell_of_idle_replacements(survey: Survey, variant: Variant) -> None:
    """A field quietly keeps its default where its type cannot be generated, but not where the user chose that type."""
    for field in survey.recipes[variant].fields:
        if field.is_replaced and survey.keeps_default(field):
            notices.tell(
                f"{variant.term.title}{field.step} keeps its default, since {field.term.title}, which replaces its "
                "hint, cannot be generated. Give a type, or Annotated[..., OneOf([...])] for fixed values"
            )


def _why(survey: Survey, variant: Variant) -> str:
    """A front end, such as a method under Calls, names what it lacks."""
    if not is_opaque(variant.term):
        return "it cannot be generated"
    if variant in survey.obstacles:
        return getattr(survey.obstacles[variant], "reason", "") or "it cannot be generated"
    fields = survey.recipes[variant].fields
    field = next(each for each in fields if each.term in survey.impossible and not each.has_default)
    return f"its {field.name} cannot be generated"


def _parts_of(survey: Survey, part: Part) -> list[Part]:
    """What is only generated on request may be impossible in any way: the user has not asked for it."""
    if isinstance(part, Term):
        return list(survey.all_variants.get(part, ()))
    if part not in survey.recipes:
        return []
    head = part.term.head
    if isinstance(head, Custom) and head.may_be_left_out:
        return []
    if part.is_on_request and part in survey.impossible:
        return []
    fields = survey.recipes[part].fields
    return [field.term for field in fields if field.term in survey.impossible or not survey.keeps_default(field)]


def _causes(survey: Survey) -> Iterator[tuple[str, Unsupported]]:
    """Each field that makes the root impossible. The way stops at the first class of another package."""
    opened: set[Variant] = set()
    pending: list[tuple[Term, str, str | None]] = [(survey.root, survey.title, None)]
    for term, where, package in pending:
        if term in survey.obstacles:
            yield where, survey.obstacles[term]
        variants = survey.all_variants.get(term, {})
        for variant in variants:
            if variant in survey.obstacles:
                yield where, survey.obstacles[variant]
                continue
            fields = [f for f in survey.recipes[variant].fields if f.term in survey.impossible and not f.has_default]
            own = variant.term.head.__module__.partition(".")[0] if fields[0].name.isidentifier() else package
            if package not in (None, own) and is_installed(variant.term.head.__module__):
                yield where, NoGenerator(variant.term.title, f"its field {fields[0].name} cannot be generated")
            elif variant not in opened or own is package:
                opened.add(variant)
                inside = survey.path_into(variant, where, among_others=len(variants) > 1)
                pending += [(f.term, inside + f.step, own) for f in fields if len(pending) < 100 * _MOST_LISTED]


def _message(title: str, lines: list[tuple[str, Unsupported]]) -> str:
    if len(lines) == 1:
        return f"{lines[0][0]}: {lines[0][1]}"
    # Most have one remedy, which is said once.
    texts = [f"  {where}: {obstacle}".removesuffix(f" {NoGenerator.REMEDY}") for where, obstacle in lines]
    more = [f"  and {len(texts) - _MOST_LISTED:,} more"] * (len(texts) > _MOST_LISTED)
    remedy = [NoGenerator.REMEDY] * any(str(obstacle).endswith(NoGenerator.REMEDY) for _, obstacle in lines)
    return "\n".join([f"{title} cannot be generated, in {len(texts):,} places:", *texts[:_MOST_LISTED], *more, *remedy])
