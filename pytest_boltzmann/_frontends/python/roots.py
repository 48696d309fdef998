"""`Program` and `Expression`, which are the roots of the grammar, and the check that each of their values compiles.

The grammar sees to nearly all of Python's rules. What is left is the compiler's limits, and faults of `ast.unparse`
that give no Python at all. So each value is unparsed and compiled, and is refused as by a predicate if that fails.
"""

import ast
import warnings
from collections.abc import Iterable, Iterator
from functools import lru_cache
from typing import Annotated, Any, NamedTuple, NewType, cast

from ..._base.keys import Key, key_of
from ..._base.options import Boltzmann
from ..._inputs.readers.identifiers import Identifier
from ..._model.specification.schema import Form, Kind
from .expressions import Enclosure, expression
from .imports import LAZY_IMPORTS
from .nodes import Hint, NodeRule, either, many, node
from .source_text import spelled_as_source
from .statements import Block, statement

# How deep a tree may be. `ast.unparse` takes up to eight stack frames for a level, and Python allows a thousand.
_DEEPEST = 100
# Source with no more `finally` blocks and no longer line than these is quick to compile, so it is not measured.
_HARMLESS_FINALLY_BLOCKS = 3
_HARMLESS_WIDTH = 300
# How many nodes the compiler may have to copy in one statement of a module. That takes some milliseconds.
_MOST_COPIED = 10_000
# How many sources are remembered to compile. Most statements of a module are short, and come again and again.
_REMEMBERED_SOURCES = 256
# How many other constructors a statement of a module counts for. A large module is then many statements, and not a
# single one that is too deep to compile.
_EMPHASIS_OF_STATEMENTS = 5

# The size of a value is its number of nodes, so all else that the grammar holds has the weight 0. The ints are those of
# its `Literal`s: flags, the conversions of an f-string, and the levels of an import.
_WEIGHTLESS = (list, tuple, None, bool, int, float, str, bytes, Identifier, ..., -1, 0, 115, 114, 97)
_WEIGHTLESS_IN_STATEMENTS = (1, 2, 3, 4)

# Saved failures have this module after the names of the two hints.
_SAVED_MODULE = "pytest_boltzmann.python.roots"


def _check(tree: ast.Module | ast.Expression) -> None:
    """Raises if the source of the tree does not compile without a warning, or would take too long to."""
    source = ast.unparse(tree)
    has_many_finally_blocks = source.count("finally:") > _HARMLESS_FINALLY_BLOCKS
    if has_many_finally_blocks or max(map(len, source.split("\n"))) > _HARMLESS_WIDTH:
        extent = _extent([tree], depth=1)
        if extent.copies > _MOST_COPIED:
            raise ValueError(f"its {extent.nodes:,} nodes have too many `finally` blocks in each other to compile")
    _compile(source, "exec" if isinstance(tree, ast.Module) else "eval")


def _check_statement(statement: ast.stmt) -> None:
    """Checks one statement of a module. One that holds no expression always compiles."""
    is_bare_raise = isinstance(statement, ast.Raise) and statement.exc is None
    if not is_bare_raise and not isinstance(statement, ast.Pass | ast.Global | ast.Import | ast.ImportFrom):
        _check(ast.Module([statement], []))


@lru_cache(maxsize=_REMEMBERED_SOURCES)
def _compile(source: str, mode: str) -> None:
    with warnings.catch_warnings(action="error"):
        compile(source, "<generated>", mode, dont_inherit=True)


class _CompilerWork(NamedTuple):
    """How much work some trees are for the compiler."""

    nodes: int
    copies: int
    """How many copies of nodes the compiler makes."""
    jumps: int
    """How many `return`, `break` and `continue` may lead out of the trees. Those in copies count too."""


def _extent(trees: Iterable[Any], depth: int) -> _CompilerWork:
    """Measures trees that stand at this depth. Raises if they are too deep, which also bounds the recursion.

    The compiler copies a `finally` block for each way out of its `try`. Where these nest, that takes exponential time.
    """
    nodes = 0
    copies = 0
    jumps = 0
    for tree in trees:
        if depth > _DEEPEST:
            raise ValueError("it is nested too deeply to unparse")
        finally_block = getattr(tree, "finalbody", None)
        if finally_block:
            inner = _extent(tree.body + tree.handlers + tree.orelse, depth + 1)
            final = _extent(finally_block, depth + 1)
            # There is one way out for each jump, and one for an exception.
            ways_out = inner.jumps + 1
            nodes += final.nodes
            copies += final.copies + ways_out * (final.nodes + final.copies)
            jumps += (1 + ways_out) * final.jumps
        else:
            inner = _extent(ast.iter_child_nodes(tree), depth + 1)
        nodes += 1 + inner.nodes
        copies += inner.copies
        if not isinstance(tree, ast.FunctionDef | ast.AsyncFunctionDef):
            jumps += inner.jumps
        if isinstance(tree, ast.Return | ast.Break | ast.Continue):
            jumps += 1
    return _CompilerWork(nodes, copies, jumps)


def _keys_in(tree: ast.AST) -> Iterator[Key]:
    return (key_of(type(part)) for part in ast.walk(tree))


class TopLevel:
    """The key of a statement of a module. Each is compiled alone, so that a refusal does not cost the whole program."""


_TOP_LEVEL_STATEMENT = NodeRule(
    "TopLevel",
    Form(
        Kind.RECORD,
        key_of(TopLevel),
        lambda finished_statement: finished_statement,
        ast.stmt,
        check=_check_statement,
        check_is_harmless=True,
        emphasis=_EMPHASIS_OF_STATEMENTS,
    ),
    lambda: {"statement": either(statement(Block(Enclosure.MODULE)), *LAZY_IMPORTS)},
)
_MODULE = node(
    ast.Module,
    lambda: {"body": many(_TOP_LEVEL_STATEMENT)},
    # The second field is `type_ignores`.
    lambda body: [body, []],
    spell=spelled_as_source,
    keys_in=_keys_in,
)
_EXPRESSION = node(
    ast.Expression,
    lambda: {"body": expression(Enclosure.MODULE)},
    check=_check,
    check_is_harmless=True,
    spell=spelled_as_source,
    keys_in=_keys_in,
)


def _public_hint(title: str, root: Hint, weightless: Iterable[object]) -> Hint:
    """Gives a root of the grammar with a name for messages, and with the options that it needs."""
    # A type checker allows NewType only with a literal name.
    named = cast(Any, NewType)(title, root)
    named.__module__ = _SAVED_MODULE
    return Annotated[named, Boltzmann(balanced=True, weights=dict.fromkeys(weightless, 0))]


Program = _public_hint("Program", _MODULE, [*_WEIGHTLESS, TopLevel, *_WEIGHTLESS_IN_STATEMENTS])
Expression = _public_hint("Expression", _EXPRESSION, _WEIGHTLESS)
