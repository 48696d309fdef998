"""`Program` and `Expression`: the last rules, which only the compiler knows, and how a value is shown."""

import ast
import warnings
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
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
_HARMLESS_FINALS, _HARMLESS_WIDTH = 3, 300
"""Source with no more `finally` blocks and no longer line has no room to nest that far."""
_MOST_COPIED = 10_000
"""Nodes, in one statement of a module: some milliseconds of compiling."""
_DUMP_WIDTH = 100
"""A report cuts longer lines short."""
_EMPHASIS_OF_STATEMENTS = 5
"""A large module is then many statements, not a single one that is too deep to compile."""
_WEIGHTLESS = (list, tuple, None, bool, int, float, str, bytes, Identifier, ..., -1, 0, 115, 114, 97)
"""All but the nodes."""


def _check(tree: ast.Module | ast.Expression) -> None:
    """What is left for this: the compiler's limits, and faults of `ast.unparse` that give no Python at all."""
    source = ast.unparse(tree)
    if source.count("finally:") > _HARMLESS_FINALS or max(map(len, source.split("\n"))) > _HARMLESS_WIDTH:
        _check_extent(tree)
    _compile(source, "exec" if isinstance(tree, ast.Module) else "eval")


def _check_statement(statement: ast.stmt) -> None:
    is_bare = isinstance(statement, ast.Raise) and statement.exc is None
    if not is_bare and not isinstance(statement, ast.Pass | ast.Global | ast.Import | ast.ImportFrom):
        _check(ast.Module([statement], []))


@lru_cache(maxsize=256)
def _compile(source: str, mode: str) -> None:
    """Most statements of a module are short, and the same ones come again and again."""
    with warnings.catch_warnings(action="error"):
        compile(source, "<generated>", mode, dont_inherit=True)


def _check_extent(tree: ast.AST) -> None:
    """The compiler copies a `finally` for each way out of its `try`. Where these nest, that takes exponential time."""
    copied = 0
    # Each node with its depth, the `finally` blocks that a jump from it may run, and whether it is part of a copy.
    pending: list[tuple[Any, int, tuple[list[ast.stmt], ...], bool]] = [(tree, 1, (), False)]
    while pending:
        part, depth, finals, is_a_copy = pending.pop()
        if depth > _DEEPEST or (copied := copied + is_a_copy) > _MOST_COPIED:
            raise ValueError("it is nested too deeply to unparse or compile")
        if final := getattr(part, "finalbody", None):
            pending += [
                (each, depth + 1, (*finals, final), is_a_copy) for each in part.body + part.handlers + part.orelse
            ]
            pending += [(each, depth + 1, finals, again) for each in final for again in (is_a_copy, True)]
        elif isinstance(part, ast.Return | ast.Break | ast.Continue) and finals:
            pending += [(each, 1, finals[:level], True) for level, final in enumerate(finals) for each in final]
            pending.append((part, depth, (), is_a_copy))
        else:
            finals = () if isinstance(part, ast.FunctionDef | ast.AsyncFunctionDef) else finals
            pending += [(each, depth + 1, finals, is_a_copy) for each in ast.iter_child_nodes(part)]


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
    dump = ast.dump(tree)
    pieces = "\n".join(f"    {dump[start : start + _DUMP_WIDTH]!r}" for start in range(0, len(dump), _DUMP_WIDTH))
    return f"ast.fix_missing_locations(eval(\n{comments}{pieces},\n    dict(vars(ast)),\n))"


class TopLevel:
    """A statement of a module. Each is compiled alone, so that a refusal does not cost the whole program."""


def _root(title: str, tree: Hint, *weightless: object) -> Hint:
    weights = dict.fromkeys([*_WEIGHTLESS, *weightless], 0)
    return Annotated[NewType(title, tree), Boltzmann(balanced=True, weights=weights)]


_TOP_LEVEL = blueprint(
    "TopLevel",
    "",
    Form(
        Kind.RECORD,
        key_of(TopLevel),
        lambda each: each,
        ast.stmt,
        check=_check_statement,
        check_is_harmless=True,
        emphasis=_EMPHASIS_OF_STATEMENTS,
    ),
    lambda: {"statement": statement(Block(Context.MODULE))},
)
_MODULE = node(
    ast.Module, lambda: {"body": many(_TOP_LEVEL)}, lambda body: [body, []], spell=_spelled, keys_in=_keys_in
)
_EXPRESSION = node(
    ast.Expression,
    lambda: {"body": expression(Context.MODULE)},
    check=_check,
    check_is_harmless=True,
    spell=_spelled,
    keys_in=_keys_in,
)

Program = _root("Program", _MODULE, TopLevel, 1, 2, 3, 4)
Expression = _root("Expression", _EXPRESSION)
