"""From, OneOf and Alphabet as hints."""

import functools
import itertools
import operator
import re
import unicodedata
import zlib
from collections import Counter
from dataclasses import dataclass
from decimal import Decimal
from typing import Annotated

import pydantic
import pytest
from annotated_types import Ge, Len, MaxLen, MinLen
from scipy.stats import chisquare

from pytest_boltzmann import Alphabet, BoltzmannError, Draw, From, OneOf, OptionError, assume, sampler


def values(hint, count=100, **options):
    return list(sampler(hint, **options).samples(count, seed=1))


def leaf():
    return "x"


def pair(left: "Brackets", right: "Brackets"):
    return f"({left}{right})"


def count_both(left: "Count", right: "Count"):
    return left + right + 1


Brackets = Annotated[str, From(leaf)] | Annotated[str, From(pair)]
Count = Annotated[int, From(lambda: 1)] | Annotated[int, From(count_both)]


def test_a_recursive_union_of_functions_is_fair():
    """There are 14 binary trees of size 9, by Catalan's fourth number."""
    counts = Counter(values(Brackets, 1400, mean_size=9, tolerance=0))
    assert len(counts) == sampler(Brackets).count(9) == 14
    assert chisquare(list(counts.values())).pvalue > 0.01


def test_it_reaches_a_large_size():
    assert 90_000 <= sampler(Count, mean_size=100_000).sample(seed=1) <= 110_000


def test_the_function_is_a_key():
    assert {each.count("(") for each in values(Brackets, 5, mean_size=31, tolerance=0, weights={pair: 9})} == {3}
    assert values(Brackets, 2, frequencies={pair: 0}) == ["x", "x"]


def span(start: int, length: Annotated[int, Ge(0)], *, step: Annotated[int, OneOf([1, 2])] = 1, unit="px"):
    assume(start % 2)
    return range(start, start + length, step)


def cut(items: Annotated[list[int], MinLen(1)], draw: Draw):
    return items, draw.choice(items), draw.sample(bool)


class Model(pydantic.BaseModel):
    packed: Annotated[bytes, From(zlib.compress, bytes)]
    genes: Annotated[str, Alphabet("ACGT"), MinLen(4)]


@pytest.mark.parametrize("explore", [False, True])
@pytest.mark.parametrize(
    ("hint", "check"),
    [
        (Annotated[range, From(span)], lambda each: each.start % 2 and each.stop >= each.start),
        (Annotated[range, From(span, length=Annotated[int, OneOf([3])])], lambda each: each.stop == each.start + 3),
        (Annotated[Decimal, From(Decimal, int), Ge(5)], lambda each: type(each) is Decimal and each >= 5),
        (Annotated[int, From(functools.partial(operator.mul, 7), int)], lambda each: each % 7 == 0),
        (Annotated[tuple, From(cut)], lambda each: each[1] in each[0] and type(each[2]) is bool),
        (dict[Annotated[str, From(str, int)], int], lambda each: all(str(int(key)) == key for key in each)),
        (Model, lambda each: zlib.decompress(each.packed) is not None and re.fullmatch("[ACGT]{4,}", each.genes)),
    ],
)
def test_computed_values(hint, check, explore):
    assert all(map(check, values(hint, 30, explore=explore)))


def test_the_size_of_a_computed_value_cannot_be_known():
    with pytest.raises(OptionError, match=r"size of a value that (leaf|pair) has computed cannot be known"):
        sampler(Brackets).size("x")


class Awkward:
    __hash__ = __eq__ = __repr__ = None


@pytest.mark.parametrize("count", [3, 2000])
def test_one_of_hands_out_the_objects_themselves(count):
    objects = [Awkward() for _ in range(count)]
    found = {id(each) for value in values(list[Annotated[Awkward, OneOf(objects)] | None], 3) for each in value}
    assert len(found) > 3
    assert found <= {id(None), *map(id, objects)}


def test_typing_does_not_merge_one_ofs_of_equal_objects():
    assert [repr(sampler(Annotated[int, OneOf([each])]).sample()) for each in (1, True, 1.0)] == ["1", "True", "1.0"]
    assert set(values(Annotated[int, OneOf(range(9)), Ge(7)] | Annotated[str, OneOf("ab")])) == {7, 8, "a", "b"}


@pytest.mark.parametrize("explore", [False, True])
@pytest.mark.parametrize(
    ("hint", "is_allowed"),
    [
        (Annotated[str, Alphabet("ACGT"), Len(4, 6)], "ACGT".__contains__),
        (Annotated[bytes, Alphabet(b"\x00\xff")], {0, 255}.__contains__),
        (Annotated[str, Alphabet(encoding="koi8-r")], lambda each: each.encode("koi8-r")),
        (Annotated[str, Alphabet(exclude="a\n")], lambda each: each not in "a\n"),
        (Annotated[str, Alphabet("ab12"), re.compile(r"^\d+$")], "12".__contains__),
        (
            Annotated[str, Alphabet(categories=["Lu", "N"], include="_", exclude="A")],
            lambda each: each == "_" or (unicodedata.category(each).startswith(("Lu", "N")) and each != "A"),
        ),
    ],
)
def test_alphabets(hint, is_allowed, explore):
    found = values(hint, explore=explore)
    assert all(is_allowed(each) for text in found for each in text)
    assert len(set(found)) > 40


def test_a_small_alphabet_is_exhausted():
    assert sorted(values(Annotated[str, Alphabet("xy"), MaxLen(2)], 7, explore=True)) == sorted(
        ["x", "y", "xx", "xy", "yx", "yy", ""]
    )


@dataclass
class Holder:
    draw: Draw


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Annotated[int, From(lambda x: x)], "parameter x of <lambda> has no hint"),
        (lambda: Annotated[int, From(leaf, int)], "more hints than the 0"),
        (lambda: Annotated[int, From(span, lenght=int)], "Did you mean 'length'"),
        (lambda: From(3), "takes a function"),
        (lambda: OneOf([]), "empty collection"),
        (lambda: OneOf({1, 2}), "Sort it"),
        (lambda: OneOf(itertools.count()), "1,000,000 objects at most"),
        (lambda: Annotated[int, OneOf([1]), Ge(2)], "no object of OneOf"),
        (lambda: Alphabet("a", exclude="a"), "is empty"),
        (lambda: Annotated[bytes, Alphabet("\u20ac")], "has no characters"),
        (lambda: Alphabet(categories=["Lx"]), "no category"),
        (lambda: Alphabet(encoding="rot13"), "no encoding of text"),
        (lambda: Alphabet(encoding="undefined"), "no encoding of text"),
        (lambda: Alphabet(encoding="idna"), "whole names"),
        (lambda: Alphabet("abc", encoding="punycode"), "whole names"),
        (lambda: Alphabet(["ab"]), "single characters"),
        (lambda: Annotated[str, Alphabet("ab"), re.compile(r"\d")], "no str meets"),
        (lambda: Annotated[int, Alphabet("ab")], "does not suit"),
        (lambda: Holder, "Make this value with From"),
    ],
)
def test_mistakes(make, message):
    with pytest.raises(BoltzmannError, match=message):
        sampler(make())
