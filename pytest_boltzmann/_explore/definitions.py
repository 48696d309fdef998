"""Reads one source file for `constants.py`: what it imports, and the constants and names in each of its definitions.

The file is parsed and never run. From

    LIMIT = 2**10

    def fee(weight):
        return 5 if weight > LIMIT or weight == 0 else 3

it learns that the variable `LIMIT` holds 1024, and that `fee` compares with 0, also mentions 5 and 3, and uses the
names `weight` and `LIMIT`.
"""

import ast
import operator
from collections import defaultdict
from collections.abc import Callable
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from .._base.unfrozen import dt
from .._leaves.payload import is_vast

# A longer string than this is a message.
_LONGEST_TEXT = 40
# An expression is worked out only if it nests no deeper than this. `-(2**31) + 1` has a depth of 3.
_DEEPEST_EXPRESSION = 4
# Arithmetic is done only on numbers below this, and a power or a shift only up to this exponent. Otherwise a line such
# as `10**10**10` would never be done.
_LIMIT_OF_OPERANDS = 2**64
_LARGEST_EXPONENT = 1024

_OPERATORS: dict[type[ast.operator], Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Pow: operator.pow,
    ast.LShift: operator.lshift,
}
_CLASSES_OF_CONSTANTS: dict[str, Callable[..., object]] = {
    "date": dt.date,
    "datetime": dt.datetime,
    "time": dt.time,
    "timedelta": dt.timedelta,
    "Decimal": Decimal,
}
"""A call of one of these names is a constant too, if its arguments are."""

_TOP_LEVEL = ""
"""The name of the definition that takes all that stands in no function, class or assignment to a name."""


class Definition:
    """What a file says under one name, which is that of a function, a class, or a variable at its top level.

    A method or an inner function is a definition of its own. Two of the same name in one file count as one.
    """

    def __init__(self) -> None:
        self.compared_constants: list[object] = []
        """The constants that stand in a comparison or a pattern, or that the variable holds. They matter most."""
        self.other_constants: list[object] = []
        self.used_names: list[str] = []
        """The names and attributes that it mentions, and the names of the definitions inside it."""
        self.is_variable = False


class ImportedName(NamedTuple):
    """One thing that a file imports. `from ..shop import total` has two leading dots and the name "shop.total"."""

    leading_dots: int
    dotted_name: str

    @property
    def top_package(self) -> str:
        return self.dotted_name.partition(".")[0]


class ScannedFile(NamedTuple):
    definitions: dict[str, Definition]
    imports: list[ImportedName]


@cache
def scan_file(path: Path) -> ScannedFile:
    """Reads a file, once for the whole process. One that cannot be read or parsed counts as empty."""
    try:
        tree = ast.parse(path.read_bytes())
    except (OSError, SyntaxError, ValueError, RecursionError, MemoryError, Warning):
        # A warning is raised where the user's filters turn it into an error.
        return ScannedFile({}, [])
    return _scan(tree)


def _scan(tree: ast.Module) -> ScannedFile:
    """Goes through the nodes in the order of the source. It keeps a stack of its own, since a tree may be very deep."""
    definitions: dict[str, Definition] = defaultdict(Definition)
    imports: list[ImportedName] = []
    top_level = definitions[_TOP_LEVEL]
    # Each node comes with the definition that it is part of, and whether it stands in a comparison. These are plain
    # tuples for speed, since the files of one test may have a hundred thousand nodes.
    pending: list[tuple[ast.AST, Definition, bool]] = [(tree, top_level, False)]
    while pending:
        node, definition, is_compared = pending.pop()
        if isinstance(node, ast.Import | ast.ImportFrom):
            imports += _imported_names(node)
            continue
        if isinstance(node, ast.Name):
            definition.used_names.append(node.id)
            continue
        constant = _value_of(node, _DEEPEST_EXPRESSION)
        if constant is not None:
            _add_constant(definition, constant, is_compared)
            continue

        if isinstance(node, ast.Attribute):
            definition.used_names.append(node.attr)
        elif isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            definition.used_names.append(node.name)
            definition = definitions[node.name]
        elif isinstance(node, ast.Assign | ast.AnnAssign) and definition is top_level:
            definition = definitions[_assigned_name(node)]
            definition.is_variable = True
            is_compared = True
        elif isinstance(node, ast.Compare | ast.pattern):
            is_compared = True
        for child in reversed(_telling_children(node)):
            pending.append((child, definition, is_compared))

    # The top level names every definition of the file, which says nothing of what uses what.
    top_level.used_names.clear()
    return ScannedFile(dict(definitions), imports)


