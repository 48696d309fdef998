"""The layout of a log of draws, and what its leaf remembers of the runs with it."""

from pytest_boltzmann._leaves import log_layout
from pytest_boltzmann._leaves.int_range import Range
from pytest_boltzmann._leaves.logs import Logged, entries_of


def answers_of_a_run(leaf, payload, draws):
    log = leaf.open(payload)
    return [log.take(Range(0, 9)) for _ in range(draws)]


def test_the_layout_is_that_of_saved_failures():
    assert log_layout.with_seed(81, [3]) == (("seed", 81), 3)
    assert log_layout.EditRequest(3, ["word"]).as_entry() == ("edit", 3, "word")
    assert log_layout.without_tag((3, ("tag", 7))) == (3,)


def test_an_entry_is_bent_to_fit_and_a_short_log_is_padded():
    assert answers_of_a_run(Logged(), (3, 70), draws=4) == [3, 9, 0, 0]


def test_a_change_reaches_the_payloads_of_a_sample_and_nothing_else_of_it():
    def lowered(payload):
        return payload - 1 if type(payload) is int else payload

    log = (("seed", 5), 5, (1, (5,), (5, "a")), ("tag", 5))
    assert log_layout.with_payloads_changed(log, lowered) == (("seed", 5), 4, (1, (5,), (4, "a")), ("tag", 5))


def test_tags_tell_the_runs_of_equal_logs_apart():
    leaf = Logged()
    first = log_layout.with_new_tag((3,))
    second = log_layout.with_new_tag((3,))
    answers_of_a_run(leaf, first, draws=1)
    answers_of_a_run(leaf, second, draws=2)
    assert entries_of(leaf.steps_of(first)) == (3,)
    assert entries_of(leaf.steps_of(second)) == (3, 0)


def test_a_tagged_log_keeps_its_longest_run():
    """A target and its model open the same log, and a saved failure needs the answers of the one that drew more."""
    leaf = Logged()
    tagged = log_layout.with_new_tag((3, 4))
    for draws in (2, 1, 0):
        answers_of_a_run(leaf, tagged, draws)
    assert entries_of(leaf.steps_of(tagged)) == (3, 4)
