"""Reads a regular expression into a tree of our own, for `regex.py` to write from and `regex_search.py` to scan.

The parser of `re` does the reading, so we understand a pattern exactly as Python does. Its result is private and
untyped, and only this module touches it. `a(b|cd)*` becomes:

    RegexSequence
        Character a
        RegexRepeat from 0 to infinity
            Group 1
                Branch
                    Character b
                    RegexSequence of the Characters c and d

The flags are worked into the nodes, so nothing that uses the tree has to know them. A pattern of bytes gives the same
tree as one of their Latin-1 characters.
"""

import importlib
import math
import re
import warnings
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

from .regex_classes import CharacterClass, character_class

# Only some versions of the type stubs know this module, so a plain import would not pass every check of types.
_parser: Any = importlib.import_module("re._parser")

# From the parser's name for a category to its spelling in a pattern.
_CATEGORIES = {"DIGIT": r"\d", "SPACE": r"\s", "WORD": r"\w", "NOT_DIGIT": r"\D", "NOT_SPACE": r"\S", "NOT_WORD": r"\W"}
_NEWLINE = ord("\n")

_ParsedItems = Iterable[tuple[object, Any]]
"""What the parser of `re` gives: pairs of an operation and its argument, whose type depends on the operation."""


class Character(NamedTuple):
    """Matches one character of a class: `a`, `.`, `\\d` or `[a-z]`."""

    members: CharacterClass


class RegexSequence(NamedTuple):
    """Matches its items one after another. With no items, it matches the empty text."""

    items: tuple["RegexNode", ...]


class Branch(NamedTuple):
    """Matches any one of its options: `ab|cd`. With no options, it never matches."""

    options: tuple["RegexNode", ...]


class Group(NamedTuple):
    """A group that captures: `(...)`. One that does not capture has no node of its own."""

    number: int
    body: "RegexNode"


class Atomic(NamedTuple):
    """An atomic group, `(?>...)`, or a possessive repeat. Once its body has matched, `re` does not go back into it."""

    body: "RegexNode"


class RegexRepeat(NamedTuple):
    """Matches its body `least` to `most` times: `*`, `+`, `?` or `{2,5}`, greedy or lazy. `most` may be infinite."""

    least: int
    most: float
    body: "RegexNode"


class Backreference(NamedTuple):
    """Matches the text that the group of this number has matched: `\\1`."""

    number: int


class Conditional(NamedTuple):
    """Matches `present` if the group of this number has matched, and otherwise `absent`: `(?(1)present|absent)`."""

    number: int
    present: "RegexNode"
    absent: "RegexNode"


class Lookaround(NamedTuple):
    """Tests the text ahead or behind, and takes none of it: `(?=...)`, `(?!...)`, `(?<=...)` or `(?<!...)`."""

    body: "RegexNode"
    looks_behind: bool
    is_negative: bool


class Anchor(NamedTuple):
    """Matches at certain positions, and takes no text: `^`, `$`, `\\A`, `\\Z`, `\\b` or `\\B`."""

    kind: str
    """For those six in turn: BEGINNING, END, BEGINNING_STRING, END_STRING, BOUNDARY or NON_BOUNDARY."""
    is_multiline: bool
    word: CharacterClass
    """What a boundary takes for the characters of a word."""


RegexNode = (
    Character
    | RegexSequence
    | Branch
    | Group
    | Atomic
    | RegexRepeat
    | Backreference
    | Conditional
    | Lookaround
    | Anchor
)


def parse(pattern: re.Pattern[Any]) -> RegexNode:
    """Gives the tree of a pattern. It recurses on the nesting of the groups, and so may raise RecursionError."""
    with warnings.catch_warnings():
        # The user has had any warning, and any output of `re.DEBUG`, when the pattern was compiled.
        warnings.simplefilter("ignore")
        items = _parser.parse(pattern.pattern, pattern.flags & ~re.DEBUG)
    flags = pattern.flags
    if isinstance(pattern.pattern, bytes):
        # This covers re.LOCALE too, since every locale agrees with ASCII on the characters that it has.
        flags |= re.ASCII
    return _read_items(items, int(flags))


def descendants(root: RegexNode) -> Iterator[RegexNode]:
    """Gives a node and all that are inside it."""
    pending = [root]
    while pending:
        node = pending.pop()
        yield node
        match node:
            case RegexSequence(children) | Branch(children):
                pending += children
            case Conditional(_, present, absent):
                pending += [present, absent]
            case Group() | Atomic() | RegexRepeat() | Lookaround():
                pending.append(node.body)


