"""Every leaf keeps the contract in the docstring of `Leaf`, by itself and under a predicate.

There is one check for each member of `Leaf`, and at least one specimen of each subclass. The last tests see to that.
"""

import contextlib
import datetime as dt
import importlib
import itertools
import json
import math
import os
import pkgutil
import random
import zlib
from decimal import Decimal
from fractions import Fraction

import pytest

import pytest_boltzmann
from pytest_boltzmann._base.constraints import Constraint, Demands
from pytest_boltzmann._leaves import catalogue
from pytest_boltzmann._leaves.contract import MAX_CAPACITY, MEMBERS, Leaf
from pytest_boltzmann._leaves.randomness import Randomness
from pytest_boltzmann._leaves.wrappers import Wrapper
from pytest_boltzmann._values.writing.encoding import decode_payload, encode_payload
from tests.leaves.specimens import INTERNAL_MAKERS, MAKERS, VAST, Specimen

# Raise this for a longer search.
ROUNDS = int(os.environ.get("LEAF_CONTRACT_ROUNDS", "2"))
PAYLOADS = 8
# Bisecting a vast number takes a step for each bit, so only its first steps are checked.
OFFERS_FOR_A_VAST_NUMBER = 30
MAX_OFFERS = 100_000

CONSTANTS = [
    *(0, 7, -1, 65, VAST, 2.5, math.nan, math.inf, True, None, (1,)),
    *("", "abc", "9.99", "1e999999999", "\ud800", b"\xff", Decimal("0.5"), Decimal("sNaN"), Fraction(VAST, 3)),
    *(dt.date(2020, 1, 1), dt.datetime(2020, 1, 1), dt.time(1), dt.timedelta(1)),
]
FOREIGN_PAYLOADS = [0, -3, VAST, 0.5, math.nan, Fraction(1, 3), Fraction(4), "", "a", "1", "\ud800", "中", (), (1, "a")]
NO_PAYLOADS = [None, True, b"a", [1], {}]

CHECKS = {}


def checks(*members):
    def register(function):
        CHECKS.update(dict.fromkeys(members, function))
        return function

    return register


def spelling(value):
    """Tells values apart, NaN and vast numbers too."""
    if isinstance(value, int | Fraction):
        return f"{value.numerator:x}/{value.denominator:x}"
    return ascii(value)


class Trial:
    """One leaf, and payloads that it has accepted so far."""

    def __init__(self, specimen, rng):
        self.leaf, self.is_valid = specimen
        self.rng = rng
        self.payloads = []
        for _ in range(PAYLOADS):
            self.expect_valid(self.leaf.draw(self.randomness()))

    def randomness(self):
        return Randomness(self.rng)

    def some(self):
        return self.rng.sample(self.payloads, PAYLOADS)

    def expect_valid(self, payload):
        assert self.leaf.accepts(payload)
        assert self.is_valid(self.leaf.value(payload))
        self.payloads.append(payload)

    def propose(self, payloads):
        for payload in payloads:
            if payload is not None and self.leaf.accepts(payload):
                self.expect_valid(payload)


@checks("draw", "capacity")
def check_draws(trial):
    def draws():
        randomness = Randomness(random.Random(1))
        return [spelling(trial.leaf.stored(trial.leaf.draw(randomness))) for _ in range(3)]

    assert draws() == draws()
    assert trial.leaf.capacity == math.inf or 1 <= trial.leaf.capacity <= MAX_CAPACITY


@checks("accepts")
def check_foreign_payloads(trial):
    if trial.leaf.log is None:
        trial.propose(FOREIGN_PAYLOADS)
    assert not any(map(trial.leaf.accepts, NO_PAYLOADS))


@checks("simplest")
def check_the_simplest(trial):
    trial.expect_valid(trial.leaf.simplest())


@checks("nearest")
def check_the_nearest(trial):
    for foreign in FOREIGN_PAYLOADS:
        trial.expect_valid(trial.leaf.nearest(foreign))


@checks("from_the_simplest")
def check_the_listing(trial):
    most = 20
    listed = list(itertools.islice(trial.leaf.from_the_simplest(), most))
    payloads = list(itertools.takewhile(lambda payload: payload is not None, listed))
    if len(listed) == len(payloads) < most:
        assert all(payload in payloads for payload in trial.payloads), "it claims to have listed all"
    for payload in payloads:
        trial.expect_valid(payload)


@checks("awkward")
def check_awkward_payloads(trial):
    trial.propose(trial.leaf.awkward)


@checks("varied")
def check_varied_payloads(trial):
    trial.propose(trial.leaf.varied(trial.randomness()) for _ in range(PAYLOADS))


@checks("extreme")
def check_extremes(trial):
    trial.propose(trial.leaf.extreme(trial.rng) for _ in range(4))


@checks("of_length")
def check_lengths(trial):
    trial.propose(trial.leaf.of_length(length, trial.randomness()) for length in (0, 1, 40))


@checks("payload_of")
def check_constants(trial):
    trial.propose(map(trial.leaf.payload_of, CONSTANTS))


@checks("beside")
def check_neighbours(trial):
    trial.propose(trial.leaf.beside(payload, trial.rng) for payload in trial.some())


@checks("edited")
def check_edits(trial):
    for payload, other in zip(trial.some(), trial.some()):
        words = trial.rng.choice(([], ["", "if", "中"]))
        trial.propose([trial.leaf.edited(payload, other, words, trial.rng)])


