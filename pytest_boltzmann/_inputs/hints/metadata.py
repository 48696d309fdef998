"""Finds the constraints and the front ends among the items of `Annotated`.

annotated-types, pydantic and msgspec each have their own objects for a bound, a length or a pattern. `constraints_in`
turns them all into our `Constraint`, so that `Gt(0)`, `Field(gt=0)` and `Meta(gt=0)` are the same from here on. Those
libraries need not be installed, so their objects are recognised by the names of their classes.
"""

import re
import sys
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Annotated, Any, ForwardRef, get_origin

from ..._base import notices
from ..._base.constraints import BOUNDS, LENGTHS, Constraint, constraint, implied
from ..._base.keys import title_of
from ..._base.unsupported import Unsupported
from ..front_ends import FrontEnd
from .rust_patterns import in_python_syntax

# An attribute with one of these names gives the constraint of that kind.
_KINDS = (*BOUNDS, *LENGTHS, "multiple_of", "max_digits", "decimal_places", "allow_inf_nan", "uuid_version")
# With one of these flags, pydantic changes or refuses a text. We generate the texts that it leaves as they are.
_STRING_FLAGS: dict[str, Callable[[Any], bool]] = {
    "strip_whitespace": lambda text: bool(text == text.strip()),
    "to_lower": lambda text: bool(text == text.lower()),
    "to_upper": lambda text: bool(text == text.upper()),
    "ascii_only": str.isascii,
}
# Attributes with these names restrict no value.
_HARMLESS_ATTRIBUTES = {"strict", "union_mode", "fail_fast", "coerce_numbers_to_str", "unit", "documentation"}
# Nor do these classes of pydantic, though they take part in its validation.
_HARMLESS_PYDANTIC_CLASSES = {
    "Discriminator",
    "Tag",
    "_AllowAnyJson",
    "SkipValidation",
    "InstanceOf",
    "SerializeAsAny",
    "PlainSerializer",
    "WrapSerializer",
    "Json",
}
# What else these packages put into Annotated is known to restrict nothing, or is checked by the class that holds it.
_SILENT_PACKAGES = {"typing", "typing_extensions", "pydantic", "fastapi", "sqlalchemy", "sqlmodel", "pytest_boltzmann"}


def flattened(metadata: Iterable[Any], evaluate: Callable[[ForwardRef], object]) -> Iterator[Any]:
    """Gives the items, with aliases such as `IsFinite` and groups such as `Len` replaced by what they hold.

    From Python 3.14 an item may be a forward reference, which `evaluate` is asked about.
    """
    for item in metadata:
        if isinstance(item, ForwardRef):
            yield from flattened([evaluate(item)], evaluate)
        elif get_origin(item) is Annotated:
            yield from flattened(item.__metadata__, evaluate)
        elif _is_group(item) and not type(item).__module__.startswith("pydantic."):
            # A group of pydantic's stays whole, since it implies more than its members say.
            yield from flattened(item, evaluate)
        else:
            yield item


def _is_group(item: object) -> bool:
    return bool(getattr(type(item), "__is_annotated_types_grouped_metadata__", False))


def value_maker_of(item: object) -> FrontEnd | None:
    """Gives the front end that makes the values, if the item is such a front end or a Hypothesis strategy."""
    if isinstance(item, FrontEnd):
        only_narrows = item.as_constraint() is not None
        return None if only_narrows else item
    strategies = sys.modules.get("hypothesis.strategies")
    if not strategies:
        return None
    if isinstance(item, strategies.SearchStrategy):
        # This is imported here, since few hints have a strategy.
        from ..strategies import FromStrategy

        return FromStrategy(item)
    if _is_strategy_function(item):
        raise Unsupported(f"{title_of(item)} is no strategy and no type. Call it, and put the strategy into Annotated.")
    return None


def value_makers_among(metadata: Iterable[object]) -> list[FrontEnd]:
    front_ends = [value_maker_of(item) for item in metadata]
    return [front_end for front_end in front_ends if front_end is not None]


def _is_strategy_function(item: object) -> bool:
    """Whether it is a function that gives a strategy, as `st.integers` is without its brackets."""
    module = str(getattr(item, "__module__", ""))
    if module.startswith(("hypothesis.strategies", "hypothesis.extra")) and callable(item):
        return True
    return hasattr(item, "is_hypothesis_strategy_function")


