"""A context-free grammar in one common notation, whether it was written for Lark or in ABNF.

The ABNF rule `list = item *("," item) / "none"` becomes a `Production` with two right sides. The first one is

    Concatenation((GrammarSymbol("item"), Repetition(Concatenation((comma, item)), least=0, most=None)))

Build expressions with the functions `concatenation`, `alternation` and `repetition`, which simplify as they go.

The `str` of an expression is part of the names of constructors. Saved failures hold those, so it must not change.
"""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ..._leaves.characters import EVERY, SURROGATES, Characters
from .parse_trees import Phrase, write_without_gaps


@dataclass(frozen=True)
class GrammarSymbol:
    """A use of a production or a terminal, by its name."""

    name: str

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Concatenation:
    """All of its parts, one after the other."""

    parts: tuple["EbnfExpression", ...]

    def __str__(self) -> str:
        return "(" + " ".join(str(part) for part in self.parts) + ")"


@dataclass(frozen=True)
class Alternation:
    """Any one of its parts."""

    parts: tuple["EbnfExpression", ...]

    def __str__(self) -> str:
        return "(" + " | ".join(str(part) for part in self.parts) + ")"


@dataclass(frozen=True)
class Repetition:
    """An element that occurs from `least` to `most` times. If `most` is None, there is no limit."""

    element: "EbnfExpression"
    least: int
    most: int | None

    def __str__(self) -> str:
        match self.least, self.most:
            case 0, 1:
                return f"{self.element}?"
            case 0, None:
                return f"{self.element}*"
            case 1, None:
                return f"{self.element}+"
        return f"{self.element}~{self.least}..{self.most or ''}"


EbnfExpression = GrammarSymbol | Concatenation | Alternation | Repetition

# The expression that matches the empty text only.
EMPTY = Concatenation(())
# The expression that matches no text at all.
IMPOSSIBLE = Alternation(())


class RightSide(NamedTuple):
    """One of the alternatives at the top of a production."""

    expression: EbnfExpression
    alias: str | None = None
    """The name that a Lark grammar gives it with `-> alias`."""


class Production(NamedTuple):
    """All that a name of the grammar may be replaced by. Lark and ABNF call this a rule."""

    key: str
    """Its name in `weights`, `frequencies` and `overrides`. All the instances of a Lark template share one key."""
    right_sides: list[RightSide]
    accepts: Callable[[str], bool] | None = None
    """Checks a text that was made from the right sides. It is given only where the parser may refuse such a text."""


class Terminal(NamedTuple):
    """A kind of token. It has a fixed text, a pattern, or both. With neither, the user must override it."""

    text: str | None = None
    pattern: re.Pattern[str] | None = None
    """What its tokens match. Beside a text, it gives the other spellings of that text, such as in upper case."""
    reserved_words: frozenset[str] = frozenset()
    """The keywords that may match the pattern, but that a lexer would take for other terminals."""
    why_no_text: str = ""
    """If it needs an override, this is the message that says why, and which name to override."""


@dataclass
class ContextFree:
    """A whole grammar. `abnf_reader` and `lark_reader` give one, and `translation` makes terms of it."""

    start: str
    productions: dict[str, Production]
    terminals: dict[str, Terminal]
    write: Callable[[Phrase, str], str] = write_without_gaps
    """Turns a parse tree, and the gap after its last token, into text."""
    ignored: list[re.Pattern[str]] = field(default_factory=list)
    """The patterns of what may stand between tokens."""
    alphabet: Characters = EVERY - SURROGATES
    """The characters that a token may hold."""
    encoding: str = "utf-8"
    """How the text becomes bytes."""

    def reachable(self, without: Iterable[str] = ()) -> list[str]:
        """Gives the names of the productions and terminals that the start leads to, the nearest first.

        A production that is named in `without` is listed, but what it uses is not followed.
        """
        not_followed = set(without)
        names = [self.start]
        seen = {self.start}
        # The list grows while the loop runs.
        for name in names:
            if name not in self.productions or name in not_followed:
                continue
            for used_name in _names_used_by(self.productions[name]):
                if used_name not in seen:
                    seen.add(used_name)
                    names.append(used_name)
        return names


def concatenation(parts: Iterable[EbnfExpression]) -> EbnfExpression:
    """Gives the expression for all the parts in a row. Nested concatenations are flattened."""
    flat_parts: list[EbnfExpression] = []
    for part in parts:
        flat_parts += concatenated_parts(part)
    if IMPOSSIBLE in flat_parts:
        return IMPOSSIBLE
    if len(flat_parts) == 1:
        return flat_parts[0]
    return Concatenation(tuple(flat_parts))


