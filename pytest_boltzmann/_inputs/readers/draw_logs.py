"""`Draw` as a parameter. What is generated for it is a log, which is opened when the function is called."""

from typing import Any

from ..._base.unsupported import Unsupported
from ..._leaves.catalogue import Factory
from ..._leaves.draw import Draw
from ..._leaves.logs import Logged
from ..hints.terms import Term, Terms
from .records import Reader

DRAWS = "the draws"
"""Saved failures have this name for the constructor of a log, and for a test's own log among its values."""

DrawLog: Any = type(DRAWS, (), {"__module__": "builtins"})


def is_a_draw(term: Term, terms: Terms) -> bool:
    try:
        return terms.bare(term).head is Draw
    except Unsupported:
        return False


def leaf(cls: type) -> Factory | None:
    return (lambda demands: Logged(explores=demands.explores)) if cls is DrawLog else None


def stand_in(term: Term, terms: Terms) -> None:
    if term.head is Draw:
        raise Unsupported(
            "a Draw is only given to a parameter of a marked test, a From function, or a method under Calls. "
            "Make this value with From, and give its function the Draw."
        )


READER = Reader(stand_in=stand_in, leaf=leaf)
