"""The passes, in the order that they run."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from ..schema import Derivation
from . import reshaping
from .halving import halve
from .payloads import flatten_payloads, shift_numbers, simplify_payloads
from .pieces import smallest
from .search import Budget, Edit, OutOfBudget, Search, Subject


class Shrunk(NamedTuple):
    derivations: list[Derivation]
    runs: int
    stopped_by: str | None
    """The budget that ran out, or "Ctrl-C"."""


def shrink(subjects: Sequence[Subject], fails: Callable[[list[Derivation]], bool], budget: Budget) -> Shrunk:
    """`fails` runs the test on one derivation for each subject, and says whether the failure is the same."""
    search = Search(subjects, fails, budget)
    stopped_by = None
    try:
        _run_passes(search)
    except OutOfBudget as stop:
        stopped_by = str(stop)
    except KeyboardInterrupt:
        stopped_by = "Ctrl-C"
    return Shrunk(search.derivations, search.runs, stopped_by)


def _run_passes(search: Search) -> None:
    for value, outline in enumerate(search.outlines):
        search.attempt(Edit(value, 0, len(outline.steps), smallest(outline.system, 0)))
    # A later stage runs only once the earlier ones, which gain more for a run, have nothing left to gain.
    stage = 0
    while stage < len(_STAGES):
        before = search.improvements
        for each in _STAGES[stage]:
            each(search)
        stage = stage + 1 if search.improvements == before else 0


def _in_each_value(run: Callable[[Search, int], None]) -> Callable[[Search], None]:
    def run_all(search: Search) -> None:
        for value in range(len(search.outlines)):
            run(search, value)

    return run_all


def _everywhere(edits_at: reshaping.Pass) -> Callable[[Search], None]:
    return _in_each_value(lambda search, value: reshaping.at_every_position(search, value, edits_at))


_STAGES: list[list[Callable[[Search], None]]] = [
    [_in_each_value(halve), _in_each_value(flatten_payloads), _everywhere(reshaping.joins)],
    [_everywhere(reshaping.deletions), _everywhere(reshaping.replacements)],
    [_everywhere(reshaping.other_constructors), simplify_payloads],
    [_everywhere(reshaping.twins), _everywhere(reshaping.reorderings), shift_numbers],
]
