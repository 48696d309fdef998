"""The problems of https://github.com/jlink/shrinking-challenge. Each gives its counterexample, or None."""

import itertools
from dataclasses import dataclass
from typing import Annotated, Union

from annotated_types import Ge, Interval, MinLen

from pytest_boltzmann import Draw
from testbed import shrinking_challenges as challenges

assume = None
"""The benchmark puts that of the tool here."""

Short = Annotated[int, Interval(ge=-(2**15), le=2**15 - 1)]
LARGEST = 2**31 - 1


def reverse(numbers: list[int]):
    return numbers if numbers != numbers[::-1] else None


def distinct(numbers: list[int]):
    return numbers if len(set(numbers)) >= 3 else None


def large_union_list(lists: list[list[int]]):
    return lists if challenges.has_five_distinct(lists) else None


def nested_lists(lists: list[list[int]]):
    return lists if challenges.has_eleven_elements(lists) else None


def calculator(expression: challenges.Expression):
    return expression if challenges.divides_by_zero(expression) else None


def length_list(draw: Draw):
    numbers = [draw.integer(0, 1000) for _ in range(draw.integer(1, 100))]
    return numbers if max(numbers) >= 900 else None


def _sum(numbers):
    return (sum(numbers) + 2**15) % 2**16 - 2**15


def bound5(lists: tuple[list[Short], list[Short], list[Short], list[Short], list[Short]]):
    assume(all(_sum(each) < 256 for each in lists))
    return sorted(filter(None, lists)) if _sum(itertools.chain(*lists)) >= 5 * 256 else None


def coupling(numbers: list[Annotated[int, Interval(ge=0, le=10)]]):
    assume(all(each < len(numbers) for each in numbers))
    return numbers if any(i != j and numbers[j] == i for i, j in enumerate(numbers)) else None


def deletion(numbers: Annotated[list[int], MinLen(1)], draw: Draw):
    chosen = draw.choice(numbers)
    return (numbers, chosen) if numbers.count(chosen) > 1 else None


def _difference(draw, is_wrong):
    first, second = draw.integer(1, LARGEST), draw.integer(1, LARGEST)
    return (first, second) if first >= 10 and is_wrong(abs(first - second)) else None


def difference_is_not_zero(draw: Draw):
    return _difference(draw, lambda gap: gap == 0)


def difference_is_not_small(draw: Draw):
    return _difference(draw, lambda gap: 1 <= gap <= 4)


def difference_is_not_one(draw: Draw):
    return _difference(draw, lambda gap: gap == 1)


@dataclass(frozen=True)
class Heap:
    head: Annotated[int, Ge(0)]
    """This is added to the parent's, so that every value is a heap."""
    left: Union["Heap", None]
    right: Union["Heap", None]


def _absolute(heap, floor=0):
    return heap and (head := floor + heap.head, _absolute(heap.left, head), _absolute(heap.right, head))


def _merged(first, second):
    if not first or not second:
        return first or second
    low, high = (first, second) if first[0] <= second[0] else (second, first)
    return low[0], _merged(low[2], high), low[1]


def _listed(heap):
    return [heap[0], *_listed(heap[2]), *_listed(heap[1])] if heap else []


def binary_heap(heap: Heap):
    """The sorted list is wrongly taken from the merged children, without further merges. It gives the heap's keys."""
    head, left, right = whole = _absolute(heap)
    return sorted(_listed(whole)) if [head, *_listed(_merged(left, right))] != sorted(_listed(whole)) else None


# Each problem, and the reprs of its smallest counterexamples.
PROBLEMS = {
    reverse: ["[0, 1]"],
    distinct: ["[0, 1, -1]", "[0, 1, 2]"],
    large_union_list: ["[[0, 1, -1, 2, -2]]"],
    nested_lists: [repr([[0] * 11])],
    calculator: ["Divide(left=0, right=Add(left=0, right=0))", "Divide(left=0, right=Divide(left=0, right=1))"],
    length_list: ["[900]"],
    bound5: ["[[-32768], [-1]]"],
    coupling: ["[1, 0]"],
    deletion: ["([0, 0], 0)"],
    difference_is_not_zero: ["(10, 10)"],
    difference_is_not_small: ["(10, 6)"],
    difference_is_not_one: ["(10, 9)"],
    binary_heap: ["[0, 0, 0, 1]"],
}
