"""Keeping the primary keys and unique columns of related SQLAlchemy rows apart. Payloads repeat by design."""

from functools import cache
from typing import Any
from uuid import UUID


def separate_rows(roots: list[Any]) -> None:
    """Where two rows have one key, the later gets the next that is free."""
    sharing: dict[object, list[tuple[Any, dict[str, Any]]]] = {}
    for row in _related_rows(roots):
        for key, columns in _unique_keys(type(row).__mapper__):
            sharing.setdefault(key, []).append((row, columns))
    for group in sharing.values():
        taken: set[tuple[object, ...]] = set()
        # A key that the database would count up might clash with one that is given.
        is_mixed = any(type(vars(row).get(name)) is int for row, columns in group for name in columns)
        for row, columns in group:
            for name, column in columns.items() if is_mixed else ():
                if column is column.table.autoincrement_column and vars(row).get(name) is None:
                    setattr(row, name, len(taken) + 1)
            _separate(row, columns, taken)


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


def _separate(row: Any, columns: dict[str, Any], taken: set[tuple[object, ...]]) -> None:
    values = {name: vars(row).get(name) for name in columns}
    name = next((name for name, value in values.items() if type(value) in (int, str, UUID)), None)
    first, number = values[name] if name else None, len(taken)
    while None not in values.values() and tuple(values.values()) in taken:
        if name is None or number > 2 * len(taken) + 1:
            raise ValueError(f"two rows have the same {', '.join(columns)}")
        number += 1
        values[name] = _numbered(first, number, getattr(columns[name].type, "length", None))
        setattr(row, name, values[name])
    taken.add(tuple(values.values()))


def _numbered(value: Any, number: int, longest: int | None) -> object:
    if isinstance(value, str):
        return f"{value}{number}"[-longest if longest else 0 :]
    return UUID(int=value.int ^ number) if isinstance(value, UUID) else number
