"""Parse trees: the values of a grammar's productions and terminals, before they become text.

With the production `sum: NUMBER "+" NUMBER`, the text `1+2` comes from this tree:

    Phrase("sum", [Token("NUMBER", text="1"), Token("PLUS", text="+"), Token("NUMBER", text="2")])
"""

from collections.abc import Sequence
from typing import NamedTuple


class Token(NamedTuple):
    """A piece of text that has no parts."""

    symbol: str
    """The name of its terminal, or of a production whose text comes from an override."""
    gap: str = ""
    """The ignored text, such as blanks or a comment, that should stand before it."""
    text: str = ""


class Phrase(NamedTuple):
    """An inner node of a parse tree."""

    production: str | None
    """The name of its production. It is None for a group in brackets and for a repetition."""
    parts: Sequence["Phrase | Token"]


def tokens_of(tree: Phrase) -> list[Token]:
    """Gives the tokens from left to right. It does not recurse, since a tree may be very deep."""
    tokens: list[Token] = []
    pending: list[Phrase | Token] = [tree]
    while pending:
        part = pending.pop()
        if isinstance(part, Token):
            tokens.append(part)
        else:
            pending += part.parts[::-1]
    return tokens


def write_without_gaps(tree: Phrase, last_gap: str = "") -> str:
    """Joins the texts of the tokens. This is the writer for a grammar that has no lexer, and so has no gaps."""
    return "".join([token.text for token in tokens_of(tree)])
