"""From a schema to rules: collections, their length bounds, distinct keys and depth limits become grammar."""

import math
from collections.abc import Callable, Hashable, Iterator

from ..._base.options import LARGEST_SIZE
from ...errors import UnsupportedTypeError
from .keyspace import KeySpace
from .rules import SILENT, Rule
from .schema import END, Constructor, Kind, Schema

MOST_RULES = 1_000_000

Symbols = tuple[int, ...]
_STOP = Rule(SILENT, 0, ())

# A least length takes a symbol for each of its bits. Up to here, the size window reports one that is too great.
_MOST_BITS_OF_A_LENGTH = 128


class Lowering:
    """The rules for a schema. With `restricted`, depth limits and frequencies of 0 take effect."""

    def __init__(self, schema: Schema, *, restricted: bool) -> None:
        self.rules: list[list[Rule]] = []
        self.slots: list[dict[int, Symbols]] = []
        self.choices: list[int | None] = []
        self._schema = schema
        self.restricted = restricted
        self._keyspace = KeySpace(schema, restricted=restricted)
        self._symbols: dict[Hashable, int] = {}
        self._definitions: list[Callable[[int], Iterator[Rule]]] = []

        self._choice(0, math.inf)
        total = 0
        for symbol, define in enumerate(self._definitions):
            self.rules.append(list(define(symbol)))
            total += len(self.rules[-1])
            if total > MOST_RULES:
                raise UnsupportedTypeError(
                    f"{schema.choices[0].where}: the system needs more than {MOST_RULES:,} rules, the most supported. "
                    "Generate a part of it, or lower max_depth, which multiplies the rules."
                )

    def _symbol(self, name: Hashable, define: Callable[[int], Iterator[Rule]], choice: int | None = None) -> int:
        if name not in self._symbols:
            self._symbols[name] = len(self._definitions)
            self._definitions.append(define)
            self.slots.append({})
            self.choices.append(choice)
        return self._symbols[name]

    def _choice(self, choice: int, depth: float) -> int:
        def define(symbol: int) -> Iterator[Rule]:
            for label, limit in zip(self._schema.choices[choice].alternatives, self._schema.choices[choice].max_depths):
                constructor = self._schema.constructors[label]
                is_an_object = constructor.form.key is not None or constructor.is_unset
                below = max((min(depth, limit) if self.restricted else depth) - is_an_object, -1)
                if (self.restricted and constructor.excluded) or (below < 0 and is_an_object):
                    continue
                children = tuple([self._choice(field, below) for field in constructor.fields])
                self.slots[symbol][label] = children
                if constructor.form.kind is Kind.COLLECTION:
                    children = self._collection(constructor, children, below)
                yield Rule(label, constructor.weight, children)

        return self._symbol((choice, depth), define, choice)

    def _collection(self, constructor: Constructor, element: Symbols, depth: float) -> Symbols:
        form = constructor.form
        least, most = form.min_length, form.max_length
        if least.bit_length() > _MOST_BITS_OF_A_LENGTH:
            raise UnsupportedTypeError(
                f"{constructor.where}: its least length is far beyond {LARGEST_SIZE:,}, the largest size supported. "
                "Lower the least length."
            )
        if form.distinct:
            choice = constructor.fields[0]
            capacity = self._keyspace.capacity(choice)
            if capacity < least:
                raise UnsupportedTypeError(
                    f"{constructor.where}: at least {least} distinct keys are asked for, "
                    f"but {self._schema.choices[choice].title} has only {capacity} values. Lower the least length."
                )
            fixed, others = self._keyspace.split(choice, depth)
            if fixed:
                rest = (self._subset_of(element[0], others), *element[1:]) if others else None
                room = self._keyspace.capacity_of(others)
                return (self._keyed(tuple(fixed), element[1:], rest, room, least, most),)
            most = _lower(most, capacity)
        return self._repeated(element, least, most)

    def _repeated(self, element: Symbols, least: int, most: int | None) -> Symbols:
        """From `least` to `most` elements and END, in a number of symbols that is logarithmic in the bounds."""

        def sequence(symbol: int) -> Iterator[Rule]:
            yield Rule(END, 0, ())
            yield Rule(SILENT, 0, (*element, symbol))

        required = [part for bit in range(least.bit_length()) if least >> bit & 1 for part in self._block(element, bit)]
        if most is None or most > 2 * LARGEST_SIZE:
            return (*required, self._symbol(("sequence", element), sequence))
        return (*required, *self._at_most(element, most - least, 0), self._fixed((END,)))

    def _block(self, element: Symbols, bit: int) -> Symbols:
        """Exactly 2**bit elements."""
        if bit == 0:
            return element
        half = self._block(element, bit - 1)
        return (self._symbol(("block", element, bit), lambda _: iter([Rule(SILENT, 0, half + half)])),)

    def _at_most(self, element: Symbols, count: int, bit: int) -> Symbols:
        """Up to `count` blocks of 2**bit elements, each total in one way only."""

        def define(_: int) -> Iterator[Rule]:
            block = self._block(element, bit)
            if count % 2:
                pairs = self._at_most(element, count // 2, bit + 1)
                yield Rule(SILENT, 0, pairs)
                yield Rule(SILENT, 0, block + pairs)
            else:
                yield _STOP
                yield Rule(SILENT, 0, block + self._at_most(element, count - 1, bit))

        return (self._symbol(("at most", element, count, bit), define),) if count else ()

    def _fixed(self, shape: Symbols) -> int:
        """The symbol of one given shape."""

        def define(_: int) -> Iterator[Rule]:
            rest = tuple(self._fixed((label,)) for label in shape[1:])
            yield Rule(shape[0], self._schema.constructors[shape[0]].weight, rest)

        return self._symbol(("fixed", shape), define)

    def _subset_of(self, symbol: int, labels: list[int]) -> int:
        # Symbols are defined in the order of their numbers, so the rules of `symbol` are there by then.
        return self._symbol(
            ("subset", symbol, *labels), lambda _: (rule for rule in self.rules[symbol] if rule.label in labels)
        )

    def _keyed(
        self, keys: tuple[Symbols, ...], value: Symbols, rest: Symbols | None, room: float, least: int, most: int | None
    ) -> int:
        """Each of the listed keys at most once, then up to `room` elements of `rest`, then END."""
        identity = self._symbols.setdefault(("keys", keys, value, rest), -len(self._symbols))

        def state(index: int, least: int, most: int | None) -> int:
            if most is not None and most >= len(keys) - index + room:
                most = None

            def define(_: int) -> Iterator[Rule]:
                if index == len(keys) or most == 0:
                    if rest and least <= room:
                        yield Rule(SILENT, 0, self._repeated(rest, least, _lower(most, room)))
                    elif not least:
                        yield Rule(END, 0, ())
                    return
                yield Rule(SILENT, 0, (state(index + 1, least, most),))
                after = state(index + 1, max(least - 1, 0), None if most is None else most - 1)
                yield Rule(SILENT, 0, (self._fixed(keys[index]), *value, after))

            return self._symbol(("keyed", identity, index, least, most), define)

        return state(0, least, most)


def _lower(bound: int | None, other: float) -> int | None:
    return bound if other == math.inf or (bound is not None and bound <= other) else int(other)
