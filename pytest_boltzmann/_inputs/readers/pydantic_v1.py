"""Models of pydantic 1, which pydantic 2 ships as `pydantic.v1`. Nothing here imports either."""

import re
from typing import Annotated, Any

from ..._base.constraints import BOUNDS, Constraint, constraint
from ..hints.terms import Term, Terms
from .records import Field, Owner, Reader, Recipe, called, default_from

# What its constrained classes and fields call each constraint.
_LIMITS = {
    **{name: name for name in (*BOUNDS, "multiple_of", "min_length", "max_length", "max_digits", "decimal_places")},
    "min_items": "min_length",
    "max_items": "max_length",
}


def _lineage(cls: type) -> set[str]:
    return {base.__name__ for base in cls.__mro__ if base.__module__.startswith("pydantic.")}


def is_model(cls: Any) -> bool:
    return "BaseModel" in _lineage(cls) and hasattr(cls, "__config__")


def read_model(owner: Owner) -> Recipe:
    cls, terms = owner.cls, owner.terms
    fields = []
    for name, field in cls.__fields__.items():
        # `outer_type_` has the constraints of Field(...) worked in, but has lost its `| None`.
        term = terms.of(field.outer_type_, owner.scope(cls))
        if field.allow_none:
            term = terms.union([terms.value(None), term])
        default = default_from(field.default_factory) if field.default_factory else field.default
        fields.append(Field(name, term, not field.required, field.alias, "keyword", default))
    return called(cls, fields, converts=True, knows_unset=True)


def stand_in(term: Term, _: Terms) -> object:
    """The classes that conint(), constr() and the like make have no instances: they only validate others."""
    cls = term.head
    if not any(name.startswith("Constrained") for name in _lineage(cls)):
        return None
    plain: Any = next(base for base in cls.__mro__ if not _lineage(base))
    if hasattr(cls, "item_type"):
        plain = plain[cls.item_type]
    notes: list[Constraint] = [
        constraint(kind, getattr(cls, name)) for name, kind in _LIMITS.items() if getattr(cls, name, None) is not None
    ]
    if regex := getattr(cls, "regex", None):
        notes.append(constraint("pattern", re.compile(regex)))
    return Annotated[plain, *notes] if notes else plain


READER = Reader(is_model, read_model, stand_in)
