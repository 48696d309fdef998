"""What a report shows of a Draw is what the test was given."""

import itertools
import re

import pytest

from pytest_boltzmann import Draw, OptionError
from pytest_boltzmann._frontends.draws import (
    answers,
    samples,  # noqa: F401 (it lets a Draw take samples)
)
from pytest_boltzmann._leaves.log_layout import SEED
from pytest_boltzmann._leaves.logs import Logged, Unopened

CHANGES_ITS_DRAWS = """
    from pytest_boltzmann import Draw

    {marker}
    def test_it(boltzmann):
        boltzmann.choice([["kept"], ["kept"]]).append("added")
        rows = boltzmann.shuffled([["row"], ["row"], ["row"]])
        rows.pop().clear()
        assert False
"""
AS_DRAWN = ["value_1 = ['kept']", "value_2 = [['row'], ['row'], ['row']]"]


def values_in(result):
    return re.findall(r"^(value_\d+ = .*?)  #", result.stdout.str(), re.MULTILINE)


@pytest.mark.parametrize("marker", ["@pytest.mark.boltzmann(explore=True)", ""])
def test_a_report_has_the_results_as_they_were_drawn(project, marker):
    assert values_in(project.write(CHANGES_ITS_DRAWS.format(marker=marker)).run()) == AS_DRAWN


def test_show_prints_one_value_for_each_draw(project):
    project.write(CHANGES_ITS_DRAWS.format(marker="@pytest.mark.boltzmann(explore=True, shrink=False)"))
    assert values_in(project.run("--boltzmann-show")) == AS_DRAWN * 3


def ask_everything(draw):
    return (
        draw.integer(-(2**20000), 2**20000),
        draw.choice(range(5, 2**70, 3)),
        draw.shuffled(letter for letter in "abcde"),
        draw.sample(dict[str, list[float]], mean_size=30, explore=True),
        draw.random.random(),
        draw.choice("xyz"),
    )


@pytest.mark.parametrize("seed", range(5))
def test_a_printed_draw_gives_the_same_answers(seed):
    log = Unopened(Logged(), ((SEED, seed),))
    with answers.opened_draw(log) as draw:
        given = ask_everything(draw)
    pasted = ask_everything(eval(answers.spelled(log)))
    assert (pasted[0], repr(pasted[1:])) == (given[0], repr(given[1:]))
    assert answers.choices_among(log.leaf.steps_of(log.payload)) == [repr(given[1]), repr(given[2]), repr(given[5])]


@pytest.mark.parametrize(
    ("mistake", "message"),
    [
        (lambda draw: draw.integer(2**20000, 0), r"integer\(0x10+, 0\) has no value"),
        (lambda draw: draw.shuffled(itertools.count()), "more than 1,000,000 elements"),
        (lambda draw: draw.shuffled(range(2**64)), "more than 1,000,000 elements"),
        (lambda draw: draw.shuffled(3), "takes an iterable"),
    ],
)
def test_a_question_without_an_answer_is_refused(mistake, message):
    with pytest.raises(OptionError, match=message):
        mistake(Draw())
