"""An example's values and draws as lines of Python, and which of those lines a report has room for."""

import linecache
import os
from collections.abc import Collection, Sequence
from contextlib import suppress
from typing import Any

from .._base.scripts import FAILURE_MARK, Script
from .._model.specification.schema import Derivation
from .._values.building.building import Builder
from .._values.building.likeness import without_addresses
from .._values.building.repeatable import SeededBuilder
from .._values.writing.printing import one_line_repr, python_source

MOST_LINES = 30
WIDEST = 200
# How many lines are shown before the call that fails. They mostly hold what led up to it.
LINES_BEFORE_A_FAILURE = 5
# So many builds must read alike for one of them to be shown in place of an object of which no text was taken.
BUILDS_THAT_AGREE = 6
FAILING_COMMENT = f"  # {FAILURE_MARK}"


def source_of(
    builder: Builder, derivation: Derivation, name: str, used: Collection[Script] = (), given: str | None = None
) -> list[str]:
    """Where chance had a part in the value, its source alone does not show what the test was given.

    `given` is the `one_line_repr` the very object that the test had, if that was taken before it could be changed.
    """
    lines = python_source(builder, derivation, name, used)
    if not isinstance(builder, SeededBuilder):
        return lines
    has_parts_by_chance = any(len(part.shape) < len(derivation.shape) for part in builder.left_to_chance)
    if builder.system.has_scripts:
        builder.if_valid(derivation)
        if not builder.left_to_chance:
            return lines
        return [*lines, f"# Parts of {name} came from the global random generator, so only a replay has the same ones."]
    text = _text_of_a_build(builder, derivation)
    if builder.may_vary and not _is_what_the_test_had(text, builder, derivation, given):
        return _source_of_an_unrepeatable(builder, derivation, name, given)
    if text is None or not builder.left_to_chance:
        return lines
    if has_parts_by_chance:
        # The printer has built these parts on their own, with other random numbers.
        return [f"{name} = {text}"]
    if lines[-1].endswith(text):
        return lines
    return [*lines, f"# With the global random numbers that it had, {name} is {text}"]


def _text_of_a_build(builder: Builder, derivation: Derivation) -> str | None:
    with suppress(Exception):
        return one_line_repr(builder.build(derivation))
    return None


def _is_what_the_test_had(text: str | None, builder: Builder, derivation: Derivation, given: str | None) -> bool:
    if given is not None:
        return _read_alike(text, given)
    return all(_read_alike(text, _text_of_a_build(builder, derivation)) for _ in range(BUILDS_THAT_AGREE - 1))


def _read_alike(first: str | None, second: str | None) -> bool:
    return without_addresses(first or "") == without_addresses(second or "")


def _source_of_an_unrepeatable(builder: Builder, derivation: Derivation, name: str, given: str | None) -> list[str]:
    """Shows nothing that comes from another build than the test's."""
    warning = f"# Each build of {name} may give another value, so pasting or replaying this may not fail."
    if _has_varying_parts_without_source(builder, derivation):
        return [f"{name} = {given or '...'}", warning]
    lines = python_source(builder, derivation, name, shows_result=False)
    if given is not None:
        lines.append(f"# In this run, {name} was {given}")
    return [*lines, warning]


def _has_varying_parts_without_source(builder: Builder, derivation: Derivation) -> bool:
    """The printer writes such a part as the `repr` of a new build."""
    sources = ["".join(python_source(builder, derivation, "")) for _ in range(BUILDS_THAT_AGREE)]
    return not all(_read_alike(source, sources[0]) for source in sources)


def place_of(site: tuple[Any, ...]) -> str:
    """Gives the file, the number and the text of the line that made a draw."""
    file, number = site
    return f"{os.path.basename(file)}:{number}: {linecache.getline(file, number).strip()}"


def fits_a_report(lines: Sequence[str]) -> bool:
    return len(lines) <= MOST_LINES and all(len(line) <= WIDEST for line in lines)


def cut_short(lines: Sequence[str]) -> list[str]:
    """Keeps the first lines, and each line that is marked as failing with a few before it."""
    failing = [number for number, line in enumerate(lines) if FAILING_COMMENT in line]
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
    code, mark, reason = line.partition(FAILING_COMMENT)
    return f"{_clipped(code)}{mark}{_clipped(reason)}"


def _clipped(text: str) -> str:
    return text if len(text) <= WIDEST else f"{text[:WIDEST]}..."
