"""Constraints in one spelling, whether annotated-types, pydantic or attrs wrote them.

`Annotated[int, Ge(3)]` and `Field(ge=3)` both become `Constraint("ge", 3, "ge=3")`. The constraints on one type are
handed, as `Demands`, to the code that makes its values. That takes those which it can meet by construction, as the
leaf of ints takes its bounds. The rest are checked on each finished value with `holds`.
"""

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
    """One rule that the values of a type must keep."""

    kind: str
    """Such as "ge", "max_length", "pattern" or "predicate"."""
    value: Any
    """The bound, the compiled pattern or the function."""
    title: str
    """How messages and the names of constructors write it."""
    is_implied: bool = False
    """Whether it follows from a library's rules, and was not written. It is then no part of a constructor's name,
    which saved failures hold, and is passed over by a type that it does not concern."""

    def __hash__(self) -> int:
        """The value need not be hashable: annotated-types' `Not(math.isnan)` is not."""
        return hash((self.kind, self.title))


AnyFloat = Annotated[float, Constraint("allow_inf_nan", True, "AnyFloat")]
"""A float that may also be NaN or infinite."""


def constraint(kind: str, value: Any) -> Constraint:
    """Gives a constraint with the usual title, such as "ge=3"."""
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
    """Gives a constraint that follows from a library's rules, and that the user has not written."""
    return constraint(kind, value)._replace(is_implied=True)


def binding(constraints: Iterable[Constraint]) -> list[Constraint]:
    """Gives those that a finished value of any type is checked against."""
    checked = []
    for constraint in constraints:
        if constraint.kind == "allow_inf_nan":
            # This one allows more values, and rules out none.
            continue
        if constraint.kind == "predicate" or not constraint.is_implied:
            checked.append(constraint)
    return checked


def overlooks_a_line_break(match: re.Match[Any]) -> bool:
    """Whether the match ends just before a last line break, and may owe that to a `$`.

    Python's `$` overlooks such a line break. pydantic's does not, and nobody means one by `^[a-z]+$`.
    """
    rest = match.string[match.end() :]
    line_break = "\n" if isinstance(rest, str) else b"\n"
    return bool(rest == line_break) and "$" in repr(match.re.pattern)


def _matches(pattern: re.Pattern[Any], text: Any) -> bool:
    match = pattern.search(text)
    if match is None:
        return False
    return not overlooks_a_line_break(match) or pattern.fullmatch(text) is not None


def holds(constraint: Constraint, value: Any) -> bool:
    """Whether a finished value keeps a constraint."""
    kind = constraint.kind
    limit = constraint.value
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
            # This only tells the leaves of text to leave lone surrogates out.
            return True
        case "among":
            return value in limit
        case "predicate":
            return bool(limit(value))
    raise TypeError(f"{constraint.title} cannot be checked")


class Demands:
    """The constraints on one type that nobody has met yet.

    Whoever makes the type's values takes those that it meets by construction, and then asks for the `checks` that are
    left. So no constraint is lost in silence: it is met, or checked, or refused with an error.
    """

    def __init__(self, constraints: Iterable[Constraint], title: str, *, explores: bool = False) -> None:
        """`title` is that of the type, for messages."""
        self.explores = explores
        """Whether all that the type allows is wanted, such as NaN for a float."""
        self._title = title
        self._all = list(constraints)
        self._left = [constraint for constraint in self._all if constraint.kind != "encodes"]
        self.needs_encodable_text = any(constraint.kind == "encodes" for constraint in self._all)
        """Whether text must be free of lone surrogates even under `explore`."""

    def __bool__(self) -> bool:
        """Whether any constraint is left."""
        return bool(self._left)

    def add(self, constraints: Iterable[Constraint]) -> None:
        for constraint in constraints:
            self._all.append(constraint)
            self._left.append(constraint)

    def peek(self, *kinds: str) -> list[Any]:
        """Gives the values of the constraints of these kinds, and leaves them to be met."""
        return [constraint.value for constraint in self._left if constraint.kind in kinds]

    def take(self, kind: str) -> list[Any]:
        """Gives the values of the constraints of one kind. The caller must then meet them all."""
        values = self.peek(kind)
        self._left = [constraint for constraint in self._left if constraint.kind != kind]
        return values

    def meet(self, kind: str, value: object) -> None:
        """Takes one constraint, and leaves any others of its kind."""
        self._left = [left for left in self._left if left.kind != kind or left.value is not value]

    def lengths(self) -> tuple[int, int | None]:
        """Takes the bounds on length. Gives the least length, and the greatest or None."""
        least = max([0, *self.take("min_length")])
        most = min(self.take("max_length"), default=None)
        if most is not None and most < least:
            raise self.impossible()
        return least, most

    def checks(self, *kinds: str) -> list[Constraint]:
        """Gives the constraints that were not taken, to be checked on each value.

        `kinds` are those that make sense for the type, besides predicates. A written one of another kind is an error.
        """
        checks = []
        for constraint in self._left:
            if constraint.kind == "predicate" or constraint.kind in kinds:
                checks.append(constraint)
            elif constraint.is_implied:
                # A library's rule for some other type does not concern this one.
                continue
            elif constraint.kind == "among":
                checks.append(constraint)
            else:
                raise Unsupported(
                    f"the constraint {abbreviated(constraint.title)} cannot be honoured for "
                    f"{abbreviated(self._title)}. "
                    "Write it as a Predicate, or replace the type with register(..., fields=...) or register_leaf()."
                )
        return checks

    def impossible(self) -> Unsupported:
        """Gives the error for constraints that no value meets together."""
        # These kinds are of our own making, and the user would not know them.
        titles = [constraint.title for constraint in self._all if constraint.kind not in ("encodes", "exact_multiple")]
        return Unsupported(abbreviated(f"no {self._title} meets {', '.join(titles)}. Loosen one of them."))
