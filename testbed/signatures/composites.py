"""Kinds that are made of other kinds: containers, unions, records, computed values and recursive types."""

import dataclasses
import itertools
from collections import deque
from typing import Annotated, Generic, NotRequired, TypedDict, TypeVar, Union

from annotated_types import Len, Predicate

from pytest_boltzmann import Boltzmann, From

from .kind import Kind, composite, holding, require, require_type
from .scalars import BOOL

T = TypeVar("T")


def collection_of(element: Kind, python_type: type = list) -> Kind:
    """`python_type` is list, deque, set, frozenset, or tuple for one of any length."""
    title = f"{python_type.__name__}[{element.title}]"
    hint = tuple[element.hint, ...] if python_type is tuple else python_type[element.hint]

    def measure(value):
        require_type(value, python_type, title)
        return holding(map(element.measure, value))

    is_hashable = python_type in (tuple, frozenset)
    return composite(title, hint, measure, python_type, [element], least_size=1, may_be_a_key=is_hashable)


def sequence_of(element: Kind, rng) -> Kind:
    return collection_of(element, rng.choice((list, list, tuple, deque)))


def bounded_list_of(element: Kind, shortest: int, longest: int) -> Kind:
    plain = collection_of(element)
    title = f"{plain.title} of {shortest} to {longest}"

    def measure(value):
        found = plain.measure(value)
        require(shortest <= len(value) <= longest, f"got {len(value)} elements for {title}")
        return found

    hint = Annotated[plain.hint, Len(shortest, longest)]
    return composite(title, hint, measure, list, [element], least_size=1 + shortest * element.least_size)


def dict_of(key: Kind, item: Kind) -> Kind:
    title = f"dict[{key.title}, {item.title}]"

    def measure(value):
        require_type(value, dict, title)
        return holding([*map(key.measure, value), *map(item.measure, value.values())])

    return composite(title, dict[key.hint, item.hint], measure, dict, [key, item], least_size=1)


def tuple_of(parts: list[Kind]) -> Kind:
    title = f"tuple[{', '.join(part.title for part in parts)}]"

    def measure(value):
        require_type(value, tuple, title)
        require(len(value) == len(parts), f"got {len(value)} elements for {title}")
        return holding(part.measure(element) for part, element in zip(parts, value))

    hint = tuple[tuple(part.hint for part in parts)]
    least_size = 1 + sum(part.least_size for part in parts)
    return composite(title, hint, measure, tuple, parts, least_size=least_size, may_be_a_key=True)


def union_of(candidates: list[Kind]) -> Kind:
    """Keeps one candidate of each class."""
    by_type = {kind.python_type: kind for kind in candidates if kind.python_type is not object}
    members = list(by_type.values())
    if len(members) < 2:
        return candidates[0]
    title = f"({' | '.join(member.title for member in members)})"

    def measure(value):
        require(type(value) in by_type, f"got a {type(value).__name__} for {title}")
        return by_type[type(value)].measure(value)

    hint = Union[tuple(member.hint for member in members)]
    least_size = min(member.least_size for member in members)
    return composite(title, hint, measure, object, members, least_size=least_size)


def record_of(name: str, parts: list[Kind], *, has_a_default: bool) -> Kind:
    """Gives a dataclass. Its default is for a last field of its own, which is a bool."""
    fields = [(f"field_{rank}", part.hint) for rank, part in enumerate(parts)]
    if has_a_default:
        fields.append(("is_marked", bool, False))
        parts = [*parts, BOOL]
    cls = dataclasses.make_dataclass(name, fields, frozen=True)
    title = f"{name}({', '.join(part.title for part in parts)}{' = False' if has_a_default else ''})"

    def measure(value):
        require_type(value, cls, title)
        return holding(part.measure(getattr(value, field[0])) for part, field in zip(parts, fields))

    least_size = 1 + sum(part.least_size for part in parts)
    return composite(title, cls, measure, cls, parts, least_size=least_size, may_be_a_key=True)


def typed_dict_of(name: str, required: Kind, optional: Kind) -> Kind:
    cls = TypedDict(name, {"required": required.hint, "optional": NotRequired[optional.hint]})  # noqa: UP013
    title = f"{name}(required: {required.title}, optional: {optional.title})"
    parts = {"required": required, "optional": optional}

    def measure(value):
        require_type(value, dict, title)
        require("required" in value and value.keys() <= parts.keys(), f"got the keys {list(value)} for {title}")
        return holding(parts[key].measure(item) for key, item in value.items())

    return composite(title, cls, measure, dict, [required, optional], least_size=1 + required.least_size)


class Parcel:
    """It keeps the argument of the function that made it, so that its size can be told."""

    def __init__(self, content):
        self.content = content


def wrap_up(content):
    return Parcel(content)


def computed_from(argument: Kind) -> Kind:
    title = f"From({argument.title})"

    def measure(value):
        require_type(value, Parcel, title)
        return holding([argument.measure(value.content)])

    hint = Annotated[Parcel, From(wrap_up, argument.hint)]
    return composite(title, hint, measure, Parcel, [argument], least_size=1 + argument.least_size)


@dataclasses.dataclass(frozen=True)
class Fork(Generic[T]):
    left: "Fork[T] | None"
    item: T
    right: "Fork[T] | None"


@dataclasses.dataclass
class Rose(Generic[T]):
    item: T
    children: "list[Rose[T]]"


def binary_tree_of(item: Kind) -> Kind:
    title = f"Fork[{item.title}]"

    def measure_branch(value):
        return holding([]) if value is None else measure(value)

    def measure(value):
        require_type(value, Fork, title)
        return holding([measure_branch(value.left), item.measure(value.item), measure_branch(value.right)])

    return composite(title, Fork[item.hint], measure, Fork, [item], least_size=3 + item.least_size)


def rose_tree_of(item: Kind) -> Kind:
    title = f"Rose[{item.title}]"

    def measure(value):
        require_type(value, Rose, title)
        require_type(value.children, list, f"the children of {title}")
        return holding([item.measure(value.item), holding(map(measure, value.children))])

    return composite(title, Rose[item.hint], measure, Rose, [item], least_size=2 + item.least_size)


def no_deeper_than(kind: Kind, max_depth: int) -> Kind:
    title = f"{kind.title} to depth {max_depth}"

    def measure(value):
        found = kind.measure(value)
        require(found.depth <= max_depth, f"got the depth {found.depth} for {title}")
        return found

    return kind._replace(title=title, hint=Annotated[kind.hint, Boltzmann(max_depth=max_depth)], measure=measure)


def obeying(kind: Kind, rule) -> Kind:
    """The rule must hold for some value of the least size."""
    title = f"{kind.title} that {rule.__name__}"

    def measure(value):
        found = kind.measure(value)
        require(rule(value), f"a value breaks the rule of {title}")
        return found

    return kind._replace(title=title, hint=Annotated[kind.hint, Predicate(rule)], measure=measure, may_refuse=True)


def has_even_length(elements):
    return len(elements) % 2 == 0


def is_sorted(numbers):
    return all(earlier <= later for earlier, later in itertools.pairwise(numbers))


def is_a_table(rows):
    return all(len(row) == len(rows[0]) for row in rows)


def is_a_search_tree(tree):
    return is_sorted(items_in_order(tree))


def items_in_order(tree):
    if tree is None:
        return []
    return [*items_in_order(tree.left), tree.item, *items_in_order(tree.right)]
