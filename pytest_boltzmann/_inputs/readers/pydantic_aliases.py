"""Where a pydantic model looks for a field in its input.

That is mostly one keyword: the field's name or its alias. But with `AliasPath("names", 1)`, the model must be called as
`Model(names=[None, value])`. Both are an `InputPath` here, and `nested_input` builds such arguments.
"""

from collections.abc import Mapping
from typing import Any

from .pydantic_classes import config_of, field_infos

# A keyword, followed by the keys and indices that lead from that argument to a field's value.
InputPath = tuple[str | int, ...]


def input_path(name: str, info: Any, config: Mapping[str, Any]) -> InputPath:
    """Gives the shortest path under which a model takes a field. `info` is pydantic's `FieldInfo`."""
    alias = info.validation_alias or info.alias
    if alias is None or config.get("validate_by_alias") is False:
        return (name,)

    # An alias is a string, an `AliasPath`, or an `AliasChoices` of those.
    choices = getattr(alias, "choices", [alias])
    paths = [tuple(getattr(choice, "path", [choice])) for choice in choices]
    shortest = min(paths, key=len)
    takes_names = config.get("populate_by_name") or config.get("validate_by_name")
    if len(shortest) > 1 and takes_names:
        return (name,)
    return shortest


def long_paths(cls: type) -> dict[str, InputPath]:
    """Gives the path of each field that cannot be passed as one keyword, by the field's name."""
    config = config_of(cls)
    paths = {name: input_path(name, info, config) for name, info in field_infos(cls).items()}
    return {name: path for name, path in paths.items() if len(path) > 1}


def nested_input(values_by_path: dict[InputPath, object]) -> Any:
    """Builds the dicts and lists that have each value at its path: `{("a", 1): x}` becomes `{"a": [None, x]}`."""
    if () in values_by_path:
        return values_by_path[()]

    groups: dict[Any, dict[InputPath, object]] = {}
    for path, value in values_by_path.items():
        groups.setdefault(path[0], {})[path[1:]] = value
    children = {key: nested_input(group) for key, group in groups.items()}

    if children and all(isinstance(key, int) for key in children):
        return _as_list(children)
    return children


def _as_list(items_by_index: dict[int, object]) -> list[object]:
    """Gives a list with each item at its index, and None between them. Negative indices get places of their own."""
    places_from_the_start = max(max(items_by_index) + 1, 0)
    places_from_the_end = max(-min(items_by_index), 0)
    items: list[object] = [None] * (places_from_the_start + places_from_the_end)
    for index, item in items_by_index.items():
        items[index] = item
    return items
