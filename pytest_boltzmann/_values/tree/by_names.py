"""Finds the labels of a value whose constructors are known only by their names.

A label is a number that holds in one system only, but a constructor's name is the same in every system and release. So
a value travels by names when it goes to another system, and when it is saved. This module is the one way back.

A name alone is not enough, since a system may have several constructors of one name, such as `int` under different
bounds. So the names are read in pre-order, and each is looked up among the constructors that its symbol allows.

It is called by `nodes.tree_by_names`, and for saved values by `writing/changed_fields.py`.
"""

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from ..._model.specification.schema import END
from ..._model.specification.system import NOWHERE, System


class PlacedShape(NamedTuple):
    """A shape, with the symbol at which each of its labels stands."""

    shape: list[int]
    symbols: list[int]
    """It is as long as `shape`, and has `NOWHERE` for each `END`."""


def shape_by_names(
    system: System,
    names: Iterable[str],
    root_symbol: int,
    *,
    ignores_type_arguments: bool,
    field_order: Callable[[int], Sequence[int]] | None = None,
) -> PlacedShape | None:
    """Gives the labels for these names, in the same order, or None if they spell no whole value of the symbol.

    With `ignores_type_arguments`, a `list[A]` is read as a `list[A | B]` if the symbol has no `list[A]`.

    `field_order` is for names that were saved when the classes had other fields. Given a label, it says for which of
    the present fields there are names, and in which order.
    """
    end_name = system.constructors[END].name
    shape: list[int] = []
    symbols: list[int] = []
    # What must still be read, the next on top. An int is the symbol of one value. A tuple stands for an open
    # collection, and holds the symbols of one element. It stays on the stack until the collection's end.
    expected: list[int | tuple[int, ...]] = [root_symbol]
    for name in names:
        if not expected:
            return None
        if name == end_name:
            if not isinstance(expected.pop(), tuple):
                return None
            shape.append(END)
            symbols.append(NOWHERE)
            continue

        if isinstance(expected[-1], tuple):
            # The open collection has one more element.
            expected += reversed(expected[-1])
        symbol = expected.pop()
        if isinstance(symbol, tuple):
            return None
        label = _label_named(system, symbol, name, ignores_type_arguments)
        if label is None:
            return None
        shape.append(label)
        symbols.append(symbol)

        fields = system.slots[symbol][label]
        if field_order is not None:
            fields = tuple([fields[rank] for rank in field_order(label)])
        if label in system.collections:
            expected.append(fields)
        else:
            expected += reversed(fields)
    if expected:
        return None
    return PlacedShape(shape, symbols)


def _label_named(system: System, symbol: int, name: str, ignores_type_arguments: bool) -> int | None:
    labels = system.labels_by_name(symbol)
    if name in labels:
        return labels[name]
    if ignores_type_arguments:
        bare_name = _without_type_arguments(name)
        for known_name, label in labels.items():
            if _without_type_arguments(known_name) == bare_name:
                return label
    return None


def _without_type_arguments(name: str) -> str:
    return name.partition("[")[0]
