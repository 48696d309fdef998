"""Leaves of every kind under random constraints, each with a check of its values that shares no code with the leaf."""

import datetime as dt
import enum
import ipaddress
import math
import operator
import pathlib
import re
import unicodedata
import uuid
import zoneinfo
from collections.abc import Callable
from decimal import Decimal
from fractions import Fraction
from typing import Annotated, Any, NamedTuple

import annotated_types as at
import pydantic

from pytest_boltzmann import Alphabet, Near, OneOf, UnsupportedTypeError
from pytest_boltzmann._base.options import Options
from pytest_boltzmann._frontends.calls import references
from pytest_boltzmann._frontends.draws.answers import Chosen, Picking, Shuffling
from pytest_boltzmann._frontends.draws.samples import Sampled, leaf_for_a_sample
from pytest_boltzmann._frontends.grammars.token_leaves import GapText, TokenText
from pytest_boltzmann._inputs.reading import Reading
from pytest_boltzmann._inputs.strategies import _Weighted
from pytest_boltzmann._leaves.catalogue import flags
from pytest_boltzmann._leaves.characters import LATIN_1
from pytest_boltzmann._leaves.contract import Leaf
from pytest_boltzmann._leaves.int_range import Range
from pytest_boltzmann._leaves.logs import Logged, Unopened
from pytest_boltzmann._leaves.recorded import _Bits, recorded
from tests.leaves.random_patterns import random_pattern


class Specimen(NamedTuple):
    leaf: Leaf
    is_valid: Callable[[Any], object]


class Access(enum.Flag):
    READ = 1
    WRITE = 2
    RUN = 8


class Even(int):
    def __init__(self, number):
        if number % 2:
            raise ValueError("it is odd")


VAST = 2**20_000
COMPARISONS = {at.Ge: operator.ge, at.Gt: operator.gt, at.Le: operator.le, at.Lt: operator.lt}


def leaf_of(hint, explore):
    schema = Reading(hint, {}, Options(explore=explore)).schema()
    (leaf,) = [constructor.form.leaf for constructor in schema.constructors if constructor.form.leaf]
    return leaf


def annotated(cls, notes):
    return Annotated[cls, *notes] if notes else cls


def bounded(cls, points, rng, explore, step=None):
    """Any two of the points, which are in order, have values between them."""
    low, high = (points[rank] for rank in sorted(rng.sample(range(len(points)), 2)))
    bounds = [(rng.choice((at.Ge, at.Gt)), low), (rng.choice((at.Le, at.Lt)), high)]
    bounds = rng.choice((bounds, bounds, bounds[:1], bounds[1:]))
    notes = [kind(bound) for kind, bound in bounds]
    if step:
        notes.append(at.MultipleOf(step))

    def is_valid(value):
        if step and Fraction(value) % Fraction(step):
            return False
        return type(value) is cls and all(COMPARISONS[kind](value, bound) for kind, bound in bounds)

    return Specimen(leaf_of(annotated(cls, notes), explore), is_valid)


def ints(rng, explore):
    return bounded(int, [-(2**70), -1000, -20, 0, 15, 256, 2**64], rng, explore, rng.choice((None, None, 2, 7)))


def vast_ints(rng, explore):
    points = [-VAST, -(2**2048), 0, 2**2048, VAST, VAST + 2**1200]
    return bounded(int, points, rng, explore, rng.choice((None, 3, 2**1100)))


def floats(rng, explore):
    return bounded(float, [-VAST, -1e300, -2.5, 0, 1e-300, Fraction(1, 3), 7, 2.0**60, 1e308], rng, explore)


def multiples_among_floats(rng, explore):
    return bounded(float, [-1e5, -3, 0, 2.5, 1000], rng, explore, rng.choice((0.25, 1.0)))


def decimals(rng, explore):
    points = [-VAST, Decimal("-1e40"), -3, 0, Decimal("1e-80"), Fraction(1, 3), Decimal("9.99"), 10**30, 2**2048]
    return bounded(Decimal, points, rng, explore)


def multiples_among_decimals(rng, explore):
    points = [-VAST, -30, 0, Decimal("99.9"), 10**30, VAST]
    return bounded(Decimal, points, rng, explore, rng.choice((Decimal("0.05"), 3)))


