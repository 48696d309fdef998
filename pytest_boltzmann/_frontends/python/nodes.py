"""The functions in which the grammar of Python is written.

The grammar is made of type hints. `node` gives the hint for one way to make a node of `ast`, and `either`, `many` and
`pair` give unions, lists and tuples of hints. This says that `del` takes one or more targets:

    node(ast.Delete, lambda: {"targets": many(deletion_target(enclosure), least=1)})

The parts are given by a function because the grammar is recursive: they are asked for only when the node is read.
Each call of `node` makes a new constructor. So a function that gives part of a recursive grammar must be cached, or the
grammar would have no end.
"""

import ast
import typing
from collections.abc import Callable, Iterable, Mapping
from types import GenericAlias
from typing import Annotated, Any

from ..._base.constraints import constraint
from ..._base.keys import key_of
from ..._inputs.front_ends import FrontEnd, FrontEndHead
from ..._inputs.hints.names import Scope
from ..._inputs.hints.overrides import Overrides
from ..._inputs.hints.terms import Term, Terms
from ..._inputs.readers.identifiers import Identifier, words
from ..._inputs.readers.records import Field, Recipe
from ..._inputs.readers.syntax_trees import NAMES, POSITION
from ..._model.specification.schema import Form, Kind

Hint = Any
"""A `NodeRule`, an ordinary type hint, or a union, list or tuple of those."""

PartHints = Callable[[], Mapping[str, Hint]]
"""A function that gives the hint for each part of a node, by the part's name."""

# How many other constructors a name counts for. A name takes two nodes and a constant only one, so without this there
# would be twenty constants to a name.
_EMPHASIS_OF_NAMES = 25
# These fields of `ast` are not generated. They always have these values.
_FIXED_FIELDS = {"kind": None, "type_comment": None, "is_lazy": 0}
# Saved failures have this after the name of each node.
_SAVED_MODULE = "pytest_boltzmann.python"


class NodeRule(FrontEnd, FrontEndHead):
    """One way to make a node. It is a front end that stands in a hint where a class would, and is its term's head."""

    acts_as_a_class = True

    def __init__(self, title: str, form: Form, parts: PartHints, kind: str = "") -> None:
        self.title = title
        qualified_name = f"{title}.{kind}" if kind else title
        self.name = f"{qualified_name}@{_SAVED_MODULE}"
        self._form = form
        self._parts = parts

    def __repr__(self) -> str:
        return self.name

    def term(self, terms: Terms, base: object) -> Term:
        return terms.custom(self)

    def recipe(self, terms: Terms, overrides: Overrides) -> Recipe:
        fields = [Field(name, terms.of(hint, Scope(None))) for name, hint in self._parts().items()]
        return Recipe(fields, lambda _: self._form)


def node(
    cls: Any,
    parts: PartHints = dict,
    arrange: Callable[..., Iterable[object]] | None = None,
    *,
    kind: str = "",
    is_lazy: bool = False,
    **details: Any,
) -> Hint:
    """Gives the hint for one way to make a node of the class `cls`.

    The values of the `parts` become the node's fields, in order. Where the parts are not just the fields, `arrange` is
    called with their values, and gives those of the fields.

    `kind` tells apart the ways to make one class, and is part of the name in saved failures. Nodes of one class and
    kind can take each other's places when a failure is shrunk. `is_lazy` makes a `lazy import`. `details` are further
    fields of the `Form`.
    """
    field_names = [name for name in cls._fields if name not in _FIXED_FIELDS]
    fixed = {name: _FIXED_FIELDS[name] for name in cls._fields if name in _FIXED_FIELDS}
    if is_lazy:
        fixed["is_lazy"] = 1
    for attribute in cls._attributes:
        fixed[attribute] = POSITION[attribute]
    allocate = cls.__new__

    def make(*values: object) -> object:
        # This runs for every node. The constructors of `ast` take twice as long, and do no more.
        instance = allocate(cls)
        instance.__dict__.update(zip(field_names, arrange(*values) if arrange else values), **fixed)
        return instance

    form = Form(Kind.RECORD, key_of(cls), make, cls)
    if not field_names and not fixed:
        # It is an operator or a context such as `Load`, of which the parser too has only one object.
        only_instance = make()
        form = form._replace(make=lambda: only_instance)
    return NodeRule(cls.__name__, form._replace(**details), parts, kind)


def either(*hints: Hint) -> Hint:
    """Gives the union of the hints."""
    return typing.Union[hints]  # noqa: UP007


def optional(hint: Hint) -> Hint:
    return either(None, hint)


def many(hint: Hint, least: int = 0, most: int | None = None) -> Hint:
    """Gives the hint for a list, with bounds on its length."""
    lengths = []
    if least:
        lengths.append(constraint("min_length", least))
    if most:
        lengths.append(constraint("max_length", most))
    if not lengths:
        return GenericAlias(list, hint)
    return Annotated[GenericAlias(list, hint), *lengths]


def pair(first: Hint, second: Hint) -> Hint:
    return GenericAlias(tuple, (first, second))


def word_among(*listed: str) -> Hint:
    """Gives the hint for one of these strings."""
    return Annotated[Identifier, words(*listed)]


def operators(base: type) -> dict[type, Hint]:
    """Gives the hint for each operator below a class such as `ast.cmpop`."""
    classes = [value for value in vars(ast).values() if isinstance(value, type)]
    return {cls: node(cls) for cls in classes if cls.__bases__ == (base,)}


def name_node(identifier: Hint, ctx: Hint, kind: str = "") -> Hint:
    """Gives the hint for an `ast.Name`. `ctx` is `LOAD`, `STORE` or `DELETE`."""
    return node(ast.Name, lambda: {"id": identifier, "ctx": ctx}, kind=kind, emphasis=_EMPHASIS_OF_NAMES)


IDENTIFIER = word_among(*NAMES)
# Of the variables, only these two are ever declared `global` or `nonlocal`, and they are never a parameter or
# annotated. The rules on what else a declared name may be span a whole scope, which a grammar cannot say.
DECLARED_GLOBAL = "shared"
DECLARED_NONLOCAL = "cell"
VARIABLE = word_among(*NAMES, DECLARED_GLOBAL, DECLARED_NONLOCAL)

LOAD = node(ast.Load)
STORE = node(ast.Store)
DELETE = node(ast.Del)


# The functions from here on work on finished values, and serve the `arrange` functions.


def without_none(*values: object) -> list[Any]:
    return [value for value in values if value is not None]


def unzipped(pairs: list[tuple[Any, Any]]) -> list[list[Any]]:
    """Gives the list of the first items and the list of the second."""
    return [[first for first, _ in pairs], [second for _, second in pairs]]


def number_repeated_names(nodes: Iterable[Any], attribute: str) -> None:
    """Changes the names in an attribute of the nodes so that none repeats, as the parameters of a function must not."""
    taken: set[str] = set()
    for named in nodes:
        name = getattr(named, attribute)
        if name is not None:
            setattr(named, attribute, take_free_name(name, taken))


def take_free_name(name: str, taken: set[str]) -> str:
    """Gives the name, with a number after it if it is taken, and adds the result to `taken`."""
    if name in taken:
        name = f"{name}_{len(taken)}"
    taken.add(name)
    return name
