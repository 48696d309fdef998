"""Turns a schema into rules. Rules know only sums and products, so all else must be spelled out in those.

- A **choice** becomes a symbol, with a rule for each of its constructors.
- A **depth limit** gives a choice one symbol for each depth that is left. At the bottom, the rules run out.
- A **collection** gets inner symbols, whose rules are silent. `list[X]` is the label of list, followed by
  `Rest = END | X Rest`.
- **Bounds on the length** are written in binary, so that they take few symbols. At least 5 elements are one element, a
  block of 4, and then `Rest`.
- The **listed keys** of a dict or a set (see `keyspace.py`) are offered in a fixed order, each at most once. For
  `set[bool]`: take False or skip it, take True or skip it, END.

The rules must make each shape in exactly one way, or it would be drawn more often than the others of its size.
`system.lower` calls this, and then drops the symbols that turn out to have no shape.
"""

import math
from collections.abc import Callable, Hashable
from functools import partial

from ..._base.options import LARGEST_SIZE
from ...errors import UnsupportedTypeError
from .keyspace import KeySpace
from .rules import SILENT, Labels, Rule
from .schema import END, Constructor, Kind, Schema

MOST_RULES = 1_000_000

_MOST_BITS_OF_A_LENGTH = 128
"""A least length takes a symbol for each of its bits, so an absurd one is refused here. One that is merely too great is
reported by the check of the size window."""

Symbols = tuple[int, ...]
"""Some symbols in a row, such as the children of a rule."""

_END_RULE = Rule(END, 0, ())


def _silent(children: Symbols) -> Rule:
    """Makes a rule that stands for its children alone."""
    return Rule(SILENT, 0, children)


class _KeyedElements:
    """The elements that a dict or a set with listed keys may have.

    It is part of the name of many symbols, and is hashed by identity, since hashing all its keys would be slow.
    """

    def __init__(self, keys: tuple[Labels, ...], value: Symbols, unlisted: Symbols | None, room: float) -> None:
        self.keys = keys
        """The shape of each listed key."""
        self.value = value
        """What follows a key: one symbol in a dict, and none in a set."""
        self.unlisted = unlisted
        """The parts of an element whose key is not listed, or None if all keys are."""
        self.room = room
        """How many keys there are that are not listed."""


