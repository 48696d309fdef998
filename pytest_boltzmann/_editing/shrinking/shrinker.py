"""Runs the passes of shrinking, until none of them gains anything or the budget is spent.

The passes are grouped in stages, and the earlier stages gain more for a run of the test. So whenever a stage has gained
something we go back to the first, and a later stage runs only once the earlier ones have nothing left to gain.

To add a pass, write a function that takes a `Progress` and makes attempts on it, and list it in `_STAGES`.
`_in_each_value` and `_everywhere` make such a function of one that handles a single value or a single place.
"""

from collections.abc import Callable, Collection, Sequence
from functools import wraps
from typing import NamedTuple

from ..._base.scripts import Script
from ..._model.specification.schema import Derivation
from ..._values.building.building import Builder
from ..._values.tree.edits import replace
from ..._values.tree.nodes import smallest
from ..._values.tree.places import Place
from . import constructors, large_cuts, logs, payloads, rehousing, renumbering, reshaping, scripts
from .attempts import PassAtPlace, at_every_place
from .progress import Budget, OutOfBudget, Progress

Pass = Callable[[Progress], None]

# Two numbers that must stay close can be lowered in turn for ever, a little each time. So when this many stages in a
# row have gained something but made nothing shorter, the last stage gets a turn. It moves such numbers together.
MAX_GAINS_WITHOUT_A_CUT = 3


class Shrunk(NamedTuple):
    """The result of shrinking."""

    derivations: list[Derivation]
    """The simplest values with which the test has failed, in the order in which they were given."""
    runs: int
    """How often the test was run."""
    stopped_by: str | None
    """The option whose budget ran out, or "Ctrl-C". It is None if the passes came to their end."""


def shrink(
    values: Sequence[tuple[Builder, Derivation]],
    fails: Callable[[list[Derivation]], bool],
    budget: Budget,
    used_scripts: Collection[Script] = (),
) -> Shrunk:
    """Shrinks the values with which a test has just failed.

    `fails` runs the test on one derivation for each value, and says whether the failure is the same.
    `used_scripts` are the scripts that the test ran when it failed.
    """
    progress = Progress(values, fails, budget)
    stopped_by = None
    try:
        for value_index, (builder, _) in enumerate(values):
            scripts.cut_scripts(progress, value_index, builder, used_scripts)
        run_passes(progress)
    except OutOfBudget as stop:
        stopped_by = str(stop)
    except KeyboardInterrupt:
        stopped_by = "Ctrl-C"
    return Shrunk(progress.derivations, progress.runs, stopped_by)


def run_passes(progress: Progress) -> None:
    """Runs all the passes but that for scripts. It lets `OutOfBudget` through."""
    _try_the_smallest_values(progress)
    for value_index in range(len(progress.trees)):
        reshaping.unset_defaults(progress, value_index)

    stage_index = 0
    gains_without_a_cut = 0
    while stage_index < len(_STAGES):
        length_before = progress.length
        has_gained = _run_stage(progress, _STAGES[stage_index])
        if not has_gained:
            stage_index += 1
            continue
        stage_index = 0
        if progress.length == length_before:
            gains_without_a_cut += 1
        else:
            gains_without_a_cut = 0
        if gains_without_a_cut >= MAX_GAINS_WITHOUT_A_CUT:
            gains_without_a_cut = 0
            _run_stage(progress, _STAGES[-1])


def _try_the_smallest_values(progress: Progress) -> None:
    """Finishes in one run each value on which the failure does not depend."""
    for value_index, tree in enumerate(progress.trees):
        progress.attempt(value_index, [replace(Place(tree), smallest(tree.system, tree.symbol))])


def _run_stage(progress: Progress, stage: Sequence[Pass]) -> bool:
    """Runs each pass of a stage once, and says whether any has gained something."""
    improvements_before = progress.improvements
    for shrinking_pass in stage:
        shrinking_pass(progress)
    return progress.improvements != improvements_before


def _in_each_value(shrink_value: Callable[[Progress, int], None]) -> Pass:
    """Makes a pass of a function that shrinks the value with a given index."""

    @wraps(shrink_value)
    def shrink_each_value(progress: Progress) -> None:
        for value_index in range(len(progress.trees)):
            shrink_value(progress, value_index)

    return shrink_each_value


def _everywhere(attempts_at: PassAtPlace) -> Pass:
    """Makes a pass of a function that gives the attempts for one place of a tree."""

    @wraps(attempts_at)
    def shrink_value(progress: Progress, value_index: int) -> None:
        at_every_place(progress, value_index, attempts_at)

    return _in_each_value(shrink_value)


_STAGES: list[list[Pass]] = [
    # These take out most of a large value in few runs.
    [
        _in_each_value(large_cuts.cut_large_pieces),
        _in_each_value(payloads.flatten_payloads),
        _everywhere(reshaping.joins),
    ],
    [logs.shrink_logs],
    # These take out what is left to take, at a few runs for each node.
    [
        _everywhere(reshaping.deletions),
        _everywhere(reshaping.replacements),
    ],
    # These mostly make the remaining nodes simpler.
    [
        renumbering.delete_and_renumber,
        _everywhere(constructors.other_constructors),
        constructors.lower_constants,
        payloads.simplify_payloads,
    ],
    # These help in special cases, mostly where two parts must change together.
    [
        _everywhere(rehousing.rehousings),
        _everywhere(reshaping.twins),
        _everywhere(constructors.equal_constants),
        _everywhere(reshaping.reorderings),
        payloads.shift_numbers,
        logs.polish_logs,
    ],
]
