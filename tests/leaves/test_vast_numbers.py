"""Bounds beyond the range of a float, and beyond the 4,300 digits that Python will write."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Literal

import pytest
from annotated_types import Ge, Gt, Interval, Le, Lt, MinLen, MultipleOf

from pytest_boltzmann import UnsupportedTypeError, sampler
from pytest_boltzmann._base.constraints import constraint
from testbed.shrunk_values import shrunk

BEYOND_A_FLOAT = 2**2048
BEYOND_REPR = 2**20_000

KINDS = {
    "between": lambda bound: (Annotated[int, Interval(ge=1, le=bound)], lambda number: 1 <= number <= bound),
    "below": lambda bound: (Annotated[int, Le(-bound)], lambda number: number <= -bound),
    "multiples": lambda bound: (Annotated[int, MultipleOf(bound), Gt(0)], lambda number: number % bound == 0 < number),
    "fractions": lambda bound: (Annotated[Fraction, Gt(Fraction(bound, 3))], lambda number: 3 * number > bound),
    "decimals": lambda bound: (Annotated[Decimal, Ge(bound)], lambda number: number >= bound),
    "floats": lambda bound: (Annotated[float, Interval(ge=-bound, le=bound)], lambda number: abs(number) <= bound),
}


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("bound", "explore"),
    [(BEYOND_A_FLOAT, True), (BEYOND_REPR, True), (BEYOND_REPR, False)],
    ids=["explored", "longer", "fair"],
)
def test_as_members_of_a_set(kind, bound, explore):
    hint, is_valid = KINDS[kind](bound)
    found = set().union(*sampler(set[hint], mean_size=6, explore=explore).samples(25, seed=1))
    assert len(found) > 10
    assert all(map(is_valid, found))


def test_a_decimal_bound_outside_the_range_of_a_float():
    low, high = Decimal("1e-400"), Decimal("1e-399")
    assert all(low < number < high for number in sampler(Annotated[Decimal, Gt(low), Lt(high)]).samples(30, seed=1))


def test_shrinking():
    numbers = sampler(Annotated[int, Interval(ge=-BEYOND_REPR, le=BEYOND_REPR)])
    assert shrunk(numbers, lambda number: number > 2**100, seed=1)[0] == 2**100 + 1


def test_shrinking_where_every_other_number_fails():
    numbers = sampler(Annotated[int, Interval(ge=0, le=BEYOND_A_FLOAT)])
    least, runs = shrunk(numbers, lambda number: number > 2**100 and number % 2, seed=1)
    assert least == 2**100 + 1
    assert runs < 3000


def test_a_name_holds_every_digit():
    assert constraint("le", -(10**5000)).title == "le=-1" + "0" * 5000
    assert constraint("le", Fraction(2, 3)).title == "le=Fraction(2, 3)"


@pytest.mark.parametrize(
    ("make_hint", "message"),
    [
        (lambda: Annotated[int, Gt(BEYOND_REPR), Lt(0)], r"no int meets gt=\d+\.\.\.\d+ \(6,021 digits\), lt=0"),
        (lambda: Annotated[float, Ge(BEYOND_REPR)], "no float meets"),
        (lambda: Annotated[str, MinLen(BEYOND_REPR)], "Lower the least length"),
        (lambda: Annotated[set[bool], MinLen(BEYOND_REPR)], "Lower the least length"),
        (lambda: Annotated[Decimal, Le(Decimal("1e999999999"))], "exponent beyond 999,999"),
    ],
)
def test_errors_are_ours_and_short(make_hint, message):
    with pytest.raises(UnsupportedTypeError, match=message) as caught:
        sampler(make_hint())
    assert len(str(caught.value)) < 300


@dataclass
class Key:
    modulus: int = BEYOND_REPR
    exponent: Literal[BEYOND_REPR, 3] = 3


def test_a_default_or_a_literal_may_be_vast():
    keys = list(sampler(Key, explore=True).samples(20, seed=1))
    assert {key.exponent for key in keys} == {BEYOND_REPR, 3}
    assert BEYOND_REPR in {key.modulus for key in keys}
