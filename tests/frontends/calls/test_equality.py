"""The rule by which `compare` says that two results agree."""

import copy
import random
from collections import OrderedDict, UserDict, UserList, deque, namedtuple
from dataclasses import dataclass, field
from decimal import Decimal
from types import SimpleNamespace

import attrs
import msgspec
import numpy as np
import pandas as pd
import pydantic
import pytest
import scipy.sparse

from pytest_boltzmann import OptionError
from pytest_boltzmann._frontends.calls.equality import Equality
from tests.frontends.calls.helpers import Giving, one_call, sequences


def nan():
    """Each is a new object, since a container takes any object to equal itself."""
    return float("nan")


@dataclass
class Record:
    part: object
    ignored: object = field(default_factory=object, compare=False)


@attrs.define
class Defined:
    part: object
    name: str = attrs.field(default="a", eq=str.lower)


class Model(pydantic.BaseModel):
    part: object


class Struct(msgspec.Struct):
    part: object


@dataclass
class AlwaysEqual:
    part: object

    def __eq__(self, other):
        return True


Pair = namedtuple("Pair", "first second")

WRAPPERS = [
    lambda part: [part],
    lambda part: (0, part),
    lambda part: {"key": part},
    lambda part: OrderedDict(key=part),
    lambda part: UserDict(key=part),
    lambda part: UserList([part]),
    lambda part: deque([part]),
    lambda part: iter([part]),
    lambda part: {1: part}.values(),
    lambda part: Pair(part, 1),
    lambda part: SimpleNamespace(part=part),
    lambda part: ValueError(part),
    lambda part: Model(part=part),
    Record,
    Defined,
    Struct,
]
# Each of these agrees with itself, and with none of the others.
DISTINCT = [
    nan,
    lambda: None,
    lambda: 0,
    lambda: "0",
    lambda: np.zeros(0),
    lambda: np.zeros(1),
    lambda: np.zeros(7),
    lambda: np.zeros((1, 1)),
    lambda: np.array([1.0, nan()]),
    lambda: np.array([nan(), 1.0]),
    lambda: np.array(["a", "b"]),
    lambda: np.array([[2], None], dtype=object),
    lambda: np.ma.array([3, 4], mask=[True, False]),
    lambda: np.array(["NaT", "2020-01-01"], dtype="datetime64[D]"),
    lambda: scipy.sparse.csr_array([[0, 5]]),
    lambda: pd.Series([6, nan()]),
    lambda: pd.Series([6, nan()], index=["a", "b"]),
    lambda: pd.Series([6, pd.NA, 6], dtype="Int64"),
    lambda: pd.DataFrame({"a": [7, nan()]}),
    lambda: pd.DataFrame({"b": [7, nan()]}),
    lambda: pd.DataFrame({"a": [7, 8]}),
    lambda: np.zeros(1, dtype=[("a", "i4")]),
    lambda: np.zeros(1, dtype=[("b", "i4")]),
    lambda: complex(nan(), 1),
    lambda: complex(nan(), 2),
    lambda: OSError(2, "missing", "a"),
    lambda: OSError(2, "missing", "b"),
    lambda: {nan(), 1},
    lambda: {nan(): 1},
    lambda: {nan(): 2},
]


def test_the_rule_holds_at_any_depth():
    rng = random.Random(1)
    for left in DISTINCT:
        for right in DISTINCT:
            for depth in (0, 1, 2, 9):
                wrappers = rng.choices(WRAPPERS, k=depth)
                result, expected = left(), right()
                for wrap in wrappers:
                    result, expected = wrap(result), wrap(expected)
                assert Equality().agree(result, expected) == (left is right), (result, expected)


def random_data(rng, depth=3):
    if not depth or rng.random() < 0.3:
        return rng.choice([0, 1, 1.0, True, None, "a", b"a", Decimal(1)])
    items = [random_data(rng, depth - 1) for _ in range(rng.randint(0, 2))]
    keys = rng.sample(range(2), len(items))
    makers = [list, tuple, deque, UserList, lambda _: set(keys), lambda _: frozenset(keys)]
    makers += [lambda _, cls=cls: cls(zip(keys, items)) for cls in (dict, OrderedDict, UserDict)]
    return rng.choice(makers)(items)


