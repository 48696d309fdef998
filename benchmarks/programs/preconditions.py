"""Search trees, red-black trees and well-typed terms behind `assume`, after ETNA (Shi et al., ICFP 2023).

The code and its mutants are model-written from that paper's description. Each property takes the name of the mutant
that is switched on, and returns None for input that does not meet its precondition.
"""

from __future__ import annotations

import math
from dataclasses import dataclass, replace
from enum import Enum


@dataclass(frozen=True)
class Node:
    left: Node | None
    key: int
    value: bool
    right: Node | None


def is_ordered(tree, low=-math.inf, high=math.inf):
    if tree is None:
        return True
    return low < tree.key < high and is_ordered(tree.left, low, tree.key) and is_ordered(tree.right, tree.key, high)


def items(tree):
    return [] if tree is None else [*items(tree.left), (tree.key, tree.value), *items(tree.right)]


def insert(mutant, tree, key, value):
    if tree is None or mutant == "insert forgets the tree":
        return Node(None, key, value, None)
    if key < tree.key:
        return replace(tree, left=insert(mutant, tree.left, key, value))
    if key > tree.key and mutant != "insert never goes right":
        return replace(tree, right=insert(mutant, tree.right, key, value))
    return tree if mutant == "insert keeps the old value" else replace(tree, value=value)


def join(mutant, left, right):
    if left is None or right is None:
        return left or right
    middle = left.right if mutant == "join loses a subtree" and left.right else join(mutant, left.right, right.left)
    return replace(left, right=replace(right, left=middle))


def delete(mutant, tree, key):
    if tree is None:
        return None
    if key == tree.key:
        return join(mutant, tree.left, tree.right)
    side = "left" if (key < tree.key) != (mutant == "delete goes the wrong way") else "right"
    below = delete(mutant, getattr(tree, side), key)
    return below if mutant == "delete drops the path" else replace(tree, **{side: below})


def part(mutant, tree, key, side):
    """Gives the entries that lie on one side of a key."""
    other = "right" if side == "left" else "left"
    if tree is None:
        return None
    if tree.key == key and mutant == "union keeps a key twice":
        return replace(tree, **{other: None})
    if tree.key == key or (tree.key > key) == (side == "left"):
        return part(mutant, getattr(tree, side), key, side)
    if mutant == "union splits only once":
        return tree
    return replace(tree, **{other: part(mutant, getattr(tree, other), key, side)})


def union(mutant, first, second):
    if first is None or second is None:
        return first or second
    if mutant == "union prefers the smaller root" and second.key < first.key:
        first, second = second, first
    sides = {side: union(mutant, getattr(first, side), part(mutant, second, first.key, side)) for side in SIDES}
    return replace(first, **sides)


SIDES = ("left", "right")


def tree_insert(mutant, tree: Node | None, key: int, value: bool):
    if is_ordered(tree):
        return items(insert(mutant, tree, key, value)) == sorted((dict(items(tree)) | {key: value}).items())
    return None


def tree_delete(mutant, tree: Node | None, key: int):
    if is_ordered(tree):
        return items(delete(mutant, tree, key)) == [each for each in items(tree) if each[0] != key]
    return None


def tree_union(mutant, first: Node | None, second: Node | None):
    if is_ordered(first) and is_ordered(second):
        return items(union(mutant, first, second)) == sorted((dict(items(second)) | dict(items(first))).items())
    return None


class Colour(Enum):
    RED, BLACK = range(2)


RED, BLACK = Colour


@dataclass(frozen=True)
class Coloured:
    colour: Colour
    left: Coloured | None
    key: int
    right: Coloured | None


def has(colour, tree):
    return tree is not None and tree.colour is colour


def black_height(tree):
    """Gives None if the colours break a rule."""
    if tree is None:
        return 0
    left, right = black_height(tree.left), black_height(tree.right)
    if left is None or left != right or (tree.colour is RED and (has(RED, tree.left) or has(RED, tree.right))):
        return None
    return left + (tree.colour is BLACK)


def is_red_black(tree):
    return is_ordered(tree) and black_height(tree) is not None


def keys(tree):
    return [] if tree is None else [*keys(tree.left), tree.key, *keys(tree.right)]


def painted(colour, tree):
    return tree and Coloured(colour, tree.left, tree.key, tree.right)


