"""Leaves out of a union what another of its members gives as well. Such a value would come up twice as often.

- In `int | Literal[0]` and in `list[int] | list[int | str]`, one member covers the other, which is dropped.
- `list[int] | list[str]` has the empty list twice, so the second member gets a least length of 1.

Only such plain cases are found. The survey calls this for every type that it opens.
"""

from collections import defaultdict

from ..._base.constraints import constraint
from ..._base.unsupported import Unsupported
from ..hints.terms import Tag, Term, Terms
from ..readers.containers import is_collection, is_container
from .variants import Variant, Variants, variants_of

# Members of one class are compared in pairs. With more than this many, as in a union that a program wrote, that would
# be too slow, and they are all kept.
_MOST_RIVALS = 6


def without_overlaps(variants: Variants, terms: Terms) -> Variants:
    """Gives the variants of a union, less those that another covers, and with each empty collection only once."""
    unrestricted = _unrestricted_by_class(variants)
    remaining: Variants = {}
    covered: set[Variant] = set()
    classes_with_an_empty_value: set[type] = set()
    for variant, layers in variants.items():
        if variant.adjustments or variant.leaf_hint:
            # Nothing is known of its values.
            remaining[variant] = layers
            continue

        # Of two that cover each other, the first is dropped and must not take the second with it.
        rivals = [rival for rival in _rivals_of(variant, unrestricted) if rival not in covered]
        if any(_covers(rival.term, variant.term, terms) for rival in rivals):
            covered.add(variant)
            continue

        limits = {limit.kind: limit.value for limit in variant.constraints}
        if _is_collection_class(variant.term) and not limits.get("min_length"):
            cls = variant.term.head
            if cls in classes_with_an_empty_value:
                if limits.get("max_length") == 0:
                    continue
                variant = variant._replace(constraints=(*variant.constraints, constraint("min_length", 1)))
            classes_with_an_empty_value.add(cls)
        remaining[variant] = layers
    return remaining


def _is_collection_class(term: Term) -> bool:
    return is_container(term) and term.tag is Tag.APPLIED and is_collection(term)


def _unrestricted_by_class(variants: Variants) -> dict[int, list[Variant]]:
    """Gives the variants that have all the values of their term, by the id of its head. Only these can cover others."""
    by_class = defaultdict(list)
    for variant in variants:
        is_restricted = variant.constraints or variant.adjustments or variant.leaf_hint
        if not is_restricted and variant.term.tag is Tag.APPLIED:
            by_class[id(variant.term.head)].append(variant)
    return by_class


def _rivals_of(variant: Variant, unrestricted: dict[int, list[Variant]]) -> list[Variant]:
    """Gives the other variants that may cover this one, since they are of its class."""
    term = variant.term
    if term.tag is Tag.VALUE:
        rivals = unrestricted.get(id(type(term.head)), [])
    else:
        same_class = unrestricted.get(id(term.head), [])
        # Under another assignment of the type variables, the same term has other values.
        rivals = [rival for rival in same_class if rival.overrides.assignment == variant.overrides.assignment]
    if len(rivals) > _MOST_RIVALS:
        return []
    return [rival for rival in rivals if rival != variant]


def _covers(wide: Term, narrow: Term, terms: Terms) -> bool:
    """Whether each value of `narrow` is known to be one of `wide`. The two are of one class."""
    if wide is narrow or narrow.tag is Tag.VALUE:
        return True
    if not is_container(wide):
        return False
    wide_parts = _part_types(wide)
    narrow_parts = _part_types(narrow)
    if wide.head is tuple and is_collection(wide):
        # `tuple[X, ...]` covers a tuple of any length, if X covers each of its parts.
        wide_parts *= len(narrow_parts)
    elif len(wide.arguments) != len(narrow.arguments) or is_collection(wide) != is_collection(narrow):
        return False
    try:
        return all(
            variants_of(narrow_part, terms).keys() <= variants_of(wide_part, terms).keys()
            for wide_part, narrow_part in zip(wide_parts, narrow_parts)
        )
    except Unsupported:
        return False


def _part_types(container: Term) -> list[Term]:
    return [argument for argument in container.arguments if argument.head is not ...]
