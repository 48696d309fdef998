"""Brute force, which shares no code with the package: all the shapes of a size, straight from the type hints."""

import dataclasses
import enum
import functools
import itertools
import sys
import types
import typing
from collections import Counter
from typing import Annotated, Literal, Union, get_args, get_origin

from scipy import stats

LEAVES = (int, float, str, bytes)
SIGNIFICANCE = 1e-4


def shape_of(value):
    """A constructor and the shapes of its parts. Payloads are left out, and so is the order of keys."""
    if value is None or isinstance(value, bool | enum.Enum):
        return (value,)
    if isinstance(value, LEAVES):
        return (type(value),)
    if isinstance(value, dict):
        pairs = [(shape_of(key), shape_of(each)) for key, each in value.items()]
        return (dict, *itertools.chain(*sorted(pairs, key=lambda pair: repr(pair[0]))))
    if isinstance(value, set | frozenset):
        return (type(value), *sorted(map(shape_of, value), key=repr))
    return (type(value), *map(shape_of, value if isinstance(value, list | tuple) else vars(value).values()))


def constructors_in(shape):
    pending = [shape]
    for each in pending:
        pending += each[1:]
    return Counter(each[0] for each in pending)


def depth_of(shape):
    return 1 + max(map(depth_of, shape[1:]), default=0)


class Enumeration:
    def __init__(self, weights=None, namespace=None, nested=None):
        """`nested` gives the Enumeration that holds below a NewType."""
        self._weights, self._namespace, self._nested = weights or {}, namespace or {}, nested or {}
        self.shapes = functools.cache(self._shapes)
        self._rows = functools.cache(self._rows)

    def _shapes(self, hint, size):
        origin, arguments = get_origin(hint), get_args(hint)
        if isinstance(hint, str | typing.ForwardRef):
            return self.shapes(eval(getattr(hint, "__forward_arg__", hint), dict(self._namespace)), size)
        if hint in self._nested:
            return self._nested[hint].shapes(hint.__supertype__, size)
        if origin in (Union, types.UnionType):
            return list(dict.fromkeys(shape for member in arguments for shape in self.shapes(member, size)))
        if origin is Annotated:
            bounds = arguments[1]
            found = self.shapes(arguments[0], size)
            return [each for each in found if bounds.min_length <= len(each) - 1 <= bounds.max_length]
        if origin is Literal or hint in (None, type(None), bool) or isinstance(hint, enum.EnumType):
            members = arguments or (
                [False, True] if hint is bool else hint if isinstance(hint, enum.EnumType) else [None]
            )
            return [(each,) for each in members if self._weight(each) == size]
        cls = origin or hint
        return [(cls, *parts) for parts in self._parts(cls, arguments, size - self._weight(cls))]

    def _weight(self, constructor):
        return self._weights.get(constructor, self._weights.get(type(constructor), 1))

    def _parts(self, cls, arguments, size):
        if size < 0:
            return []
        if cls is list or arguments[1:] == (...,):
            return [row for length in range(size + 1) for row in self._rows(arguments[:1] * length, size)]
        if cls is dict and arguments[0] is str:
            return [row for length in range(size + 1) for row in self._rows(arguments * length, size)]
        if cls in (dict, set, frozenset):
            keys = sorted((key for each in range(1, size + 1) for key in self.shapes(arguments[0], each)), key=repr)
            return [
                tuple(itertools.chain(*zip(chosen, values))) if cls is dict else chosen
                for length in range(len(keys) + 1)
                for chosen in itertools.combinations(keys, length)
                for values in self._rows(arguments[1:] * length, size - sum(map(self._size, chosen)))
            ]
        if cls in LEAVES or cls is tuple:
            return self._rows(arguments, size)
        hints = [each.type for each in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else None
        if not self._namespace:
            hints = typing.get_type_hints(cls, vars(sys.modules[cls.__module__]), include_extras=True).values()
        return self._rows(tuple(hints), size)

    def _size(self, shape):
        return sum(self._weight(each) * count for each, count in constructors_in(shape).items())

    def _rows(self, hints, size):
        if not hints:
            return [()] if size == 0 else []
        # The last part first: what is left for the first one is then smaller, unless the rest weighs nothing.
        return [
            (first, *rest)
            for left in range(size + 1)
            for rest in self._rows(hints[1:], left)
            for first in self.shapes(hints[0], size - left)
        ]


def chance_of_fit(observed, weights):
    """The p-value of a chi-square test that the counts come from the given law. Rare outcomes are pooled."""
    assert observed.keys() <= weights.keys(), "an outcome is impossible"
    scale = observed.total() / sum(weights.values())
    cells, pool = [], (0, 0.0)
    for outcome, weight in sorted(weights.items(), key=lambda pair: pair[1]):
        pool = pool[0] + observed[outcome], pool[1] + weight * scale
        if pool[1] >= 5:
            cells, pool = [*cells, pool], (0, 0.0)
    assert len(cells) > 1, "too few outcomes to test"
    return stats.chi2.sf(sum((seen - expected) ** 2 / expected for seen, expected in cells), len(cells) - 1)


def chance_of_same_law(first, second):
    """The p-value of a two-sample test on numbers."""
    return stats.ks_2samp(first, second, method="asymp").pvalue
