"""Tells the user what a survey has found.

There are two kinds of obstacle. A `NoGenerator` is a type that is understood but has no values that we can make. It is
an error only if the root cannot do without it, and a union that loses a member gets a notice. Any other `Unsupported`
is a mistake, such as a name that does not resolve, and is an error even in a field that has a default.

One error lists all the places, so that the user need not find them one run at a time.
"""

from collections.abc import Iterator
from typing import NamedTuple

from ..._base import notices
from ..._base.modules import is_installed
from ..._base.unsupported import NoGenerator, Unsupported
from ..._model.specification.graphs import reachable_from
from ...errors import UnsupportedTypeError
from ..front_ends import FrontEndHead, is_opaque
from ..hints.terms import Term
from ..readers.records import Field
from .survey import Survey, TermOrVariant
from .variants import Variant

# How many places an error lists. The rest are only counted.
_MOST_LISTED = 20
# How many paths are followed in the search for causes. A recursive alias of containers has no end of them.
_MOST_PATHS = 100 * _MOST_LISTED


class _Complaint(NamedTuple):
    """One line of an error."""

    where: str
    obstacle: Unsupported


class _Trail(NamedTuple):
    """A path from the root to a term that cannot be generated."""

    term: Term
    where: str
    package: str | None
    """The package of the last class on the path, or None before the first class."""


def complain(survey: Survey) -> None:
    """Raises `UnsupportedTypeError` if the root cannot be used, and otherwise gives notice of what is left out."""
    start: list[TermOrVariant] = [survey.root]
    in_use = reachable_from(start, lambda vertex: _successors_in_use(survey, vertex))
    if complaints := _errors(survey, in_use):
        raise UnsupportedTypeError(_message(survey.title, complaints))

    possible = [vertex for vertex in in_use if vertex not in survey.impossible]
    for vertex in possible:
        if isinstance(vertex, Term):
            _tell_of_members_left_out(survey, vertex)
    for vertex in possible:
        if isinstance(vertex, Variant):
            _tell_of_idle_replacements(survey, vertex)


def _successors_in_use(survey: Survey, vertex: TermOrVariant) -> list[TermOrVariant]:
    """Gives the successors of a vertex in which a mistake counts as an error."""
    if isinstance(vertex, Term):
        return list(survey.all_variants.get(vertex, ()))
    if vertex not in survey.recipes:
        return []
    head = vertex.term.head
    if isinstance(head, FrontEndHead) and head.may_be_left_out:
        return []
    if vertex.is_on_request and vertex in survey.impossible:
        # The user has not asked for it, so it may be impossible in any way.
        return []
    fields = survey.recipes[vertex].fields
    return [field.term for field in fields if field.term in survey.impossible or not survey.keeps_default(field)]


def _errors(survey: Survey, in_use: list[TermOrVariant]) -> list[_Complaint]:
    """Gives the lines of the error, which are none if the root can be used."""
    obstacles = survey.obstacles
    endless = [vertex for vertex, obstacle in obstacles.items() if obstacle.is_endless]
    if endless:
        # The walk was cut short, so its other findings mean little.
        return [_Complaint(survey.where[vertex], obstacles[vertex]) for vertex in endless]

    mistakes = []
    for vertex in in_use:
        if vertex in obstacles and not isinstance(obstacles[vertex], NoGenerator):
            mistakes.append(_Complaint(survey.where[vertex], obstacles[vertex]))
    if survey.root not in survey.impossible:
        return mistakes
    return mistakes + [cause for cause in _causes(survey) if cause not in mistakes]


def _causes(survey: Survey) -> Iterator[_Complaint]:
    """Gives each place that makes the root impossible.

    A path stops at the first class of another, installed package, since the user cannot mend what lies within that.
    """
    opened: set[Variant] = set()
    trails = [_Trail(survey.root, survey.title, None)]
    # The list grows while it is walked.
    for term, where, outer_package in trails:
        if term in survey.obstacles:
            yield _Complaint(where, survey.obstacles[term])
        variants = survey.all_variants.get(term, {})
        for variant in variants:
            if variant in survey.obstacles:
                yield _Complaint(where, survey.obstacles[variant])
                continue

            fields = _impossible_fields(survey, variant)
            is_a_class = fields[0].name.isidentifier()
            package = outer_package
            if is_a_class:
                module = variant.term.head.__module__
                package = module.partition(".")[0]
                if outer_package not in (None, package) and is_installed(module):
                    reason = f"its field {fields[0].name} cannot be generated"
                    yield _Complaint(where, NoGenerator(variant.term.title, reason))
                    continue

            # The fields of a class are listed once. A container is listed wherever it occurs.
            if is_a_class and variant in opened:
                continue
            opened.add(variant)
            inside = survey.path_into(variant, where, among_others=len(variants) > 1)
            if len(trails) < _MOST_PATHS:
                trails += [_Trail(field.term, inside + field.path_suffix, package) for field in fields]


def _impossible_fields(survey: Survey, variant: Variant) -> list[Field]:
    """Gives the fields that a variant needs and cannot have."""
    fields = survey.recipes[variant].fields
    return [field for field in fields if field.term in survey.impossible and not field.has_default]


def _message(title: str, complaints: list[_Complaint]) -> str:
    if len(complaints) == 1:
        where, obstacle = complaints[0]
        return f"{where}: {obstacle}"
    lines = [f"{title} cannot be generated, in {len(complaints):,} places:"]
    # Most have the same remedy, which is said once at the end.
    for where, obstacle in complaints[:_MOST_LISTED]:
        lines.append(f"  {where}: {obstacle}".removesuffix(f" {NoGenerator.REMEDY}"))
    if len(complaints) > _MOST_LISTED:
        lines.append(f"  and {len(complaints) - _MOST_LISTED:,} more")
    if any(str(complaint.obstacle).endswith(NoGenerator.REMEDY) for complaint in complaints):
        lines.append(NoGenerator.REMEDY)
    return "\n".join(lines)


def _tell_of_members_left_out(survey: Survey, union: Term) -> None:
    for variant in survey.all_variants[union].keys() & survey.impossible:
        notices.tell(f"{survey.where[union]}: {variant.term.title} is left out, since {_why_left_out(survey, variant)}")


def _why_left_out(survey: Survey, variant: Variant) -> str:
    """Gives the end of the notice. For what a front end makes, such as a call of a method, it names what is lacking."""
    if not is_opaque(variant.term):
        return "it cannot be generated"
    if variant in survey.obstacles:
        return getattr(survey.obstacles[variant], "reason", "") or "it cannot be generated"
    return f"its {_impossible_fields(survey, variant)[0].name} cannot be generated"


def _tell_of_idle_replacements(survey: Survey, variant: Variant) -> None:
    """Tells of each field that keeps its default though the user has replaced its hint. Other fields do so quietly."""
    for field in survey.recipes[variant].fields:
        if field.is_replaced and survey.keeps_default(field):
            notices.tell(
                f"{variant.term.title}{field.path_suffix} keeps its default, since {field.term.title}, which replaces "
                "its hint, cannot be generated. Give a type, or Annotated[..., OneOf([...])] for fixed values"
            )
