"""Constraints in one spelling, whether annotated-types, pydantic or attrs wrote them."""

import operator
import re
from collections.abc import Callable, Iterable
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any, NamedTuple

from .unsupported import Unsupported

BOUNDS: dict[str, Callable[[Any, Any], Any]] = {
    "ge": operator.ge,
    "gt": operator.gt,
    "le": operator.le,
    "lt": operator.lt,
}
LENGTHS = ("min_length", "max_length")
CHECKABLE = (*BOUNDS, *LENGTHS, "pattern", "alphabet", "multiple_of")
"""These can be checked on a finished value, where they are not met by construction."""

# A longer int is written in hexadecimal, since the time to find its decimal digits grows with the square of this.
_MOST_BITS_IN_DECIMAL = 200_000
_LONG_NUMBER = re.compile(r"0x[0-9a-f]{60,}|[0-9]{60,}")
_DIGITS_SHOWN_AT_EACH_END = 10

# From a predicate, these show that it is wrong for any value. Any other exception only refuses the value.
ERRORS_OF_A_BROKEN_PREDICATE = (NameError, ImportError)


class Constraint(NamedTuple):
    kind: str
    value: Any
    title: str
    is_implied: bool = False
    """Whether it follows from a library's rules, and was not written. It is then no part of a constructor's name,
    which saved failures hold, and is passed over by a type that it does not concern."""

    def __hash__(self) -> int:
        """The value need not be hashable: annotated-types' `Not(math.isnan)` is not."""
        return hash((self.kind, self.title))


AnyFloat = Annotated[float, Constraint("allow_inf_nan", True, "AnyFloat")]
"""A float that may also be NaN or infinite."""


def constraint(kind: str, value: Any) -> Constraint:
    shown = value.pattern if kind == "pattern" else value
    return Constraint(kind, value, f"{kind}={unlimited_repr(shown)}")


def unlimited_repr(value: object) -> str:
    """Like `repr`, which refuses an int of more than 4,300 digits. Saved failures hold this text in their names."""
    if type(value) is int:
        return str(Decimal(value)) if value.bit_length() <= _MOST_BITS_IN_DECIMAL else hex(value)
    if type(value) is Fraction:
        return f"Fraction({unlimited_repr(value.numerator)}, {unlimited_repr(value.denominator)})"
    return repr(value)


def abbreviated(text: str) -> str:
    """Cuts the middle out of each very long number, for a message."""

    def cut(number: re.Match[str]) -> str:
        digits = number[0]
        start = digits[:_DIGITS_SHOWN_AT_EACH_END]
        end = digits[-_DIGITS_SHOWN_AT_EACH_END:]
        return f"{start}...{end} ({len(digits):,} digits)"

    return _LONG_NUMBER.sub(cut, text)


def implied(kind: str, value: Any) -> Constraint:
    return constraint(kind, value)._replace(is_implied=True)


def binding(constraints: Iterable[Constraint]) -> list[Constraint]:
    """Gives those that a finished value of any type is checked against."""
    checked = (each for each in constraints if each.kind != "allow_inf_nan")
    return [each for each in checked if each.kind == "predicate" or not each.is_implied]


def overlooks_a_line_break(match: re.Match[Any]) -> bool:
    """Python's `$` overlooks a last line break. pydantic's does not, and nobody means one by `^[a-z]+$`."""
    rest = match.string[match.end() :]
    line_break = "\n" if isinstance(rest, str) else b"\n"
    return bool(rest == line_break) and "$" in repr(match.re.pattern)


def _matches(pattern: re.Pattern[Any], text: Any) -> bool:
    match = pattern.search(text)
    if match is None:
        return False
    return not overlooks_a_line_break(match) or pattern.fullmatch(text) is not None


def holds(constraint: Constraint, value: Any) -> bool:
    kind, limit = constraint.kind, constraint.value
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
            return _matches(limit, value)
        case "alphabet":
            return bool(limit.holds(value))
        case "encodes":
            return True
        case "among":
            return value in limit
        case "predicate":
            return bool(limit(value))
    raise TypeError(f"{constraint.title} cannot be checked")


class Demands:
    """The constraints on one type. Whoever makes its values takes those that it meets by construction."""

    def __init__(self, constraints: Iterable[Constraint], title: str, *, explores: bool = False) -> None:
        self.explores = explores
        """Whether all that the type allows is wanted, such as NaN for a float."""
        self._all = list(constraints)
        self._left = [each for each in self._all if each.kind != "encodes"]
        self.needs_encodable_text = len(self._left) < len(self._all)
        self._title = title

    def __bool__(self) -> bool:
        return bool(self._left)

    def add(self, constraints: Iterable[Constraint]) -> None:
        for each in constraints:
            self._all.append(each)
            self._left.append(each)

    def peek(self, *kinds: str) -> list[Any]:
        return [each.value for each in self._left if each.kind in kinds]

    def take(self, kind: str) -> list[Any]:
        values = self.peek(kind)
        self._left = [each for each in self._left if each.kind != kind]
        return values

    def meet(self, kind: str, value: object) -> None:
        """Takes one constraint, and leaves any others of its kind."""
        self._left = [left for left in self._left if left.kind != kind or left.value is not value]

    def lengths(self) -> tuple[int, int | None]:
        least, most = max([0, *self.take("min_length")]), min(self.take("max_length"), default=None)
        if most is not None and most < least:
            raise self.impossible()
        return least, most

    def checks(self, *kinds: str) -> list[Constraint]:
        """All that was not taken. It must be a predicate, or of one of the given kinds."""
        left = [each for each in self._left if each.kind in ("predicate", *kinds) or not each.is_implied]
        for each in left:
            if each.kind not in ("predicate", "among", *kinds):
                raise Unsupported(
                    f"the constraint {abbreviated(each.title)} cannot be honoured for {abbreviated(self._title)}. "
                    "Write it as a Predicate, or replace the type with register(..., fields=...) or register_leaf()."
                )
        return left

    def impossible(self) -> Unsupported:
        titles = ", ".join(each.title for each in self._all if each.kind not in ("encodes", "exact_multiple"))
        return Unsupported(abbreviated(f"no {self._title} meets {titles}. Loosen one of them."))
