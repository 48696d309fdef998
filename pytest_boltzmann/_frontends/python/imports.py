"""The grammar of import statements. `nodes.py` explains the notation."""

import ast
import sys
from typing import Literal

from .nodes import IDENTIFIER, Hint, many, node, optional, word_among

_MODULE_NAME = word_among("a", "b", "os.path", "a.b.c")
# How many dots stand before the module. It goes past three, because three dots are one token.
_LEVEL = Literal[0, 1, 2, 3, 4]


def _aliases(name: Hint, kind: str = "") -> Hint:
    """Gives the hint for a list such as `a, b as c`."""
    return many(node(ast.alias, lambda: {"name": name, "asname": optional(IDENTIFIER)}, kind=kind), least=1)


def _import_parts() -> dict[str, Hint]:
    return {"names": _aliases(_MODULE_NAME, "module")}


def _import_from_parts() -> dict[str, Hint]:
    return {"module": _MODULE_NAME, "names": _aliases(IDENTIFIER), "level": _LEVEL}


def _import_all_parts() -> dict[str, Hint]:
    star = node(ast.alias, lambda: {"name": word_among("*"), "asname": None}, kind="all")
    return {"module": _MODULE_NAME, "names": many(star, least=1, most=1), "level": _LEVEL}


# These may stand in any block.
IMPORTS = [
    node(ast.Import, _import_parts),
    node(ast.ImportFrom, _import_from_parts),
    node(
        ast.ImportFrom, lambda: {"module": None, "names": _aliases(IDENTIFIER), "level": Literal[1, 2]}, kind="relative"
    ),
]

# `from a import *` may not stand in a function or a class.
IMPORT_ALL = node(ast.ImportFrom, _import_all_parts, kind="all")

# Python 3.15 allows these at the top of a module, outside any `try`.
LAZY_IMPORTS: list[Hint] = []
if sys.version_info >= (3, 15):
    LAZY_IMPORTS += [
        node(ast.Import, _import_parts, kind="lazy", is_lazy=True),
        node(ast.ImportFrom, _import_from_parts, kind="lazy", is_lazy=True),
    ]
