"""Type hints whose values are random Python programs, as syntax trees.

`Program` gives an `ast.Module`, and `Expression` an `ast.Expression`. Their values always pass `ast.unparse` and
`compile`. Never run them, since they may do anything.

Example:
    @pytest.mark.boltzmann(mean_size=1000)
    def test_formatter(program: Program):
        source = ast.unparse(program)

The size of a value is the number of nodes that `ast.walk` gives.
"""

import ast
from typing import TYPE_CHECKING

__all__ = ["Expression", "Program"]

# A type checker sees the plain classes of the values. At run time the hints also say how those are generated.
if TYPE_CHECKING:
    Program = ast.Module
    Expression = ast.Expression
else:
    from ._frontends.python.roots import Expression, Program
