"""Constraints in one spelling, whether annotated-types, pydantic or attrs wrote them."""

import operator
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Annotated, Any, NamedTuple

from .failures import Unsupported

BOUNDS: dict[str, Callable[[Any, Any], Any]] = {
    "ge": operator.ge,
    "gt": operator.gt,
    "le": operator.le,
    "lt": operator.lt,
}
LENGTHS = ("min_length", "max_length")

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


class Constraint(NamedTuple):
    kind: str
    value: Any
    title: str

    def __hash__(self) -> int:
        """The value need not be hashable: annotated-types' `Not(math.isnan)` is not."""
        return hash((self.kind, self.title))


AnyFloat = Annotated[float, Constraint("allow_inf_nan", True, "AnyFloat")]
"""A float that may also be NaN or infinite."""


def constraint(kind: str, value: Any) -> Constraint:
    return Constraint(kind, value, f"{kind}={value.pattern if kind == 'pattern' else value!r}")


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


def holds(constraint: Constraint, value: Any) -> bool:
    kind, limit, _ = constraint
    if kind in BOUNDS:
        return bool(BOUNDS[kind](value, limit))
    match kind:
        case "min_length":
            return bool(len(value) >= limit)
        case "max_length":
            return bool(len(value) <= limit)
        case "multiple_of":
            return bool(value % limit == 0)
        case "pattern":
            return limit.search(value) is not None
        case "among":
            return value in limit
        case "predicate":
            return bool(limit(value))
    raise TypeError(f"{constraint.title} cannot be checked")


class Demands:
    """The constraints on one type. Whoever makes its values takes those that it meets by construction."""

    def __init__(self, constraints: Iterable[Constraint], title: str) -> None:
        self._all = list(constraints)
        self._left = list(self._all)
        self._title = title

    def __bool__(self) -> bool:
        return bool(self._left)

    def peek(self, *kinds: str) -> list[Any]:
        return [each.value for each in self._left if each.kind in kinds]

    def take(self, kind: str) -> list[Any]:
        values = self.peek(kind)
        self._left = [each for each in self._left if each.kind != kind]
        return values

    def lengths(self) -> tuple[int, int | None]:
        least, most = max([0, *self.take("min_length")]), min(self.take("max_length"), default=None)
        if most is not None and most < least:
            raise self.impossible()
        return least, most

    def checks(self, *kinds: str) -> list[Constraint]:
        """All that was not taken. It must be a predicate, or of one of the given kinds."""
        for each in self._left:
            if each.kind not in ("predicate", "among", *kinds):
                raise Unsupported(
                    f"the constraint {each.title} cannot be honoured for {self._title}. "
                    "Write it as a Predicate, or replace the type with register(..., fields=...) or register_leaf()."
                )
        return self._left

    def impossible(self) -> Unsupported:
        return Unsupported(f"no {self._title} meets {', '.join(each.title for each in self._all)}. Loosen one of them.")
