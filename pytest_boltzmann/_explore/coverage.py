"""Which branches of the code under test have been reached.

From Python 3.12 `sys.monitoring` tells, and code whose branches have all been reached runs at full speed again.
Before that it takes a tracer, of which a thread can have only one.
"""

import gc
import os
import re
import sys
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from types import CodeType, FrameType
from typing import Any

from .._base.modules import is_installed_file

_TOOLS = ("_pytest", "pluggy", "pytest_boltzmann", "coverage", "xdist", "execnet", "importlib")
_MACHINERY = ("random", "contextlib", "warnings", "_py_warnings", "typing", "functools", "enum", "copy", "bdb", "pdb")
"""Standard modules that the runner uses itself, and that tell nothing of the test."""
_FREE_TOOL_IDS = (3, 4)
"""The others are meant for debuggers, coverage, profilers and optimisers."""
# A fork that has gone one way so often is muted, or a hot loop would take three times as long. A line that only its
# other way leads to is noticed all the same.
_QUIET_TURNS = 5000
# Muted forks are watched again after so many examples.
_WAKING_PERIOD = 1000
# The tracer leaves a function alone once all its lines have run, and so many calls have brought nothing new.
_QUIET_CALLS = 300
# Code that is generated anew for each example may never stop bringing new branches, but memory must stay flat.
MAX_BRANCHES = 200_000


@cache
def _folders_of_tools() -> tuple[str, ...]:
    files = (getattr(sys.modules.get(name), "__file__", None) for name in _TOOLS)
    return tuple(os.path.dirname(file) + os.sep for file in files if file)


@lru_cache(maxsize=4096)
def _counts(file: str) -> bool:
    """Tools are known by where they are installed, since a user's own folders may have the same names."""
    folder, name = os.path.split(file)
    is_machinery = name.removesuffix(".py") in _MACHINERY and folder == os.path.dirname(os.__file__)
    is_plugin = is_installed_file(file) and re.search(r"-packages.pytest_(?!.*\btest_)", file)
    return not (is_machinery or is_plugin or file.startswith(("<frozen ", *_folders_of_tools())))


def _identity(code: CodeType) -> int:
    """It is the same each time that a text is compiled, even under a numbered name such as `<template 17>`."""
    file = re.sub(r"0x\w+|\d+", "", code.co_filename) if code.co_filename.startswith("<") else code.co_filename
    return hash((file, code.co_qualname, code.co_firstlineno))


class _Function:
    """What has been seen of one function."""

    def __init__(self, code: CodeType) -> None:
        self.steps: set[int] = set()
        self.unrun = {line for _, _, line in code.co_lines() if line} - {code.co_firstlineno}
        self.quiet_calls = 0
        self.turns: dict[int, int] = {}
        """For each fork, how often it has gone the one way that it is known to go."""


class _CollectorWatch:
    """Knows, while it is entered, whether the garbage collector is running.

    The collector runs finalisers at moments that differ between runs, so they must not steer the search.
    """

    is_collecting = False

    def __enter__(self) -> None:
        # Other callbacks, such as that of Hypothesis, must run between these two.
        gc.callbacks.insert(0, self._before_the_others)
        gc.callbacks.append(self._after_the_others)

    def __exit__(self, *_: object) -> None:
        gc.callbacks.remove(self._before_the_others)
        gc.callbacks.remove(self._after_the_others)

    def _before_the_others(self, phase: str, details: object) -> None:
        self.is_collecting = True

    def _after_the_others(self, phase: str, details: object) -> None:
        self.is_collecting = phase == "start"


def note_calls(names: dict[str, None], call_test: Callable[[], None]) -> None:
    """Runs the test, and adds the names of the functions that it calls. A profiler of the user's is left in place."""
    __tracebackhide__ = True
    collector = _CollectorWatch()

    def on_event(frame: FrameType, event: str, argument: object) -> None:
        if event == "call" and not collector.is_collecting and _counts(frame.f_code.co_filename):
            names[frame.f_code.co_name] = None

    if sys.getprofile() is None:
        sys.setprofile(on_event)
    try:
        with collector:
            call_test()
    finally:
        if sys.getprofile() is on_event:
            sys.setprofile(None)


