"""The search reaches the kind of example that each of its heuristics is there for.

`python -m benchmarks.ablation` shows that it does worse without the heuristic, which takes many seeds.
"""

import random
from typing import Literal

import pytest

from pytest_boltzmann import sampler
from pytest_boltzmann._explore.corpus import Corpus, Entry, Reason
from pytest_boltzmann._model.specification.schema import Derivation
from testbed.heuristic_targets import MEASURES
from tests.slow_cases import quick_except

# One of these seeds must reach the floor. The first mostly does, and the others keep bad luck from failing the test.
SEEDS = range(1, 13)
# A third of all seeds or more reach each floor. Most lie above all that the benchmark gets without the heuristic, but
# those of `special`, `swap`, `peers`, `balance` and `relabelling` do not.
FLOORS = {
    "tiny": 3,
    "special": 5,
    "constant": 15,
    "extreme": 7,
    "repeated": 10,
    "beside": 1,
    "between": 2,
    "index": 3,
    "payload_swarms": 7,
    "indented_lines": 8,
    "words_with_awkward_characters": 15,
    "long_run": 6,
    "long_texts": 15,
    "constructor_swarms": 4,
    "phases": 3,
    "foci": 5,
    "filled_collections": 110,
    "NearCopies": 3,
    "BranchMutants": 5,
    "ValidMutants": 15_000,
    "richness": 190,
    "Fair": 25,
    "hits": 300,
    "edit_payload": 10,
    "wrap": 0.5,
    "unwrap": 5,
    "swap": 140,
    "insert_a_copy": 45,
    "insert_a_pair": 4,
    "insert_row_and_column": 2.5,
    "peers": 4.5,
    "balance": 50,
    "imitation": 0.45,
    "counters": 0.12,
    "relabelling": 3,
}
# These take the longest, since they need many examples or many steps of the walk.
LONG_SEARCHES = (
    *("repeated", "index", "phases", "BranchMutants", "ValidMutants", "hits", "edit_payload"),
    *("wrap", "insert_row_and_column", "balance", "imitation", "counters"),
)


@pytest.mark.parametrize("name", quick_except(MEASURES, *LONG_SEARCHES))
def test_the_search_reaches_what_a_heuristic_is_there_for(name):
    figures = []
    for seed in SEEDS:
        figures.append(MEASURES[name](seed))
        if figures[-1] >= FLOORS[name]:
            break
    assert max(figures) >= FLOORS[name]


def test_an_example_with_very_many_constructors_can_be_picked():
    system = sampler(list[Literal[tuple(range(1100))]], explore=True)._engine.system
    entry = Entry([system], [Derivation(list(system.labels), [])], None)
    corpus = Corpus()
    corpus.keep_as_valid(entry)
    assert corpus.pick(Reason.VALID, random.Random(1)) is entry
