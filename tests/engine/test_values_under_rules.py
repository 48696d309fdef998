"""A predicate on a whole value gets valid, varied values of the size that is asked for, or else a clear error."""

import enum
import itertools
import statistics
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise
from typing import Annotated

import pydantic
import pytest
from annotated_types import MinLen, Predicate

from pytest_boltzmann import GenerationError, sampler
from testbed import rules
from testbed.rules import RULES, App, Fork, objects_in, shared_subtrees, valid
from tests.drawn_values import drawn, sampled
from tests.slow_cases import quick_except, slow_case, slow_except

Sorted = valid("a sorted list without repeats")


def counts_in(values):
    return Counter(type(each) for value in values for each in objects_in(value))


@pytest.mark.parametrize(
    "name",
    quick_except(RULES, "two lists of equal length", "foreign keys that exist", "AVL trees", "well-typed lambda terms"),
)
def test_valid_distinct_and_in_the_window(name):
    values = drawn(valid(name), 6, mean_size=200)
    assert all(map(RULES[name][1], values))
    assert len(set(map(repr, values))) == 6
    assert statistics.mean(itertools.starmap(shared_subtrees, itertools.pairwise(values))) < 0.8


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "classes"),
    [
        ("well-typed lambda terms", [App, rules.Lam, rules.Var]),
        ("variables declared before use", [rules.Use, rules.Declare, rules.Sum]),
        ("foreign keys that exist", [rules.User, rules.Purchase]),
    ],
)
def test_the_size_is_spread(name, classes):
    counts = counts_in(sampler(valid(name), mean_size=300).sample(seed) for seed in range(5))
    assert min(counts[each] for each in classes) >= 0.05 * counts.total()


@pytest.mark.parametrize("name", slow_except(rules.TIED_RULES, "matrices", "permutations"))
def test_rules_that_tie_places_together(name):
    _, holds, (size,) = rules.TIED_RULES[name]
    values = drawn(valid(name), 4, mean_size=size)
    assert all(map(holds, values)) and len(set(map(repr, values))) >= 3


def test_a_seed_repeats_whatever_was_drawn_before():
    values = sampler(Sorted, mean_size=50)
    first = list(values.samples(5, seed=1))
    assert values.sample(seed=2) != first[0]
    assert list(values.samples(5, seed=1)) == list(sampler(Sorted, mean_size=50).samples(5, seed=1)) == first


def test_redrawing_is_kept_where_it_is_enough():
    values = sampler(Annotated[list[bool], Predicate(lambda flags: sum(flags) % 5 == 0)])
    assert all(sum(each) % 5 == 0 for each in values.samples(20, seed=1))
    assert vars(values._engine.trials) == {"redrawing_works": True, "repair_works": {}}


@dataclass
class Index:
    name: str
    keys: Sorted


class Schedule(pydantic.BaseModel):
    times: list[int]

    @pydantic.model_validator(mode="after")
    def is_in_order(self):
        assert rules.is_increasing(self.times)
        return self


@pytest.mark.slow
def test_a_rule_that_is_nested_or_in_a_validator():
    assert all(rules.is_increasing(each.keys) for each in drawn(Index, 3, mean_size=100))
    assert all(rules.is_increasing(part.keys) for each in drawn(list[Index], 2, mean_size=100) for part in each)
    assert len(drawn(Schedule, 3, mean_size=100)) == 3


def test_square_matrices():
    is_square = Predicate(lambda rows: all(len(row) == len(rows) for row in rows))
    assert {len(each) for each in drawn(Annotated[list[list[int]], is_square], 5, mean_size=200)} <= {13, 14}


def test_the_members_of_an_enum_share_the_size():
    def is_balanced(tokens):
        depths = [0, *itertools.accumulate(each.value for each in tokens)]
        return min(depths) == depths[-1] == 0

    Token = enum.Enum("Token", {"OPEN": 1, "CLOSE": -1, "OTHER": 0})
    counts = Counter(itertools.chain(*drawn(Annotated[list[Token], Predicate(is_balanced)], 5, mean_size=300)))
    assert min(counts[each] for each in Token) > counts.total() / 6


