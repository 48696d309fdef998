"""Tells the user of a crash in code that makes values, as a `CrashWarning`.

A bug that one value meets is met by thousands, so each test is told once for each function and place of the error.
The test remembers that, and not an engine, since engines are shared between tests and a test may have several.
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
_OUR_FOLDER = os.path.dirname(os.path.dirname(os.path.dirname(__file__))) + os.sep


class CrashError(GenerationError, CrashWarning):
    """A `CrashWarning` that a filter has made an error. As one of our errors, it is not taken for a refusal."""


class _Place(NamedTuple):
    file: str
    line: int
    module: str | None


class _Crash(NamedTuple):
    """What tells one crash from another."""

    culprit: Key | None
    error_class: type
    place: _Place


def report_crash(culprit: Key | None, error: BaseException, explain: Callable[[], str]) -> None:
    """`culprit` is the function or constructor. `explain` gives the text above the traceback, if one is needed."""
    place = _place_of(error)
    crash = _Crash(culprit, type(error), place)
    is_news = crash not in running.test.warned_of
    running.test.warned_of.add(crash)
    may_fail = _is_made_an_error_by_name()
    if not is_news and not may_fail:
        return
    text = f"{explain()}\n{traceback_of(error)}"
    # xdist cannot send a lone surrogate.
    text = text.encode(errors="backslashreplace").decode()
    if not may_fail:
        notices.warn(CrashWarning(text), place.file, place.line, place.module)
        return
    try:
        warnings.warn_explicit(CrashWarning(text), CrashWarning, place.file, place.line, place.module or place.file)
    except CrashWarning:
        raise CrashError(text) from None


def traceback_of(error: BaseException) -> str:
    """Gives the traceback without the frames of this package."""
    frames = [frame for frame in traceback.extract_tb(error.__traceback__) if not _is_ours(frame.filename)]
    lines = ["Traceback (most recent call last):\n"]
    left_out = len(frames) - 2 * FRAMES_AT_EACH_END
    if left_out > 0:
        lines += traceback.format_list(frames[:FRAMES_AT_EACH_END])
        lines.append(f"  [{left_out:,} more frames]\n")
        frames = frames[-FRAMES_AT_EACH_END:]
    lines += traceback.format_list(frames)
    lines += traceback.format_exception_only(error)
    return "".join(lines).rstrip()


def _is_ours(file: str) -> bool:
    return file.startswith(_OUR_FOLDER)


def _place_of(error: BaseException) -> _Place:
    """Gives the line to look at first: the innermost of the project's own, or else of a library's."""
    places = [
        _Place(frame.f_code.co_filename, line, frame.f_globals.get("__name__"))
        for frame, line in traceback.walk_tb(error.__traceback__)
    ]
    outside = [place for place in places if not _is_ours(place.file)]
    own = [place for place in outside if not is_installed(place.module or "")]
    # A function that is written in C has no frame.
    candidates = own or outside or places
    if isinstance(error, RecursionError):
        # The line at which the stack runs out is a matter of chance.
        return candidates[0]
    return candidates[-1]


def _is_made_an_error_by_name() -> bool:
    """A plain `filterwarnings = error` does not count, since suites that have it passed before they were told."""
    return any(action == "error" and category is CrashWarning for action, _, category, _, _ in warnings.filters)