@checks("between", "is_ordered")
def check_gaps(trial):
    for one, other in zip(trial.some(), trial.some()):
        for low, high in ((one, other), (one, None), (None, other)):
            payload = trial.leaf.between(low, high, trial.rng)
            assert payload is None or trial.leaf.is_ordered
            trial.propose([payload])
            if type(payload) is int:
                assert low is None or low < payload
                assert high is None or payload < high


@checks("wrapped", "is_a_count")
def check_numbers(trial):
    for payload in trial.some():
        if trial.leaf.is_a_count:
            assert trial.leaf.value(payload) == payload
        if type(payload) is int:
            assert trial.leaf.wrapped(payload) == payload
            trial.propose(trial.leaf.wrapped(payload + shift) for shift in (1, -(2**65), 3 * VAST))


@checks("value", "make", "gives")
def check_values(trial):
    for payload in trial.some():
        if trial.leaf.gives:
            assert isinstance(trial.leaf.value(payload), trial.leaf.gives)
        if trial.leaf.make is None:
            assert trial.leaf.value(payload) is payload


@checks("kind", "log", "is_partial")
def check_attributes(trial):
    assert {trial.leaf.kind: "it is hashable"}
    assert type(trial.leaf.is_partial) is bool
    if trial.leaf.log:
        assert all(type(payload) is tuple for payload in trial.payloads)


@checks("simplify", "complexity", "is_simpler")
def check_shrinking(trial):
    short = [payload for payload in trial.payloads if not isinstance(payload, str) or len(payload) < 50]
    for share_adopted in (0, 0.2, 1):
        shrink_at_random(trial, trial.rng.choice(short or [trial.leaf.simplest()]), share_adopted)


class Enough(Exception):
    pass


def shrink_at_random(trial, payload, share_adopted):
    leaf = trial.leaf
    adopted = [payload]
    offers = itertools.count()
    is_vast = isinstance(payload, int | Fraction) and abs(payload) > 2**200

    def fails(candidate):
        count = next(offers)
        assert count < MAX_OFFERS, "it does not end"
        if is_vast and count > OFFERS_FOR_A_VAST_NUMBER:
            raise Enough
        trial.expect_valid(candidate)
        assert leaf.is_simpler(candidate, adopted[-1])
        assert leaf.complexity(candidate) < leaf.complexity(adopted[-1])
        if trial.rng.random() >= share_adopted:
            return False
        adopted.append(candidate)
        return True

    with contextlib.suppress(Enough):
        leaf.simplify(payload, fails)


@checks("stored")
def check_saving(trial):
    for payload in trial.payloads[:: len(trial.payloads) // 40 + 1]:
        text = json.dumps(encode_payload(trial.leaf.stored(payload)), allow_nan=False)
        opened = decode_payload(json.loads(text))
        assert trial.leaf.accepts(opened)
        assert spelling(trial.leaf.value(opened)) == spelling(trial.leaf.value(payload))


def under_a_predicate(specimen, rng):
    """The predicate refuses a third of the values, raising for some, and is known to allow one."""
    allowed = {spelling(specimen.leaf.value(specimen.leaf.draw(Randomness(rng))))}

    def checksum(value):
        return 1 if spelling(value) in allowed else zlib.crc32(spelling(value).encode()) % 6

    def predicate(value):
        return 1 / checksum(value) and checksum(value) != 5

    demands = Demands([Constraint("predicate", predicate, "Predicate")], "the specimen")
    leaf = catalogue.constrained(lambda _: specimen.leaf, demands, "here")
    return Specimen(leaf, lambda value: checksum(value) not in (0, 5) and specimen.is_valid(value))


def run_checks(specimen, rng):
    trial = Trial(specimen, rng)
    for check in dict.fromkeys(CHECKS.values()):
        check(trial)


@pytest.mark.parametrize("name", [*MAKERS, *INTERNAL_MAKERS])
def test_the_contract(name):
    for number in range(ROUNDS):
        rng = random.Random(f"{name} {number}")
        specimen = (MAKERS | INTERNAL_MAKERS)[name](rng, bool(number % 2))
        run_checks(specimen, rng)
        if name in MAKERS:
            run_checks(under_a_predicate(specimen, rng), rng)


def test_every_member_has_a_check():
    assert set(CHECKS) == set(MEMBERS) == {name for name in dir(Leaf) if not name.startswith("_")}


def test_every_type_of_the_catalogue_has_a_specimen():
    assert {cls.__name__ for cls in catalogue._FACTORIES} <= set(MAKERS)


def test_every_subclass_has_a_specimen():
    for module in pkgutil.walk_packages(pytest_boltzmann.__path__, "pytest_boltzmann."):
        if not module.name.endswith("__main__"):
            # A module may need an extra that is not installed.
            with contextlib.suppress(ModuleNotFoundError):
                importlib.import_module(module.name)
    classes = [Leaf]
    for cls in classes:
        classes += cls.__subclasses__()
    covered = set()
    for maker in (MAKERS | INTERNAL_MAKERS).values():
        leaves = [maker(random.Random(0), True).leaf]
        for leaf in leaves:
            covered.update(type(leaf).__mro__)
            if isinstance(leaf, Wrapper):
                leaves.append(leaf._inner)
    assert {cls for cls in classes if cls.__module__.startswith("pytest_boltzmann.")} - covered == set()
