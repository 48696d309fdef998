"""A printer that leaves out needless parentheses, against Python's own parser."""

from __future__ import annotations

import ast
from dataclasses import dataclass
from enum import Enum
from typing import Annotated

import pytest
from annotated_types import Ge


class Operator(Enum):
    Add = "+"
    Sub = "-"
    Mult = "*"
    Pow = "**"


@dataclass(frozen=True)
class Negative:
    operand: Expression


@dataclass(frozen=True)
class Operation:
    left: Expression
    operator: Operator
    right: Expression


Expression = Annotated[int, Ge(0)] | Negative | Operation

# How tightly each operator binds, and how tightly its left and right operands must.
BINDING = {Operator.Add: (1, 1, 2), Operator.Sub: (1, 1, 2), Operator.Mult: (2, 2, 3), Operator.Pow: (4, 5, 3)}


def show(expression, context=0):
    match expression:
        case Negative(operand):
            own, text = 3, f"-{show(operand, 3)}"
        case Operation(left, operator, right):
            own, left_context, right_context = BINDING[operator]
            text = f"{show(left, left_context)} {operator.value} {show(right, right_context)}"
        case number:
            return str(number)
    return text if own >= context else f"({text})"


def read(node):
    match node:
        case ast.UnaryOp(ast.USub(), operand):
            return Negative(read(operand))
        case ast.BinOp(left, operator, right):
            return Operation(read(left), Operator[type(operator).__name__], read(right))
    return node.value


@pytest.mark.boltzmann(mean_size=1000, max_depth=60)
def test_python_reads_what_we_print(expression: Expression):
    assert read(ast.parse(show(expression), mode="eval").body) == expression
