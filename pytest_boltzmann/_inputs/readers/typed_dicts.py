"""TypedDicts. A key that may be left out is a union with ABSENT."""

from typing import Any, Never, NoReturn

from typing_extensions import NoExtraItems, is_typeddict

from ..._base.constraints import Constraint, constraint
from ..._base.keys import key_of
from ..._model.specification.schema import ABSENT, Form, Kind, Syntax
from ..hints.hidden_names import written_bases
from ..hints.terms import NOT_REQUIRED, REQUIRED, Tag, Term, Terms
from .records import Field, Owner, Reader, Recipe

_FURTHER_KEYS = "**"


def declared_fields(owner: Owner) -> list[Field]:
    cls, terms = owner.cls, owner.terms
    fields = []
    for name, hint in owner.annotations(cls).items():
        base = next(each for each in reversed(owner.lineage) if owner.annotations(each).get(name) == hint)
        term = terms.of(hint, owner.scope(base))
        optional = not _is_required(term, terms, name in cls.__required_keys__)
        fields.append(
            Field(name, terms.union([terms.value(ABSENT), term], ordered=True) if optional else term, optional, name)
        )
    return fields


def read_typed_dict(owner: Owner) -> Recipe:
    cls, fields = owner.cls, declared_fields(owner)
    declared = {each.name for each in fields}
    extra = _extra_items(owner, declared)

    def form(kept: list[Field]) -> Form:
        has_extra = bool(kept) and kept[-1].name == _FURTHER_KEYS and extra is not None
        names = [each.name for each in kept[: len(kept) - has_extra]]
        required = {each.name for each in kept if not each.has_default}

        def make(*values: Any) -> dict[str, object]:
            made = {name: value for name, value in zip(names, values) if value is not ABSENT}
            return made | values[-1] if has_extra and values[-1] is not ABSENT else made

        def parts(value: dict[str, object]) -> list[object]:
            further = [{key: value[key] for key in value if key not in declared} or ABSENT] if has_extra else []
            return [*(value.get(name, ABSENT) for name in names), *further]

        return Form(
            Kind.RECORD,
            key_of(cls),
            make,
            dict,
            matches=lambda value: required <= value.keys() and (has_extra or value.keys() <= declared),
            parts=parts,
            syntax=Syntax("{", "}", (*(f"{name!r}: " for name in names), *[_FURTHER_KEYS] * has_extra)),
            hashable=False,
        )

    lineage = list(owner.lineage)
    for heir in lineage:
        if "__orig_bases__" not in vars(heir) and is_typeddict(heir):
            lineage += [each for each in written_bases(heir) if isinstance(each, type) and each not in lineage]
    return Recipe([*fields, extra] if extra else fields, form, tuple(lineage))


def _extra_items(owner: Owner, declared: set[str]) -> Field | None:
    """Gives a field for the further keys that PEP 728 allows. Only `explore` makes any."""
    terms = owner.terms
    for base in owner.lineage if terms.explores and not terms.hints_alone else ():
        hint = getattr(base, "__extra_items__", NoExtraItems)
        if getattr(base, "__closed__", False) or hint in (Never, NoReturn):
            break
        if hint is not NoExtraItems:
            is_new = Constraint("predicate", lambda key: key not in declared, "a key that is not declared")
            items = terms.applied(dict, terms.noted(terms.applied(str), [is_new]), terms.of(hint, owner.scope(base)))
            members = [terms.value(ABSENT), terms.noted(items, [constraint("min_length", 1)])]
            return Field(_FURTHER_KEYS, terms.union(members, ordered=True), True, _FURTHER_KEYS)
    return None


def _is_required(term: Term, terms: Terms, by_default: bool) -> bool:
    """`__required_keys__` cannot see a qualifier inside a string."""
    while term.tag in (Tag.REFERENCE, Tag.NOTED):
        if term.tag is Tag.NOTED and term.head[0] in (*REQUIRED, *NOT_REQUIRED):
            return term.head[0] in REQUIRED
        term = terms.behind(term) or term.arguments[0]
    return by_default


READER = Reader(is_typeddict, read_typed_dict)
