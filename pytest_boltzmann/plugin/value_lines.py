"""An example's values and draws as lines of Python, and which of those lines a report has room for."""

import linecache
import os
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any

from ..grammar.schema import Derivation
from ..observations import Script
from ..values.building import Builder
from ..values.repeatable import SeededBuilder
from ..writing.printing import python_source, safe_repr

MOST_LINES = 30
WIDEST = 200
# How many lines are shown before the call that fails. They mostly hold what led up to it.
LINES_BEFORE_A_FAILURE = 5
FAILURE_MARK = "  # <-- fails"


def source_of(builder: Builder, derivation: Derivation, name: str, used: Collection[Script] = ()) -> list[str]:
    """Where the global generators had a part in the value, its source alone does not show what the test was given."""
    lines = python_source(builder, derivation, name, used)
    if not isinstance(builder, SeededBuilder):
        return lines
    has_parts_by_chance = any(len(part.shape) < len(derivation.shape) for part in builder.left_to_chance)
    built = None
    with suppress(Exception):
        built = builder.build(derivation)
    if built is None or not builder.left_to_chance:
        return lines
    if builder.system.has_scripts:
        return [*lines, f"# Parts of {name} came from the global random generator, so only a replay has the same ones."]
    text = " ".join(safe_repr(built).split("\n"))
    if has_parts_by_chance:
        # The printer has built these parts on their own, with other random numbers.
        return [f"{name} = {text}"]
    if lines[-1].endswith(text):
        return lines
    return [*lines, f"# With the global random numbers that it had, {name} is {text}"]


def place_of(site: tuple[Any, ...]) -> str:
    """Gives the file, the number and the text of the line that made a draw."""
    file, number = site
    return f"{os.path.basename(file)}:{number}: {linecache.getline(file, number).strip()}"


def fits_a_report(lines: Sequence[str]) -> bool:
    return len(lines) <= MOST_LINES and all(len(line) <= WIDEST for line in lines)


def cut_short(lines: Sequence[str]) -> list[str]:
    """Keeps the first lines, and each line that is marked as failing with a few before it."""
    failing = [number for number, line in enumerate(lines) if FAILURE_MARK in line]
    kept = set(range(min(MOST_LINES, len(lines))))
    for number in failing:
        kept.update(range(max(number - LINES_BEFORE_A_FAILURE, 0), number + 1))
    shown = []
    previous = -1
    for number in sorted(kept):
        left_out = number - previous - 1
        if left_out:
            shown.append(f"... {left_out:,} more {'line' if left_out == 1 else 'lines'}")
        shown.append(_narrowed(lines[number]))
        previous = number
    return shown


def _narrowed(line: str) -> str:
    code, mark, reason = line.partition(FAILURE_MARK)
    return f"{_clipped(code)}{mark}{_clipped(reason)}"


def _clipped(text: str) -> str:
    return text if len(text) <= WIDEST else f"{text[:WIDEST]}..."
