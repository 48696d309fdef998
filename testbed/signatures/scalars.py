"""The kinds of size 1. Many share a class and differ in their constraints, since such leaves swap payloads."""

import enum
import re
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Literal
from uuid import UUID

from annotated_types import Ge, Interval, Len, MultipleOf, Predicate

from pytest_boltzmann import Alphabet, OneOf

from .kind import scalar

# Python refuses to write an int of this size in decimal, and no float can hold it.
VAST = 2**20_000
CODE = re.compile(r"^[A-F]{2}-[0-9]{1,3}\Z")
# OneOf makes constants of some dozens of objects, and one leaf of over a thousand.
FEW_WORDS = tuple(f"word {number}" for number in range(40))
MANY_NUMBERS = range(5000, 11_000, 3)
FIRST_DAY = date(2020, 2, 1)
LAST_DAY = date(2020, 3, 31)


class Colour(enum.Enum):
    RED = 1
    GREEN = 2
    BLUE = 3


def is_odd(number):
    return number % 2 == 1


def has_no_space(text):
    return " " not in text


def key(*arguments):
    return scalar(*arguments, may_be_a_key=True)


NONE = key("None", None, type(None))
INT = key("int", int, int)
STR = key("str", str, str)
BOOL = key("bool", bool, bool)

SCALARS = [
    INT,
    STR,
    BOOL,
    key("bytes", bytes, bytes),
    key("Colour", Colour, Colour),
    key("UUID", UUID, UUID),
    key("date", date, date),
    key("Literal", Literal["on", "off"], str, lambda text: text in ("on", "off")),
    key("digit", Annotated[int, Interval(ge=1, le=9)], int, lambda number: 1 <= number <= 9),
    key("fives", Annotated[int, Ge(10), MultipleOf(5)], int, lambda number: number >= 10 and number % 5 == 0),
    key("odd", Annotated[int, Predicate(is_odd)], int, is_odd),
    key("vast", Annotated[int, Interval(ge=VAST, le=2 * VAST)], int, lambda number: VAST <= number <= 2 * VAST),
    key("short text", Annotated[str, Len(1, 3)], str, lambda text: 1 <= len(text) <= 3),
    key("word", Annotated[str, Predicate(has_no_space)], str, has_no_space),
    key("code", Annotated[str, CODE], str, CODE.match),
    key("genes", Annotated[str, Alphabet("ACGT")], str, lambda text: set(text) <= set("ACGT")),
    key("few OneOf", Annotated[str, OneOf(FEW_WORDS)], str, lambda text: text in FEW_WORDS),
    key("many OneOf", Annotated[int, OneOf(MANY_NUMBERS)], int, lambda number: number in MANY_NUMBERS),
    key("spring", Annotated[date, Interval(ge=FIRST_DAY, le=LAST_DAY)], date, lambda day: FIRST_DAY <= day <= LAST_DAY),
    scalar("float", float, float),
    scalar("share", Annotated[float, Interval(gt=0, le=1)], float, lambda number: 0 < number <= 1),
    scalar("halves", Annotated[float, MultipleOf(0.5)], float, lambda number: number % 0.5 == 0),
    scalar("Decimal", Decimal, Decimal),
    scalar("price", Annotated[Decimal, Interval(ge=1, le=50)], Decimal, lambda number: 1 <= number <= 50),
    scalar("Fraction", Fraction, Fraction),
    scalar("ratio", Annotated[Fraction, Interval(ge=0, le=2)], Fraction, lambda number: 0 <= number <= 2),
]