def _imported_names(node: ast.Import | ast.ImportFrom) -> list[ImportedName]:
    if isinstance(node, ast.Import):
        return [ImportedName(0, alias.name) for alias in node.names]
    # `from . import cart` names no module.
    prefix = f"{node.module}." if node.module else ""
    return [ImportedName(node.level, prefix + alias.name) for alias in node.names]


def _assigned_name(node: ast.Assign | ast.AnnAssign) -> str:
    """Gives the name of an assignment's first target. One such as `a, b` or `table[key]` stays with the top level."""
    target = node.targets[0] if isinstance(node, ast.Assign) else node.target
    if isinstance(target, ast.Name):
        return target.id
    return _TOP_LEVEL


def _add_constant(definition: Definition, constant: object, is_compared: bool) -> None:
    if type(constant) is int and is_vast(constant):
        return
    if is_compared:
        definition.compared_constants.append(constant)
    else:
        definition.other_constants.append(constant)


def _telling_children(node: ast.AST) -> list[ast.AST]:
    """Gives a node's children, but for those that say nothing of the values.

    Those are decorators, docstrings, the message of an `assert`, and the exception of a `raise`.
    """
    ignored = [*getattr(node, "decorator_list", ()), getattr(node, "msg", None), getattr(node, "exc", None)]
    children = []
    for child in ast.iter_child_nodes(node):
        is_a_docstring = isinstance(child, ast.Expr) and isinstance(child.value, ast.Constant)
        if not is_a_docstring and child not in ignored:
            children.append(child)
    return children


def _value_of(node: ast.AST, depth_left: int) -> Any:
    """Gives the value of a literal, of arithmetic such as `2**31 - 1`, or of a call such as `date(2020, 2, 29)`.

    Gives None for any other node, and for True, False and long texts, which are of no use as constants.
    """
    if isinstance(node, ast.Constant):
        is_a_number = type(node.value) in (int, float)
        is_a_short_text = isinstance(node.value, str | bytes) and len(node.value) <= _LONGEST_TEXT
        return node.value if is_a_number or is_a_short_text else None
    if depth_left == 0:
        return None
    try:
        if isinstance(node, ast.UnaryOp) and isinstance(node.op, ast.USub):
            return -_value_of(node.operand, depth_left - 1)
        if isinstance(node, ast.BinOp):
            return _value_of_arithmetic(node, depth_left - 1)
        if isinstance(node, ast.Call):
            return _value_of_a_call(node, depth_left - 1)
    except (TypeError, ValueError, ArithmeticError):
        # Mostly a part was no constant, and its None has raised a TypeError.
        return None
    return None


def _value_of_arithmetic(node: ast.BinOp, depth_left: int) -> Any:
    """Works out an operation on two small numbers. It raises TypeError if an operand is no number."""
    operation = _OPERATORS.get(type(node.op))
    if operation is None:
        return None
    left = _value_of(node.left, depth_left)
    right = _value_of(node.right, depth_left)
    has_small_operands = max(abs(left), abs(right)) < _LIMIT_OF_OPERANDS
    if not has_small_operands:
        return None
    if isinstance(node.op, ast.Add | ast.Sub | ast.Mult) or abs(right) <= _LARGEST_EXPONENT:
        return operation(left, right)
    return None


def _value_of_a_call(node: ast.Call, depth_left: int) -> object:
    """Works out a call such as `Decimal("0.5")` or `dt.timedelta(days=30)`. It raises if the arguments do not suit."""
    if isinstance(node.func, ast.Attribute):
        called_name = node.func.attr
    elif isinstance(node.func, ast.Name):
        called_name = node.func.id
    else:
        return None
    constant_class = _CLASSES_OF_CONSTANTS.get(called_name)
    has_arguments = bool(node.args or node.keywords)
    if constant_class is None or not has_arguments:
        return None
    arguments = [_value_of(argument, depth_left) for argument in node.args]
    # `**options` has no name. It is passed under an empty one, which the class refuses.
    keywords = {keyword.arg or "": _value_of(keyword.value, depth_left) for keyword in node.keywords}
    return constant_class(*arguments, **keywords)
