"""A hint, together with what the manual promises of its values.

The checkers are written from the manual alone. They call nothing of the package, so a fault in its own checks or
measures cannot hide a wrong value.
"""

from collections.abc import Callable, Iterable
from typing import NamedTuple


class WrongValue(AssertionError):
    """A value has another type than its hint, breaks a constraint, or has the wrong size."""


class Measure(NamedTuple):
    size: int
    depth: int


class Kind(NamedTuple):
    title: str
    hint: object
    measure: Callable[[object], Measure]
    """Raises WrongValue unless the value suits the hint."""
    python_type: type
    """The members of a union differ in this, so that a value shows which member it is of."""
    least_size: int = 1
    may_be_a_key: bool = False
    may_refuse: bool = False
    """Whether a predicate or a constructor refuses some values that have the right shape and payloads."""
    hides_size: bool = False
    """Whether a value may be larger than it looks, as a call that is left out makes a sequence."""


def require(condition: object, complaint: str) -> None:
    if not condition:
        raise WrongValue(complaint)


def require_type(value: object, python_type: type, title: str) -> None:
    require(type(value) is python_type, f"got a {type(value).__name__} for {title}")


def holding(parts: Iterable[Measure]) -> Measure:
    """Gives the measure of one constructor over some parts."""
    parts = list(parts)
    size = 1 + sum(part.size for part in parts)
    depth = 1 + max((part.depth for part in parts), default=0)
    return Measure(size, depth)


def scalar(title, hint, python_type, rule=lambda value: True, *, size=1, **traits) -> Kind:
    """Gives a kind whose values all have one size, and obey the rule."""

    def measure(value):
        require_type(value, python_type, title)
        require(rule(value), f"a value breaks the constraints of {title}")
        return Measure(size, 1)

    return Kind(title, hint, measure, python_type, size, **traits)


def composite(title, hint, measure, python_type, parts, *, least_size, may_refuse=False, may_be_a_key=False) -> Kind:
    """Gives a kind that holds values of the kinds `parts`, and takes on their traits."""
    return Kind(
        title,
        hint,
        measure,
        python_type,
        least_size,
        may_be_a_key=may_be_a_key and all(part.may_be_a_key for part in parts),
        may_refuse=may_refuse or any(part.may_refuse for part in parts),
        hides_size=any(part.hides_size for part in parts),
    )
