"""Keeps the primary keys and the unique columns of related SQLAlchemy rows apart.

Payloads repeat by design, so two rows of one value often have the same key, which a database would refuse.
`sqlalchemy.py` calls `separate_rows` once it has made a row with relationships, or a collection of rows. Where two rows
have one key, the later gets a number worked into one column: a second `"ann"` becomes `"ann2"`. That is done only if
the hint of the column allows the result. If not, the rows are refused, and a repair draws the later one again.
"""

from collections.abc import Callable, Mapping
from functools import cache
from typing import Any, NamedTuple
from uuid import UUID
from weakref import WeakKeyDictionary

from ..._values.building.building import PartsRefused

# For each generated field of a row, a function that says whether its hint allows a value.
HintChecks = Mapping[str, Callable[[object], bool]]
# The columns of a key, by the names of their attributes.
_KeyColumns = dict[str, Any]
# What one row holds in those columns.
_KeyValues = tuple[object, ...]


class _GeneratedRow(NamedTuple):
    """What is known of a row that was made from the hints of its columns."""

    hint_checks: HintChecks
    changes: dict[str, object]
    """The attributes that have been set anew here, with their new values."""


class _UniqueKey(NamedTuple):
    """A primary key, a unique constraint or a unique index, as one mapped class sees it."""

    definition: object
    """SQLAlchemy's object for it. The classes that share a table share this too."""
    columns: _KeyColumns


# A row is looked up by SQLAlchemy's state object for it, since the row itself may have no hash.
_generated_rows: WeakKeyDictionary[Any, _GeneratedRow] = WeakKeyDictionary()


def note_generated_row(row: Any, hint_checks: HintChecks) -> None:
    """Records that a row was made from its hints. Only such a row may have its keys changed."""
    _generated_rows[row._sa_instance_state] = _GeneratedRow(hint_checks, {})


def changed_keys(row: Any) -> Mapping[str, object]:
    """Gives the attributes of a row that no longer hold what was generated, with what they hold now."""
    generated = _generated_rows.get(row._sa_instance_state)
    if generated is None:
        return {}
    return generated.changes


def separate_rows(roots: list[Any]) -> None:
    """Makes the keys differ among these rows and all that they lead to.

    Raises PartsRefused with the rows whose keys repeat and cannot be changed.
    """
    rows_by_key: dict[object, list[tuple[Any, _KeyColumns]]] = {}
    for row in _related_rows(roots):
        for key in _unique_keys(type(row).__mapper__):
            rows_by_key.setdefault(key.definition, []).append((row, key.columns))

    faults = []
    message = ""
    for rows_with_columns in rows_by_key.values():
        # If some rows are given an int, a key that the database would count up for another might clash with it.
        must_count_up = any(_holds_an_int(row, columns) for row, columns in rows_with_columns)
        taken: set[_KeyValues] = set()
        for row, columns in rows_with_columns:
            if must_count_up:
                _fill_in_autoincrement(row, columns, number=len(taken) + 1)
            if not _take_a_free_key(row, columns, taken):
                faults.append([row])
                message = f"two rows of {type(row).__name__} have the same {', '.join(columns)}, which must be unique"
    if faults:
        raise PartsRefused(message, faults)


def _related_rows(roots: list[Any]) -> list[Any]:
    """Gives the roots, and each row that their relationships lead to. It looks in `vars`, so that nothing is loaded."""
    rows = list(roots)
    seen_ids = {id(row) for row in roots}
    # The list grows while the loop runs.
    for row in rows:
        for relationship in type(row).__mapper__.relationships:
            value = vars(row).get(relationship.key)
            neighbours = value if isinstance(value, list | set) else [value]
            for neighbour in neighbours:
                if hasattr(neighbour, "__mapper__") and id(neighbour) not in seen_ids:
                    seen_ids.add(id(neighbour))
                    rows.append(neighbour)
    return rows


@cache
def _unique_keys(mapper: Any) -> list[_UniqueKey]:
    """Gives the keys of a mapped class, without their foreign keys.

    Those are set only when the session is flushed, so the other columns must differ by themselves.
    """
    keys = []
    for table in mapper.tables:
        for definition in _key_definitions(table):
            columns = {}
            for column in definition.columns:
                if not column.foreign_keys and mapper.columns.contains_column(column):
                    columns[mapper.get_property_by_column(column).key] = column
            if columns:
                keys.append(_UniqueKey(definition, columns))
    return keys


def _key_definitions(table: Any) -> list[Any]:
    """Gives a table's primary key, unique constraints and unique indexes. They are sorted, since they come in sets."""
    kinds = ("PrimaryKeyConstraint", "UniqueConstraint")
    definitions = [constraint for constraint in table.constraints if type(constraint).__name__ in kinds]
    definitions += [index for index in table.indexes if index.unique]
    return sorted(definitions, key=lambda definition: [column.name for column in definition.columns])


def _holds_an_int(row: Any, columns: _KeyColumns) -> bool:
    return any(type(vars(row).get(name)) is int for name in columns)


def _fill_in_autoincrement(row: Any, columns: _KeyColumns, number: int) -> None:
    """Fills in a key as the database would. If its hint does not allow that, it is left to the database."""
    for name, column in columns.items():
        is_left_open = column is column.table.autoincrement_column and vars(row).get(name) is None
        if is_left_open and _may_hold(row, name, number):
            _change(row, name, number)


def _take_a_free_key(row: Any, columns: _KeyColumns, taken: set[_KeyValues]) -> bool:
    """Adds the row's key to `taken`, after changing one column if need be. Gives False if no change helps."""
    values = {name: vars(row).get(name) for name in columns}
    key = tuple(values.values())
    # In SQL, a key that has a NULL clashes with no other.
    if None in key or key not in taken:
        taken.add(key)
        return True

    # There are more of these numbers than keys that are taken.
    numbers = range(len(taken) + 1, 2 * len(taken) + 3)
    for name, value in values.items():
        if type(value) not in (int, str, UUID):
            continue
        max_length = getattr(columns[name].type, "length", None)
        for number in numbers:
            new_value = _with_number(value, number, max_length)
            new_key = tuple((values | {name: new_value}).values())
            if new_key in taken:
                continue
            if not _may_hold(row, name, new_value):
                # The hint is unlikely to allow another number, so the next column is tried.
                break
            _change(row, name, new_value)
            taken.add(new_key)
            return True
    return False


def _with_number(value: object, number: int, max_length: int | None) -> object:
    """Works a number into a text or a UUID. An int is replaced by it."""
    if isinstance(value, str):
        text = f"{value}{number}"
        # A text that is too long loses its start, so that the number stays.
        return text[-max_length:] if max_length else text
    if isinstance(value, UUID):
        return UUID(int=value.int ^ number)
    return number


def _may_hold(row: Any, name: str, value: object) -> bool:
    generated = _generated_rows.get(row._sa_instance_state)
    if generated is None:
        # The user's own code has made the row, and nothing says which keys that could give.
        return False
    if name not in generated.hint_checks:
        return True
    return generated.hint_checks[name](value)


def _change(row: Any, name: str, value: object) -> None:
    setattr(row, name, value)
    _generated_rows[row._sa_instance_state].changes[name] = value
