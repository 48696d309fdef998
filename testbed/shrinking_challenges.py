"""Four false properties from the public "shrinking challenge". Each function is true where its property fails."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Add:
    left: Expression
    right: Expression


@dataclass(frozen=True)
class Divide:
    left: Expression
    right: Expression


Expression = int | Add | Divide


def differs_from_its_reverse(numbers):
    return numbers != numbers[::-1]


def has_five_distinct(lists):
    return len({number for inner in lists for number in inner}) > 4


def has_eleven_elements(lists):
    return sum(map(len, lists)) > 10


def divides_by_zero(expression):
    """With no literal zero as a divisor."""
    nodes = [expression]
    for node in nodes:
        if not isinstance(node, int):
            if isinstance(node, Divide) and node.right == 0:
                return False
            nodes += [node.left, node.right]
    results = {}
    for node in reversed(nodes):
        if isinstance(node, int):
            results[id(node)] = node
            continue
        left, right = results[id(node.left)], results[id(node.right)]
        if isinstance(node, Divide) and right == 0:
            return True
        results[id(node)] = left + right if isinstance(node, Add) else left // right
    return False


# The type, the failure, and the size of the smallest counterexample.
CHALLENGES = {
    "reverse": (list[int], differs_from_its_reverse, 3),
    "five distinct": (list[list[int]], has_five_distinct, 7),
    "eleven elements": (list[list[int]], has_eleven_elements, 13),
    "calculator": (Expression, divides_by_zero, 5),
}
