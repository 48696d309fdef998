"""A context-free grammar, in one spelling for every notation."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from ..._leaves.characters import EVERY, SURROGATES, Characters
from .parse_trees import Phrase, joined


@dataclass(frozen=True)
class Symbol:
    """A rule or a terminal."""

    name: str

    def __str__(self) -> str:
        return self.name


@dataclass(frozen=True)
class Sequence:
    parts: tuple["Expression", ...]

    def __str__(self) -> str:
        return f"({' '.join(map(str, self.parts))})"


@dataclass(frozen=True)
class Choice:
    parts: tuple["Expression", ...]

    def __str__(self) -> str:
        return f"({' | '.join(map(str, self.parts))})"


@dataclass(frozen=True)
class Repeat:
    element: "Expression"
    least: int
    most: int | None

    def __str__(self) -> str:
        signs: dict[object, str] = {(0, 1): "?", (0, None): "*", (1, None): "+"}
        return str(self.element) + signs.get((self.least, self.most), f"~{self.least}..{self.most or ''}")


Expression = Symbol | Sequence | Choice | Repeat
EMPTY = Sequence(())
IMPOSSIBLE = Choice(())


class Alternative(NamedTuple):
    expression: Expression
    alias: str | None = None


class Rule(NamedTuple):
    key: str
    """The name that options use. All the instances of a template share it."""
    alternatives: list[Alternative]
    accepts: Callable[[str], bool] | None = None
    """Says whether the rule takes a text of its alternatives, where the parser may not."""


class Terminal(NamedTuple):
    """One with neither a text nor a pattern needs an override."""

    text: str | None = None
    pattern: re.Pattern[str] | None = None
    """Beside a text, it gives the other spellings of that text."""
    avoids: frozenset[str] = frozenset()
    """The keywords that a lexer would not take for this terminal."""
    lack: str = ""
    """Why it has no text, and which name to override."""


@dataclass
class ContextFree:
    start: str
    rules: dict[str, Rule]
    terminals: dict[str, Terminal]
    write: Callable[[Phrase, str], str] = joined
    """Turns a parse tree, and the gap after its last token, into text."""
    ignored: list[re.Pattern[str]] = field(default_factory=list)
    """The patterns of what may stand between tokens."""
    alphabet: Characters = EVERY - SURROGATES
    encoding: str = "utf-8"
    """How the text becomes bytes."""

    def reachable(self, without: Iterable[str] = ()) -> list[str]:
        """Gives the symbols that the start leads to. The rules in `without` are not looked into."""
        found, closed = {self.start: None}, set(without)
        pending = [self.start]
        for name in pending:
            for alternative in self.rules[name].alternatives if name in self.rules and name not in closed else ():
                new = [each for each in dict.fromkeys(symbols_in(alternative.expression)) if each not in found]
                found |= dict.fromkeys(new)
                pending += new
        return pending


def sequence(parts: Iterable[Expression]) -> Expression:
    flat = tuple(inner for part in parts for inner in (part.parts if isinstance(part, Sequence) else [part]))
    if IMPOSSIBLE in flat:
        return IMPOSSIBLE
    return flat[0] if len(flat) == 1 else Sequence(flat)


def choice(parts: Iterable[Expression]) -> Expression:
    flat = tuple(dict.fromkeys(inner for part in parts for inner in alternatives_of(part)))
    return flat[0] if len(flat) == 1 else Choice(flat)


def alternatives_of(expression: Expression) -> tuple[Expression, ...]:
    return expression.parts if isinstance(expression, Choice) else (expression,)


def repeat(element: Expression, least: int, most: int | None) -> Expression:
    if _may_be_empty(element):
        # A list of empty elements would have endlessly many parse trees of one size.
        element, least = _never_empty(element), 0
    if most == 0 or element == IMPOSSIBLE:
        return IMPOSSIBLE if least else EMPTY
    if isinstance(element, Repeat) and element.least == 1 and most == 1:
        return Repeat(element.element, least, element.most)
    return element if least == most == 1 else Repeat(element, least, most)


def _may_be_empty(expression: Expression) -> bool:
    """A rule is never empty in this sense, since it counts toward the size itself."""
    match expression:
        case Sequence(parts):
            return all(map(_may_be_empty, parts))
        case Choice(parts):
            return any(map(_may_be_empty, parts))
        case Repeat(_, least, _):
            return not least
    return False


def _never_empty(expression: Expression) -> Expression:
    match expression:
        case Sequence(parts) if _may_be_empty(expression):
            return choice(sequence([_never_empty(part), *parts[rank + 1 :]]) for rank, part in enumerate(parts))
        case Choice(parts):
            return choice(map(_never_empty, parts))
        case Repeat(element, 0, most):
            return repeat(element, 1, most)
    return expression


def symbols_in(expression: Expression) -> Iterator[str]:
    if isinstance(expression, Symbol):
        yield expression.name
    else:
        for part in [expression.element] if isinstance(expression, Repeat) else expression.parts:
            yield from symbols_in(part)


def restricted(expression: Expression, possible: set[str]) -> Expression:
    """Leaves out all that needs a symbol that is not possible."""
    match expression:
        case Sequence(parts):
            return sequence(restricted(each, possible) for each in parts)
        case Choice(parts):
            return choice(restricted(each, possible) for each in parts)
        case Repeat(element, least, most):
            return repeat(restricted(element, possible), least, most)
    return expression if expression.name in possible else IMPOSSIBLE


def productive(rules: Mapping[str, Rule], given: Iterable[str]) -> set[str]:
    """Gives the symbols that have a finite text, if the given ones have."""
    found, users = set(given), dict[str, list[str]]()
    for name, rule in rules.items():
        for used in {each for alternative in rule.alternatives for each in symbols_in(alternative.expression)}:
            users.setdefault(used, []).append(name)
    pending = list(rules)
    while pending:
        name = pending.pop()
        if name not in found and any(restricted(each, found) != IMPOSSIBLE for each, _ in rules[name].alternatives):
            found.add(name)
            pending += users.get(name, ())
    return found
