"""Prints an example while it runs, since the process may not live to write a report.

Each example has a `LiveView`, which is mostly off. It is on under --boltzmann-show, and for the example in which an
earlier run died. `example.py` then says each value before the test gets it, and `draws.py` each answer of the test's
own Draw. The answers of the Draws in generated methods and functions come to `show_answer`.
"""

from collections.abc import Sequence

import pytest

from .._frontends.draws.answers import Picking, spelled_answer, spelled_steps
from .._leaves.contract import Step
from . import terminal
from .value_lines import describe_call_site

# The longest Draw that is printed whole after each answer, ready to paste. A longer one would flood the terminal.
MAX_REPEATED_ANSWERS = 50


class LiveView:
    """Writes the lines of one example straight to the terminal, for as long as it is on."""

    def __init__(self, config: pytest.Config, *, shows_all: bool) -> None:
        """`shows_all` says whether --boltzmann-show was given."""
        self._config = config
        self._shows_all = shows_all
        self.is_on = shows_all
        """Whether lines are printed. The replay of a dead run's example turns this on."""

    def say(self, lines: list[str]) -> None:
        if self.is_on:
            terminal.say(self._config, lines)

    def pass_the_death(self) -> None:
        """Says that a replay has got further than the run that died, and turns off unless all is to be shown.

        The dead run never had the values that follow, so they are not to blame.
        """
        self.say(["# The run that died had got no further."])
        self.is_on = self._shows_all

    def show_answer(self, steps: Sequence[Step]) -> None:
        """Shows the newest answer of a method's Draw, since the program was printed before that was known.

        The line is like "# Draw([3, 1]) gives 'b' at shop.py:12: item = draw.choice(items)".
        """
        newest = steps[-1]
        if len(steps) <= MAX_REPEATED_ANSWERS:
            line = f"# {spelled_steps(steps)}"
        else:
            line = f"# Draw([..., {spelled_answer(newest)}])"
        if isinstance(newest.leaf, Picking):
            line += f" gives {newest.leaf.text()}"
        # The step that seeds a Draw's `random` has a word for its site, and no file and line.
        if isinstance(newest.site, tuple):
            line += f" at {describe_call_site(newest.site)}"
        self.say([line])
