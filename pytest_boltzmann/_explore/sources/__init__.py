"""The sources of examples. A source is one way to come by the next example under `explore`.

    source.py        the base class `Source`, which says what the scheduler asks of each
    enumerated.py    all examples, from the smallest on
    stored.py        the examples that an earlier timed run has kept
    grown.py         new shapes that are aimed at unseen cases, with payloads from one pool
    near_copies.py   a grown example in which one part is a near copy of another
    fair.py          draws of the tuned model, late in a timed run
    mutants.py       mutants of the examples that reached a new branch, or got past a sparse `assume`

To add a source, write a subclass of `Source` with a method `propose` in a module of its own here, and list it in
`SOURCES`. `stored.py` is a short one to start from, and `near_copies.py` shows how to build on grown examples.
`tests/explore/test_sources.py` tries every class in the list on random signatures.
"""

from ..search import Search
from .enumerated import Enumerated
from .fair import Fair
from .grown import Grown
from .mutants import BranchMutants, ValidMutants
from .near_copies import NearCopies
from .source import Source
from .stored import Stored

__all__ = ["SOURCES", "Enumerated", "Fair", "Grown", "Source", "new_sources"]

SOURCES: list[type[Source]] = [Enumerated, Stored, Grown, NearCopies, Fair, BranchMutants, ValidMutants]
"""If two are urgent, the earlier goes first. The scheduler falls back on `Enumerated` and `Grown`, so those must stay,
and `Grown` must come before its subclasses."""


def new_sources(search: Search) -> list[Source]:
    """Makes one source of each class, for the spaces that the search has now."""
    return [source_class(search) for source_class in SOURCES]
