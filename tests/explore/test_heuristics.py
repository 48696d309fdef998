"""Each heuristic of the search has a kind of example that it is there for, and that is far rarer without it."""

import enum
import itertools
import random
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, make_dataclass
from typing import Annotated, Literal, Protocol

import pytest
from annotated_types import Interval, Predicate

from benchmarks.heuristics import HEURISTICS
from benchmarks.programs import preconditions as typed
from pytest_boltzmann import Calls, GenerationError, sampler
from pytest_boltzmann._editing.mutating.context import Goal
from pytest_boltzmann._editing.mutating.mutator import Mutator
from pytest_boltzmann._explore.corpus import Corpus, Entry, Reason
from pytest_boltzmann._explore.scheduler import Scheduler
from pytest_boltzmann._model.specification.schema import Derivation
from pytest_boltzmann._values.tree.nodes import derivation_of, tree_of
from testbed import rules

Bounded = Annotated[int, Interval(ge=-5000, le=7000)]
EDGES_OF_WORDS = {2**31 - 1, 2**31, -(2**31), 2**63 - 1, 2**63, -(2**63), 255, 256}
Step = enum.Enum("Step", "PUSH POP PEEK SWAP")
Wide = make_dataclass("Wide", [(f"field_{number}", list[int]) for number in range(10)])


class Store(Protocol):
    def __setitem__(self, key: int, value: int) -> None: ...
    def __delitem__(self, key: int) -> None: ...
    def __getitem__(self, key: int) -> int: ...
    def clear(self) -> None: ...


def explored(hint, count, *, is_valid=None, is_news=None, constants=(), seed=1, **options):
    """Gives the examples that pass. With `is_valid` or `is_news` it is a timed run, which learns from them."""
    engine = sampler(hint, explore=True, **options)._engine
    scheduler = Scheduler(random.Random(seed), 100, is_timed=bool(is_valid or is_news))
    scheduler.use_constants(constants)
    for _ in range(count):
        drawn = scheduler.offer({"": engine}, are_all=True)[""]
        passed = bool(not is_valid or is_valid(drawn.value))
        scheduler.tell({"": (engine, drawn.derivation)}, passed=passed, is_news=bool(is_news and is_news(drawn.value)))
        if passed:
            yield drawn.value


def hits(hint, is_wanted, count=300, **options):
    return lambda: sum(bool(is_wanted(each)) for each in explored(hint, count, **options))


def valid_nodes(hint, is_valid, count=1000):
    return lambda: sum(len(rules.objects_in(each)) for each in explored(hint, count, is_valid=is_valid))


def walked(hint, rule, size, score=lambda value: 1, seeds=(1,), count=5):
    """Scores the values that the walk gives, for each thousand times that it asks the rule."""

    def measure():
        questions, total = itertools.count(), 0
        counted = Predicate(lambda value: next(questions) >= 0 and rule(value))
        for seed in seeds:
            with suppress(GenerationError):
                total += sum(map(score, sampler(Annotated[hint, counted], mean_size=size).samples(count, seed)))
        return 1000 * total / next(questions)

    return measure


def steps_of(numbers):
    return {second - first for first, second in itertools.pairwise(numbers)}


def differ_in_one_place(pair):
    return len(pair[0]) == len(pair[1]) > 8 and sum(a != b for a, b in zip(*pair)) == 1 and len(set(pair[0])) > 4


def fills_and_drains(steps):
    first, last = Counter(steps[:8]), Counter(steps[-8:])
    return len(steps) > 30 and len(first) == len(last) == 1 and first.keys() != last.keys()


def longest_run(calls):
    return max((len(list(run)) for _, run in itertools.groupby(each.name for each in calls)), default=0)


def opened_locks(checks, hint, count):
    """Each further element that passes its check is a new branch, as in a parser."""

    def deepest(seed):
        seen = {0}

        def is_news(value):
            depth = len(list(itertools.takewhile(bool, (check(each) for check, each in zip(checks, value)))))
            return depth not in seen and not seen.add(depth)

        assert sum(1 for _ in explored(hint, count, is_news=is_news, seed=seed, mean_size=12)) == count
        return max(seen)

    return lambda: sum(2 ** deepest(seed) for seed in (1, 2))


def brackets_match(are_opening):
    depths = [0, *itertools.accumulate(1 if each else -1 for each in are_opening)]
    return min(depths) == depths[-1] == 0


def is_square(rows):
    return all(len(row) == len(rows) for row in rows)


@dataclass
class Link:
    key: int
    rest: "Link | None"


def rises_to_zero(link):
    keys = [each.key for each in rules.objects_in(link) if isinstance(each, Link)]
    return rules.is_increasing(keys) and keys[-1:] in ([], [0])


Steps = tuple[Step, Step, Step, Step]


@dataclass
class Turn:
    steps: Steps
    rest: "Turn | None"


def holds_each_step_in_order(value):
    return all(each == tuple(Step) for each in rules.objects_in(value) if isinstance(each, tuple))


def count_of(cls):
    return lambda value: sum(type(each) is cls for each in rules.objects_in(value))


def tied(name, size, score=lambda value: 1, **options):
    return walked(*rules.TIED_RULES[name][:2], size, score, **options)


def derivation_of_size(engine, size, is_wanted):
    rng = random.Random(1)
    drawn = (engine.builder.with_payloads(engine.grower.shape(0, size, rng), rng) for _ in range(10_000))
    return next(each for each in drawn if len(each.shape) >= size - 1 and is_wanted(engine.builder.build(each)))


