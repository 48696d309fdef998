"""Tells the user of a crash in their code that makes values, as a `CrashWarning` with a traceback.

`crashing_constructors.py` reports constructors and predicates here, and `_frontends/computed_calls.py` the functions
that it calls.

A bug that one value meets is met by thousands. So a test is told only once for each function, class of error and line.
The running test remembers that, and not an engine, since engines are shared between tests and a test may have several.
"""

import os
import traceback
import warnings
from collections.abc import Callable
from typing import NamedTuple

from ..._base import notices
from ..._base.crash_warning import CrashWarning
from ..._base.keys import Key
from ..._base.modules import is_installed
from ..._base.running import running
from ...errors import GenerationError

# The middle of a longer traceback is left out, since that of a RecursionError has a thousand frames.
FRAMES_AT_EACH_END = 10
# The folder of the whole package, which lies three levels above this file.
_OUR_FOLDER = os.path.dirname(os.path.dirname(os.path.dirname(__file__))) + os.sep


class CrashError(GenerationError, CrashWarning):
    """A `CrashWarning` that a filter has made an error. As one of our errors, it is not taken for a refusal."""


class _CodeLine(NamedTuple):
    """A line of source code, as a warning names it."""

    file: str
    number: int
    module: str | None


class _CrashIdentity(NamedTuple):
    """What tells one crash from another."""

    culprit: Key | None
    error_class: type
    line: _CodeLine


def report_crash(culprit: Key | None, error: BaseException, explain: Callable[[], str]) -> None:
    """Warns of a crash, unless the running test has been told of it already.

    `culprit` is the function or the constructor that has crashed. `explain` gives the text above the traceback, and
    is called only if that is needed. If the user's filters make the warning an error, each call raises `CrashError`.
    """
    line = _line_to_blame(error)
    identity = _CrashIdentity(culprit, type(error), line)
    is_new = identity not in running.test.warned_of
    running.test.warned_of.add(identity)
    may_raise = _has_a_filter_that_raises()
    if not is_new and not may_raise:
        return

    text = f"{explain()}\n{traceback_of(error)}"
    # xdist cannot send a lone surrogate.
    text = text.encode(errors="backslashreplace").decode()
    if not may_raise:
        notices.warn(CrashWarning(text), line.file, line.number, line.module)
        return
    # The filter may be for another message or module, so `warnings` has the last word.
    try:
        warnings.warn_explicit(CrashWarning(text), CrashWarning, line.file, line.number, line.module or line.file)
    except CrashWarning:
        raise CrashError(text) from None


def traceback_of(error: BaseException) -> str:
    """Gives the text of the error's traceback, without the frames of this package."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if not _is_ours(frame.filename)]
    lines = ["Traceback (most recent call last):\n"]
    omitted_count = len(frames) - 2 * FRAMES_AT_EACH_END
    if omitted_count > 0:
        lines += traceback.format_list(frames[:FRAMES_AT_EACH_END])
        lines.append(f"  [{omitted_count:,} more frames]\n")
        lines += traceback.format_list(frames[-FRAMES_AT_EACH_END:])
    else:
        lines += traceback.format_list(frames)
    lines += traceback.format_exception_only(error)
    return "".join(lines).rstrip()


def _is_ours(file: str) -> bool:
    return file.startswith(_OUR_FOLDER)


def _line_to_blame(error: BaseException) -> _CodeLine:
    """Gives the line to look at first: the innermost one in the user's project, or else in a library."""
    # The outermost line comes first.
    all_lines = [
        _CodeLine(frame.f_code.co_filename, number, frame.f_globals.get("__name__"))
        for frame, number in traceback.walk_tb(error.__traceback__)
    ]
    foreign_lines = [line for line in all_lines if not _is_ours(line.file)]
    users_lines = [line for line in foreign_lines if not is_installed(line.module or "")]
    # A function that is written in C has no frame, so there may be only lines of ours.
    candidates = users_lines or foreign_lines or all_lines
    if isinstance(error, RecursionError):
        # The line at which the stack runs out is a matter of chance.
        return candidates[0]
    return candidates[-1]


def _has_a_filter_that_raises() -> bool:
    """Whether a filter of warnings names `CrashWarning` itself as an error.

    A plain `filterwarnings = error` does not count. A suite that has it may have passed before this warning existed,
    and must go on passing.
    """
    return any(action == "error" and category is CrashWarning for action, _, category, _, _ in warnings.filters)
