"""A schema with its grammar, checked to be well founded."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from ..._leaves.leaf import Leaf
from ...errors import IllFoundedError, TuningError
from .graphs import find_cycle, reachable_from
from .lowering import Lowering, Symbols
from .rules import SILENT, Rules, Specification, least_rules
from .schema import Constructor, Kind, Schema

NOWHERE = -1
"""In `slots`, the elements of a collection that can only be empty."""


@dataclass(frozen=True)
class System:
    schema: Schema
    specification: Specification
    slots: Sequence[dict[int, Symbols]]
    """For each symbol, the constructors that it allows and the symbols of their fields."""
    choices: Sequence[int | None]
    """The type that each symbol stands for; None for the inner symbols of collections."""
    finite: bool
    """Whether the root type has finitely many shapes, depth limits aside."""

    @property
    def constructors(self) -> Sequence[Constructor]:
        return self.schema.constructors

    @property
    def title(self) -> str:
        return self.schema.choices[self.choices[0] or 0].title

    @property
    def where(self) -> str:
        return self.schema.choices[self.choices[0] or 0].where

    @cached_property
    def weights(self) -> list[int]:
        return [constructor.weight for constructor in self.constructors]

    @cached_property
    def labels(self) -> list[int]:
        """The constructors that can occur."""
        used = {rule.label for rules in self.specification.rules for rule in rules} - {SILENT}
        return [label for label in sorted(used) if self.constructors[label].form.key is not None]

    @cached_property
    def unsets(self) -> list[int]:
        """The constructors that stand for defaults."""
        return [label for label, each in enumerate(self.constructors) if each.is_unset]

    @cached_property
    def spells_values_twice(self) -> bool:
        """Whether two derivations may give equal values: through the order of keys, or through a default."""
        return bool(self.unsets) or any(each.form.distinct for each in self.constructors)

    @cached_property
    def collections(self) -> frozenset[int]:
        """The constructors whose children are closed by END."""
        return frozenset(label for label, each in enumerate(self.constructors) if each.form.kind is Kind.COLLECTION)

    @cached_property
    def leaves(self) -> list[Leaf | None]:
        """For each label, its leaf if it has one."""
        return [each.form.leaf for each in self.constructors]

    @cached_property
    def leaf_kinds(self) -> list[object]:
        return [leaf and leaf.kind for leaf in self.leaves]

    @cached_property
    def first_of_its_class(self) -> list[int]:
        """For each label, the first with the same class and fields. A root with a predicate has its own label."""
        first: dict[object, int] = {}
        return [first.setdefault((each.title, each.fields), label) for label, each in enumerate(self.constructors)]

    @cached_property
    def characters(self) -> list[int]:
        """For each label, the least that it adds to a text. The list is empty unless some value is a text."""
        found = [each.form.characters for each in self.constructors]
        return found if any(found) else []

    def labels_by_name(self, symbol: int) -> dict[str, int]:
        if symbol not in self._names:
            self._names[symbol] = {self.constructors[label].name: label for label in self.slots[symbol]}
        return self._names[symbol]

    def labels_named(self, names: Iterable[str]) -> list[int]:
        return [label for name in names for label in self._labels_of_each_name.get(name, ())]

    @cached_property
    def _labels_of_each_name(self) -> dict[str, list[int]]:
        labels: dict[str, list[int]] = {}
        for label, constructor in enumerate(self.constructors):
            labels.setdefault(constructor.name, []).append(label)
        return labels

    @cached_property
    def _names(self) -> dict[int, dict[str, int]]:
        return {NOWHERE: {}}

    @cached_property
    def has_scripts(self) -> bool:
        return any(each.form.is_a_script for each in self.constructors)

    def size(self, shape: Sequence[int]) -> int:
        return sum(map(self.weights.__getitem__, shape))

    def find(self, hint: object) -> tuple[int, list[int]] | None:
        """A symbol for a type of the system, and which of the symbol's constructors belong to the type."""
        for choice, labels in self.schema.find(hint):
            for symbol in (symbol for symbol, each in enumerate(self.choices) if each == choice):
                if any(label in self.slots[symbol] for label in labels):
                    return symbol, labels
        return None

    def rooted_at(self, symbol: int, labels: list[int]) -> tuple["System", list[int]]:
        """The part that some of a symbol's constructors reach, and the old number of each of its symbols."""
        rules = [*self.specification.rules, [rule for rule in self.specification.rules[symbol] if rule.label in labels]]
        slots = [*self.slots, {label: fields for label, fields in self.slots[symbol].items() if label in labels}]
        root = symbol if len(rules[-1]) == len(rules[symbol]) else len(rules) - 1
        system, kept = _reachable_part(self.schema, rules, slots, [*self.choices, self.choices[symbol]], root, None)
        return system, [symbol, *kept[1:]]


