"""A regular expression as a tree of our own, read from the parser of `re`.

The flags are worked into the nodes, so nothing that uses the tree has to know them. A pattern of bytes gives the same
tree as one of their Latin-1 characters.
"""

import importlib
import math
import re
import warnings
from collections.abc import Iterator
from typing import Any, NamedTuple

from .regex_classes import CharacterClass, character_class

# The parser of `re` is private, and only some versions of the type stubs know it.
_parser: Any = importlib.import_module("re._parser")

_CATEGORIES = {"DIGIT": r"\d", "SPACE": r"\s", "WORD": r"\w", "NOT_DIGIT": r"\D", "NOT_SPACE": r"\S", "NOT_WORD": r"\W"}
_NEWLINE = ord("\n")


class Character(NamedTuple):
    members: CharacterClass


class Row(NamedTuple):
    """Items that match one after another."""

    items: tuple["Node", ...]


class Branch(NamedTuple):
    """With no options, it never matches."""

    options: tuple["Node", ...]


class Group(NamedTuple):
    number: int
    body: "Node"


class Atomic(NamedTuple):
    """Once its body has matched, no other way for it to match is tried."""

    body: "Node"


class Repeat(NamedTuple):
    least: int
    most: float
    body: "Node"


class Backreference(NamedTuple):
    number: int


class Conditional(NamedTuple):
    """`present` applies if the group of that number has matched."""

    number: int
    present: "Node"
    absent: "Node"


class Lookaround(NamedTuple):
    body: "Node"
    looks_behind: bool
    is_negative: bool


class Anchor(NamedTuple):
    kind: str
    """BEGINNING, END, BEGINNING_STRING, END_STRING, BOUNDARY or NON_BOUNDARY, as `re` names them."""
    is_multiline: bool
    word: CharacterClass
    """What a boundary takes for the characters of a word."""


Node = Character | Row | Branch | Group | Atomic | Repeat | Backreference | Conditional | Lookaround | Anchor


def parse(pattern: re.Pattern[Any]) -> Node:
    with warnings.catch_warnings():
        # The user had any warning when the pattern was compiled.
        warnings.simplefilter("ignore")
        items = _parser.parse(pattern.pattern, pattern.flags & ~re.DEBUG)
    flags = pattern.flags
    if isinstance(pattern.pattern, bytes):
        # This covers re.LOCALE too, since every locale agrees with ASCII on the characters that it has.
        flags |= re.ASCII
    return _row(items, int(flags))


def descendants(root: Node) -> Iterator[Node]:
    """Gives a node and all that are inside it."""
    pending = [root]
    while pending:
        node = pending.pop()
        yield node
        match node:
            case Row(children) | Branch(children):
                pending += children
            case Conditional(_, present, absent):
                pending += [present, absent]
            case Group() | Atomic() | Repeat() | Lookaround():
                pending.append(node.body)


def _row(items: Any, flags: int) -> Node:
    nodes = [_node(str(operation), argument, flags) for operation, argument in items]
    return nodes[0] if len(nodes) == 1 else Row(tuple(nodes))


def _node(operation: str, argument: Any, flags: int) -> Node:
    """This recurses on the nesting of the pattern only."""
    match operation:
        case "LITERAL" | "ANY" | "NOT_LITERAL" | "IN":
            return Character(_class_of(operation, argument, flags))
        case "BRANCH":
            return Branch(tuple([_row(option, flags) for option in argument[1]]))
        case "SUBPATTERN":
            number, added, removed, items = argument
            if added & re.UNICODE:
                removed |= re.ASCII.value
            body = _row(items, flags & ~removed | added)
            return Group(number, body) if number else body
        case "ATOMIC_GROUP":
            return Atomic(_row(argument, flags))
        case "MAX_REPEAT" | "MIN_REPEAT" | "POSSESSIVE_REPEAT":
            least, most, items = argument
            repeat = Repeat(least, math.inf if most == _parser.MAXREPEAT else most, _row(items, flags))
            return Atomic(repeat) if operation == "POSSESSIVE_REPEAT" else repeat
        case "GROUPREF":
            return Backreference(argument)
        case "GROUPREF_EXISTS":
            number, present, absent = argument
            return Conditional(number, _row(present, flags), _row(absent or (), flags))
        case "ASSERT" | "ASSERT_NOT":
            direction, items = argument
            return Lookaround(_row(items, flags), looks_behind=direction < 0, is_negative=operation == "ASSERT_NOT")
        case "AT":
            word = character_class((), (r"\w",), False, flags & re.ASCII.value)
            return Anchor(str(argument).removeprefix("AT_"), bool(flags & re.MULTILINE), word)
        case "FAILURE":
            return Branch(())
    raise ValueError(f"the pattern uses {operation}, which is not known")


def _class_of(operation: str, argument: Any, flags: int) -> CharacterClass:
    class_flags = flags & (re.ASCII.value | re.IGNORECASE.value)
    if operation == "ANY":
        if flags & re.DOTALL:
            return character_class((), (), True, class_flags)
        return character_class(((_NEWLINE, _NEWLINE),), (), True, class_flags)
    if operation != "IN":
        return character_class(((argument, argument),), (), operation == "NOT_LITERAL", class_flags)
    ranges = []
    categories = []
    is_negated = False
    for kind, value in argument:
        match str(kind):
            case "NEGATE":
                is_negated = True
            case "CATEGORY":
                categories.append(_CATEGORIES[str(value).removeprefix("CATEGORY_")])
            case "RANGE":
                ranges.append(value)
            case _:
                ranges.append((value, value))
    return character_class(tuple(ranges), tuple(categories), is_negated, class_flags)
