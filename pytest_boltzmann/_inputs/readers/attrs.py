"""Reads the classes of attrs, without importing it. A value is made by calling the class.

The validators that attrs ships, such as `ge(0)` and `in_(...)`, are read as constraints, so the values meet them from
the start. Any other validator refuses a value when it is built.
"""

import inspect
import re
from collections.abc import Iterator
from typing import Any

from ..._base.constraints import Constraint, constraint
from ..hints.annotations import parameters_of
from ..hints.names import Scope
from ..hints.terms import Term
from .records import Field, Owner, Reader, Recipe, called, default_from

# The kind of our constraint for each operator of a validator of numbers.
_KINDS_BY_OPERATOR = {">=": "ge", ">": "gt", "<=": "le", "<": "lt"}


def is_attrs(cls: Any) -> bool:
    """Says whether the `__init__` that the class uses was written by attrs."""
    base_with_init = next((base for base in cls.__mro__ if "__init__" in vars(base)), object)
    # Where the user has written an `__init__`, attrs puts its own under the name `__attrs_init__`.
    return "__attrs_attrs__" in vars(base_with_init) and "__attrs_init__" not in vars(base_with_init)


def read_attrs(owner: Owner) -> Recipe:
    attributes = [attribute for attribute in owner.cls.__attrs_attrs__ if attribute.init]
    # Among the parameters, those that are keyword-only come last.
    attributes.sort(key=lambda attribute: attribute.kw_only)
    fields = [_field(owner, attribute) for attribute in attributes]
    converts = any(attribute.converter for attribute in attributes) or hasattr(owner.cls, "__attrs_post_init__")
    return called(owner.cls, fields, converts=converts)


def _field(owner: Owner, attribute: Any) -> Field:
    default = attribute.default
    if type(default).__name__ == "Factory":
        default = default_from(default.factory)
    return Field(
        attribute.name,
        _term_of_the_argument(owner, attribute),
        # `attrs.NOTHING` marks an attribute without a default.
        has_default=repr(attribute.default) != "NOTHING",
        # Aliases came with attrs 22.2. Before that, the keyword was the name without its leading underscores.
        keyword=getattr(attribute, "alias", attribute.name.lstrip("_")),
        passing="keyword" if attribute.kw_only else "either",
        default=default,
    )


def _term_of_the_argument(owner: Owner, attribute: Any) -> Term:
    """Gives what the class takes for an attribute: its converter's parameter if that is annotated, or else its type."""
    # An `attrs.Converter` wraps the function.
    converter = getattr(attribute.converter, "converter", attribute.converter)
    if inspect.isfunction(converter):
        first_parameter = next(iter(parameters_of(converter)), "")
        hint = owner.annotations(converter).get(first_parameter, Any)
        if hint not in (Any, object, "Any", "object"):
            return owner.terms.of(hint, Scope(converter.__module__))

    term = owner.annotated(attribute.name, attribute.type or Any)
    if converter:
        # The validator sees the converted value, so it says nothing of the argument.
        return term
    return owner.terms.noted(term, _constraints(attribute.validator))


def _constraints(validator: Any) -> Iterator[Constraint]:
    """Gives the constraints that a validator stands for. An unknown validator, or None, gives none."""
    match type(validator).__name__:
        case "_AndValidator":
            for part in validator._validators:
                yield from _constraints(part)
        case "_OptionalValidator":
            yield from _constraints(validator.validator)
        case "_NumberValidator" if validator.compare_op in _KINDS_BY_OPERATOR:
            yield constraint(_KINDS_BY_OPERATOR[validator.compare_op], validator.bound)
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
            # They are sorted, since the order of a set may differ between runs.
            yield constraint("among", tuple(sorted(validator.options, key=repr)))


READER = Reader(is_record=is_attrs, read=read_attrs)
