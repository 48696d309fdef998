"""Prints an example while it runs, since the process may not live to write a report."""

from collections.abc import Sequence

import pytest

from .._frontends.draws.answers import Picking, spelled_answer, spelled_steps
from .._leaves.logs import Step
from . import terminal
from .value_lines import place_of

# The longest Draw that is printed whole after each answer, ready to paste. A longer one would flood the terminal.
MAX_REPEATED_ANSWERS = 50


class LiveView:
    """It is on under --boltzmann-show, and for the example in which an earlier run died."""

    def __init__(self, config: pytest.Config, *, shows_all: bool) -> None:
        self._config = config
        self._shows_all = shows_all
        self.is_on = shows_all

    def say(self, lines: list[str]) -> None:
        if self.is_on:
            terminal.say(self._config, lines)

    def pass_the_death(self) -> None:
        """The replay has come to a value that the dead run never had, and which so is not to blame."""
        self.say(["# The run that died had got no further."])
        self.is_on = self._shows_all

    def show_answer(self, steps: Sequence[Step]) -> None:
        """Shows the newest answer of a method's Draw. The program was printed before that was known."""
        last = steps[-1]
        if len(steps) <= MAX_REPEATED_ANSWERS:
            line = f"# {spelled_steps(steps)}"
        else:
            line = f"# Draw([..., {spelled_answer(last)}])"
        if isinstance(last.leaf, Picking):
            line += f" gives {last.leaf.text()}"
        if isinstance(last.site, tuple):
            line += f" at {place_of(last.site)}"
        self.say([line])