@pytest.mark.parametrize(
    ("hint", "predicate"),
    [
        (str, lambda text: text.startswith("https://") and "?" in text),
        (str, lambda text: text.count("(") == text.count(")") > 0),
        (int, lambda number: number % 50_000 == 7),
    ],
)
def test_a_rule_on_a_leaf_gets_what_it_mentions(hint, predicate):
    values = list(sampler(Annotated[hint, Predicate(predicate)]).samples(50, seed=1))
    assert all(map(predicate, values))
    assert len(set(values)) > 8


def height(tree):
    return 0 if tree is None else 1 + max(height(tree.left), height(tree.right))


def test_options_still_steer():
    trees = drawn(valid("a search tree"), 2, mean_size=200, max_depth=9)
    assert max(map(height, trees)) <= 8 < max(map(height, drawn(valid("a search tree"), 2, mean_size=200)))
    heavy = drawn(valid("a search tree"), 2, mean_size=200, weights={Fork: 8})
    assert 2 * 17 <= counts_in(heavy)[Fork] <= 2 * 22


@pytest.mark.slow
def test_frequencies_still_steer():
    few, many = (
        counts_in(drawn(valid("variables declared before use"), 5, mean_size=300, frequencies={rules.Block: share}))
        for share in (0.01, 0.2)
    )
    assert 4 * few[rules.Block] < many[rules.Block]


def test_a_predicate_that_changes_its_argument():
    def drains(numbers):
        answer = rules.is_increasing(numbers)
        numbers.clear()
        return answer

    assert all(map(rules.is_increasing, drawn(Annotated[list[int], Predicate(drains)], 5, mean_size=100)))


@pytest.mark.parametrize("explore", [slow_case(False), True])
def test_no_valid_value(explore):
    with pytest.raises(GenerationError, match=r"Predicate.* is false\. No valid value was found among [\d,]+ "):
        sampler(Annotated[list[int], Predicate(lambda _: False)], explore=explore).sample(1)


@pytest.mark.slow
def test_a_window_out_of_reach_and_its_remedy():
    Short = Annotated[list[int], Predicate(lambda numbers: len(numbers) <= 20)]
    with pytest.raises(GenerationError, match=r"has size 21, short of 900\. Set max_size=21"):
        sampler(Short, mean_size=1000).sample(1)
    assert len(drawn(Short, 5, max_size=21)) == 5


def test_a_default_size_out_of_reach_is_told(terminal):
    assert len(sampler(Annotated[list[int], Predicate(lambda numbers: len(numbers) <= 20)]).sample(1)) <= 20
    assert "has size 21, short of 90, so its values are smaller" in terminal.getvalue()


def test_a_size_beyond_the_walk_is_refused(monkeypatch):
    monkeypatch.setattr("pytest_boltzmann._engine.valid.LARGEST_WALKED_SIZE", 100)
    with pytest.raises(GenerationError, match="goes up to size 100"):
        sampler(Sorted, mean_size=200).sample(1)


@pytest.mark.slow
def test_libcst_needs_no_registration():
    # It takes long to import, and no other test here needs it.
    import libcst

    modules = drawn(libcst.Module, 3, mean_size=300)
    assert len({each.code for each in modules}) == 3


@pytest.mark.slow
def test_a_large_valid_term_is_shallow_enough_to_compare():
    def depth(term):
        return 1 + max(map(depth, getattr(term, "__dict__", {}).values()), default=0)

    assert max(map(depth, drawn(valid("well-typed lambda terms"), 3, mean_size=1000))) < 120


def rises(numbers):
    return all(a < b for a, b in pairwise(numbers))


def is_a_permutation(numbers):
    return sorted(numbers) == list(range(len(numbers)))


@pytest.mark.parametrize("rule", [rises, is_a_permutation])
def test_a_rule_starts_at_a_least_length(rule):
    found = sampled(Annotated[list[int], MinLen(10), Predicate(rule)], 10, mean_size=13)
    assert all(len(each) >= 10 and rule(each) for each in found) and len(set(map(tuple, found))) >= 8
