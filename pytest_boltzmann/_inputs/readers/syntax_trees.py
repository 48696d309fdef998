"""Reads the classes of the module `ast`, by the signatures in their docstrings.

`ast.Return.__doc__` is `Return(expr? value)`. There `?` marks a field that may be None, and `*` marks a list. A class
without a signature, such as `ast.expr`, is abstract and stands for the classes below it.

A tree that is made in this way need not compile. `pytest_boltzmann.python` makes trees that do.
"""

import ast
import re
from types import EllipsisType
from typing import Annotated, Any, Literal, NamedTuple

from ..._base.constraints import constraint
from ..._model.specification.schema import Form
from ..hints.names import Scope
from ..hints.terms import Term, Terms
from .identifiers import Identifier, words
from .records import Field, Owner, Reader, Recipe, called

# The identifiers that are used. They are few, so that they repeat. Two of them are soft keywords.
NAMES = ("a", "b", "c", "x", "y", "f", "self", "match", "type", "_private", "__mangled", "na\xefve")
# Each node is given this position in the source, since `unparse` and `compile` read it.
POSITION = {"lineno": 1, "col_offset": 0, "end_lineno": 1, "end_col_offset": 0}

# The hint for each type in a signature that is no class of `ast`.
_PRIMITIVE_TYPES: dict[str, object] = {
    "identifier": Annotated[Identifier, words(*NAMES)],
    "string": str,
    "int": int,
    "constant": None | bool | int | float | complex | str | bytes | EllipsisType,
}
# The whole hint of each field whose signature says less than the manual of `ast` does. A key is either the name of a
# field in any class, or `Class.field`.
_SPECIAL_FIELDS: dict[str, object] = {
    # No conversion, and the code points of the letters in `!s`, `!r` and `!a`.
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


class _SignatureField(NamedTuple):
    """One field in the signature of a node class, such as `expr? value`."""

    type_name: str
    marks: str
    """It has `?`, `*`, both or neither."""
    name: str


def _is_from_ast(cls: type) -> bool:
    return issubclass(cls, ast.AST) and cls.__module__ == "ast"


def _signature(cls: type) -> list[_SignatureField] | None:
    """Gives the fields of a node class. Gives None for one that is abstract or deprecated, and for any other class.

    Before Python 3.13, the docstring is the only place that has the types of the fields.
    """
    if not _is_from_ast(cls):
        return None
    # A class without fields, such as `Pass`, has no brackets.
    match = re.fullmatch(rf"{cls.__name__}(?:\((?P<fields>.*)\))?", cls.__doc__ or "")
    if match is None:
        return None
    return [_SignatureField(*groups) for groups in re.findall(r"(\w+)([*?]*) (\w+)", match["fields"] or "")]


def _is_concrete_node(cls: type) -> bool:
    return _signature(cls) is not None


def stand_in(term: Term, terms: Terms) -> Term | None:
    """Gives the union of the concrete classes below an abstract one."""
    base = term.head
    if not _is_from_ast(base) or _is_concrete_node(base):
        return None
    subclasses = [cls for cls in vars(ast).values() if isinstance(cls, type) and issubclass(cls, base)]
    members = [terms.of(cls, Scope(None)) for cls in subclasses if _is_concrete_node(cls)]
    return terms.union(members) if members else None


def read_node(owner: Owner) -> Recipe:
    cls = owner.cls
    fields = [
        Field(declared.name, _term_of_a_field(cls, declared, owner.terms), keyword=declared.name)
        for declared in _signature(cls) or ()
    ]
    position = {name: POSITION[name] for name in cls._attributes}
    recipe = called(cls, fields, call=lambda *arguments, **keywords: cls(*arguments, **keywords, **position))

    def form(generated_fields: list[Field]) -> Form:
        """Has the node printed with its module, as `ast.Return(...)`."""
        plain_form = recipe.form(generated_fields)
        syntax = plain_form.syntax
        assert syntax is not None
        return plain_form._replace(syntax=syntax._replace(opening=f"ast.{syntax.opening}"))

    return Recipe(fields, form)


def _term_of_a_field(cls: Any, declared: _SignatureField, terms: Terms) -> Term:
    for key in (f"{cls.__name__}.{declared.name}", declared.name):
        if key in _SPECIAL_FIELDS:
            return terms.of(_SPECIAL_FIELDS[key], Scope(None))

    hint = _PRIMITIVE_TYPES.get(declared.type_name) or getattr(ast, declared.type_name)
    term = terms.of(hint, Scope(None))
    if "?" in declared.marks:
        term = terms.union([terms.value(None), term])
    if "*" in declared.marks:
        term = terms.applied(list, term)
    return term


READER = Reader(is_record=_is_concrete_node, read=read_node, stand_in=stand_in, is_on_request=_is_from_ast)