def decimals_with_digits(rng, explore):
    digits = rng.randint(1, 30)
    hint = Annotated[Decimal, pydantic.Field(max_digits=digits, decimal_places=rng.randrange(min(digits, 5)))]
    return Specimen(leaf_of(hint, explore), lambda number: len(number.as_tuple().digits) <= digits)


def fractions(rng, explore):
    return bounded(Fraction, [-VAST, -2, 0, Fraction(1, 2**3000), Fraction(2, 7), 5, Fraction(VAST, 3)], rng, explore)


def multiples_among_fractions(rng, explore):
    return bounded(Fraction, [-VAST, -2, 0, 5, VAST], rng, explore, Fraction(2, 7))


def ordered(cls, *points):
    return lambda rng, explore: bounded(cls, points, rng, explore)


def lengths(rng):
    least = rng.choice((0, 0, 1, 3, 20))
    most = rng.choice((None, None, least + 1, least + 8, VAST))
    return [at.Len(least, most)], lambda text: least <= len(text) and (most is None or len(text) <= most)


def texts(rng, explore):
    cls = rng.choice((str, str, bytes, bytearray))
    notes, fits = lengths(rng)

    def is_valid(text):
        return type(text) is cls and fits(text) and (explore or cls is not str or text.encode() is not None)

    return Specimen(leaf_of(annotated(cls, notes), explore), is_valid)


def digits(rng, explore):
    notes, fits = lengths(rng)
    hint = annotated(str, [*notes, at.Predicate(str.isdigit)])
    return Specimen(leaf_of(hint, explore), lambda text: fits(text) and text.isdigit())


def alphabets(rng, explore):
    listed = rng.sample("ab0 \n\0é\xff-]^\\", rng.randint(1, 5))
    cls, alphabet, is_allowed = rng.choice(
        [
            (str, Alphabet(listed), lambda character: character in listed),
            (bytes, Alphabet(listed), lambda byte: chr(byte) in listed),
            (str, Alphabet(exclude=listed), lambda character: character not in listed),
            (str, Alphabet(categories=["Lu"]), lambda character: unicodedata.category(character) == "Lu"),
        ]
    )
    notes, fits = lengths(rng)
    hint = annotated(cls, [alphabet, *notes])
    return Specimen(
        leaf_of(hint, explore), lambda text: type(text) is cls and fits(text) and all(map(is_allowed, text))
    )


def patterns(rng, explore, cls=str):
    while True:
        pattern = random_pattern(rng)
        if cls is bytes:
            pattern = re.compile(pattern.pattern.encode(), pattern.flags & ~re.UNICODE)
        notes, fits = lengths(rng)
        try:
            leaf = leaf_of(annotated(cls, [pattern, *notes]), explore)
        except UnsupportedTypeError:
            # Many a random pattern matches nothing.
            continue
        return Specimen(leaf, lambda text, fits=fits, pattern=pattern: fits(text) and pattern.search(text))


def tokens(rng, explore):
    while True:
        pattern = random_pattern(rng)
        # What a lookaround needs may lie in another token.
        if not re.search(r"\(\?<?=", pattern.pattern) and (leaf := TokenText(pattern, LATIN_1)).first is not None:
            return Specimen(
                leaf, lambda text, pattern=pattern: pattern.fullmatch(text) and text.encode("latin-1") is not None
            )


def gaps(rng, explore):
    ignored = [TokenText(re.compile(pattern), LATIN_1) for pattern in (r"[ \t]+", r"#.*\n")]
    return Specimen(GapText(ignored), lambda text: type(text) is str)


def near_samples(rng, explore):
    cls = rng.choice((str, bytes))
    hint = Annotated[cls, Near(['{"a": [1, 2]}', "x = (é)\n  y\n", ""]), at.MaxLen(rng.choice((12, 500)))]
    return Specimen(leaf_of(hint, explore), lambda text: type(text) is cls and len(text) <= 500)


def many_objects(rng, explore):
    objects = [f"word {number}" for number in range(rng.randint(1001, 1100))]
    return Specimen(leaf_of(Annotated[str, OneOf(objects)], explore), objects.__contains__)