def balanced(mutant, left, key, right):
    """Okasaki's four rotations."""
    if has(RED, left) and has(RED, left.left):
        a, x, b, y, c, z, d = left.left.left, left.left.key, left.left.right, left.key, left.right, key, right
        c, d = (d, c) if mutant == "a left rotation swaps subtrees" else (c, d)
    elif has(RED, left) and has(RED, left.right) and mutant != "no left-right rotation":
        a, x, b, y, c, z, d = left.left, left.key, left.right.left, left.right.key, left.right.right, key, right
    elif has(RED, right) and has(RED, right.left):
        a, x, b, y, c, z, d = left, key, right.left.left, right.left.key, right.left.right, right.key, right.right
        b, c = (c, b) if mutant == "a right rotation swaps subtrees" else (b, c)
    elif has(RED, right) and has(RED, right.right):
        a, x, b, y, c, z, d = left, key, right.left, right.key, right.right.left, right.right.key, right.right.right
    else:
        return Coloured(BLACK, left, key, right)
    return Coloured(RED, Coloured(BLACK, a, x, b), y, Coloured(BLACK, c, z, d))


def added(mutant, tree, key):
    if tree is None:
        return Coloured(BLACK if mutant == "a new node is black" else RED, None, key, None)
    left = added(mutant, tree.left, key) if key < tree.key else tree.left
    right = added(mutant, tree.right, key) if key > tree.key else tree.right
    return balanced(mutant, left, tree.key, right) if tree.colour is BLACK else Coloured(RED, left, tree.key, right)


def short_on_the_left(mutant, left, key, right):
    """This and the next three follow Kahrs's deletion."""
    if has(RED, left):
        return Coloured(RED, painted(BLACK, left), key, right)
    if has(BLACK, right):
        return rebalanced(mutant, left, key, painted(RED, right))
    far = right.right if mutant == "the far nephew on the right stays black" else painted(RED, right.right)
    inner = right.left
    return Coloured(
        RED, Coloured(BLACK, left, key, inner.left), inner.key, rebalanced(mutant, inner.right, right.key, far)
    )


def short_on_the_right(mutant, left, key, right):
    if has(RED, right):
        return Coloured(RED, left, key, painted(BLACK, right))
    if has(BLACK, left):
        return rebalanced(mutant, painted(RED, left), key, right)
    far = left.left if mutant == "the far nephew on the left stays black" else painted(RED, left.left)
    inner = left.right
    return Coloured(
        RED, rebalanced(mutant, far, left.key, inner.left), inner.key, Coloured(BLACK, inner.right, key, right)
    )


def rebalanced(mutant, left, key, right):
    if has(RED, left) and has(RED, right):
        return Coloured(RED, painted(BLACK, left), key, painted(BLACK, right))
    return balanced(mutant, left, key, right)


def fused(mutant, left, right):
    if left is None or right is None:
        return left or right
    if left.colour is not right.colour:
        if right.colour is RED:
            return Coloured(RED, fused(mutant, left, right.left), right.key, right.right)
        return Coloured(RED, left.left, left.key, fused(mutant, left.right, right))
    middle, colour = fused(mutant, left.right, right.left), left.colour
    if has(RED, middle):
        is_wrong = mutant == f"fusing {colour.name.lower()} nodes gives the other colour"
        colour = Colour(1 - colour.value) if is_wrong else colour
        sides = (
            Coloured(colour, left.left, left.key, middle.left),
            Coloured(colour, middle.right, right.key, right.right),
        )
        return Coloured(RED, sides[0], middle.key, sides[1])
    rest = Coloured(colour, middle, right.key, right.right)
    return (
        Coloured(RED, left.left, left.key, rest)
        if colour is RED
        else short_on_the_left(mutant, left.left, left.key, rest)
    )


def removed(mutant, tree, key):
    if tree is None:
        return None
    if key == tree.key:
        return fused(mutant, tree.left, tree.right)
    if key < tree.key:
        parts = removed(mutant, tree.left, key), tree.key, tree.right
        is_short = has(BLACK, tree.left) and mutant != "no balance after a deletion on the left"
        return short_on_the_left(mutant, *parts) if is_short else Coloured(RED, *parts)
    parts = tree.left, tree.key, removed(mutant, tree.right, key)
    return short_on_the_right(mutant, *parts) if has(BLACK, tree.right) else Coloured(RED, *parts)


