"""Reads the models of pydantic 1, which pydantic 2 ships as `pydantic.v1`. Nothing here imports either.

In that version, a constraint is a class: `conint(gt=0)` and `Field(gt=0)` both make a subclass of `ConstrainedInt` with
the attribute `gt`. `stand_in` turns such a class back into `Annotated[int, ...]`.
"""

import re
from typing import Annotated, Any

from ..._base.constraints import BOUNDS, Constraint, constraint
from ..hints.terms import Term, Terms
from .records import Field, Owner, Reader, Recipe, called, default_from

_NAMED_ALIKE = (*BOUNDS, "multiple_of", "min_length", "max_length", "max_digits", "decimal_places")
# The kind of our constraint for each attribute of a constrained class.
_KINDS_BY_ATTRIBUTE = {name: name for name in _NAMED_ALIKE} | {"min_items": "min_length", "max_items": "max_length"}


def _names_of_pydantic_bases(cls: type) -> set[str]:
    return {base.__name__ for base in cls.__mro__ if base.__module__.startswith("pydantic.")}


def is_model(cls: Any) -> bool:
    # The models of pydantic 2 have no `__config__`.
    return "BaseModel" in _names_of_pydantic_bases(cls) and hasattr(cls, "__config__")


def read_model(owner: Owner) -> Recipe:
    cls = owner.cls
    terms = owner.terms
    fields = []
    for name, info in cls.__fields__.items():
        # `outer_type_` has the constraints of Field(...) worked in, but has lost its `| None`.
        term = terms.of(info.outer_type_, owner.scope(cls))
        if info.allow_none:
            term = terms.union([terms.value(None), term])
        default = default_from(info.default_factory) if info.default_factory else info.default
        field = Field(name, term, has_default=not info.required, keyword=info.alias, passing="keyword", default=default)
        fields.append(field)
    return called(cls, fields, converts=True, knows_unset=True)


def stand_in(term: Term, _terms: Terms) -> object:
    """Gives the hint for a constrained class, which has no instances and only validates others. Otherwise None."""
    cls = term.head
    if not any(name.startswith("Constrained") for name in _names_of_pydantic_bases(cls)):
        return None
    # This is the nearest base that has nothing of pydantic's in it, such as `int` or `list`.
    plain: Any = next(base for base in cls.__mro__ if not _names_of_pydantic_bases(base))
    if hasattr(cls, "item_type"):
        plain = plain[cls.item_type]
    constraints = _constraints_of(cls)
    return Annotated[plain, *constraints] if constraints else plain


def _constraints_of(cls: type) -> list[Constraint]:
    constraints = []
    for attribute, kind in _KINDS_BY_ATTRIBUTE.items():
        limit = getattr(cls, attribute, None)
        if limit is not None:
            constraints.append(constraint(kind, limit))
    regex = getattr(cls, "regex", None)
    if regex:
        constraints.append(constraint("pattern", re.compile(regex)))
    return constraints


READER = Reader(is_record=is_model, read=read_model, stand_in=stand_in)