def plain(cls, is_valid=lambda value: True):
    return lambda rng, explore: Specimen(
        leaf_of(cls, explore), lambda value: isinstance(value, cls) and is_valid(value)
    )


def validated(hint):
    return lambda rng, explore: Specimen(leaf_of(hint, explore), pydantic.TypeAdapter(hint).validate_python)


def numbers_in(make):
    def specimen(rng, explore):
        low = rng.choice((0, 0, -5, 3, -VAST))
        high = low + rng.choice((1, 9, 2**70, 2 * VAST))
        return Specimen(make(low, high), lambda number: low <= number <= high)

    return specimen


def samples(rng, explore):
    leaf = leaf_for_a_sample(tuple[Annotated[int, at.Ge(3)], bool], Options(explore=True), {})
    assert isinstance(leaf, Sampled)
    return Specimen(leaf, lambda pair: pair[0] >= 3 and type(pair[1]) is bool)


def registered(rng, explore):
    return Specimen(recorded(lambda own: own.randrange(5, 500), "here"), lambda number: 5 <= number < 500)


MOMENTS = [dt.datetime(1, 1, 3), dt.datetime(1969, 12, 31), dt.datetime(2024, 2, 29), dt.datetime(9999, 12, 29)]

MAKERS = {
    **{
        maker.__name__: maker
        for maker in (
            *(ints, vast_ints, floats, decimals, decimals_with_digits, fractions),
            *(multiples_among_floats, multiples_among_decimals, multiples_among_fractions),
            *(texts, digits, alphabets, patterns, tokens, gaps, near_samples, many_objects, registered),
        )
    },
    "patterns of bytes": lambda rng, explore: patterns(rng, explore, bytes),
    "dates": ordered(dt.date, *(moment.date() for moment in MOMENTS)),
    "datetimes": ordered(dt.datetime, *MOMENTS),
    "aware datetimes": ordered(dt.datetime, *(moment.replace(tzinfo=dt.UTC) for moment in MOMENTS)),
    "times": ordered(dt.time, dt.time(0, 0, 1), dt.time(9), dt.time(23, 59)),
    "timedeltas": ordered(dt.timedelta, dt.timedelta(-9999), dt.timedelta(0), dt.timedelta(seconds=1)),
    "addresses": ordered(ipaddress.IPv4Address, *map(ipaddress.IPv4Address, ("0.0.0.9", "10.0.0.0", "10.0.0.9"))),
    "flags": lambda rng, explore: Specimen(flags(Access), lambda access: isinstance(access, Access)),
    "a subclass": plain(Even, lambda number: number % 2 == 0),
    "URLs": validated(pydantic.HttpUrl),
    "emails": validated(pydantic.EmailStr),
    "UUIDs of a version": validated(pydantic.UUID4),
    "finite floats": lambda rng, explore: Specimen(leaf_of(pydantic.FiniteFloat, explore), math.isfinite),
    **{
        cls.__name__: plain(cls)
        for cls in (
            *(int, float, complex, Decimal, Fraction, str, bytes, bytearray),
            *(dt.date, dt.time, dt.datetime, dt.timedelta, dt.timezone, zoneinfo.ZoneInfo),
            *(ipaddress.IPv4Address, ipaddress.IPv4Network, ipaddress.IPv4Interface),
            *(ipaddress.IPv6Address, ipaddress.IPv6Network, ipaddress.IPv6Interface),
            *(uuid.UUID, pathlib.PurePosixPath),
        )
    },
}
"""Each takes a generator and whether to explore, and gives a specimen."""

INTERNAL_MAKERS = {
    **{cls.__name__: numbers_in(cls) for cls in (Range, Picking, Chosen, Shuffling)},
    "weighted": numbers_in(lambda low, high: _Weighted(low, high, {low: 0.3})),
    "bits": lambda rng, explore: Specimen(_Bits(0, 255), lambda number: 0 <= number < 256),
    "moduli": lambda rng, explore: Specimen(references._Modulus(), lambda number: number >= 1),
    "tags": lambda rng, explore: Specimen(references._ResultTag(), lambda number: number >= 0),
    "logs": lambda rng, explore: Specimen(Logged(explores=explore), lambda log: isinstance(log, Unopened)),
    "samples": samples,
}
"""No hint names these leaves, so no predicate is ever put on one."""
