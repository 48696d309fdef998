"""The type that the signatures of `ast` call `identifier`. It has no class in Python, so it gets one here.

`Annotated[Identifier, words("a", "b")]` is a leaf whose values are those strings.
"""

from ..._base.constraints import Constraint, Demands
from ..._leaves.catalogue import Factory
from ..._leaves.contract import Leaf
from ..._leaves.listed import Listed
from .records import Reader


class Identifier:
    """A hint for a string from a short list, which `words` gives. It has no instances."""


def words(*listed: str) -> Constraint:
    """Gives the constraint that lists the values of an `Identifier`, the simplest first."""
    return Constraint("words", listed, f"from {listed[0]} to {listed[-1]}")


def _listed_words(demands: Demands) -> Leaf:
    return Listed(demands.take("words")[0])


def _leaf(cls: type) -> Factory | None:
    return _listed_words if cls is Identifier else None


READER = Reader(leaf=_leaf)
