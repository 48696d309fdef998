"""`ast.unparse` against Python's own parser, on generated programs. None of them is run."""

import ast

import pytest

from pytest_boltzmann import assume
from pytest_boltzmann.python import Program


def meets_a_known_defect(node):
    """`ast.unparse` writes `with ((a,),): pass` without its outer brackets, and so a tuple is lost."""
    match node:
        case ast.With([ast.withitem(ast.Tuple([_, *_]), None)]) | ast.AsyncWith(
            [ast.withitem(ast.Tuple([_, *_]), None)]
        ):
            return True
    return False


@pytest.mark.boltzmann(explore=True, mean_size=1000)
def test_python_reads_what_it_prints(program: Program):
    assume(not any(map(meets_a_known_defect, ast.walk(program))))
    assert ast.dump(ast.parse(ast.unparse(program))) == ast.dump(program)
