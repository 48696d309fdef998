"""Hints for Python's own syntax trees. Their values always pass `ast.unparse` and `compile`. Never run them.

Example:
    @pytest.mark.boltzmann(mean_size=1000)
    def test_formatter(program: Program):
        source = ast.unparse(program)

The size of a value is the number of nodes that `ast.walk` gives.
"""

import ast
from typing import TYPE_CHECKING

__all__ = ["Expression", "Program"]

if TYPE_CHECKING:
    Program = ast.Module
    Expression = ast.Expression
else:
    from ._frontends.python.roots import Expression, Program
