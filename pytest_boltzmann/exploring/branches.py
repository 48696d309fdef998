"""Which branches of the code under test have been reached.

From Python 3.12 `sys.monitoring` tells, and code whose branches have all been reached runs at full speed again.
Before that it takes a tracer, of which a thread can have only one.
"""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from types import CodeType, FrameType
from typing import Any

_TOOLS = ("_pytest", "pluggy", "pytest_boltzmann", "coverage", "xdist", "execnet", "importlib")
_MACHINERY = ("random", "contextlib", "warnings", "_py_warnings", "typing", "functools", "enum", "copy", "bdb", "pdb")
"""Standard modules that the runner uses itself, and that tell nothing of the test."""
_FREE_TOOL_IDS = (3, 4)
"""The others are meant for debuggers, coverage, profilers and optimisers."""
_QUIET_TURNS, _WAKING_PERIOD = 5000, 1000
"""A fork that has gone one way so often is muted until the next of these periods of examples, or a hot loop would
take three times as long. A line that only its other way leads to is noticed all the same."""
_QUIET_CALLS = 300
"""The tracer leaves a function alone once all its lines have run, and so many calls have brought nothing new."""


@cache
def _counts(file: str) -> bool:
    folders, name = file.split(os.sep)[:-1], os.path.basename(file).removesuffix(".py")
    is_machinery = name in _MACHINERY and os.path.dirname(file) == os.path.dirname(os.__file__)
    is_plugin = name.startswith("pytest_") or any(each in _TOOLS or each.startswith("pytest_") for each in folders[-3:])
    return not (is_machinery or file.startswith("<") or (is_plugin and not name.startswith("test_")))


class _Fork:
    """A place where the code branches. It holds the code object, so that its id stays its own."""

    __slots__ = ("code", "first", "patience")

    def __init__(self, code: CodeType, first: int) -> None:
        self.code, self.first, self.patience = code, first, _QUIET_TURNS


class Branches:
    def __init__(self) -> None:
        self._reached: set[object] = set()
        self._reported = 0
        self._is_active = False
        self._tracers: dict[int, _Lines | None] = {}
        self._forks: dict[tuple[int, int], _Fork] = {}
        self._has_muted, self._examples = False, 0

    def take_news(self) -> int:
        """How many have been reached for the first time since the last call."""
        news, self._reported = len(self._reached) - self._reported, len(self._reached)
        return news

    @contextmanager
    def followed(self) -> Iterator[str | None]:
        """Gives the reason why they cannot be followed, if there is one."""
        if sys.version_info < (3, 12):
            yield "a debugger or coverage has the only tracer of this Python" if sys.gettrace() else None
            return
        monitoring, events = sys.monitoring, sys.monitoring.events
        tool = next((each for each in _FREE_TOOL_IDS if monitoring.get_tool(each) is None), None)
        if tool is None:
            yield "other tools have taken all the places in sys.monitoring"
            return
        monitoring.use_tool_id(tool, "pytest-boltzmann")
        callbacks = {events.LINE: self._on_line, events.BRANCH: self._on_branch}
        try:
            for event, callback in callbacks.items():
                monitoring.register_callback(tool, event, callback)
            monitoring.set_events(tool, sum(callbacks))
            # An earlier test has turned off what it reached.
            monitoring.restart_events()
            yield None
        finally:
            monitoring.set_events(tool, 0)
            for event in callbacks:
                monitoring.register_callback(tool, event, None)
            monitoring.free_tool_id(tool)

    def during(self, call_test: Callable[[], None]) -> None:
        """Only what the test itself runs counts: not the building of its values, nor its fixtures."""
        __tracebackhide__ = True
        tracer = self._on_call
        traces = sys.version_info < (3, 12) and sys.gettrace() is None
        self._examples += 1
        if sys.version_info >= (3, 12) and self._has_muted and self._examples % _WAKING_PERIOD == 0:
            self._has_muted = False
            sys.monitoring.restart_events()
        self._is_active = True
        if traces:
            sys.settrace(tracer)
        try:
            call_test()
        finally:
            self._is_active = False
            # A breakpoint in the test has put a tracer of its own there.
            if traces and sys.gettrace() is tracer:
                sys.settrace(None)

    if sys.version_info >= (3, 12):

        def _on_line(self, code: CodeType, line: int) -> object:
            """A handler of exceptions is reached without a branch."""
            if _counts(code.co_filename):
                if not self._is_active:
                    return None
                self._reached.add((code.co_filename, line))
            return sys.monitoring.DISABLE

        def _on_branch(self, code: CodeType, source: int, target: int) -> object:
            # By its id, since the hash of a code object is worked out anew each time.
            fork = self._forks.get(place := (id(code), source))
            if fork is None:
                if not _counts(code.co_filename):
                    return sys.monitoring.DISABLE
                if self._is_active:
                    self._forks[place] = _Fork(code, target)
                    self._reached.add((place, target))
            elif fork.first != target:
                if self._is_active:
                    self._reached.add((place, target))
                    return sys.monitoring.DISABLE
            elif fork.patience:
                fork.patience -= 1
            else:
                fork.patience, self._has_muted = _QUIET_TURNS, True
                return sys.monitoring.DISABLE
            return None

    def _on_call(self, frame: FrameType, event: str, argument: object) -> Any:
        code = frame.f_code
        try:
            lines = self._tracers[id(code)]
        except KeyError:
            lines = self._tracers[id(code)] = _Lines(code, self._reached) if _counts(code.co_filename) else None
        return lines and lines.tracer(frame)


class _Lines:
    """The steps from line to line in one function."""

    def __init__(self, code: CodeType, reached: set[object]) -> None:
        self._code, self._reached = code, reached
        self._unrun = {line for _, _, line in code.co_lines() if line} - {code.co_firstlineno}
        self._steps: set[int] = set()
        self._quiet_calls = 0

    def tracer(self, frame: FrameType) -> Any:
        self._quiet_calls += 1
        if not self._unrun and self._quiet_calls > _QUIET_CALLS:
            return None
        steps, last = self._steps, 0

        def on_event(frame: FrameType, event: str, argument: object) -> Any:
            nonlocal last
            line = frame.f_lineno or 0 if event == "line" else 0
            # Both lines in one int, which is quicker to look up than a pair.
            if (step := last << 24 | line) not in steps:
                steps.add(step)
                self._reached.add((id(self._code), step))
                self._unrun.discard(line)
                self._quiet_calls = 0
            last = line
            return on_event

        return on_event
