"""Keeping the primary keys and unique columns of related SQLAlchemy rows apart. Payloads repeat by design.

Where two rows have one key, the later gets a number that is free, if the hint of its column allows the result. If not,
the rows are refused, and repair draws the later one again.
"""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, NamedTuple
from uuid import UUID
from weakref import WeakKeyDictionary

from ..._values.building.building import PartsRefused

Hints = Mapping[str, Callable[[object], bool]]
"""For each field that is generated, whether its hint allows a value."""


class _Made(NamedTuple):
    """What is known of a row that was made from the hints of its columns."""

    hints: Hints
    changed: dict[str, object]


# The key is SQLAlchemy's state of the row, since the row itself may have no hash.
_made: WeakKeyDictionary[Any, _Made] = WeakKeyDictionary()


def note_hints(row: Any, hints: Hints) -> None:
    _made[row._sa_instance_state] = _Made(hints, {})


def changed_keys(row: Any) -> Mapping[str, object]:
    made = _made.get(row._sa_instance_state)
    return made.changed if made else {}


def separate_rows(roots: list[Any]) -> None:
    """Raises PartsRefused with the rows whose keys repeat and cannot be changed."""
    sharing: dict[object, list[tuple[Any, dict[str, Any]]]] = {}
    for row in _related_rows(roots):
        for key, columns in _unique_keys(type(row).__mapper__):
            sharing.setdefault(key, []).append((row, columns))
    faults = []
    message = ""
    for group in sharing.values():
        taken: set[tuple[object, ...]] = set()
        # A key that the database would count up might clash with one that is given.
        is_mixed = any(type(vars(row).get(name)) is int for row, columns in group for name in columns)
        for row, columns in group:
            if is_mixed:
                _count_up(row, columns, len(taken) + 1)
            if not _separate(row, columns, taken):
                faults.append([row])
                message = f"two rows of {type(row).__name__} have the same {', '.join(columns)}, which must be unique"
    if faults:
        raise PartsRefused(message, faults)


def _related_rows(roots: list[Any]) -> list[Any]:
    rows, met = list(roots), set(map(id, roots))
    for row in rows:
        mapper = type(row).__mapper__
        for name in mapper.relationships.keys():  # noqa: SIM118
            held = vars(row).get(name)
            for other in held if isinstance(held, list | set) else [held]:
                if hasattr(other, "__mapper__") and id(other) not in met:
                    met.add(id(other))
                    rows.append(other)
    return rows


@cache
def _unique_keys(mapper: Any) -> list[tuple[object, dict[str, Any]]]:
    """Each with its columns by attribute. Foreign keys are set only at the flush, so the others must differ alone."""
    found = []
    for table in mapper.tables:
        keys = [
            each for each in table.constraints if type(each).__name__ in ("PrimaryKeyConstraint", "UniqueConstraint")
        ]
        keys += [index for index in table.indexes if index.unique]
        for key in sorted(keys, key=lambda each: [column.name for column in each.columns]):
            own = [each for each in key.columns if not each.foreign_keys and mapper.columns.contains_column(each)]
            found += [(key, {mapper.get_property_by_column(each).key: each for each in own})] if own else []
    return found


def _count_up(row: Any, columns: dict[str, Any], number: int) -> None:
    """Fills in a key as the database would. If its hint does not allow that, it is left to the database."""
    for name, column in columns.items():
        is_open = column is column.table.autoincrement_column and vars(row).get(name) is None
        if is_open and _may_hold(row, name, number):
            _change(row, name, number)


def _separate(row: Any, columns: dict[str, Any], taken: set[tuple[object, ...]]) -> bool:
    """Gives False if the row's key is taken, and none of its columns can be changed."""
    values = {name: vars(row).get(name) for name in columns}
    key = tuple(values.values())
    if None in key or key not in taken:
        taken.add(key)
        return True
    for name, value in values.items():
        if type(value) not in (int, str, UUID):
            continue
        longest = getattr(columns[name].type, "length", None)
        # There are more of these numbers than keys that are taken.
        for number in range(len(taken) + 1, 2 * len(taken) + 3):
            candidate = _numbered(value, number, longest)
            key = tuple((values | {name: candidate}).values())
            if key in taken:
                continue
            if not _may_hold(row, name, candidate):
                break
            _change(row, name, candidate)
            taken.add(key)
            return True
    return False


def _may_hold(row: Any, name: str, value: object) -> bool:
    made = _made.get(row._sa_instance_state)
    if made is None:
        # The user's own code has made the row, and nothing says which keys that could give.
        return False
    return name not in made.hints or made.hints[name](value)


def _change(row: Any, name: str, value: object) -> None:
    setattr(row, name, value)
    _made[row._sa_instance_state].changed[name] = value


def _numbered(value: Any, number: int, longest: int | None) -> object:
    if isinstance(value, str):
        return f"{value}{number}"[-longest if longest else 0 :]
    return UUID(int=value.int ^ number) if isinstance(value, UUID) else number
