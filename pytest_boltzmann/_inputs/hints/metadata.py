"""The constraints in what `Annotated` holds."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Annotated, Any, ForwardRef, get_origin

from ..._base import notices
from ..._base.constraints import BOUNDS, LENGTHS, Constraint, constraint, implied
from ..._base.keys import title_of
from ..._base.unsupported import Unsupported
from .notes import FrontEnd
from .rust_patterns import in_python_syntax

_VALUED = (*BOUNDS, *LENGTHS, "multiple_of", "max_digits", "decimal_places", "allow_inf_nan", "uuid_version")
_STRING_FLAGS: dict[str, Callable[[Any], bool]] = {
    "strip_whitespace": lambda text: bool(text == text.strip()),
    "to_lower": lambda text: bool(text == text.lower()),
    "to_upper": lambda text: bool(text == text.upper()),
    "ascii_only": str.isascii,
}
_NO_CONSTRAINTS = {"strict", "union_mode", "fail_fast", "coerce_numbers_to_str", "unit", "documentation"}
_PYDANTIC_NO_CONSTRAINTS = {
    *("Discriminator", "Tag", "_AllowAnyJson", "SkipValidation", "InstanceOf", "SerializeAsAny"),
    *("PlainSerializer", "WrapSerializer", "Json"),
}


_SILENT_PACKAGES = {"typing", "typing_extensions", "pydantic", "fastapi", "sqlalchemy", "sqlmodel", "pytest_boltzmann"}
"""What else these put into Annotated is known to restrict nothing, or is checked by the class that holds it."""


def flattened(metadata: Iterable[Any], evaluate: Callable[[Any], object]) -> Iterator[Any]:
    """Opens aliases such as `IsFinite` and groups such as `Len`. From Python 3.14 an item may be still to evaluate."""
    for item in metadata:
        if isinstance(item, ForwardRef):
            yield from flattened([evaluate(item)], evaluate)
        elif get_origin(item) is Annotated:
            yield from flattened(item.__metadata__, evaluate)
        elif getattr(type(item), "__is_annotated_types_grouped_metadata__", False) and not _is_pydantic(item):
            yield from flattened(item, evaluate)
        else:
            yield item


def _is_pydantic(item: object) -> bool:
    return type(item).__module__.startswith("pydantic.")


def front_end_of(item: object) -> FrontEnd | None:
    if isinstance(item, FrontEnd):
        return item
    strategies = sys.modules.get("hypothesis.strategies")
    if strategies and isinstance(item, strategies.SearchStrategy):
        from ..strategies import FromStrategy

        return FromStrategy(item)
    is_theirs = str(getattr(item, "__module__", "")).startswith(("hypothesis.strategies", "hypothesis.extra"))
    if strategies and ((is_theirs and callable(item)) or hasattr(item, "is_hypothesis_strategy_function")):
        raise Unsupported(f"{title_of(item)} is no strategy and no type. Call it, and put the strategy into Annotated.")
    return None


def constraints_in(
    metadata: Iterable[Any], *, validated: bool = False, hints_alone: bool = False
) -> Iterator[Constraint]:
    """With `validated`, pydantic's validators are left to the model that holds the field."""
    for item in metadata:
        lineage = {cls.__name__ for cls in type(item).__mro__}
        if isinstance(item, Constraint):
            yield item
        elif "Alphabet" in lineage and hasattr(item, "holds"):
            yield Constraint("alphabet", item, repr(item))
        elif front_end_of(item):
            continue
        elif isinstance(item, re.Pattern):
            yield constraint("pattern", item)
        elif "FieldInfo" in lineage:
            yield from _with_encodable_text(constraints_in(item.metadata, validated=validated, hints_alone=hints_alone))
        elif "StringConstraints" in lineage:
            yield from _with_encodable_text(constraints_in(item, validated=validated, hints_alone=hints_alone))
        elif "AllowInfNan" in lineage:
            yield from () if item.allow_inf_nan else [implied("allow_inf_nan", False)]
        elif getattr(type(item), "__is_annotated_types_grouped_metadata__", False):
            yield from constraints_in(item, validated=validated, hints_alone=hints_alone)
        elif "Predicate" in lineage:
            yield Constraint("predicate", item.func, f"Predicate({getattr(item.func, '__name__', '...')})")
        elif "Timezone" in lineage:
            yield constraint("timezone", item.tz)
        elif "UrlConstraints" in lineage:
            yield Constraint("url", item, "UrlConstraints")
        elif lineage & {"BaseMetadata", "UuidVersion", "Unit"}:
            yield from _from_attributes(item, hints_alone)
        elif type(item).__module__.partition(".")[0] == "msgspec" and "Meta" in lineage:
            yield from () if hints_alone else _with_encodable_text(_from_msgspec(item))
        elif hasattr(item, "__get_pydantic_core_schema__"):
            if not (validated or lineage & _PYDANTIC_NO_CONSTRAINTS):
                yield Constraint("predicate", _pydantic_check(item), type(item).__name__)
        else:
            _tell_of_unknown(item)


