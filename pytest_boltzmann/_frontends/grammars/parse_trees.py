"""The values of a grammar's rules and terminals, before they become text."""

from collections.abc import Sequence
from typing import NamedTuple


class Token(NamedTuple):
    symbol: str
    """Its terminal, or a rule whose text comes from an override."""
    gap: str = ""
    """The ignored text that should stand before it."""
    text: str = ""


class Phrase(NamedTuple):
    rule: str | None
    """None for a group or a repeat."""
    parts: Sequence["Phrase | Token"]


def tokens_of(tree: Phrase) -> list[Token]:
    tokens: list[Token] = []
    pending: list[Phrase | Token] = [tree]
    while pending:
        part = pending.pop()
        if isinstance(part, Token):
            tokens.append(part)
        else:
            pending += part.parts[::-1]
    return tokens


def joined(tree: Phrase, last_gap: str = "") -> str:
    """This is the writer for a grammar that has no lexer."""
    return "".join([token.text for token in tokens_of(tree)])
