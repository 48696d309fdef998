"""attrs classes. The validators that attrs ships are read as constraints; others refuse values as they are built."""

import inspect
import re
from collections.abc import Iterator
from typing import Any

from ..._base.constraints import Constraint, constraint
from ..hints.annotations import parameters_of
from ..hints.names import Scope
from ..hints.terms import Term
from .records import Field, Owner, Reader, Recipe, called, default_from

_COMPARISONS = {">=": "ge", ">": "gt", "<=": "le", "<": "lt"}


def is_attrs(cls: Any) -> bool:
    base = next((each for each in cls.__mro__ if "__init__" in vars(each)), object)
    return "__attrs_attrs__" in vars(base) and "__attrs_init__" not in vars(base)


def read_attrs(owner: Owner) -> Recipe:
    attributes = sorted((each for each in owner.cls.__attrs_attrs__ if each.init), key=lambda each: each.kw_only)
    fields = [
        Field(
            each.name,
            _term(owner, each),
            repr(each.default) != "NOTHING",
            # Aliases came with attrs 22.2.
            getattr(each, "alias", each.name.lstrip("_")),
            "keyword" if each.kw_only else "either",
            default_from(each.default.factory) if type(each.default).__name__ == "Factory" else each.default,
        )
        for each in attributes
    ]
    converts = any(each.converter for each in attributes) or hasattr(owner.cls, "__attrs_post_init__")
    return called(owner.cls, fields, converts=converts)


def _term(owner: Owner, attribute: Any) -> Term:
    """What the constructor takes: the converter's parameter, where that is annotated."""
    converter = getattr(attribute.converter, "converter", attribute.converter)
    if inspect.isfunction(converter):
        hint = owner.annotations(converter).get(next(iter(parameters_of(converter)), ""), Any)
        if hint not in (Any, object, "Any", "object"):
            return owner.terms.of(hint, Scope(converter.__module__))
    term = owner.annotated(attribute.name, attribute.type or Any)
    return term if converter else owner.terms.noted(term, _constraints(attribute.validator))


def _constraints(validator: Any) -> Iterator[Constraint]:
    match type(validator).__name__:
        case "_AndValidator":
            for each in validator._validators:
                yield from _constraints(each)
        case "_OptionalValidator":
            yield from _constraints(validator.validator)
        case "_NumberValidator" if validator.compare_op in _COMPARISONS:
            yield constraint(_COMPARISONS[validator.compare_op], validator.bound)
        case "_MinLengthValidator":
            yield constraint("min_length", validator.min_length)
        case "_MaxLengthValidator":
            yield constraint("max_length", validator.max_length)
        case "_MatchesReValidator" if isinstance(validator.pattern.pattern, str):
            yield constraint("pattern", re.compile(validator.pattern))
        case "_InValidator" if isinstance(validator.options, range) and validator.options.step == 1:
            yield constraint("ge", validator.options.start)
            yield constraint("lt", validator.options.stop)
        case "_InValidator" if isinstance(validator.options, tuple | list | set | frozenset):
            yield constraint("among", tuple(sorted(validator.options, key=repr)))


READER = Reader(is_attrs, read_attrs)
