"""The two checks that a system is well founded, which `system.lower` makes, and their error messages.

Each type must have a finite value. A class whose only field is of its own type has none.

No size may have infinitely many values, or they could not be equally likely. If `int` has the weight 0, then `[]`,
`[0]`, `[0, 0]` and so on all have the size 1.
"""

from collections.abc import Sequence

from ...errors import IllFoundedError
from .graphs import find_cycle
from .lowering import Lowering, Symbols
from .rules import Specification
from .schema import Choice, Constructor, Kind, Schema

_MOST_TITLES_IN_A_CYCLE = 8
"""A message leaves out the middle of a longer cycle."""


def refuse_endless_types(schema: Schema, lowering: Lowering, productive: set[int]) -> None:
    """Raises if some type has no finite value. `productive` holds the symbols that have a finite shape."""
    endless_types: dict[int, Choice] = {}
    for symbol, choice in enumerate(lowering.choices):
        if choice is not None and symbol not in productive:
            endless_types[symbol] = schema.choices[choice]
    if not endless_types:
        return

    # The message should name the cause, and not a type that merely holds the cause. So follow the endless fields.
    endless_fields: list[list[int]] = [[] for _ in lowering.slots]
    for symbol in endless_types:
        for fields in lowering.slots[symbol].values():
            endless_fields[symbol] += [field for field in fields if field not in productive]

    cycle = find_cycle(endless_fields)
    if cycle is None:
        empty = next(choice for symbol, choice in endless_types.items() if not endless_fields[symbol])
        raise IllFoundedError(f"{empty.where}: {empty.title} has no values. Give it a member, or remove the field.")
    types = [endless_types[symbol] for symbol in cycle]
    raise IllFoundedError(
        f"{types[0].where}: {types[0].title} has no finite value, since every one holds another: "
        f"{_spell_cycle(types)}. Add a way out, such as `| None` on a field of this cycle."
    )


def refuse_weightless_cycles(
    schema: Schema, specification: Specification, slots: Sequence[dict[int, Symbols]], choices: Sequence[int | None]
) -> None:
    """Raises if a symbol can hold itself and nothing else of any size. The arguments are the fields of a `System`."""
    cycle = find_cycle(_children_held_for_free(specification))
    if cycle is None:
        return

    types = []
    for symbol in cycle:
        choice = choices[symbol]
        if choice is not None:
            types.append(schema.choices[choice])

    culprit: Choice | Constructor
    if types:
        culprit = types[0]
        spelled_cycle = _spell_cycle(types)
    else:
        # The cycle is a collection's inner symbol, whose last rule is "the parts of one element, then itself again".
        culprit = _collection_of_weightless_elements(schema, specification, slots)
        one_more_element = specification.rules[cycle[0]][-1]
        smallest_element = specification.smallest_shape(one_more_element.children[0])
        element_title = schema.constructors[smallest_element[0]].title
        spelled_cycle = f"{culprit.title} -> one more {element_title} -> {culprit.title}"
    raise IllFoundedError(
        f"{culprit.where}: {culprit.title} has infinitely many values of one size, since the cycle {spelled_cycle} "
        "adds no size. Give a constructor of this cycle a weight of at least 1."
    )


def _children_held_for_free(specification: Specification) -> list[list[int]]:
    """For each symbol, the children that one of its rules can hold without adding any size around them."""
    smallest = specification.smallest
    table = []
    for rules in specification.rules:
        free_children = []
        for rule in rules:
            if rule.weight == 0:
                size_of_all = sum(smallest[child] for child in rule.children)
                free_children += [child for child in rule.children if smallest[child] == size_of_all]
        table.append(free_children)
    return table


def _collection_of_weightless_elements(
    schema: Schema, specification: Specification, slots: Sequence[dict[int, Symbols]]
) -> Constructor:
    """Finds the first collection whose elements may have the size 0."""
    for slots_of_symbol in slots:
        for label, fields in slots_of_symbol.items():
            constructor = schema.constructors[label]
            is_collection = constructor.form.kind is Kind.COLLECTION
            if is_collection and all(specification.smallest[field] == 0 for field in fields):
                return constructor
    raise AssertionError("a weightless cycle of inner symbols belongs to some collection")


def _spell_cycle(types: list[Choice]) -> str:
    """Writes a cycle as `A -> B -> A`."""
    titles = [choice.title for choice in types]
    if len(titles) > _MOST_TITLES_IN_A_CYCLE:
        titles = [*titles[: _MOST_TITLES_IN_A_CYCLE - 2], "...", titles[-1]]
    return " -> ".join([*titles, titles[0]])
