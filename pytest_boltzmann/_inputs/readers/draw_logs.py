"""What is generated for a parameter whose hint is `Draw`.

A `Draw` cannot be made in advance, since the function decides what to draw while it runs. So whoever reads the
parameters replaces the hint by `DrawLog`. That is a leaf whose value is a log, which is opened when the function is
called. A `Draw` anywhere else in a type is a mistake.
"""

from typing import Any

from ..._base.constraints import Demands
from ..._base.unsupported import Unsupported
from ..._leaves.contract import Leaf
from ..._leaves.draw import Draw
from ..._leaves.logs import Logged
from ..hints.terms import Term, Terms

DRAWS = "the draws"
"""Saved failures have this name for the constructor of a log, and for a test's own log among its values."""

DrawLog: Any = type(DRAWS, (), {"__module__": "builtins"})
"""The hint for a log. It claims to be a builtin, since the saved name of a builtin has no module in it."""


def is_a_draw(term: Term, terms: Terms) -> bool:
    try:
        return terms.bare(term).head is Draw
    except Unsupported:
        return False


def log_leaf(demands: Demands) -> Leaf:
    """Gives the leaf of `DrawLog`."""
    return Logged(explores=demands.explores)


def refuse_a_draw(term: Term) -> None:
    """Raises if the term is `Draw`, which gets here only where it is no parameter."""
    if term.head is Draw:
        raise Unsupported(
            "a Draw is only given to a parameter of a marked test, a From function, or a method under Calls. "
            "Make this value with From, and give its function the Draw."
        )
