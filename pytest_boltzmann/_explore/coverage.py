"""Follows which branches of the code under test a timed run has reached. `_plugin/supply.py` uses it like this:

    branches = Branches()
    with branches.followed() as obstacle:
        ...  # Then for each example, unless there is an obstacle:
        branches.during(call_test)
        is_news = branches.take_news() > 0

How that is done depends on the Python:

- From 3.12, `sys.monitoring` reports each line, and each way that a fork takes. A fork is an instruction that may jump
  or not. A callback can switch its event off at one place, so code that has nothing new runs at full speed again.
- On 3.11 it takes a tracer, which sees only lines. A branch is then a pair of lines that ran one after the other. A
  thread can have only one tracer, so this does not work beside a debugger or coverage.py.

The callbacks run for each line or fork of the user's code. So they are written for speed: a branch is one int, and the
common case calls no other function. `watched_code.py` says which code counts.
"""

import re
import sys
import threading
import weakref
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import CodeType, FrameType
from typing import Any

from .watched_code import CollectorWatch, is_under_test

# Code that is generated anew for each example may never stop bringing new branches, but memory must stay flat. So once
# this many have been reached, no further function is followed.
MAX_BRANCHES = 200_000

_FREE_TOOL_IDS = (3, 4)
"""The ids in `sys.monitoring` that we may take. The others are for debuggers, coverage, profilers and optimisers."""
# A fork that has gone one way this often is muted, or a hot loop would take three times as long. A line that only its
# other way leads to is noticed all the same.
_PASSES_BEFORE_MUTING = 5000
# Muted forks are watched again after this many examples.
_EXAMPLES_BETWEEN_WAKINGS = 1000
# The tracer leaves a function alone once all its lines have run, and this many calls in a row have brought nothing new.
_MAX_CALLS_WITHOUT_NEWS = 300


def note_calls(names: dict[str, None], call_test: Callable[[], None]) -> None:
    """Runs the test, and adds the names of the functions that it calls to the keys of `names`, in order.

    This serves to rank the constants of the code, in any run under `explore`. It takes the thread's profiler. If the
    user has one, that is left in place and nothing is noted.
    """
    __tracebackhide__ = True
    collector = CollectorWatch()

    def on_event(frame: FrameType, event: str, argument: object) -> None:
        if event == "call" and not collector.is_collecting and is_under_test(frame.f_code.co_filename):
            names[frame.f_code.co_name] = None

    if sys.getprofile() is None:
        sys.setprofile(on_event)
    try:
        with collector:
            call_test()
    finally:
        if sys.getprofile() is on_event:
            sys.setprofile(None)


class _FunctionCoverage:
    """What has been seen of one function."""

    def __init__(self, code: CodeType) -> None:
        self.branches: set[int] = set()
        """The branches that have been reached. The callbacks of `Branches` say how each is written as an int."""
        self.passes_by_fork: dict[int, int] = {}
        """For `sys.monitoring`: how often each fork has been reported, by the offset of its instruction."""
        self.unrun_lines = {line for _, _, line in code.co_lines() if line}
        """For the tracer: the lines that have not run yet."""
        # The first line mostly holds only the `def`, for which the tracer gets no event of a line.
        self.unrun_lines.discard(code.co_firstlineno)
        self.calls_without_news = 0
        """For the tracer: how often the function has been called since its last new branch."""


def _identity_of(code: CodeType) -> int:
    """Gives a number for a function that is the same each time that its text is compiled.

    Otherwise a template that is compiled for each example would bring new branches for ever. Such code may have a new
    file name each time too, such as `<template 17>`, so numbers and addresses in those are left out.
    """
    file = code.co_filename
    if file.startswith("<"):
        file = re.sub(r"0x\w+|\d+", "", file)
    return hash((file, code.co_qualname, code.co_firstlineno))


