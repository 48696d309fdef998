"""Says whether a hint allows a plain value that was not generated from it.

A recipe that changes a field afterwards, to make a column unique for instance, asks this about the new value. The
answer is yes only where that is certain. Nothing is known of what a function, a format or an adjustment can give.
"""

from functools import cached_property

from ..._base.constraints import holds
from ..hints.terms import Tag, Term, Terms
from .variants import Variant, variants_of


class Membership:
    """The test for the values of one term."""

    def __init__(self, term: Term, terms: Terms) -> None:
        self._term = term
        self._terms = terms

    def allows(self, value: object) -> bool:
        return any(_is_a_value_of(variant, value) for variant in self._variants)

    @cached_property
    def _variants(self) -> list[Variant]:
        """They are found only when a value is first tested, since most fields are never changed."""
        return list(variants_of(self._term, self._terms))


def _is_a_value_of(variant: Variant, value: object) -> bool:
    if variant.adjustments or variant.leaf_hint is not None:
        return False
    head = variant.term.head
    if variant.term.tag is Tag.VALUE:
        return type(head) is type(value) and bool(head == value)
    if head is not type(value):
        return False
    try:
        return all(holds(constraint, value) for constraint in variant.constraints if constraint.kind != "allow_inf_nan")
    except Exception:
        # A predicate has refused by raising, or the constraint is of a kind that cannot be checked.
        return False
