"""Recognises the objects of `typing` that have several spellings, or no class to test for."""

import typing
from typing import Any

import typing_extensions


def spellings_of(*names: str) -> tuple[Any, ...]:
    """Gives the objects of these names in `typing` and `typing_extensions`, which may differ or be missing."""
    spellings = []
    for module in (typing, typing_extensions):
        spellings += [getattr(module, name) for name in names if hasattr(module, name)]
    return tuple(spellings)


# The classes of what a `type` statement makes.
ALIAS_TYPES = spellings_of("TypeAliasType")


def is_new_type(hint: object) -> bool:
    return not isinstance(hint, type) and hasattr(hint, "__supertype__")


def pydantic_origin(hint: object) -> Any:
    """Gives `Model` for pydantic's `Model[int]`, which is a class of its own, and None for any other hint."""
    if not isinstance(hint, type):
        return None
    return getattr(hint, "__pydantic_generic_metadata__", {}).get("origin")