def test_it_is_pythons_equality_on_ordinary_data():
    rng = random.Random(2)
    values = [random_data(rng) for _ in range(150)]
    verdicts = [(Equality().agree(a, copy.deepcopy(b)), a == b) for a in values for b in values]
    assert all(ours == pythons for ours, pythons in verdicts)
    assert sum(ours for ours, _ in verdicts) > 2 * len(values)


def raising_after(*items, error=EOFError):
    def generate():
        yield from items
        raise error

    return generate


def raising_at_once():
    raise EOFError


@pytest.mark.parametrize(
    ("target", "model", "error"),
    [
        (lambda: np.float64("nan"), nan, None),
        (lambda: Decimal("nan"), lambda: Decimal("snan"), None),
        (lambda: np.array([1, 2]), lambda: [1, 2], None),
        (lambda: np.array([1, 1]), lambda: 1, AssertionError),
        (lambda: np.array([1, 1]), lambda: [1], AssertionError),
        (lambda: pd.Series([1, 2]), lambda: pd.Series([1.0, 2.0]), None),
        (lambda: Defined(1, "A"), lambda: Defined(1, "a"), None),
        (lambda: AlwaysEqual(1), lambda: AlwaysEqual(2), None),
        (lambda: iter(["a"]), lambda: {"a": 1}, AssertionError),
        (lambda: iter(["a"]), lambda: "a", AssertionError),
        (lambda: iter([2, 1]), lambda: {1, 2}, None),
        (lambda: iter([1, 1]), lambda: {1}, AssertionError),
        (raising_after(1, 2), raising_after(1, 2), None),
        (raising_after(), raising_at_once, None),
        (raising_after(9), raising_at_once, AssertionError),
        (raising_after(9, 2), raising_after(1, 2), AssertionError),
        (raising_after(1, 2, 3), raising_after(1, 2), AssertionError),
        (raising_after(1), raising_after(1, 2), EOFError),
        (raising_after(1, error=KeyError), raising_after(1), KeyError),
        (raising_after(error=AssertionError), raising_after(error=AssertionError), AssertionError),
        (lambda: [raising_after(1)()], lambda: [raising_after(2)()], AssertionError),
        (lambda: iter(int, 1), lambda: [0, 0], AssertionError),
        (object, object, AssertionError),
    ],
)
def test_results_of_different_kinds(target, model, error):
    calls = one_call()
    if error is None:
        calls.compare(Giving(target), Giving(model))
        assert calls._outcomes.total() == 1
        return
    with pytest.raises(error) as caught:
        calls.compare(Giving(target), Giving(model))
    assert caught.type is error


def test_values_that_are_very_deep_or_hold_themselves():
    def nested(bottom):
        for _ in range(5000):
            bottom = [bottom]
        return bottom

    def circular(item):
        items = [item]
        items.append(items)
        return items

    assert Equality().agree(nested(nan()), nested(nan()))
    assert not Equality().agree(nested(1), nested(2))
    assert Equality().agree(circular(1), circular(1))
    assert not Equality().agree(circular(1), circular(2))


def test_an_equality_that_raises_is_an_error_with_a_remedy():
    class Boxed:
        def __init__(self):
            self.array = np.arange(2)

        def __eq__(self, other):
            return bool(self.array == other.array)

    with pytest.raises(OptionError, match=r"go gives a Boxed, whose == raises ValueError.*a list of its parts"):
        one_call().compare(Giving(Boxed), Giving(Boxed))
    one_call().compare(Giving(lambda: [Boxed().array]), Giving(lambda: [Boxed().array]))


class Token:
    """It has no `==`."""

    def __init__(self, number: int) -> None:
        self.number = number


class Registry:
    def __init__(self):
        self.tokens = []

    def add(self, token: Token) -> None:
        self.tokens.append(token)

    def all(self) -> object:
        return self.tokens, set(self.tokens), dict.fromkeys(self.tokens, self)


def test_the_two_copies_of_an_argument_agree_and_others_do_not():
    class Backwards(Registry):
        def add(self, token):
            self.tokens.insert(0, token)

    for calls in sequences(Registry):
        calls.compare(Registry(), Registry())
    with pytest.raises(AssertionError, match="all"):
        for calls in sequences(Registry):
            calls.compare(Backwards(), Registry())