def turns_of_the_richer_term():
    """The two terms are as large, but one is little more than an annotation."""
    engine, corpus, rng = sampler(typed.Term, explore=True)._engine, Corpus(), random.Random(1)
    for is_wanted in (lambda term: count_of(typed.Arrow)(term) > 12, lambda term: count_of(typed.Var)(term) > 4):
        corpus.keep_as_valid(Entry([engine.system], [derivation_of_size(engine, 30, is_wanted)], None))
    return sum(corpus.pick(Reason.VALID, rng) is corpus.entries[Reason.VALID][1] for _ in range(300))


def cuts_that_keep_the_end():
    engine = sampler(Link | None, explore=True)._engine
    start = derivation_of_size(engine, 11, bool)._replace(payloads=[-4, -3, -2, -1, 0])
    mutator, root = Mutator([engine.grower], random.Random(1)), tree_of(engine.system, start)
    mutants = filter(None, (mutator.mutated([root], Goal.SHRINK, 10) for _ in range(200)))
    return sum(derivation_of(each[0]).payloads == [-3, -2, -1, 0] for each in mutants)


def hits_a_key(pair):
    return count_of(rules.Fork)(pair[0]) > 5 and pair[1] in rules.objects_in(pair[0])


def is_an_even_mixture(items):
    return len(items) > 80 and len(set(items)) > 15 and min(map(items.count, Step)) > 10


def shorter_side(rows):
    return min(len(rows), len(rows[0]))


def inversions(numbers):
    return sum(first > second for first, second in itertools.combinations(numbers, 2))


AVL = "AVL trees that store their heights"
MEASURES = {
    "tiny": hits(list[int], lambda each: len(each) > 20 and 3 <= len(set(each)) <= 8 and max(map(abs, each)) < 9),
    "special": lambda: len(EDGES_OF_WORDS.intersection(explored(int, 60))),
    "constant": hits(tuple[str, int], lambda each: each[0].startswith("GET /") and each[1] != 0, constants=("GET /",)),
    "extreme": hits(tuple[(Bounded,) * 8], lambda each: set(each) == {-5000, 7000}),
    "repeated": hits(tuple[list[str], str], lambda each: len(each[1]) > 8 and each[1] in each[0]),
    "beside": hits(list[int], lambda each: len(each) > 20 and steps_of(each) == {1}),
    "between": hits(list[float], lambda each: len(each) > 20 and min(steps_of(each)) > 0),
    "index": hits(tuple[list[None], int], lambda each: each[1] + 1 == len(each[0]) > 20, 600),
    "indented_lines": hits(str, re.compile(r"\n( +)\S.*\n\1 +\S").search),
    "words_with_awkward_characters": hits(str, re.compile(r"[a-z]{2}[^ -~\n][a-z]{2}").search),
    "long_run": hits(str, re.compile(r"\d{30}").search),
    "long_texts": hits(str, lambda each: 1500 < len(each) <= 3300, mean_size=3000),
    "payload_swarms": hits(list[int], lambda each: len(each) > 30 and max(map(abs, each)) < 50),
    "constructor_swarms": hits(list[Step], lambda each: len(each) > 200 and len(set(each)) < 3, 150, mean_size=300),
    "phases": hits(list[Step], fills_and_drains, 1000),
    "foci": hits(Calls[Store], lambda each: longest_run(each) > 30, 100, mean_size=300),
    "filled_collections": hits(Wide, lambda each: sum(map(bool, vars(each).values())) > 8),
    "NearCopies": hits(tuple[list[int], list[int]], differ_in_one_place),
    "BranchMutants": opened_locks([lambda each, n=n: each % 7 == n * n % 7 for n in range(12)], list[int], 1500),
    "ValidMutants": valid_nodes(rules.Tree, rules.is_ordered, 500),
    "richness": turns_of_the_richer_term,
    "Fair": hits(list[Step | int], is_an_even_mixture, 600, is_news=lambda each: False),
    "hits": hits(tuple[rules.Tree, int], hits_a_key, 1000, is_valid=lambda each: rules.is_ordered(each[0])),
    "edit_payload": opened_locks([str.isalpha, str.isdigit, str.isspace, str.isalpha] * 3, str, 1500),
    "wrap": walked(Link | None, rises_to_zero, 20, count=3),
    "unwrap": cuts_that_keep_the_end,
    "swap": tied("permutations", 21, inversions, seeds=(3, 4)),
    "insert_a_copy": tied("matrices", 100, shorter_side, seeds=range(5), count=10),
    "insert_a_pair": walked(list[bool], brackets_match, 101),
    "insert_row_and_column": walked(list[list[int]], is_square, 100),
    "peers": tied("matrices", 100, lambda rows: shorter_side(rows) > 3, seeds=(1, 2)),
    "balance": walked(rules.Term, rules.type_of, 100, count_of(rules.App)),
    "imitation": walked(Turn | None, holds_each_step_in_order, 60, count=2),
    "counters": tied(AVL, 30, count=1),
    "relabelling": walked(
        list[Annotated[int, Interval(ge=0, le=1000)]], rules.is_increasing, 200, seeds=(1, 2), count=3
    ),
}


@pytest.mark.parametrize("name", MEASURES)
def test_it_earns_its_place(name, monkeypatch):
    with_it = MEASURES[name]()
    HEURISTICS[name](monkeypatch)
    assert MEASURES[name]() < 0.8 * with_it


def test_an_example_with_very_many_constructors_can_be_picked():
    system, corpus = sampler(list[Literal[tuple(range(1100))]], explore=True)._engine.system, Corpus()
    corpus.keep_as_valid(entry := Entry([system], [Derivation(list(system.labels), [])], None))
    assert corpus.pick(Reason.VALID, random.Random(1)) is entry
