"""Part of the first step: members of a union that give the same values."""

from ..._base.constraints import constraint
from ..._base.unsupported import Unsupported
from ..hints.terms import Tag, Term, Terms
from ..readers.containers import is_collection, is_container
from .variants import Variant, Variants, variants_of

_MOST_RIVALS = 6
"""Members of one class are compared in pairs, which is too slow for the long unions that programs write."""


def without_overlaps(variants: Variants, terms: Terms) -> Variants:
    """Leave out what another member of the union gives as well, so that no value counts twice."""
    kept: Variants = {}
    free = [
        each
        for each in variants
        if not (each.constraints or each.adjustments or each.leaf_hint) and each.term.tag is Tag.APPLIED
    ]
    by_class: dict[int, list[Variant]] = {}
    for each in free:
        by_class.setdefault(id(each.term.head), []).append(each)
    dropped: set[Variant] = set()
    with_empty: set[type] = set()
    for variant, layers in variants.items():
        term = variant.term
        rivals = by_class.get(id(type(term.head) if term.tag is Tag.VALUE else term.head), [])
        if term.tag is not Tag.VALUE:
            rivals = [each for each in rivals if each.overrides.assignment == variant.overrides.assignment]
        if len(rivals) > _MOST_RIVALS:
            rivals = []
        if not variant.adjustments and not variant.leaf_hint:
            if any(other != variant and other not in dropped and _covers(other.term, term, terms) for other in rivals):
                dropped.add(variant)
                continue
            lengths = {each.kind: each.value for each in variant.constraints}
            if is_container(term) and term.tag is Tag.APPLIED and is_collection(term) and not lengths.get("min_length"):
                if term.head in with_empty and lengths.get("max_length") == 0:
                    continue
                if term.head in with_empty:
                    variant = variant._replace(constraints=(*variant.constraints, constraint("min_length", 1)))
                with_empty.add(term.head)
        kept[variant] = layers
    return kept


def _covers(wide: Term, narrow: Term, terms: Terms) -> bool:
    if wide is narrow or narrow.tag is Tag.VALUE:
        return True
    if not is_container(wide):
        return False
    wide_parts, narrow_parts = ([each for each in term.arguments if each.head is not ...] for term in (wide, narrow))
    if wide.head is tuple and is_collection(wide):
        wide_parts *= len(narrow_parts)
    elif len(wide.arguments) != len(narrow.arguments) or is_collection(wide) != is_collection(narrow):
        return False
    try:
        return all(
            variants_of(small, terms).keys() <= variants_of(big, terms).keys()
            for big, small in zip(wide_parts, narrow_parts)
        )
    except Unsupported:
        return False