def items_of(node: RegexNode) -> tuple[RegexNode, ...]:
    """Gives what a node matches one after another, looking through any groups around the whole of it."""
    while isinstance(node, Group):
        node = node.body
    if isinstance(node, RegexSequence):
        return node.items
    return (node,)


def ends_in_an_anchor(node: RegexNode) -> bool:
    """Whether the last item of a node is `$` or `\\Z`."""
    items = items_of(node)
    if not items:
        return False
    last = items[-1]
    return isinstance(last, Anchor) and last.kind in ("END", "END_STRING")


def _read_items(items: _ParsedItems, flags: int) -> RegexNode:
    nodes = [_read_item(str(operation), argument, flags) for operation, argument in items]
    if len(nodes) == 1:
        return nodes[0]
    return RegexSequence(tuple(nodes))


def _read_item(operation: str, argument: Any, flags: int) -> RegexNode:
    """Gives the node for one of the parser's items, under the flags that hold where it stands."""
    match operation:
        case "LITERAL" | "ANY" | "NOT_LITERAL" | "IN":
            return Character(_read_class(operation, argument, flags))
        case "BRANCH":
            _, options = argument
            return Branch(tuple([_read_items(option, flags) for option in options]))
        case "SUBPATTERN":
            # This is any group. It may change the flags, as `(?i:...)` does, and has no number unless it captures.
            number, added_flags, removed_flags, items = argument
            if added_flags & re.UNICODE:
                removed_flags |= re.ASCII.value
            inner_flags = (flags & ~removed_flags) | added_flags
            body = _read_items(items, inner_flags)
            return body if number is None else Group(number, body)
        case "ATOMIC_GROUP":
            return Atomic(_read_items(argument, flags))
        case "MAX_REPEAT" | "MIN_REPEAT" | "POSSESSIVE_REPEAT":
            least, most, items = argument
            if most == _parser.MAXREPEAT:
                most = math.inf
            repeat = RegexRepeat(least, most, _read_items(items, flags))
            return Atomic(repeat) if operation == "POSSESSIVE_REPEAT" else repeat
        case "GROUPREF":
            return Backreference(argument)
        case "GROUPREF_EXISTS":
            number, present, absent = argument
            return Conditional(number, _read_items(present, flags), _read_items(absent or (), flags))
        case "ASSERT" | "ASSERT_NOT":
            direction, items = argument
            body = _read_items(items, flags)
            return Lookaround(body, looks_behind=direction < 0, is_negative=operation == "ASSERT_NOT")
        case "AT":
            kind = str(argument).removeprefix("AT_")
            word = character_class(categories=(r"\w",), flags=flags & re.ASCII.value)
            return Anchor(kind, is_multiline=bool(flags & re.MULTILINE), word=word)
        case "FAILURE":
            return Branch(())
    raise ValueError(f"the pattern uses {operation}, which is not known")


def _read_class(operation: str, argument: Any, flags: int) -> CharacterClass:
    """Gives the class for one of the parser's items that match a single character."""
    class_flags = flags & (re.ASCII.value | re.IGNORECASE.value)
    if operation == "IN":
        return _read_set(argument, class_flags)
    if operation == "ANY":
        # A dot is a negated class: of the line break, or of nothing at all.
        excluded = () if flags & re.DOTALL else ((_NEWLINE, _NEWLINE),)
        return character_class(excluded, is_negated=True, flags=class_flags)
    code = argument
    return character_class(((code, code),), is_negated=operation == "NOT_LITERAL", flags=class_flags)


def _read_set(items: _ParsedItems, flags: int) -> CharacterClass:
    """Gives the class for a set in brackets. The parser makes such a set for a lone `\\d` too."""
    ranges = []
    categories = []
    is_negated = False
    for operation, argument in items:
        match str(operation):
            case "NEGATE":
                is_negated = True
            case "CATEGORY":
                name = str(argument).removeprefix("CATEGORY_")
                categories.append(_CATEGORIES[name])
            case "RANGE":
                ranges.append(argument)
            case _:
                # This is a literal, and the argument is its code point.
                ranges.append((argument, argument))
    return character_class(tuple(ranges), tuple(categories), is_negated=is_negated, flags=flags)