def lower(schema: Schema) -> System:
    free = Lowering(schema, restricted=False)
    system = _productive_part(schema, free, None)
    _refuse_weightless_cycles(system)
    depth_limited = any(limit < math.inf for choice in schema.choices for limit in choice.max_depths)
    if depth_limited or any(constructor.excluded for constructor in schema.constructors):
        return _productive_part(schema, Lowering(schema, restricted=True), system.finite if depth_limited else None)
    return system


def _productive_part(schema: Schema, lowering: Lowering, finite: bool | None) -> System:
    alive = least_rules(lowering.rules)
    if not lowering.restricted:
        _refuse_endless_types(schema, lowering, set(alive))
    elif 0 not in alive:
        raise TuningError(
            f"{schema.choices[0].where}: max_depth and the frequencies of 0 leave no value at all. "
            "Raise max_depth, or leave fewer constructors out."
        )
    rules: Rules = lowering.rules
    slots = lowering.slots
    if len(alive) < len(rules):
        rules = [[rule for rule in each if all(child in alive for child in rule.children)] for each in rules]
        slots = [
            {rule.label: slot[rule.label] for rule in each if rule.label in slot} for each, slot in zip(rules, slots)
        ]
    return _reachable_part(schema, rules, slots, lowering.choices, 0, finite)[0]


def _reachable_part(
    schema: Schema,
    rules: Rules,
    slots: Sequence[dict[int, Symbols]],
    choices: Sequence[int | None],
    root: int,
    finite: bool | None,
) -> tuple[System, list[int]]:
    def usable(label: int, fields: Symbols) -> bool:
        return schema.constructors[label].form.max_length != 0 and all(f != NOWHERE and rules[f] for f in fields)

    def successors(symbol: int) -> Iterator[int]:
        for rule in rules[symbol]:
            yield from rule.children
        # Listed keys bypass their type's symbol, which shrinking still needs.
        for label, fields in slots[symbol].items():
            if schema.constructors[label].form.distinct and usable(label, fields):
                yield from fields

    kept = reachable_from([root], successors)
    number = {old: new for new, old in enumerate(kept)}
    specification = Specification(
        [[rule._replace(children=tuple([number[c] for c in rule.children])) for rule in rules[old]] for old in kept]
    )
    new_slots = [
        {label: tuple([number.get(field, NOWHERE) for field in fields]) for label, fields in slots[old].items()}
        for old in kept
    ]
    if finite is None:
        finite = specification.largest[0] < math.inf
    return System(schema, specification, new_slots, [choices[old] for old in kept], finite), kept


def _refuse_endless_types(schema: Schema, lowering: Lowering, alive: set[int]) -> None:
    dead = [symbol for symbol, choice in enumerate(lowering.choices) if choice is not None and symbol not in alive]
    if not dead:
        return
    needs = [
        [] if symbol in alive else [field for fields in slot.values() for field in fields if field not in alive]
        for symbol, slot in enumerate(lowering.slots)
    ]
    cycle = find_cycle(needs)
    if cycle is None:
        empty = schema.choices[lowering.choices[next(symbol for symbol in dead if not needs[symbol])] or 0]
        raise IllFoundedError(f"{empty.where}: {empty.title} has no values. Give it a member, or remove the field.")
    types = [schema.choices[lowering.choices[symbol] or 0] for symbol in cycle]
    raise IllFoundedError(
        f"{types[0].where}: {types[0].title} has no finite value, since every one holds another: "
        f"{_spell_cycle([each.title for each in types])}. Add a way out, such as `| None` on a field of this cycle."
    )


def _refuse_weightless_cycles(system: System) -> None:
    specification = system.specification
    smallest = specification.smallest
    # A symbol that can hold itself and nothing else of any size has infinitely many values of one size.
    holds: list[list[int]] = []
    for rules in specification.rules:
        holds.append([])
        for rule in rules:
            if not rule.weight:
                total = sum(smallest[child] for child in rule.children)
                holds[-1] += [child for child in rule.children if smallest[child] == total]
    cycle = find_cycle(holds)
    if cycle is None:
        return
    choices = [system.schema.choices[choice] for symbol in cycle if (choice := system.choices[symbol]) is not None]
    if choices:
        where, title = choices[0].where, choices[0].title
        reason = f"the cycle {_spell_cycle([each.title for each in choices])} adds no size"
    else:
        element = specification.rules[cycle[0]][-1].children[:-1]
        holder = next(
            system.constructors[label]
            for slot in system.slots
            for label, fields in slot.items()
            if system.constructors[label].form.kind is Kind.COLLECTION and not any(smallest[f] for f in fields)
        )
        lightest = system.constructors[specification.smallest_shape(element[0])[0]].title
        where, title = holder.where, holder.title
        reason = f"the cycle {title} -> one more {lightest} -> {title} adds no size"
    raise IllFoundedError(
        f"{where}: {title} has infinitely many values of one size, since {reason}. "
        "Give a constructor of this cycle a weight of at least 1."
    )


def _spell_cycle(titles: list[str]) -> str:
    shown = titles if len(titles) <= 8 else [*titles[:6], "...", titles[-1]]
    return " -> ".join([*shown, titles[0]])