def concatenated_parts(expression: EbnfExpression) -> tuple[EbnfExpression, ...]:
    """Gives the parts of a concatenation. Any other expression is its own only part."""
    if isinstance(expression, Concatenation):
        return expression.parts
    return (expression,)


def alternation(parts: Iterable[EbnfExpression]) -> EbnfExpression:
    """Gives the expression for any one of the parts. Nested alternations are flattened, and duplicates dropped."""
    alternatives: list[EbnfExpression] = []
    for part in parts:
        alternatives += alternatives_of(part)
    distinct = tuple(dict.fromkeys(alternatives))
    if len(distinct) == 1:
        return distinct[0]
    return Alternation(distinct)


def alternatives_of(expression: EbnfExpression) -> tuple[EbnfExpression, ...]:
    """Gives the parts of an alternation. Any other expression is its own only alternative."""
    if isinstance(expression, Alternation):
        return expression.parts
    return (expression,)


def repetition(element: EbnfExpression, least: int, most: int | None) -> EbnfExpression:
    """Gives the expression for an element that occurs from `least` to `most` times."""
    if _may_be_empty(element):
        # A list of empty elements would have endlessly many parse trees of one size. So an element that would be
        # empty is left out instead.
        element = _never_empty(element)
        least = 0
    if most == 0 or element == IMPOSSIBLE:
        return EMPTY if least == 0 else IMPOSSIBLE
    if most == 1 and isinstance(element, Repetition) and element.least == 1:
        # `(a+)?` is `a*`.
        return Repetition(element.element, least, element.most)
    if least == most == 1:
        return element
    return Repetition(element, least, most)


def _may_be_empty(expression: EbnfExpression) -> bool:
    """Says whether the expression has a parse tree of size 0.

    A production has none even if its text may be empty, since it counts toward the size itself.
    """
    match expression:
        case Concatenation(parts):
            return all(_may_be_empty(part) for part in parts)
        case Alternation(parts):
            return any(_may_be_empty(part) for part in parts)
        case Repetition(least=least):
            return least == 0
    return False


def _never_empty(expression: EbnfExpression) -> EbnfExpression:
    """Gives an expression for the same parse trees, except those of size 0."""
    match expression:
        case Concatenation(parts) if _may_be_empty(expression):
            # There is one alternative for each part that may be the first to be present: `a? b?` becomes `a b? | b`.
            alternatives = []
            for index, first_present in enumerate(parts):
                alternatives.append(concatenation([_never_empty(first_present), *parts[index + 1 :]]))
            return alternation(alternatives)
        case Alternation(parts):
            return alternation(_never_empty(part) for part in parts)
        case Repetition(element, least=0, most=most):
            return repetition(element, 1, most)
    return expression


def _names_used_by(production: Production) -> Iterator[str]:
    for right_side in production.right_sides:
        yield from _names_in(right_side.expression)


def _names_in(expression: EbnfExpression) -> Iterator[str]:
    if isinstance(expression, GrammarSymbol):
        yield expression.name
    elif isinstance(expression, Repetition):
        yield from _names_in(expression.element)
    else:
        for part in expression.parts:
            yield from _names_in(part)


def restricted(expression: EbnfExpression, usable_names: set[str]) -> EbnfExpression:
    """Leaves out every alternative and every optional part that needs a name which is not usable.

    Gives `IMPOSSIBLE` if the expression cannot do without such a name.
    """
    match expression:
        case Concatenation(parts):
            return concatenation(restricted(part, usable_names) for part in parts)
        case Alternation(parts):
            return alternation(restricted(part, usable_names) for part in parts)
        case Repetition(element, least, most):
            return repetition(restricted(element, usable_names), least, most)
    return expression if expression.name in usable_names else IMPOSSIBLE


def productive_names(productions: Mapping[str, Production], names_with_text: Iterable[str]) -> set[str]:
    """Gives the names that have a finite text: `names_with_text`, and each production that can be built on them."""
    users_by_name: dict[str, list[str]] = {}
    for name, production in productions.items():
        for used_name in set(_names_used_by(production)):
            users_by_name.setdefault(used_name, []).append(name)

    productive = set(names_with_text)
    pending = list(productions)
    while pending:
        name = pending.pop()
        if name in productive:
            continue
        right_sides = productions[name].right_sides
        if any(restricted(right_side.expression, productive) != IMPOSSIBLE for right_side in right_sides):
            productive.add(name)
            # The productions that use this one may have become productive too.
            pending += users_by_name.get(name, ())
    return productive
