"""TypedDicts. A key that may be left out is a union with ABSENT."""

from typing_extensions import is_typeddict

from ...grammar.schema import ABSENT, Form, Kind, Syntax
from ...shared.keys import key_of
from ..hints.hidden_names import written_bases
from ..hints.terms import NOT_REQUIRED, REQUIRED, Tag, Term, Terms
from .records import Field, Owner, Reader, Recipe


def read_typed_dict(owner: Owner) -> Recipe:
    cls, terms = owner.cls, owner.terms
    fields = []
    for name, hint in owner.annotations(cls).items():
        base = next(each for each in reversed(owner.lineage) if owner.annotations(each).get(name) == hint)
        term = terms.of(hint, owner.scope(base))
        optional = not _is_required(term, terms, name in cls.__required_keys__)
        fields.append(
            Field(name, terms.union([terms.value(ABSENT), term], ordered=True) if optional else term, optional, name)
        )

    def form(kept: list[Field]) -> Form:
        names = [each.name for each in kept]
        required, allowed = {each.name for each in kept if not each.has_default}, {each.name for each in fields}
        return Form(
            Kind.RECORD,
            key_of(cls),
            lambda *values: {name: value for name, value in zip(names, values) if value is not ABSENT},
            dict,
            matches=lambda value: required <= value.keys() <= allowed,
            parts=lambda value: [value.get(name, ABSENT) for name in names],
            syntax=Syntax("{", "}", tuple(f"{name!r}: " for name in names)),
            hashable=False,
        )

    lineage = list(owner.lineage)
    for heir in lineage:
        if "__orig_bases__" not in vars(heir) and is_typeddict(heir):
            lineage += [each for each in written_bases(heir) if isinstance(each, type) and each not in lineage]
    return Recipe(fields, form, tuple(lineage))


def _is_required(term: Term, terms: Terms, by_default: bool) -> bool:
    """`__required_keys__` cannot see a qualifier inside a string."""
    while term.tag in (Tag.REFERENCE, Tag.NOTED):
        if term.tag is Tag.NOTED and term.head[0] in (*REQUIRED, *NOT_REQUIRED):
            return term.head[0] in REQUIRED
        term = terms.behind(term) or term.arguments[0]
    return by_default


READER = Reader(is_typeddict, read_typed_dict)
