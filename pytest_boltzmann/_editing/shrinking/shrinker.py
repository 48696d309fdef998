"""The passes, in the order that they run. To add one, list it in `_STAGES`."""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import NamedTuple

from ..._model.specification.schema import Derivation
from ..._values.building.building import Builder
from ..._values.tree.edits import replace
from ..._values.tree.nodes import Place, smallest
from . import reshaping
from .halving import halve
from .payloads import (
    delete_and_renumber,
    flatten_payloads,
    lower_constants,
    polish_logs,
    shift_numbers,
    shrink_logs,
    simplify_payloads,
)
from .progress import Budget, OutOfBudget, Progress

# Two numbers that must stay close can be lowered in turn for ever, a little each time. So after so many rounds that
# took nothing out, the last stage gets a turn, since it moves them together.
MAX_REPEATS = 3


class Shrunk(NamedTuple):
    derivations: list[Derivation]
    runs: int
    stopped_by: str | None
    """The budget that ran out, or "Ctrl-C"."""


def shrink(
    values: Sequence[tuple[Builder, Derivation]], fails: Callable[[list[Derivation]], bool], budget: Budget
) -> Shrunk:
    """`fails` runs the test on one derivation for each value, and says whether the failure is the same."""
    progress = Progress(values, fails, budget)
    stopped_by = None
    try:
        for value, (builder, _) in enumerate(values):
            reshaping.cut_scripts(progress, value, builder)
        run_passes(progress)
    except OutOfBudget as stop:
        stopped_by = str(stop)
    except KeyboardInterrupt:
        stopped_by = "Ctrl-C"
    return Shrunk(progress.derivations, progress.runs, stopped_by)


def run_passes(progress: Progress) -> None:
    for value, tree in enumerate(progress.trees):
        progress.attempt(value, [replace(Place(tree), smallest(tree.system, 0))])
    for value in range(len(progress.trees)):
        reshaping.unset_defaults(progress, value)
    # A later stage runs only once the earlier ones, which gain more for a run, have nothing left to gain.
    stage = repeats = 0
    while stage < len(_STAGES):
        improvements, length = progress.improvements, progress.length
        for each in _STAGES[stage]:
            each(progress)
        if progress.improvements == improvements:
            stage += 1
            continue
        stage, repeats = 0, repeats + 1 if progress.length == length else 0
        if repeats >= MAX_REPEATS:
            repeats = 0
            for each in _STAGES[-1]:
                each(progress)


def _in_each_value(run: Callable[[Progress, int], None]) -> Callable[[Progress], None]:
    @wraps(run)
    def run_all(progress: Progress) -> None:
        for value in range(len(progress.trees)):
            run(progress, value)

    return run_all


def _everywhere(attempts_at: reshaping.Pass) -> Callable[[Progress], None]:
    @wraps(attempts_at)
    def run(progress: Progress, value: int) -> None:
        reshaping.at_every_place(progress, value, attempts_at)

    return _in_each_value(run)


_STAGES: list[list[Callable[[Progress], None]]] = [
    [_in_each_value(halve), _in_each_value(flatten_payloads), _everywhere(reshaping.joins)],
    [shrink_logs],
    [_everywhere(reshaping.deletions), _everywhere(reshaping.replacements)],
    [delete_and_renumber, _everywhere(reshaping.other_constructors), lower_constants, simplify_payloads],
    [
        _everywhere(reshaping.rehousings),
        _everywhere(reshaping.twins),
        _everywhere(reshaping.equal_constants),
        _everywhere(reshaping.reorderings),
        shift_numbers,
        polish_logs,
    ],
]
