"""Types with a rule across the whole value, each written as a user would: plain classes and a short predicate."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated

from annotated_types import Predicate


def is_increasing(numbers):
    return all(a < b for a, b in zip(numbers, numbers[1:]))  # noqa: RUF007


@dataclass(frozen=True)
class Fork:
    left: Tree
    key: int
    right: Tree


Tree = Fork | None


def is_ordered(tree, low=float("-inf"), high=float("inf")):
    if tree is None:
        return True
    return low < tree.key < high and is_ordered(tree.left, low, tree.key) and is_ordered(tree.right, tree.key, high)


def balanced_height(tree):
    if tree is None:
        return 0
    left, right = balanced_height(tree.left), balanced_height(tree.right)
    if abs(left - right) > 1:
        raise ValueError("not balanced")
    return 1 + max(left, right)


def is_avl(tree):
    return is_ordered(tree) and balanced_height(tree) >= 0


@dataclass(frozen=True)
class Base: ...


@dataclass(frozen=True)
class Arrow:
    source: Type
    target: Type


Type = Base | Arrow


@dataclass(frozen=True)
class Var:
    index: int


@dataclass(frozen=True)
class Lam:
    parameter: Type
    body: Term


@dataclass(frozen=True)
class App:
    function: Term
    argument: Term


Term = Var | Lam | App


def type_of(term, scope=()):
    match term:
        case Var(index) if 0 <= index < len(scope):
            return scope[index]
        case Lam(parameter, body):
            return Arrow(parameter, type_of(body, (parameter, *scope)))
        case App(function, argument):
            arrow = type_of(function, scope)
            if isinstance(arrow, Arrow) and arrow.source == type_of(argument, scope):
                return arrow.target
    raise TypeError("ill typed")


@dataclass(frozen=True)
class Use:
    name: str


@dataclass(frozen=True)
class Sum:
    left: Expression
    right: Expression


Expression = int | Use | Sum


@dataclass(frozen=True)
class Declare:
    name: str
    value: Expression


@dataclass(frozen=True)
class Show:
    value: Expression


@dataclass(frozen=True)
class Block:
    statements: list[Declare | Show | Block]


def names_in(expression):
    if isinstance(expression, Sum):
        return names_in(expression.left) | names_in(expression.right)
    return {expression.name} if isinstance(expression, Use) else set()


def is_well_scoped(block, declared=frozenset()):
    for statement in block.statements:
        if isinstance(statement, Block):
            if not is_well_scoped(statement, declared):
                return False
        elif not names_in(statement.value) <= declared:
            return False
        elif isinstance(statement, Declare):
            declared |= {statement.name}
    return True


@dataclass(frozen=True)
class User:
    id: int
    name: str


@dataclass(frozen=True)
class Purchase:
    id: int
    user_id: int


@dataclass(frozen=True)
class Tables:
    users: list[User]
    purchases: list[Purchase]


def keys_exist(tables):
    ids = {user.id for user in tables.users}
    return len(ids) == len(tables.users) and all(each.user_id in ids for each in tables.purchases)


@dataclass(frozen=True)
class Columns:
    names: list[str]
    scores: list[int]


def have_one_length(columns):
    return len(columns.names) == len(columns.scores)


@dataclass(frozen=True)
class Tall:
    key: int
    height: int
    left: Tall | None
    right: Tall | None


def stores_its_heights(tree):
    if tree is None:
        return True
    is_right = tree.height == balanced_height(tree)
    return is_right and stores_its_heights(tree.left) and stores_its_heights(tree.right)


@dataclass(frozen=True)
class Painted:
    is_red: bool
    left: Painted | None
    key: int
    right: Painted | None


def black_height(tree, below_red=True):
    if tree is None:
        return 1
    left, right = black_height(tree.left, tree.is_red), black_height(tree.right, tree.is_red)
    if left != right or (tree.is_red and below_red):
        raise ValueError("wrong colours")
    return left + (not tree.is_red)


# These tie places together, so that most single edits break them.
TIED_RULES = {
    "matrices": (list[list[int]], lambda rows: len(set(map(len, rows))) <= 1, [100]),
    "red-black trees": (Painted | None, lambda tree: is_ordered(tree) and black_height(tree), [100]),
    "AVL trees that store their heights": (
        Tall | None,
        lambda tree: is_ordered(tree) and stores_its_heights(tree),
        [100],
    ),
    "permutations": (list[int], lambda numbers: sorted(numbers) == list(range(len(numbers))), [51]),
}
# Each rule's name, its type, its predicate, and the sizes at which it is measured.
RULES = {
    "a sorted list without repeats": (list[int], is_increasing, [1000]),
    "a search tree": (Tree, is_ordered, [1000]),
    "well-typed lambda terms": (Term, type_of, [300, 1000]),
    "variables declared before use": (Block, is_well_scoped, [300]),
    "foreign keys that exist": (Tables, keys_exist, [300]),
    "AVL trees": (Tree, is_avl, [200]),
    "two lists of equal length": (Columns, have_one_length, [200]),
}


def valid(name):
    hint, predicate, _ = (RULES | TIED_RULES)[name]
    return Annotated[hint, Predicate(predicate)]


def objects_in(value):
    """Every object of a value, each before those that it holds."""
    found = [value]
    for each in found:
        found += (
            each
            if isinstance(each, list | tuple)
            else [getattr(each, name) for name in getattr(each, "__dataclass_fields__", ())]
        )
    return found


def shared_subtrees(one, other, *, payloads=True):
    """The share of one value's subtrees, of five objects or more, that the other has too."""
    known, sets = {}, []
    for value in (one, other):
        numbers, large = {}, []
        for each in reversed(objects_in(value)):
            children = (
                each
                if isinstance(each, list | tuple)
                else [getattr(each, name) for name in getattr(each, "__dataclass_fields__", ())]
            )
            parts = [numbers[id(child)] for child in children]
            key = type(each), repr(each) if payloads and isinstance(each, int | str) else None, *parts
            numbers[id(each)] = known.setdefault(key, len(known)), 1 + sum(size for _, size in parts)
            large += [numbers[id(each)]] * (numbers[id(each)][1] >= 5)
        sets.append(large)
    return sum(map(set(sets[1]).__contains__, sets[0])) / max(len(sets[0]), 1)
