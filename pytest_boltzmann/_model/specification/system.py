"""A system: a schema together with its specification. `lower` makes one, and checks that it is well founded.

The schema speaks of types (choices) and constructors. The specification speaks of symbols and rules. The two do not
match one to one: a depth limit gives a choice one symbol for each depth, and a collection needs inner symbols that
stand for no type at all. A `System` ties them together. For `list[int]`, with the labels 1 for list and 2 for int:

    symbol   its rules                           choices[symbol]   slots[symbol]
    0        list, then symbol 2                 0 (list[int])     {1: (1,)}
    1        int                                 1 (int)           {2: ()}
    2        END | symbol 1, then symbol 2       None              {}

Sampling follows the rules. Code that edits a value's tree follows the slots, which skip the inner symbols: here they
say that the elements of the list are of symbol 1.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ..._leaves.contract import Leaf
from ...errors import TuningError
from .graphs import reachable_from
from .lowering import Lowering, Symbols
from .rules import SILENT, Rules, Specification, find_smallest_shapes
from .schema import Choice, Constructor, Kind, Schema
from .well_foundedness import refuse_endless_types, refuse_weightless_cycles

NOWHERE = -1
"""Takes the place of a symbol in `System.slots`, for the elements of a collection that can only be empty."""


@dataclass(frozen=True)
class System:
    """All that is known of a type's shapes before tuning.

    Everything that draws, builds, edits or prints a value is given the value's system, since a label or a symbol means
    nothing without it. The cached properties are tables by label, which loops over many nodes look up.
    """

    schema: Schema
    specification: Specification
    slots: Sequence[dict[int, Symbols]]
    """For each symbol: the labels that it allows, each with the symbols of its fields, or of one element's parts."""
    choices: Sequence[int | None]
    """For each symbol: the number of the choice that it stands for, or None for an inner symbol of a collection."""
    finite: bool
    """Whether the root type has finitely many shapes, depth limits aside."""

    @property
    def constructors(self) -> Sequence[Constructor]:
        return self.schema.constructors

    @property
    def title(self) -> str:
        """What messages call the root type."""
        return self._root_choice.title

    @property
    def where(self) -> str:
        """Where the root type was met. Error messages start with this."""
        return self._root_choice.where

    @property
    def _root_choice(self) -> Choice:
        # This is not choice 0 in a system that `rooted_at` has made.
        number = self.choices[0]
        assert number is not None, "the root is never an inner symbol"
        return self.schema.choices[number]

    @cached_property
    def weights(self) -> list[int]:
        """For each label, its weight."""
        return [constructor.weight for constructor in self.constructors]

    @cached_property
    def labels(self) -> list[int]:
        """The labels that can occur in a value, in order. Those without a key, such as END, are left out."""
        used = {rule.label for rules in self.specification.rules for rule in rules}
        used.discard(SILENT)
        return [label for label in sorted(used) if self.constructors[label].form.key is not None]

    @cached_property
    def unsets(self) -> list[int]:
        """The labels that stand for a field left at its default."""
        return [label for label, constructor in enumerate(self.constructors) if constructor.is_unset]

    @cached_property
    def spells_values_twice(self) -> bool:
        """Whether two derivations may give equal values: through a default, or through the order of keys."""
        if self.unsets:
            return True
        return any(constructor.form.distinct for constructor in self.constructors)

    @cached_property
    def collections(self) -> frozenset[int]:
        """The labels of the collections, whose children are closed by END."""
        return frozenset(
            label for label, constructor in enumerate(self.constructors) if constructor.form.kind is Kind.COLLECTION
        )

    @cached_property
    def leaves(self) -> list[Leaf | None]:
        """For each label, its leaf, or None if it is no leaf."""
        return [constructor.form.leaf for constructor in self.constructors]

    @cached_property
    def leaf_kinds(self) -> list[object]:
        """For each label, the `kind` of its leaf, or None if it is no leaf."""
        return [None if leaf is None else leaf.kind for leaf in self.leaves]

    @cached_property
    def first_of_its_class(self) -> list[int]:
        """For each label, the lowest label with the same class and fields.

        A root with a predicate has a label of its own. This tells that it is of one class with the nodes below it.
        """
        first_labels: dict[tuple[str, tuple[int, ...]], int] = {}
        table = []
        for label, constructor in enumerate(self.constructors):
            first_label = first_labels.setdefault((constructor.title, constructor.fields), label)
            table.append(first_label)
        return table

    @cached_property
    def characters(self) -> list[int]:
        """For each label, the fewest characters that it adds to a text. The list is empty if no label adds any."""
        counts = [constructor.form.characters for constructor in self.constructors]
        return counts if any(counts) else []

    @cached_property
    def has_scripts(self) -> bool:
        """Whether some constructor is a collection whose elements are run in order."""
        return any(constructor.form.is_a_script for constructor in self.constructors)

    def labels_by_name(self, symbol: int) -> dict[str, int]:
        """Gives the labels that a symbol allows, under the names that saved failures use. NOWHERE allows none."""
        known = self._known_labels_by_name
        if symbol not in known:
            known[symbol] = {self.constructors[label].name: label for label in self.slots[symbol]}
        return known[symbol]

    @cached_property
    def _known_labels_by_name(self) -> dict[int, dict[str, int]]:
        """What `labels_by_name` has given so far, by symbol."""
        return {NOWHERE: {}}

    def labels_named(self, names: Iterable[str]) -> list[int]:
        """Gives every label that has one of these names, whichever symbol allows it."""
        labels: list[int] = []
        for name in names:
            labels += self._labels_of_each_name.get(name, ())
        return labels

    @cached_property
    def _labels_of_each_name(self) -> dict[str, list[int]]:
        labels: dict[str, list[int]] = {}
        for label, constructor in enumerate(self.constructors):
            labels.setdefault(constructor.name, []).append(label)
        return labels

    def size(self, shape: Sequence[int]) -> int:
        """Adds up the weights of a shape's labels."""
        # This runs for each node of each example, and `map` keeps the loop out of Python.
        return sum(map(self.weights.__getitem__, shape))

    def find(self, hint: object) -> tuple[int, list[int]] | None:
        """Finds a symbol for a type hint, and the labels that belong to the hint. None if the system lacks the type.

        The symbol may allow more labels than those: for the hint `Pair` it may be the symbol of `Pair | int`.
        """
        for wanted_choice, labels in self.schema.find(hint):
            for symbol, choice in enumerate(self.choices):
                if choice == wanted_choice and any(label in self.slots[symbol] for label in labels):
                    return symbol, labels
        return None

    def rooted_at(self, symbol: int, labels: list[int]) -> tuple["System", list[int]]:
        """Makes the system of those shapes of `symbol` that start with one of `labels`.

        Its symbols are numbered anew, so the number that each of them has in this system is given as well.
        """
        whole = _Draft(self.specification.rules, self.slots, self.choices)
        root_rules = [rule for rule in whole.rules[symbol] if rule.label in labels]
        if len(root_rules) == len(whole.rules[symbol]):
            return _reachable_part(self.schema, whole, root=symbol)

        # The symbol keeps all its rules wherever it occurs further down, so the root must be a symbol of its own.
        root_slots = {label: fields for label, fields in self.slots[symbol].items() if label in labels}
        draft = _Draft([*whole.rules, root_rules], [*whole.slots, root_slots], [*whole.choices, whole.choices[symbol]])
        system, old_symbols = _reachable_part(self.schema, draft, root=len(whole.rules))
        return system, [symbol, *old_symbols[1:]]


