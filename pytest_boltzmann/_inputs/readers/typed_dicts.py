"""Reads TypedDicts. Each is a record with a field for each key, and its value is a plain dict.

The term of a key that may be left out is a union with the constant ABSENT, and such a value is not put into the dict.
If the class allows keys that it does not declare (`extra_items` of PEP 728), one last field holds a dict of those.
"""

from functools import partial
from typing import Any, Never, NoReturn

from typing_extensions import NoExtraItems, is_typeddict

from ..._base.constraints import Constraint, constraint
from ..._base.keys import key_of
from ..._model.specification.schema import ABSENT, Form, Kind, Syntax
from ..hints.hidden_names import written_bases
from ..hints.terms import NOT_REQUIRED, REQUIRED, Tag, Term, Terms
from .records import Field, Owner, Reader, Recipe

# The name of the field for the extra items. It is also what is printed before them, as in `{"a": 1, **{"b": 2}}`.
_EXTRA_ITEMS = "**"


def declared_fields(owner: Owner) -> list[Field]:
    """Gives a field for each key that the class declares or inherits."""
    cls = owner.cls
    terms = owner.terms
    fields = []
    for name, hint in owner.annotations(cls).items():
        # A TypedDict copies the annotations of its bases, so the furthest base that has this one wrote it.
        author = next(base for base in reversed(owner.lineage) if owner.annotations(base).get(name) == hint)
        term = terms.of(hint, owner.scope(author))
        is_required = _is_required(term, terms, by_default=name in cls.__required_keys__)
        if not is_required:
            term = _or_absent(term, terms)
        fields.append(Field(name, term, has_default=not is_required, keyword=name))
    return fields


def _is_required(term: Term, terms: Terms, by_default: bool) -> bool:
    """Looks for `Required` or `NotRequired` around a term. `__required_keys__` cannot see one inside a string."""
    while term.tag in (Tag.REFERENCE, Tag.NOTED):
        if term.tag is Tag.NOTED:
            first_note = term.head[0]
            if first_note in REQUIRED:
                return True
            if first_note in NOT_REQUIRED:
                return False
        term = terms.behind(term) or term.arguments[0]
    return by_default


def _or_absent(term: Term, terms: Terms) -> Term:
    return terms.union([terms.value(ABSENT), term], ordered=True)


def read_typed_dict(owner: Owner) -> Recipe:
    fields = declared_fields(owner)
    declared_keys = {field.name for field in fields}
    extra_field = _field_for_extra_items(owner, declared_keys)
    if extra_field is not None:
        fields.append(extra_field)
    form = partial(_form, owner.cls, declared_keys, extra_field is not None)
    return Recipe(fields, form, lineage=_lineage(owner))


def _form(cls: type, declared_keys: set[str], allows_extra_items: bool, generated_fields: list[Field]) -> Form:
    keys = [field.name for field in generated_fields]
    has_extra_items = allows_extra_items and keys[-1:] == [_EXTRA_ITEMS]
    if has_extra_items:
        keys.pop()
    required_keys = {field.name for field in generated_fields if not field.has_default}

    def make(*values: Any) -> dict[str, object]:
        items = {key: value for key, value in zip(keys, values) if value is not ABSENT}
        if has_extra_items and values[-1] is not ABSENT:
            items.update(values[-1])
        return items

    def parts(items: dict[str, object]) -> list[object]:
        values = [items.get(key, ABSENT) for key in keys]
        if has_extra_items:
            extra_items = {key: value for key, value in items.items() if key not in declared_keys}
            values.append(extra_items or ABSENT)
        return values

    def matches(items: dict[str, object]) -> bool:
        return required_keys <= items.keys() and (has_extra_items or items.keys() <= declared_keys)

    prefixes = [f"{key!r}: " for key in keys]
    if has_extra_items:
        prefixes.append(_EXTRA_ITEMS)
    return Form(
        Kind.RECORD,
        key=key_of(cls),
        make=make,
        instance_of=dict,
        matches=matches,
        parts=parts,
        syntax=Syntax("{", "}", prefixes=tuple(prefixes)),
        hashable=False,
    )


def _lineage(owner: Owner) -> tuple[type, ...]:
    """Gives the class and its bases. Before Python 3.12 a TypedDict may forget those, so its source is consulted."""
    lineage = list(owner.lineage)
    # The list grows while the loop runs.
    for cls in lineage:
        if "__orig_bases__" not in vars(cls) and is_typeddict(cls):
            lineage += [base for base in written_bases(cls) if isinstance(base, type) and base not in lineage]
    return tuple(lineage)


def _field_for_extra_items(owner: Owner, declared_keys: set[str]) -> Field | None:
    """Gives the field for the keys that are not declared, if the class allows any. Only `explore` makes them."""
    terms = owner.terms
    if not terms.explores or terms.hints_alone:
        return None
    value = _term_of_extra_values(owner)
    if value is None:
        return None
    is_undeclared = Constraint("predicate", lambda key: key not in declared_keys, "a key that is not declared")
    key = terms.noted(terms.applied(str), [is_undeclared])
    extra_items = terms.noted(terms.applied(dict, key, value), [constraint("min_length", 1)])
    return Field(_EXTRA_ITEMS, _or_absent(extra_items, terms), has_default=True, keyword=_EXTRA_ITEMS)


def _term_of_extra_values(owner: Owner) -> Term | None:
    """Gives the `extra_items` of the nearest base that has them. Gives None if none has, or a nearer one is closed."""
    for base in owner.lineage:
        hint = getattr(base, "__extra_items__", NoExtraItems)
        if getattr(base, "__closed__", False) or hint in (Never, NoReturn):
            return None
        if hint is not NoExtraItems:
            return owner.terms.of(hint, owner.scope(base))
    return None


READER = Reader(is_record=is_typeddict, read=read_typed_dict)