def constraints_in(
    metadata: Iterable[Any], *, validated: bool = False, hints_alone: bool = False
) -> Iterator[Constraint]:
    """Gives the constraints that the items stand for, and tells the user of an item that is not understood.

    With `validated`, pydantic's validators are left to the model that holds the field. `hints_alone` is the
    option of that name.
    """
    for item in metadata:
        class_names = {cls.__name__ for cls in type(item).__mro__}
        if isinstance(item, Constraint):
            yield item
        elif value_maker_of(item):
            continue
        elif isinstance(item, FrontEnd):
            narrowing = item.as_constraint()
            assert narrowing is not None
            yield narrowing
        elif isinstance(item, re.Pattern):
            yield constraint("pattern", item)
        elif "FieldInfo" in class_names:
            yield from _with_encodable_text(constraints_in(item.metadata, validated=validated, hints_alone=hints_alone))
        elif "StringConstraints" in class_names:
            yield from _with_encodable_text(constraints_in(item, validated=validated, hints_alone=hints_alone))
        elif "AllowInfNan" in class_names:
            if not item.allow_inf_nan:
                yield implied("allow_inf_nan", False)
        elif _is_group(item):
            yield from constraints_in(item, validated=validated, hints_alone=hints_alone)
        elif "Predicate" in class_names:
            yield Constraint("predicate", item.func, f"Predicate({getattr(item.func, '__name__', '...')})")
        elif "Timezone" in class_names:
            yield constraint("timezone", item.tz)
        elif "UrlConstraints" in class_names:
            yield Constraint("url", item, "UrlConstraints")
        elif class_names & {"BaseMetadata", "UuidVersion", "Unit"}:
            yield from _from_attributes(item, hints_alone)
        elif "Meta" in class_names and type(item).__module__.partition(".")[0] == "msgspec":
            if not hints_alone:
                yield from _with_encodable_text(_from_msgspec(item))
        elif hasattr(item, "__get_pydantic_core_schema__"):
            if not validated and class_names.isdisjoint(_HARMLESS_PYDANTIC_CLASSES):
                yield Constraint("predicate", _pydantic_predicate(item), type(item).__name__)
        else:
            _tell_of_unknown(item)


def _with_encodable_text(constraints: Iterable[Constraint]) -> Iterator[Constraint]:
    """Adds that a text must encode. pydantic and msgspec check text as UTF-8, so they refuse a lone surrogate."""
    for written in constraints:
        yield written
        if written.kind in (*LENGTHS, "pattern", "predicate"):
            yield implied("encodes", True)


def _tell_of_unknown(item: object) -> None:
    """Tells the user that an item has no effect. It is no error, since `Annotated` may hold anything."""
    is_class_or_function = callable(item) and hasattr(item, "__name__")
    described = item if is_class_or_function else type(item)
    module = getattr(described, "__module__", None) or ""
    package = module.partition(".")[0]
    # Nobody takes a description or a number for a constraint.
    is_plain_data = package == "builtins" and not is_class_or_function
    if package == "pytest_boltzmann" and is_class_or_function:
        notices.tell(f"{title_of(item)} in Annotated is not called, and has no effect. Write {title_of(item)}(...)")
    elif package not in _SILENT_PACKAGES and not is_plain_data:
        notices.tell(
            f"{title_of(described)} in Annotated is not understood, and has no effect on the values. "
            "If it is a constraint, write it as a Predicate"
        )


def _from_msgspec(meta: Any) -> Iterator[Constraint]:
    for kind in (*BOUNDS, *LENGTHS, "multiple_of"):
        limit = getattr(meta, kind)
        if limit is not None:
            yield constraint(kind, limit)
    if meta.multiple_of is not None:
        yield implied("exact_multiple", meta.multiple_of)
    if meta.pattern is not None:
        yield constraint("pattern", re.compile(meta.pattern))
    if meta.tz is not None:
        # As in annotated-types, `...` asks for any time zone and None for none.
        yield constraint("timezone", ... if meta.tz else None)


def _from_attributes(item: Any, hints_alone: bool) -> Iterator[Constraint]:
    """Reads an object such as `Gt(gt=0)`, whose attributes are named for the constraints that they set."""
    names = [*getattr(item, "__dataclass_fields__", ()), *getattr(item, "__dict__", ())]
    if not names:
        yield Constraint("unknown", None, type(item).__name__)
    for name in dict.fromkeys(names):
        value = getattr(item, name)
        if value is None or name in _HARMLESS_ATTRIBUTES:
            continue
        if name == "pattern":
            pattern = pydantic_pattern(value)
            if hints_alone and isinstance(value, str):
                # Failures of format 1 name the constraint with its pattern in quotes.
                pattern = pattern._replace(title=f"pattern={value!r}")
            yield pattern
        elif name in _KINDS:
            yield constraint(name, value)
        elif name not in _STRING_FLAGS:
            yield Constraint("unknown", None, f"{type(item).__name__}({name}=...)")
        elif value:
            yield Constraint("predicate", _STRING_FLAGS[name], name)


def pydantic_pattern(pattern: str | re.Pattern[str]) -> Constraint:
    """Gives the constraint of a pattern. pydantic reads a compiled one with Python's engine, and a str with Rust's."""
    if isinstance(pattern, re.Pattern):
        return constraint("pattern", pattern)
    try:
        return Constraint("pattern", re.compile(in_python_syntax(pattern)), f"pattern={pattern}")
    except re.error as error:
        return Constraint("unknown", None, f"pattern={pattern!r} ({error})")


def _pydantic_predicate(validator: object) -> Callable[[object], bool]:
    """Gives a predicate that lets pydantic run one of its validators. It refuses a value by raising."""

    @cache
    def adapter_for(cls: type) -> Any:
        # A validator that only calls a function needs no type, and pydantic may not know the value's.
        base = Any if hasattr(validator, "func") else cls
        return sys.modules["pydantic"].TypeAdapter(Annotated[base, validator])

    def check(value: object) -> bool:
        adapter_for(type(value)).validate_python(value)  # type: ignore[arg-type]
        return True

    return check