def _with_encodable_text(constraints: Iterable[Constraint]) -> Iterator[Constraint]:
    """pydantic and msgspec check text as UTF-8, so they refuse a lone surrogate."""
    for each in constraints:
        yield each
        if each.kind in (*LENGTHS, "pattern", "predicate"):
            yield implied("encodes", True)


def _tell_of_unknown(item: object) -> None:
    """It is no error, since `Annotated` may hold anything. Plain data, such as a description, is no constraint."""
    named = item if callable(item) and hasattr(item, "__name__") else type(item)
    package = (getattr(named, "__module__", None) or "").partition(".")[0]
    if package == "pytest_boltzmann" and named is item:
        notices.tell(f"{title_of(item)} in Annotated is not called, and has no effect. Write {title_of(item)}(...)")
    elif package not in _SILENT_PACKAGES and (named is item or package != "builtins"):
        notices.tell(
            f"{title_of(named)} in Annotated is not understood, and has no effect on the values. "
            "If it is a constraint, write it as a Predicate"
        )


def _from_msgspec(meta: Any) -> Iterator[Constraint]:
    for name in (*BOUNDS, *LENGTHS, "multiple_of"):
        if getattr(meta, name) is not None:
            yield constraint(name, getattr(meta, name))
    if meta.multiple_of is not None:
        yield implied("exact_multiple", meta.multiple_of)
    if meta.pattern is not None:
        yield constraint("pattern", re.compile(meta.pattern))
    if meta.tz is not None:
        yield constraint("timezone", ... if meta.tz else None)


def _from_attributes(item: Any, hints_alone: bool) -> Iterator[Constraint]:
    names = [*getattr(item, "__dataclass_fields__", ()), *getattr(item, "__dict__", ())]
    if not names:
        yield Constraint("unknown", None, type(item).__name__)
    for name in dict.fromkeys(names):
        value = getattr(item, name)
        if value is None or name in _NO_CONSTRAINTS:
            continue
        if name == "pattern":
            # Failures of format 1 name the constraint with its pattern in quotes.
            is_quoted = hints_alone and isinstance(value, str)
            yield pydantic_pattern(value)._replace(title=f"pattern={value!r}") if is_quoted else pydantic_pattern(value)
        elif name in _VALUED:
            yield constraint(name, value)
        elif name not in _STRING_FLAGS:
            yield Constraint("unknown", None, f"{type(item).__name__}({name}=...)")
        elif value:
            yield Constraint("predicate", _STRING_FLAGS[name], name)


def pydantic_pattern(pattern: str | re.Pattern[str]) -> Constraint:
    """pydantic reads a compiled pattern with Python's engine, and a string with Rust's."""
    if isinstance(pattern, re.Pattern):
        return constraint("pattern", pattern)
    try:
        return Constraint("pattern", re.compile(in_python_syntax(pattern)), f"pattern={pattern}")
    except re.error as error:
        return Constraint("unknown", None, f"pattern={pattern!r} ({error})")


def _pydantic_check(item: object) -> Callable[[object], bool]:
    @cache
    def adapter(cls: type) -> Any:
        return sys.modules["pydantic"].TypeAdapter(Annotated[Any if hasattr(item, "func") else cls, item])

    def check(value: object) -> bool:
        adapter(type(value)).validate_python(value)  # type: ignore[arg-type]
        return True

    return check
