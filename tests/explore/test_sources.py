"""Each source of examples gives valid values within their windows, for any signature."""

import pytest

from pytest_boltzmann._explore import sources
from pytest_boltzmann._explore.corpus import Entry
from pytest_boltzmann._values.tree.nodes import derivation_of
from pytest_boltzmann._values.writing.encoding import encode
from tests.edited_values import FEWEST_SUBJECTS, NUMBERS, check_nodes, for_each_subject
from tests.slow_cases import slow_case

PROPOSALS = 6
# `Fair` tunes a model for each parameter, which takes too long to do for every signature.
TUNED_NUMBERS = NUMBERS[:3]


def late_search(subject, rng):
    """Gives the search of a timed run that has gone on for a while, so that every source has something to work on."""
    search = subject.new_search(rng)
    systems = [engine.system for engine in subject.engines]
    for example in subject.examples:
        entry = Entry(systems, example, None)
        search.corpus.keep_for_a_branch(entry)
        search.corpus.keep_as_valid(entry)
        search.stored.append(dict(zip(search.names, map(encode, systems, example))))
    search.drops_are_common = True
    search.is_timed = True
    search.offered = search.grown = search.planned + 1
    return search


@pytest.mark.parametrize("numbers", [NUMBERS[:FEWEST_SUBJECTS], slow_case(NUMBERS)], ids=["quick", "whole"])
@pytest.mark.parametrize("source_class", sources.SOURCES, ids=lambda source_class: source_class.__name__)
def test_a_source_keeps_to_the_types_and_the_windows(source_class, numbers):
    def propose_some(subject, rng):
        source = source_class(late_search(subject, rng))
        proposed = 0
        for _ in range(PROPOSALS):
            example = source.propose() if source.is_ready() or source.is_urgent() else None
            source.learn(passed=example is not None)
            if example is None:
                continue
            proposed += 1
            subject.signature.check([drawn.value for drawn in example])
            for rank, drawn in enumerate(example):
                subject.check_drawn(rank, drawn)
            # The corpus keeps these trees in the place of the derivations.
            for engine, tree, drawn in zip(subject.engines, source.trees or (), example):
                check_nodes(engine.system, tree)
                assert derivation_of(tree).shape == drawn.derivation.shape
        return proposed

    if source_class is sources.Fair:
        numbers = TUNED_NUMBERS
    assert for_each_subject(propose_some, numbers) >= 2 * len(numbers)