class Branches:
    """The branches that the examples of one test have reached so far.

    Only their number is given out. The search needs to know no more than whether an example has reached a new one.
    """

    def __init__(self) -> None:
        self._reached_count = 0
        self._reported_count = 0
        """What `_reached_count` was at the last call of `take_news`."""
        self._example_count = 0
        self._is_in_the_test = False
        self._has_muted_a_fork = False
        self._collector = CollectorWatch()

        self._functions_by_identity: dict[int, _FunctionCoverage] = {}
        self._functions_by_id: dict[int, _FunctionCoverage | None] = {}
        """The same by the `id` of a code object, whose hash would be worked out anew each time. None marks code that
        is not followed."""
        self._references_by_id: dict[int, weakref.ref[CodeType]] = {}
        """A weak reference to each of those code objects, which removes its id when that is free to be used again."""

    @contextmanager
    def followed(self) -> Iterator[str | None]:
        """Sets up the following of branches for a block. Gives None, or else the reason why it cannot be done."""
        with self._collector, self._callbacks_installed() as obstacle:
            yield obstacle

    def during(self, call_test: Callable[[], None]) -> None:
        """Runs one example and notes its branches. Only this call counts: not the building of values, nor fixtures."""
        __tracebackhide__ = True
        self._example_count += 1
        if sys.version_info >= (3, 12):
            needs_the_tracer = False
            if self._has_muted_a_fork and self._example_count % _EXAMPLES_BETWEEN_WAKINGS == 0:
                self._has_muted_a_fork = False
                sys.monitoring.restart_events()
        else:
            needs_the_tracer = sys.gettrace() is None

        # Each mention of a method makes a new object, and this very one must be recognised below.
        tracer = self._on_call
        self._is_in_the_test = True
        if needs_the_tracer:
            sys.settrace(tracer)
        try:
            call_test()
        finally:
            self._is_in_the_test = False
            # A breakpoint in the test may have put a tracer of its own there, which must stay.
            if needs_the_tracer and sys.gettrace() is tracer:
                sys.settrace(None)

    def take_news(self) -> int:
        """Gives how many branches have been reached for the first time since the last call."""
        news = self._reached_count - self._reported_count
        self._reported_count = self._reached_count
        return news

    def _function_of(self, code: CodeType) -> _FunctionCoverage | None:
        """Gives the record of a function, which it makes if there is none. Gives None if the code is not followed."""
        code_id = id(code)
        if code_id in self._functions_by_id:
            return self._functions_by_id[code_id]

        function = None
        if is_under_test(code.co_filename) and self._reached_count < MAX_BRANCHES:
            identity = _identity_of(code)
            if identity not in self._functions_by_identity:
                self._functions_by_identity[identity] = _FunctionCoverage(code)
            function = self._functions_by_identity[identity]
        self._functions_by_id[code_id] = function
        self._forget_when_freed(code)
        return function

    def _forget_when_freed(self, code: CodeType) -> None:
        code_id = id(code)

        def forget(_: object) -> None:
            del self._functions_by_id[code_id]
            del self._references_by_id[code_id]

        self._references_by_id[code_id] = weakref.ref(code, forget)

    def _reach(self, function: _FunctionCoverage, branch: int) -> None:
        if branch not in function.branches:
            function.branches.add(branch)
            function.calls_without_news = 0
            self._reached_count += 1

    if sys.version_info >= (3, 12):

        @contextmanager
        def _callbacks_installed(self) -> Iterator[str | None]:
            """Registers the two callbacks with `sys.monitoring`, for all threads. Gives the obstacle, if any."""
            monitoring = sys.monitoring
            free_ids = [tool_id for tool_id in _FREE_TOOL_IDS if monitoring.get_tool(tool_id) is None]
            if not free_ids:
                yield "other tools have taken all the places in sys.monitoring"
                return
            tool_id = free_ids[0]
            events = monitoring.events
            monitoring.use_tool_id(tool_id, "pytest-boltzmann")
            try:
                monitoring.register_callback(tool_id, events.LINE, self._on_line)
                monitoring.register_callback(tool_id, events.BRANCH, self._on_branch)
                monitoring.set_events(tool_id, events.LINE | events.BRANCH)
                # An earlier test has switched off the events of all that it reached.
                monitoring.restart_events()
                yield None
            finally:
                monitoring.set_events(tool_id, events.NO_EVENTS)
                monitoring.register_callback(tool_id, events.LINE, None)
                monitoring.register_callback(tool_id, events.BRANCH, None)
                monitoring.free_tool_id(tool_id)

        # These two give DISABLE to hear no more of this place in the code, or None to be called for it again.

        def _on_line(self, code: CodeType, line: int) -> object:
            """Counts a line as a branch, since a handler of exceptions is reached without a fork."""
            function = self._function_of(code)
            if function is None:
                return sys.monitoring.DISABLE
            if not self._is_in_the_test or self._collector.is_collecting:
                return None
            # It is negated to keep it apart from the branches of forks.
            self._reach(function, -line)
            return sys.monitoring.DISABLE

        def _on_branch(self, code: CodeType, fork: int, target: int) -> object:
            """Notes that the instruction at the offset `fork` has gone on to the one at `target`."""
            # The first of these saves a call for a function that is known.
            function = self._functions_by_id.get(id(code)) or self._function_of(code)
            if function is None:
                return sys.monitoring.DISABLE
            if not self._is_in_the_test or self._collector.is_collecting:
                return None
            passes = function.passes_by_fork.get(fork, 0) + 1
            function.passes_by_fork[fork] = passes
            # Both offsets are put into one int, which is quicker to look up than a pair. An offset fits in 24 bits.
            branch = fork << 24 | target
            if branch not in function.branches:
                self._reach(function, branch)
                if passes > 1:
                    # The fork has gone its other way before, so it has nothing more to tell.
                    return sys.monitoring.DISABLE
            elif passes % _PASSES_BEFORE_MUTING == 0:
                self._has_muted_a_fork = True
                return sys.monitoring.DISABLE
            return None

    else:

        @contextmanager
        def _callbacks_installed(self) -> Iterator[str | None]:
            """Sets the tracer for new threads. `during` sets it for the test's own. Gives the obstacle, if any."""
            if sys.gettrace() or threading.gettrace():
                yield "a debugger or coverage has the only tracer of this Python"
                return
            threading.settrace(self._on_call_in_a_thread)
            try:
                yield None
            finally:
                threading.settrace(None)

    def _on_call_in_a_thread(self, frame: FrameType, event: str, argument: object) -> Any:
        """Is the tracer of a thread that an example has started. Such a thread may go on after the example."""
        if not self._is_in_the_test:
            return None
        return self._on_call(frame, event, argument)

    def _on_call(self, frame: FrameType, event: str, argument: object) -> Any:
        """Is the tracer, which Python calls when a function starts. Gives a tracer for its lines, or None for none."""
        try:
            function = self._functions_by_id[id(frame.f_code)]
        except KeyError:
            function = self._function_of(frame.f_code)
        if function is None or self._collector.is_collecting:
            return None
        function.calls_without_news += 1
        if not function.unrun_lines and function.calls_without_news > _MAX_CALLS_WITHOUT_NEWS:
            return None

        known_branches = function.branches
        # Line 0 stands for the outside of the function: for its start, a return and an exception.
        previous_line = 0

        def on_event(frame: FrameType, event: str, argument: object) -> Any:
            nonlocal previous_line
            if event == "line":
                line = frame.f_lineno or 0
            else:
                line = 0
            # Both lines are put into one int, which is quicker to look up than a pair. A line fits in 24 bits.
            branch = previous_line << 24 | line
            if branch not in known_branches:
                self._reach(function, branch)
                function.unrun_lines.discard(line)
            previous_line = line
            return on_event

        return on_event
