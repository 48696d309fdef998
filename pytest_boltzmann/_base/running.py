"""What is running just now: the pytest session, the test and the example. It is the package's one global object.

Stages hand each other what they need as arguments. But the user calls `assume`, `note` and `sampler` from anywhere in
their own code, and passes nothing on to them. Those, and the code below them, learn from `running` what they are a
part of. The plugin alone sets its session, its test and its example. Without the plugin each has a plain default, so
the library works alone too.

It is no `ContextVar`, since a thread that a test starts must belong to the test's example as well.
"""

from collections.abc import Callable, Hashable, Sequence
from contextlib import AbstractContextManager, nullcontext
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple, NoReturn, TextIO

from ..errors import BoltzmannError
from .scripts import Script

Drop = Callable[[str], NoReturn]
"""Ends what is running because an `assume` was false. It is given the file and line of that `assume`."""


class Session(NamedTuple):
    """What a run of pytest lends to the library. The defaults hold outside pytest."""

    terminal: TextIO | None = None
    """A stream that leads to the terminal, past pytest's capturing."""
    cache_folder: Callable[[], Path | None] = lambda: None
    """Gives our folder inside pytest's cache, if the run has a cache."""
    modules_before_collection: frozenset[str] | None = None
    """The names of the modules that were loaded before any test file was."""


class RunningTest:
    """One test, marked or not. Outside pytest, one of these stands for the whole process."""

    def __init__(self, module: ModuleType | None = None) -> None:
        self.module = module
        """The test's own module, whose imports decide which subclasses it knows."""
        self.warned_of: set[Hashable] = set()
        """The crashes in the user's code that this test has had a `CrashWarning` for."""
        self.own_crashes: list[BoltzmannError] | None = None
        """Where bugs of ours are noted, if anybody is going to report them."""
        self.pause_timeout: Callable[[], AbstractContextManager[None]] = nullcontext
        """Gives a block during which the test's time limit stands still."""


class Observations:
    """What the user's code has said and done in one example, and how closely its draws are watched."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.events: set[str] = set()
        self.scripts: dict[int, Script] = {}
        """The scripts that the test has run or read, by their ids."""
        self.wants_texts = False
        """Whether the example is going to be printed. Only then is it worth taking the `repr` of what is drawn."""
        self.on_answer: Callable[[Sequence[Any]], None] | None = None
        """This is called at once whenever a function's or a method's Draw answers, with that Draw's steps so far."""


class Running:
    """The class of `running`."""

    def __init__(self) -> None:
        self.session = Session()
        self.test = RunningTest()
        self.example: Observations | None = None
        """It is None between examples, and in a test that draws nothing."""
        self.drops: list[Drop | None] = []
        """What a false `assume` does in each of the blocks that we are inside, the innermost last.

        `preconditions.dropping_with` opens such a block.
        """

    @property
    def wants_texts(self) -> bool:
        """Whether an example is running that is going to be printed."""
        return self.example is not None and self.example.wants_texts


running = Running()