class _Draft(NamedTuple):
    """The lists of a system while they may still hold symbols that the root does not reach, or that have no shape."""

    rules: Rules
    slots: Sequence[dict[int, Symbols]]
    choices: Sequence[int | None]


def lower(schema: Schema) -> System:
    """Makes the system of a schema. It raises if some type has no value, or has endlessly many of one size.

    The types are first checked as they are written. Depth limits and frequencies of 0 come in afterwards, since they
    may rightly leave a symbol with no shape, and would hide a cycle that adds no size.
    """
    unrestricted = _unrestricted_system(schema)
    has_depth_limits = any(limit < math.inf for choice in schema.choices for limit in choice.max_depths)
    if has_depth_limits:
        return _restricted_system(schema, finite=unrestricted.finite)
    if any(constructor.excluded for constructor in schema.constructors):
        return _restricted_system(schema, finite=None)
    return unrestricted


def _unrestricted_system(schema: Schema) -> System:
    """Makes and checks the system that ignores depth limits and frequencies of 0."""
    lowering = Lowering(schema, restricted=False)
    productive = set(find_smallest_shapes(lowering.rules))
    refuse_endless_types(schema, lowering, productive)
    system, _ = _reachable_part(schema, _productive_part(lowering, productive), root=0)
    refuse_weightless_cycles(schema, system.specification, system.slots, system.choices)
    return system