def red_black_insert(mutant, tree: Coloured | None, key: int):
    if is_red_black(tree):
        after = painted(BLACK, added(mutant, tree, key))
        return is_red_black(after) and keys(after) == sorted({*keys(tree), key})
    return None


def red_black_delete(mutant, tree: Coloured | None, key: int):
    if is_red_black(tree):
        after = painted(BLACK, removed(mutant, tree, key))
        return is_red_black(after) and keys(after) == [each for each in keys(tree) if each != key]
    return None


@dataclass(frozen=True)
class Arrow:
    source: Arrow | None
    target: Arrow | None


@dataclass(frozen=True)
class Var:
    index: int


@dataclass(frozen=True)
class Abs:
    parameter: Arrow | None
    """None is the type of the booleans."""
    body: Term


@dataclass(frozen=True)
class App:
    function: Term
    argument: Term


Term = bool | Var | Abs | App
ILL_TYPED = "ill typed"


def type_of(term, scope=()):
    match term:
        case bool():
            return None
        case Var(index) if 0 <= index < len(scope):
            return scope[index]
        case Abs(parameter, body) if (result := type_of(body, (parameter, *scope))) is not ILL_TYPED:
            return Arrow(parameter, result)
        case App(function, argument) if isinstance(arrow := type_of(function, scope), Arrow):
            return arrow.target if arrow.source == type_of(argument, scope) else ILL_TYPED
    return ILL_TYPED


def shifted(mutant, term, distance, cutoff=0):
    match term:
        case Var(index):
            is_free = {
                "no variable shifts": False,
                "all variables shift": True,
                "the cutoff is off by one": index > cutoff,
            }
            return Var(index + distance * is_free.get(mutant, index >= cutoff))
        case Abs(parameter, body):
            return Abs(parameter, shifted(mutant, body, distance, cutoff + (mutant != "the cutoff does not rise")))
        case App(function, argument):
            return App(shifted(mutant, function, distance, cutoff), shifted(mutant, argument, distance, cutoff))
    return term


def substituted(mutant, term, index, value):
    match term:
        case Var(own):
            hits = {"all variables are replaced": True, "no variable is replaced": False}.get(mutant, own == index)
            return value if hits else term
        case Abs(parameter, body):
            value = value if mutant == "the value does not shift under a binder" else shifted(mutant, value, 1)
            return Abs(parameter, substituted(mutant, body, index + (mutant != "the index does not rise"), value))
        case App(function, argument):
            return App(substituted(mutant, function, index, value), substituted(mutant, argument, index, value))
    return term


def reduced(mutant, term):
    """One step of parallel reduction."""
    match term:
        case App(Abs(_, body), argument):
            body, argument = reduced(mutant, body), reduced(mutant, argument)
            argument = argument if mutant == "the argument does not shift up" else shifted(mutant, argument, 1)
            body = substituted(mutant, body, 0, argument)
            return body if mutant == "the result does not shift down" else shifted(mutant, body, -1)
        case App(function, argument):
            return App(reduced(mutant, function), reduced(mutant, argument))
        case Abs(parameter, body):
            return Abs(parameter, reduced(mutant, body))
    return term


def preservation(mutant, term: Term):
    kind = type_of(term)
    return None if kind is ILL_TYPED else type_of(reduced(mutant, term)) == kind


MUTANTS = {
    tree_insert: ["insert forgets the tree", "insert never goes right", "insert keeps the old value"],
    tree_delete: ["join loses a subtree", "delete goes the wrong way", "delete drops the path"],
    tree_union: ["union keeps a key twice", "union splits only once", "union prefers the smaller root"],
    red_black_insert: [
        *("a new node is black", "no left-right rotation"),
        *("a left rotation swaps subtrees", "a right rotation swaps subtrees"),
    ],
    red_black_delete: [
        *("no balance after a deletion on the left", "no left-right rotation"),
        *("a left rotation swaps subtrees", "a right rotation swaps subtrees"),
        *("the far nephew on the right stays black", "the far nephew on the left stays black"),
        *("fusing red nodes gives the other colour", "fusing black nodes gives the other colour"),
    ],
    preservation: [
        *("no variable shifts", "all variables shift", "the cutoff is off by one", "the cutoff does not rise"),
        *("all variables are replaced", "no variable is replaced", "the value does not shift under a binder"),
        *("the index does not rise", "the argument does not shift up", "the result does not shift down"),
    ],
}
