"""The constraints in what `Annotated` holds."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Annotated, Any

from ...shared.constraints import BOUNDS, LENGTHS, Constraint, constraint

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
    *("PlainSerializer", "WrapSerializer"),
}


def constraints_in(metadata: Iterable[Any], *, validated: bool = False) -> Iterator[Constraint]:
    """With `validated`, pydantic's validators are left to the model that holds the field."""
    for item in metadata:
        lineage = {cls.__name__ for cls in type(item).__mro__}
        if isinstance(item, Constraint):
            yield item
        elif isinstance(item, re.Pattern):
            yield constraint("pattern", item)
        elif "FieldInfo" in lineage:
            yield from constraints_in(item.metadata, validated=validated)
        elif getattr(type(item), "__is_annotated_types_grouped_metadata__", False):
            yield from constraints_in(item, validated=validated)
        elif "Predicate" in lineage:
            yield Constraint("predicate", item.func, f"Predicate({getattr(item.func, '__name__', '...')})")
        elif "Timezone" in lineage:
            yield constraint("timezone", item.tz)
        elif "UrlConstraints" in lineage:
            yield Constraint("url", item, "UrlConstraints")
        elif lineage & {"BaseMetadata", "UuidVersion", "Unit"}:
            yield from _from_attributes(item)
        elif hasattr(item, "__get_pydantic_core_schema__") and not (validated or lineage & _PYDANTIC_NO_CONSTRAINTS):
            yield Constraint("predicate", _pydantic_check(item), type(item).__name__)


def _from_attributes(item: Any) -> Iterator[Constraint]:
    names = [*getattr(item, "__dataclass_fields__", ()), *getattr(item, "__dict__", ())]
    if not names:
        yield Constraint("unknown", None, type(item).__name__)
    for name in dict.fromkeys(names):
        value = getattr(item, name)
        if value is None or name in _NO_CONSTRAINTS:
            continue
        if name == "pattern":
            yield _pattern(value)
        elif name in _VALUED:
            yield constraint(name, value)
        elif name not in _STRING_FLAGS:
            yield Constraint("unknown", None, f"{type(item).__name__}({name}=...)")
        elif value:
            yield Constraint("predicate", _STRING_FLAGS[name], name)


def _pattern(pattern: str | re.Pattern[str]) -> Constraint:
    try:
        return constraint("pattern", re.compile(pattern))
    except re.error:
        return Constraint("unknown", None, f"pattern={pattern!r}, which Python's re cannot read,")


def _pydantic_check(item: object) -> Callable[[object], bool]:
    @cache
    def adapter(cls: type) -> Any:
        return sys.modules["pydantic"].TypeAdapter(Annotated[Any if hasattr(item, "func") else cls, item])

    def check(value: object) -> bool:
        adapter(type(value)).validate_python(value)  # type: ignore[arg-type]
        return True

    return check