class Branches:
    def __init__(self) -> None:
        self._reached = self._reported = 0
        self._is_active = False
        self._collector = _CollectorWatch()
        self._functions: dict[int, _Function] = {}
        # The hash of a code object is worked out anew each time, so they are looked up by their ids.
        self._by_id: dict[int, _Function | None] = {}
        self._watches: dict[int, weakref.ref[CodeType]] = {}
        self._has_muted, self._examples = False, 0

    def take_news(self) -> int:
        """Gives how many have been reached for the first time since the last call."""
        news, self._reported = self._reached - self._reported, self._reached
        return news

    def _function_of(self, code: CodeType) -> _Function | None:
        address = id(code)
        if address not in self._by_id:
            function = None
            if _counts(code.co_filename) and self._reached < MAX_BRANCHES:
                function = self._functions.get(identity := _identity(code)) or _Function(code)
                self._functions[identity] = function
            self._by_id[address] = function
            self._watches[address] = weakref.ref(code, lambda _: (self._by_id.pop(address), self._watches.pop(address)))
        return self._by_id[address]

    def _reach(self, function: _Function, step: int) -> None:
        if step not in function.steps:
            function.steps.add(step)
            function.quiet_calls = 0
            self._reached += 1

    @contextmanager
    def followed(self) -> Iterator[str | None]:
        """Gives the reason why they cannot be followed, if there is one."""
        with self._collector, self._watched() as obstacle:
            yield obstacle

    @contextmanager
    def _watched(self) -> Iterator[str | None]:
        if sys.version_info < (3, 12):
            if sys.gettrace() or threading.gettrace():
                yield "a debugger or coverage has the only tracer of this Python"
                return
            threading.settrace(self._on_call_in_a_thread)
            try:
                yield None
            finally:
                threading.settrace(None)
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
            if function := self._function_of(code):
                if not self._is_active or self._collector.is_collecting:
                    return None
                self._reach(function, -line)
            return sys.monitoring.DISABLE

        def _on_branch(self, code: CodeType, source: int, target: int) -> object:
            function = self._by_id.get(id(code)) or self._function_of(code)
            if function is None:
                return sys.monitoring.DISABLE
            if not self._is_active or self._collector.is_collecting:
                return None
            turns = function.turns[source] = function.turns.get(source, 0) + 1
            if (step := source << 24 | target) not in function.steps:
                self._reach(function, step)
                return sys.monitoring.DISABLE if turns > 1 else None
            if turns % _QUIET_TURNS == 0:
                self._has_muted = True
                return sys.monitoring.DISABLE
            return None

    def _on_call_in_a_thread(self, frame: FrameType, event: str, argument: object) -> Any:
        """A thread that an example has started may go on after it."""
        return self._on_call(frame, event, argument) if self._is_active else None

    def _on_call(self, frame: FrameType, event: str, argument: object) -> Any:
        try:
            function = self._by_id[id(frame.f_code)]
        except KeyError:
            function = self._function_of(frame.f_code)
        if function is None or self._collector.is_collecting:
            return None
        function.quiet_calls += 1
        if not function.unrun and function.quiet_calls > _QUIET_CALLS:
            return None
        steps, last = function.steps, 0

        def on_event(frame: FrameType, event: str, argument: object) -> Any:
            nonlocal last
            line = frame.f_lineno or 0 if event == "line" else 0
            # Both lines are put into one int, which is quicker to look up than a pair.
            if (step := last << 24 | line) not in steps:
                self._reach(function, step)
                function.unrun.discard(line)
            last = line
            return on_event

        return on_event
