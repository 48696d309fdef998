"""The words in which the grammar is written: a node with the hints of its parts, lists, and names."""

import ast
import typing
from collections.abc import Callable, Iterable, Mapping
from types import GenericAlias
from typing import Annotated, Any

from ..._base.constraints import constraint
from ..._base.keys import key_of
from ..._inputs.front_ends import Custom, FrontEnd
from ..._inputs.hints.names import Scope
from ..._inputs.hints.overrides import Overrides
from ..._inputs.hints.terms import Term, Terms
from ..._inputs.readers.blueprints import Identifier, words
from ..._inputs.readers.records import Field, Recipe
from ..._inputs.readers.syntax_trees import NAMES, POSITION
from ..._model.specification.schema import Form, Kind

Hint = Any
Hints = Callable[[], Mapping[str, Hint]]

_EMPHASIS_OF_NAMES = 25
"""A name takes two nodes and a constant only one, so without this there would be twenty constants to a name."""
_SET_APART = {"kind": None, "type_comment": None, "is_lazy": 0}
"""These fields always have one value, unless a node is given another."""


def node(
    cls: type,
    hints: Hints = dict,
    arranged: Callable[..., Iterable[object]] | None = None,
    *,
    kind: str = "",
    is_lazy: bool = False,
    **details: Any,
) -> Hint:
    """`hints` gives the parts. They are the fields of `cls` in order, unless `arranged` makes the fields of them.

    Nodes of one class and `kind` can take each other's places when a failure is shrunk. `details` go into its Form.
    """
    names = [name for name in cls._fields if name not in _SET_APART]  # type: ignore[attr-defined]
    fixed = {name: _SET_APART[name] for name in cls._fields if name in _SET_APART}  # type: ignore[attr-defined]
    fixed |= {"is_lazy": 1} if is_lazy else {}
    fixed |= {name: POSITION[name] for name in cls._attributes}  # type: ignore[attr-defined]
    new = cls.__new__

    def make(*parts: object) -> object:
        # The constructors of `ast` take twice as long, and do no more.
        made: Any = new(cls)  # type: ignore[call-overload]
        made.__dict__.update(zip(names, arranged(*parts) if arranged else parts), **fixed)
        return made

    # The parser too has only one of each operator and context.
    shared = None if names or fixed else make()
    form = Form(Kind.RECORD, key_of(cls), make if shared is None else lambda: shared, cls)._replace(**details)
    return Production(cls.__name__, kind, form, hints)


class Production(FrontEnd, Custom):
    """One way to make a node. It stands in the grammar's hints where a class would, and is its own term's head."""

    acts_as_a_class = True

    def __init__(self, title: str, kind: str, form: Form, hints: Hints) -> None:
        self.title = title
        qualified_name = f"{title}.{kind}" if kind else title
        self.name = f"{qualified_name}@pytest_boltzmann.python"
        self._form = form
        self._hints = hints

    def term(self, terms: Terms, base: object) -> Term:
        return terms.custom(self)

    def recipe(self, terms: Terms, overrides: Overrides) -> Recipe:
        fields = [Field(name, terms.of(hint, Scope(None))) for name, hint in self._hints().items()]
        return Recipe(fields, lambda _: self._form)


def either(*hints: Hint) -> Hint:
    """False stands for one that this context or this Python does not have."""
    return typing.Union[tuple(each for each in hints if each is not False)]  # noqa: UP007


def many(hint: Hint, least: int = 0, most: int | None = None) -> Hint:
    lengths = [constraint(kind, bound) for kind, bound in (("min_length", least), ("max_length", most)) if bound]
    return Annotated[GenericAlias(list, hint), *lengths] if lengths else GenericAlias(list, hint)


def both(*hints: Hint) -> Hint:
    return GenericAlias(tuple, hints)


def one_of(*listed: str) -> Hint:
    return Annotated[Identifier, words(*listed)]


def operators(base: type) -> dict[type, Hint]:
    """Gives the operators below a class such as `ast.cmpop`."""
    return {each: node(each) for each in vars(ast).values() if isinstance(each, type) and each.__bases__ == (base,)}


def present(*parts: object) -> list[Any]:
    return [each for each in parts if each is not None]


def with_distinct(attribute: str, nodes: Iterable[Any]) -> None:
    """Number the names that repeat, among parameters for instance."""
    taken: set[str] = set()
    for each in nodes:
        if (name := getattr(each, attribute)) is not None:
            setattr(each, attribute, free_name(name, taken))


def free_name(name: str, taken: set[str]) -> str:
    name = f"{name}_{len(taken)}" if name in taken else name
    taken.add(name)
    return name


IDENTIFIER = one_of(*NAMES)
# Some names are kept for one use each, since the rules on what else they may be span a whole scope.
DECLARED_GLOBAL, DECLARED_NONLOCAL = "shared", "cell"
VARIABLE = one_of(*NAMES, DECLARED_GLOBAL, DECLARED_NONLOCAL)
LOAD, STORE, DELETE = node(ast.Load), node(ast.Store), node(ast.Del)


def name(hint: Hint, context: Hint, kind: str = "") -> Hint:
    return node(ast.Name, lambda: {"id": hint, "ctx": context}, kind=kind, emphasis=_EMPHASIS_OF_NAMES)
