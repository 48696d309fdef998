"""A loop of draws shrinks to the fewest turns, however many draws a turn has and however it is written."""

from typing import Annotated

import pytest
from hypothesis import strategies

from pytest_boltzmann import Draw, From, sampler
from pytest_boltzmann._editing.shrinking.progress import Budget
from pytest_boltzmann._editing.shrinking.shrinker import shrink
from pytest_boltzmann._model.specification.schema import Derivation
from testbed.shrunk_values import shrunk
from tests.slow_cases import slow_case, slow_except

# How many draws a turn has.
NARROW = (1, 2, 3)
WIDE = (*range(4, 13), 17)
MOST_TURNS = 12


def turn_at_one_line(draw, width):
    return [draw.integer(0, 9) for _ in range(width)]


def turn_at_several_lines(draw, width):
    """The first and the last draw have lines of their own."""
    turn = [draw.integer(0, 9)]
    turn += [draw.integer(0, 9) for _ in range(width - 2)]
    turn += [draw.integer(0, 9) for _ in range(min(width - 1, 1))]
    return turn


def counted_loop(draw, draw_turn, width):
    return [draw_turn(draw, width) for _ in range(draw.integer(0, MOST_TURNS))]


def loop_among_other_draws(draw, draw_turn, width):
    count = draw.integer(1, MOST_TURNS)
    draw.integer(0, 9)
    turns = [draw_turn(draw, width) for _ in range(count)]
    draw.integer(0, 9)
    return turns


def loop_that_asks_to_go_on(draw, draw_turn, width):
    turns = []
    while len(turns) < MOST_TURNS and draw.integer(0, 9):
        turns.append(draw_turn(draw, width))
    return turns


def loop_that_asks_at_the_line_of_its_turns(draw, draw_turn, width):
    turns = []
    while len(turns) < MOST_TURNS and turn_at_one_line(draw, 1) != [0]:
        turns.append(draw_turn(draw, width))
    return turns


def loop_of_unequal_turns(draw, draw_turn, width):
    turns = []
    for _ in range(draw.integer(0, MOST_TURNS)):
        extra = draw.integer(0, 3)
        turns.append(draw_turn(draw, width + extra))
    return turns


def shrunk_from_entries(function, entries, fails):
    """Shrinks the value that a function of a Draw makes of some entries."""
    engine = sampler(Annotated[list, From(function)], explore=True)._engine
    build = engine.builder.build
    start = Derivation(engine.system.specification.smallest_shape(0), [tuple(entries)])
    assert fails(build(start))
    result = shrink([(engine.builder, start)], lambda derivations: fails(build(*derivations)), Budget())
    assert result.stopped_by is None
    return build(*result.derivations)


def has_a_low_turn_and_then_a_high_one(turns):
    """The two marks lie at opposite ends of their turns, so that no part of a turn can stand in for a whole one."""
    lows = [rank for rank, turn in enumerate(turns) if turn[0] == 4]
    highs = [rank for rank, turn in enumerate(turns) if turn[-1] == 9]
    return bool(lows and highs) and lows[0] < highs[-1]


def entries_for(loop, width):
    """Gives the entries of seven turns, of which the third and the sixth matter."""
    turns = [[1] * width for _ in range(7)]
    turns[2][0] = 4
    turns[5][-1] = 9
    if loop is loop_of_unequal_turns:
        turns = [[0, *turn] if rank in (2, 5) else [2, 1, 1, *turn] for rank, turn in enumerate(turns)]
    if loop in (loop_that_asks_to_go_on, loop_that_asks_at_the_line_of_its_turns):
        return [entry for turn in turns for entry in (1, *turn)] + [0]
    entries = [entry for turn in turns for entry in turn]
    if loop is loop_among_other_draws:
        return [len(turns), 1, *entries, 1]
    return [len(turns), *entries]


@pytest.mark.parametrize("widths", [NARROW, slow_case(WIDE)], ids=["narrow", "wide"])
@pytest.mark.parametrize("draw_turn", [turn_at_one_line, turn_at_several_lines])
@pytest.mark.parametrize(
    "loop",
    [
        counted_loop,
        loop_among_other_draws,
        loop_that_asks_to_go_on,
        loop_that_asks_at_the_line_of_its_turns,
        loop_of_unequal_turns,
    ],
)
def test_only_the_turns_that_matter_are_left(loop, draw_turn, widths):
    def shrunk_turns(width):
        def turns(draw: Draw) -> list:
            return loop(draw, draw_turn, width)

        return shrunk_from_entries(turns, entries_for(loop, width), has_a_low_turn_and_then_a_high_one)

    for width in widths:
        zeros = [0] * (width - 1)
        assert shrunk_turns(width) == [[4, *zeros], [*zeros, 9]]


@pytest.mark.parametrize("width", slow_except([3, 6, 11], 6))
def test_a_list_of_tuples_from_a_strategy(width):
    rows = strategies.lists(strategies.tuples(*[strategies.integers(0, 9)] * width))
    values = sampler(Annotated[list, rows], explore=True)
    zeros = (0,) * (width - 1)
    for seed in range(3):
        least, _ = shrunk(values, has_a_low_turn_and_then_a_high_one, seed)
        assert least == [(4, *zeros), (*zeros, 9)]


@pytest.mark.parametrize("width", [6, slow_case(13)])
def test_a_test_that_fails_in_the_middle_of_a_turn(project, width):
    project.write(f"""
        from pytest_boltzmann import Draw

        @pytest.mark.boltzmann(explore=True)
        def test_it(draw: Draw):
            count = draw.integer(0, 30)
            for turn in range(count):
                for place in range({width}):
                    number = draw.integer(0, 20)
                    if place == 3 and number == 13:
                        note(count)
                        raise KeyError
    """)
    project.run("--boltzmann-seed=1").assert_outcomes(failed=1)
    assert project.notes[-1] == "1"


def test_a_sum_of_draws_that_overflows_gathers_in_one_of_them():
    def words(draw: Draw) -> list:
        return [draw.integer(-128, 127) for _ in range(2)]

    def has_the_sum(numbers):
        return sum(numbers) % 256 == 200

    assert shrunk_from_entries(words, [100, 100], has_the_sum) == [0, -56]
