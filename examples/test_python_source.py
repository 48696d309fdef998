"""`ast.unparse` against Python's own parser, on generated programs. None of them is run."""

import ast
import sys

import pytest

from pytest_boltzmann import assume
from pytest_boltzmann.python import Program


def meets_a_known_defect(node):
    match node:
        case ast.With([ast.withitem(manager, None)]) | ast.AsyncWith([ast.withitem(manager, None)]):
            # `ast.unparse` writes `with ((a,),): pass` without its outer brackets, and so a tuple is lost.
            return isinstance(manager, ast.Tuple) and bool(manager.elts)
        case ast.FormattedValue(format_spec=ast.JoinedStr([*_, ast.FormattedValue()])):
            # Some parsers of Python 3.12 add an empty string to the format of `f"{a:>{width}}"`.
            return sys.version_info[:2] == (3, 12)
    return False


@pytest.mark.slow
@pytest.mark.boltzmann(explore=True, mean_size=1000)
def test_python_reads_what_it_prints(program: Program):
    assume(not any(map(meets_a_known_defect, ast.walk(program))))
    assert ast.dump(ast.parse(ast.unparse(program))) == ast.dump(program)
