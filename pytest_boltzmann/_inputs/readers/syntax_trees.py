"""The classes of `ast`, as their signatures have them. Such a tree need not compile: `pytest_boltzmann.python` does."""

import ast
import re
from types import EllipsisType
from typing import Annotated, Any, Literal

from ..._base.constraints import constraint
from ..._model.specification.schema import Form
from ..hints.names import Scope
from ..hints.terms import Term, Terms
from .blueprints import Identifier, words
from .records import Field, Owner, Reader, Recipe, called

NAMES = ("a", "b", "c", "x", "y", "f", "self", "match", "type", "_private", "__mangled", "na\xefve")
"""Few, so that they repeat. Two are soft keywords."""
POSITION = {"lineno": 1, "col_offset": 0, "end_lineno": 1, "end_col_offset": 0}

_PLAIN: dict[str, object] = {
    "identifier": Annotated[Identifier, words(*NAMES)],
    "string": str,
    "int": int,
    "constant": None | bool | int | float | complex | str | bytes | EllipsisType,
}
_NARROWER: dict[str, object] = {
    "conversion": Literal[-1, 115, 114, 97],
    "level": Annotated[int, constraint("ge", 0), constraint("le", 3)],
    "is_async": Literal[0, 1],
    "is_lazy": Literal[0, 1],
    "simple": Literal[0, 1],
    "kind": None,
    "type_comment": None,
    "MatchSingleton.value": None | bool,
    "Dict.keys": list[ast.expr | None],
    "arguments.kw_defaults": list[ast.expr | None],
}
"""Where a signature says less than the manual of `ast` does."""


def _signature(cls: Any) -> list[tuple[str, str, str]] | None:
    """Each field's type, its `*` or `?`, and its name. Only Python 3.13 has these anywhere but in the docstring."""
    found = re.fullmatch(rf"{cls.__name__}(?:\((.*)\))?", cls.__doc__ or "") if _is_own(cls) else None
    return found and re.findall(r"(\w+)([*?]*) (\w+)", found[1] or "")


def _is_own(cls: type) -> bool:
    return issubclass(cls, ast.AST) and cls.__module__ == "ast"


def stand_in(term: Term, terms: Terms) -> Term | None:
    """An abstract class stands for those below it that are not deprecated."""
    if not _is_own(term.head) or _signature(term.head) is not None:
        return None
    classes = [each for each in vars(ast).values() if isinstance(each, type) and issubclass(each, term.head)]
    members = [terms.of(each, Scope(None)) for each in classes if _signature(each) is not None]
    return terms.union(members) if members else None


def read_node(owner: Owner) -> Recipe:
    cls, terms = owner.cls, owner.terms
    fields = []
    for kind, marks, name in _signature(cls) or ():
        key = next((each for each in (f"{cls.__name__}.{name}", name) if each in _NARROWER), None)
        term = terms.of(_NARROWER[key] if key else _PLAIN.get(kind) or getattr(ast, kind), Scope(None))
        if "?" in marks and not key:
            term = terms.union([terms.value(None), term])
        if "*" in marks and not key:
            term = terms.applied(list, term)
        fields.append(Field(name, term, False, name))
    # `unparse` and `compile` read these.
    position = {name: POSITION[name] for name in cls._attributes}
    recipe = called(cls, fields, call=lambda *arguments, **keywords: cls(*arguments, **keywords, **position))

    def form(kept: list[Field]) -> Form:
        plain = recipe.form(kept)
        assert plain.syntax is not None
        return plain._replace(syntax=plain.syntax._replace(opening=f"ast.{plain.syntax.opening}"))

    return Recipe(fields, form)


READER = Reader(lambda cls: _signature(cls) is not None, read_node, stand_in, is_on_request=_is_own)
