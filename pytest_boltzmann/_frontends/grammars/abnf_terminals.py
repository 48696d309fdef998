"""The terminals of an ABNF grammar: its strings, its ranges of characters and its prose values.

ABNF does not name its terminals, so each is named by its spelling in ABNF, such as `"GET"` or `%x30-39`. Saved failures
hold these names, so they must not change.
"""

import re

from ..._leaves.characters import LATIN_1
from .ebnf import EMPTY, EbnfExpression, GrammarSymbol, Terminal


class AbnfTerminals:
    """Collects the terminals while a grammar is read. Each `add_` method gives the expression that uses the new one."""

    def __init__(self) -> None:
        self.by_name: dict[str, Terminal] = {}
        self._are_all_octets = True

    @property
    def encoding(self) -> str:
        """How a text becomes bytes. A grammar with no value above 255 is taken to describe the bytes themselves."""
        return "latin-1" if self._are_all_octets else "utf-8"

    def add_string(self, text: str, *, ignores_case: bool) -> EbnfExpression:
        if not text:
            return EMPTY
        self._note_characters(text)
        if ignores_case and re.search("[A-Za-z]", text):
            any_case = re.compile(re.escape(text), re.IGNORECASE | re.ASCII)
            return self._add(f'"{text}"', Terminal(text, any_case))
        return self._add(_name_of_exact_string(text), Terminal(text))

    def add_range(self, first_code: int, last_code: int) -> EbnfExpression:
        """Adds the terminal for any one character from the first code point to the last."""
        pattern = re.compile(rf"[\U{first_code:08x}-\U{last_code:08x}]")
        self._note_characters(chr(last_code))
        return self._add(f"%x{first_code:02X}-{last_code:02X}", Terminal(pattern=pattern))

    def add_prose(self, production_name: str) -> EbnfExpression:
        """Adds a terminal without a text, for a description such as `<any text>` within the production."""
        why_no_text = f"{production_name} has a prose value. Give its text with overrides={{{production_name!r}: ...}}"
        return self._add(f"<prose of {production_name}>", Terminal(why_no_text=why_no_text))

    def _add(self, name: str, terminal: Terminal) -> EbnfExpression:
        self.by_name[name] = terminal
        return GrammarSymbol(name)

    def _note_characters(self, characters: str) -> None:
        if not LATIN_1.holds(characters):
            self._are_all_octets = False


def _name_of_exact_string(text: str) -> str:
    """Spells in ABNF the string that matches this text only: `"+"`, `%s"Jan"` or `%x0D.0A`."""
    can_be_quoted = text.isascii() and text.isprintable() and '"' not in text
    if not can_be_quoted:
        return "%x" + ".".join(f"{ord(character):02X}" for character in text)
    has_letters = text.lower() != text.upper()
    if has_letters:
        return f'%s"{text}"'
    return f'"{text}"'
