"""`Program` and `Expression`: the last rules, which only the compiler knows, and how a value is shown."""

import ast
import warnings
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import lru_cache
from typing import Annotated, Any, NewType, cast

from ..._base.keys import Key, key_of
from ..._base.options import Boltzmann
from ..._inputs.readers.blueprints import Identifier
from ..._model.specification.schema import Form, Kind
from .expressions import Context, expression
from .nodes import Hint, Production, either, many, node
from .statements import LAZY_IMPORTS, Block, statement

_DEEPEST = 100
"""`ast.unparse` takes up to eight stack frames for a level, and Python allows a thousand."""
_HARMLESS_FINALS, _HARMLESS_WIDTH = 3, 300
"""Source with no more `finally` blocks and no longer line is quick to compile, so it is not measured."""
_MOST_COPIED = 10_000
"""Nodes, in one statement of a module: some milliseconds of compiling."""
_JUMPS, _FUNCTIONS = (ast.Return, ast.Break, ast.Continue), (ast.FunctionDef, ast.AsyncFunctionDef)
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
    nodes, copies, _ = _extent([tree], 1)
    if copies > _MOST_COPIED:
        raise ValueError(f"its {nodes:,} nodes have too many `finally` blocks in each other to compile")


def _extent(parts: Iterable[Any], depth: int) -> tuple[int, int, int]:
    """Their nodes, the copies of nodes that the compiler makes, and the jumps out of them, those in copies too.

    A `finally` is copied for each way out of its `try`. Where these nest, compiling takes exponential time.
    The recursion ends at `_DEEPEST`.
    """
    nodes = copies = jumps = 0
    for part in parts:
        if depth > _DEEPEST:
            raise ValueError("it is nested too deeply to unparse")
        final = getattr(part, "finalbody", None)
        inside = part.body + part.handlers + part.orelse if final else ast.iter_child_nodes(part)
        inner_nodes, inner_copies, inner_jumps = _extent(inside, depth + 1)
        nodes, copies = nodes + 1 + inner_nodes, copies + inner_copies
        if final:
            final_nodes, final_copies, final_jumps = _extent(final, depth + 1)
            # One way out for each jump, and one for an exception.
            ways_out = inner_jumps + 1
            nodes, copies = nodes + final_nodes, copies + final_copies + ways_out * (final_nodes + final_copies)
            jumps += (1 + ways_out) * final_jumps
        if not isinstance(part, _FUNCTIONS):
            jumps += inner_jumps + isinstance(part, _JUMPS)
    return nodes, copies, jumps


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
    named: Any = cast(Any, NewType)(title, tree)
    named.__module__ = "pytest_boltzmann.python.roots"
    return Annotated[named, Boltzmann(balanced=True, weights=weights)]


_TOP_LEVEL = Production(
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
    lambda: {"statement": either(statement(Block(Context.MODULE)), *LAZY_IMPORTS)},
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
