"""Says what each of Lark's lexers would make of a text at one position."""

import re
from functools import cached_property
from typing import Any

import lark


def name_of(terminal: Any) -> str:
    """Lark numbers the terminals that have no name, so an edit elsewhere would rename them."""
    if not terminal.name.startswith("__"):
        return str(terminal.name)
    return f'"{terminal.pattern.value}"' if terminal.pattern.type == "str" else f"/{terminal.pattern.to_regexp()}/"


def pattern_of(terminal: Any, parser: lark.Lark) -> re.Pattern[str] | None:
    """Gives None for a pattern that only the package `regex` can read."""
    try:
        return re.compile(terminal.pattern.to_regexp(), _flags(parser) & (re.I | re.M | re.S | re.X | re.A))
    except re.error:
        return None


def _flags(parser: lark.Lark) -> int:
    return int(parser.options.g_regex_flags | (re.ASCII if parser.options.use_bytes else 0))


class Dynamic:
    """Earley's dynamic lexer tries each terminal that the parser expects by itself, and every ignored one."""

    def __init__(self, parser: lark.Lark) -> None:
        compile_pattern = parser.lexer_conf.re_module.compile
        self._patterns = {name_of(t): compile_pattern(t.pattern.to_regexp(), _flags(parser)) for t in parser.terminals}
        self._ignored = [self._patterns[name_of(t)] for t in parser.terminals if t.name in parser.lexer_conf.ignore]

    def reads(self, text: str, start: int, end: int, terminal: str) -> bool:
        if terminal not in self._patterns:
            return True
        match = self._patterns[terminal].match(text, start)
        return match is not None and match.end() == end

    def ignores(self, text: str, start: int, end: int) -> bool:
        while start < end:
            ends = [match.end() for each in self._ignored if (match := each.match(text, start))]
            if not (fitting := [each for each in ends if start < each <= end]):
                return False
            start = max(fitting)
        return True


class Scanning:
    """The basic lexer takes the first terminal that matches. The contextual one has one such for each parser state."""

    def __init__(self, parser: lark.Lark, lexer: Any, names: dict[str, str]) -> None:
        """`names` holds our name for each terminal."""
        self._parser, self._lexer, self._names = parser, lexer, names
        self._known = set(names.values())
        self._ignored = {names[each] for each in parser.lexer_conf.ignore}

    @cached_property
    def _pattern(self) -> Any:
        branches = (f"(?P<{each.name}>{each.pattern.to_regexp()})" for each in self._lexer.scanner.terminals)
        return self._parser.lexer_conf.re_module.compile("|".join(branches) or "(?!)", _flags(self._parser))

    def scan(self, text: str, start: int) -> tuple[str | None, int]:
        """Gives the terminal that stands there, and where it ends."""
        if (match := self._pattern.match(text, start)) is None:
            return None, start
        terminal = match.lastgroup
        # A callback turns a name into a keyword. Those of ignored tokens only collect them, and are left alone.
        if terminal in self._lexer.callback and terminal not in self._parser.lexer_conf.ignore:
            value = match[0].encode("latin-1") if self._parser.options.use_bytes else match[0]
            terminal = self._lexer.callback[terminal](lark.Token(terminal, value, start, 1, 1)).type
        return self._names.get(terminal, terminal), match.end()

    def reads(self, text: str, start: int, end: int, terminal: str) -> bool:
        return terminal not in self._known or self.scan(text, start) == (terminal, end)

    def ignores(self, text: str, start: int, end: int) -> bool:
        while start < end:
            terminal, start = self.scan(text, start)
            if terminal not in self._ignored:
                return False
        return start == end

    def next_token(self, text: str, start: int) -> tuple[str | None, int, int]:
        """Gives the next terminal that is not ignored, with its start and its end."""
        while (found := self.scan(text, start))[0] in self._ignored:
            start = found[1]
        return found[0], start, found[1]


Lexer = Dynamic | Scanning
