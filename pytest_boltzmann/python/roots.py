"""`Program` and `Expression`: the last rules, which only the compiler knows, and how a value is shown."""

import ast
import warnings
from collections.abc import Iterator
from contextlib import suppress
from typing import Annotated, Any, NewType

from ..grammar.schema import Form, Kind
from ..options import Boltzmann
from ..reflect.readers.blueprints import Identifier
from ..shared.keys import Key, key_of
from .expressions import Context, expression
from .nodes import Hint, blueprint, many, node
from .statements import Block, statement

_DEEPEST = 100
"""`ast.unparse` takes up to eight stack frames for a level, and Python allows a thousand."""
_WEIGHTLESS = (list, tuple, None, bool, int, float, str, bytes, Identifier, ..., -1, 0, 1, 115, 114, 97)
"""All but the nodes."""


def _check(tree: ast.Module | ast.Expression) -> None:
    """What is left for this: the compiler's limits on nesting, and faults of `ast.unparse` that give no Python at all."""
    level: list[ast.AST] = [tree]
    for _ in range(_DEEPEST):
        if not (level := [child for each in level for child in ast.iter_child_nodes(each)]):
            break
    else:
        raise ValueError(f"it is more than {_DEEPEST} nodes deep")
    with warnings.catch_warnings(action="error"):
        compile(ast.unparse(tree), "<generated>", "exec" if isinstance(tree, ast.Module) else "eval", dont_inherit=True)


def _keys_in(tree: ast.AST) -> Iterator[Key]:
    return (key_of(type(each)) for each in ast.walk(tree))


def _spelled(tree: Any) -> str:
    """As source. Where that would not parse to the same tree, the tree follows it."""
    source, mode = ast.unparse(tree), "" if isinstance(tree, ast.Module) else ', mode="eval"'
    with suppress(SyntaxError, Warning):
        if ast.dump(ast.parse(source, mode="eval" if mode else "exec")) == ast.dump(tree):
            is_plain = "\n" in source and "\\" not in source and '"""' not in source
            return f'ast.parse("""\n{source}\n"""{mode})' if is_plain else f"ast.parse({source!r}{mode})"
    comments = "".join(f"    # {line}\n" for line in source.split("\n"))
    return f"ast.fix_missing_locations(eval(\n{comments}    {ast.dump(tree)!r},\n    dict(vars(ast)),\n))"


class TopLevel:
    """A statement of a module. Each is compiled alone, so that a refusal does not cost the whole program."""


def _root(title: str, tree: Hint, *weightless: object) -> Hint:
    weights = dict.fromkeys([*_WEIGHTLESS, *weightless], 0)
    return Annotated[NewType(title, tree), Boltzmann(balanced=True, weights=weights)]


_TOP_LEVEL = blueprint(
    "TopLevel",
    "",
    Form(Kind.RECORD, key_of(TopLevel), lambda each: each, ast.stmt, check=lambda each: _check(ast.Module([each], []))),
    lambda: {"statement": statement(Block(Context.MODULE))},
)
_MODULE = node(
    ast.Module, lambda: {"body": many(_TOP_LEVEL)}, lambda body: [body, []], spell=_spelled, keys_in=_keys_in
)
_EXPRESSION = node(
    ast.Expression, lambda: {"body": expression(Context.MODULE)}, check=_check, spell=_spelled, keys_in=_keys_in
)

Program = _root("Program", _MODULE, TopLevel, 2, 3, 4)
Expression = _root("Expression", _EXPRESSION)