class Lowering:
    """The rules for a schema, which are all made on construction. The public lists are as in `System`.

    Symbols are made on demand. Asking for one gives it the next number and queues a function that will make its rules,
    and those ask for further symbols in turn. So a recursive type needs no recursion here.
    """

    def __init__(self, schema: Schema, *, restricted: bool) -> None:
        """With `restricted`, depth limits and frequencies of 0 take effect."""
        self.rules: list[list[Rule]] = []
        self.slots: list[dict[int, Symbols]] = []
        self.choices: list[int | None] = []
        self._schema = schema
        self._restricted = restricted
        self._keyspace = KeySpace(schema, restricted=restricted)
        self._symbols_by_name: dict[Hashable, int] = {}
        self._rule_makers: list[Callable[[], list[Rule]]] = []
        """For each symbol, the function that makes its rules."""
        self._keyed_elements: dict[Hashable, _KeyedElements] = {}

        self._choice(0, math.inf)
        rule_count = 0
        # The list grows while the loop goes through it.
        for make_rules in self._rule_makers:
            rules = make_rules()
            self.rules.append(rules)
            rule_count += len(rules)
            if rule_count > MOST_RULES:
                raise UnsupportedTypeError(
                    f"{schema.choices[0].where}: the system needs more than {MOST_RULES:,} rules, the most supported. "
                    "Generate a part of it, or lower max_depth, which multiplies the rules."
                )

    def _symbol(self, name: Hashable, make_rules: Callable[[], list[Rule]], choice: int | None = None) -> int:
        """Gives the symbol of this name, and adds it if it is new. The name must say all that its rules depend on."""
        if name not in self._symbols_by_name:
            self._symbols_by_name[name] = len(self._rule_makers)
            self._rule_makers.append(make_rules)
            self.slots.append({})
            self.choices.append(choice)
        return self._symbols_by_name[name]

    def _choice(self, choice: int, depth: float) -> int:
        """Gives the symbol for the values of a type that are at most `depth` objects deep."""
        return self._symbol(("choice", choice, depth), partial(self._rules_of_choice, choice, depth), choice)

    def _rules_of_choice(self, choice_number: int, depth: float) -> list[Rule]:
        """Makes a rule for each constructor that is allowed, and fills in the symbol's slots."""
        symbol = self._choice(choice_number, depth)
        choice = self._schema.choices[choice_number]
        rules = []
        for label, max_depth in zip(choice.alternatives, choice.max_depths):
            constructor = self._schema.constructors[label]
            depth_left = depth
            if self._restricted:
                if constructor.excluded:
                    continue
                depth_left = min(depth, max_depth)
            # An absent key or a mere group of fields is no object, and takes up no depth.
            is_an_object = constructor.form.key is not None or constructor.is_unset
            if is_an_object:
                depth_left -= 1
                if depth_left < 0:
                    continue
            children = tuple([self._choice(field, depth_left) for field in constructor.fields])
            self.slots[symbol][label] = children
            if constructor.form.kind is Kind.COLLECTION:
                children = self._contents(constructor, children, depth_left)
            rules.append(Rule(label, constructor.weight, children))
        return rules

    def _contents(self, collection: Constructor, element: Symbols, depth: float) -> Symbols:
        """Gives the symbols for a collection's elements and its END. `element` has a symbol for each part of one."""
        form = collection.form
        if form.min_length.bit_length() > _MOST_BITS_OF_A_LENGTH:
            raise UnsupportedTypeError(
                f"{collection.where}: its least length is far beyond {LARGEST_SIZE:,}, the largest size supported. "
                "Lower the least length."
            )
        if form.distinct:
            return self._distinct_contents(collection, element, depth)
        return self._repeated(element, form.min_length, form.max_length)

    def _distinct_contents(self, collection: Constructor, element: Symbols, depth: float) -> Symbols:
        """Does the work of `_contents` for a dict or a set. The first part of an element is its key."""
        least = collection.form.min_length
        most = collection.form.max_length
        key_choice = collection.fields[0]
        capacity = self._keyspace.capacity(key_choice)
        if capacity < least:
            raise UnsupportedTypeError(
                f"{collection.where}: at least {least} distinct keys are asked for, "
                f"but {self._schema.choices[key_choice].title} has only {capacity} values. Lower the least length."
            )
        keys = tuple(self._keyspace.listed_keys(key_choice, depth))
        if not keys:
            return self._repeated(element, least, _tighter_bound(most, capacity))

        value = element[1:]
        unlisted_labels = self._keyspace.unlisted_labels(key_choice)
        unlisted = None
        if unlisted_labels:
            unlisted = (self._subset(element[0], unlisted_labels), *value)
        room = self._keyspace.capacity_of_labels(unlisted_labels)
        # Equal collections share one object, and so share their symbols.
        elements = self._keyed_elements.setdefault((keys, value, unlisted), _KeyedElements(keys, value, unlisted, room))
        return (self._keys_from(elements, 0, least, most),)

    def _repeated(self, element: Symbols, least: int, most: int | None) -> Symbols:
        """Gives symbols for `least` to `most` elements and END. Their number grows with the logarithm of the bounds."""
        required: list[int] = []
        for bit in range(least.bit_length()):
            if least & (1 << bit):
                required += self._block(element, bit)
        # A bound that lies beyond every size window is as good as none.
        if most is None or most > 2 * LARGEST_SIZE:
            return (*required, self._any_number(element))
        optional = self._at_most(element, most - least, 0)
        return (*required, *optional, self._exact_shape((END,)))

    def _any_number(self, element: Symbols) -> int:
        """Gives the symbol for any number of elements, and END."""

        def make_rules() -> list[Rule]:
            itself = self._any_number(element)
            return [_END_RULE, _silent((*element, itself))]

        return self._symbol(("any number", element), make_rules)

    def _block(self, element: Symbols, bit: int) -> Symbols:
        """Gives symbols for exactly `2**bit` elements."""
        if bit == 0:
            return element
        half = self._block(element, bit - 1)
        return (self._symbol(("block", element, bit), lambda: [_silent(half + half)]),)

    def _at_most(self, element: Symbols, count: int, bit: int) -> Symbols:
        """Gives symbols for 0 to `count` blocks of `2**bit` elements. Each total is made in one way only."""
        if count == 0:
            return ()

        def make_rules() -> list[Rule]:
            block = self._block(element, bit)
            if count % 2 == 1:
                # Up to 7 blocks are up to 3 double blocks, with or without one more block.
                double_blocks = self._at_most(element, count // 2, bit + 1)
                return [_silent(double_blocks), _silent(block + double_blocks)]
            # Up to 8 blocks are none at all, or one and then up to 7.
            further_blocks = self._at_most(element, count - 1, bit)
            return [_silent(()), _silent(block + further_blocks)]

        return (self._symbol(("at most", element, count, bit), make_rules),)

    def _exact_shape(self, shape: Labels) -> int:
        """Gives the symbol whose only shape is this one."""

        def make_rules() -> list[Rule]:
            first = shape[0]
            children = tuple([self._exact_shape((label,)) for label in shape[1:]])
            return [Rule(first, self._schema.constructors[first].weight, children)]

        return self._symbol(("exact shape", shape), make_rules)

    def _subset(self, symbol: int, labels: list[int]) -> int:
        """Gives the symbol for those shapes of `symbol` that start with one of `labels`."""

        def make_rules() -> list[Rule]:
            # Rules are made in the order of the symbols' numbers, so those of `symbol` are there by now.
            return [rule for rule in self.rules[symbol] if rule.label in labels]

        return self._symbol(("subset", symbol, *labels), make_rules)

    def _keys_from(self, elements: _KeyedElements, index: int, least: int, most: int | None) -> int:
        """Gives the symbol for the rest of a dict or a set, once the listed keys before `index` are taken or skipped.

        That is each further listed key at most once, then elements with unlisted keys, and then END. In all it has
        `least` to `most` elements.
        """
        keys_left = len(elements.keys) - index + elements.room
        if most is not None and most >= keys_left:
            # The bound cannot be broken any more. Dropping it lets more collections share this symbol.
            most = None
        make_rules = partial(self._rules_of_keys_from, elements, index, least, most)
        return self._symbol(("keys from", elements, index, least, most), make_rules)

    def _rules_of_keys_from(self, elements: _KeyedElements, index: int, least: int, most: int | None) -> list[Rule]:
        if index == len(elements.keys) or most == 0:
            return self._rules_after_listed_keys(elements, least, most)
        after_skipping = self._keys_from(elements, index + 1, least, most)
        most_after_taking = None if most is None else most - 1
        after_taking = self._keys_from(elements, index + 1, max(least - 1, 0), most_after_taking)
        key = self._exact_shape(elements.keys[index])
        return [_silent((after_skipping,)), _silent((key, *elements.value, after_taking))]

    def _rules_after_listed_keys(self, elements: _KeyedElements, least: int, most: int | None) -> list[Rule]:
        if elements.unlisted and least <= elements.room:
            return [_silent(self._repeated(elements.unlisted, least, _tighter_bound(most, elements.room)))]
        if least == 0:
            return [_END_RULE]
        # Too many keys were skipped to reach the least length, so this is a dead end.
        return []


def _tighter_bound(most: int | None, capacity: float) -> int | None:
    """Gives the lower of two bounds on a length. For `most` and for the result, None means no bound."""
    if capacity == math.inf:
        return most
    if most is None:
        return int(capacity)
    return min(most, int(capacity))
