"""`From` computes a value by calling a function with generated arguments."""

import functools
import operator
import re
import zlib
from collections import Counter
from decimal import Decimal
from typing import Annotated

import pydantic
import pytest
from annotated_types import Ge, MinLen
from scipy.stats import chisquare

from pytest_boltzmann import Alphabet, Draw, From, OneOf, OptionError, assume, sampler
from tests.frontends.helpers import values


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


@pytest.mark.slow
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