def _restricted_system(schema: Schema, finite: bool | None) -> System:
    """Makes the system in which depth limits and frequencies of 0 hold."""
    lowering = Lowering(schema, restricted=True)
    productive = set(find_smallest_shapes(lowering.rules))
    if 0 not in productive:
        raise TuningError(
            f"{schema.choices[0].where}: max_depth and the frequencies of 0 leave no value at all. "
            "Raise max_depth, or leave fewer constructors out."
        )
    system, _ = _reachable_part(schema, _productive_part(lowering, productive), root=0, finite=finite)
    return system


def _productive_part(lowering: Lowering, productive: set[int]) -> _Draft:
    """Drops each rule, and its slot, that needs a symbol with no finite shape. `productive` holds the other symbols."""
    if len(productive) == len(lowering.rules):
        return _Draft(lowering.rules, lowering.slots, lowering.choices)
    all_rules = []
    all_slots = []
    for rules, slots in zip(lowering.rules, lowering.slots):
        usable_rules = [rule for rule in rules if productive.issuperset(rule.children)]
        all_rules.append(usable_rules)
        all_slots.append({rule.label: slots[rule.label] for rule in usable_rules if rule.label in slots})
    return _Draft(all_rules, all_slots, lowering.choices)


def _reachable_part(schema: Schema, draft: _Draft, root: int, finite: bool | None = None) -> tuple[System, list[int]]:
    """Makes a system of the symbols that `root` reaches, numbered anew from 0. Also gives the old number of each.

    If `finite` is None, it is worked out from the rules.
    """
    old_symbols = reachable_from([root], lambda symbol: _needed_symbols(schema, draft, symbol))
    new_symbol = {old: new for new, old in enumerate(old_symbols)}

    all_rules = []
    all_slots = []
    for old in old_symbols:
        rules = []
        for rule in draft.rules[old]:
            children = tuple([new_symbol[child] for child in rule.children])
            rules.append(rule._replace(children=children))
        all_rules.append(rules)

        slots = {}
        for label, fields in draft.slots[old].items():
            slots[label] = tuple([new_symbol.get(field, NOWHERE) for field in fields])
        all_slots.append(slots)

    specification = Specification(all_rules)
    if finite is None:
        finite = specification.largest[0] < math.inf
    choices = [draft.choices[old] for old in old_symbols]
    return System(schema, specification, all_slots, choices, finite), old_symbols


def _needed_symbols(schema: Schema, draft: _Draft, symbol: int) -> Iterator[int]:
    """Gives the symbols that a system must keep if it keeps this one."""
    for rule in draft.rules[symbol]:
        yield from rule.children
    # The rules of a dict or set may list its keys one by one, and bypass the symbol of their type. Shrinking still
    # needs that symbol.
    for label, fields in draft.slots[symbol].items():
        form = schema.constructors[label].form
        if not form.distinct or form.max_length == 0:
            continue
        if all(field != NOWHERE and draft.rules[field] for field in fields):
            yield from fields
