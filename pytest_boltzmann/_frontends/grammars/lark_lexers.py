"""Says what Lark's lexers would make of a text at one position.

`lark_writer` puts two questions to a lexer: would it read this stretch of text as one token of that terminal (`reads`),
and would it skip that stretch (`ignores`)? Lark's own lexers only run through a text from its start, so the two classes
here answer for them, with the same patterns.
"""

import re
from functools import cached_property
from typing import Any

import lark
from lark.lexer import TerminalDef

# The flags of a whole parser that are carried over to the patterns that we generate from.
_CARRIED_FLAGS = re.IGNORECASE | re.MULTILINE | re.DOTALL | re.VERBOSE | re.ASCII
_MATCHES_NOTHING = "(?!)"


def name_of(terminal: TerminalDef) -> str:
    """Gives our name for a terminal. It is Lark's, unless Lark has only numbered the terminal, as in `__ANON_3`.

    An edit elsewhere in the grammar would change such a number, so the terminal is named by its text or its pattern.
    """
    if not terminal.name.startswith("__"):
        return str(terminal.name)
    if is_fixed_text(terminal):
        return f'"{terminal.pattern.value}"'
    return f"/{terminal.pattern.to_regexp()}/"


def terminal_names(parser: lark.Lark) -> dict[str, str]:
    """Maps Lark's name for each terminal to ours."""
    return {str(terminal.name): name_of(terminal) for terminal in parser.terminals}


def is_fixed_text(terminal: TerminalDef) -> bool:
    """Says whether the terminal is written as a string, and not as a regular expression."""
    return terminal.pattern.type == "str"


def fixed_texts(parser: lark.Lark) -> list[str]:
    """Gives the keywords and the punctuation of a grammar."""
    return [terminal.pattern.value for terminal in parser.terminals if is_fixed_text(terminal)]


def ignored_terminals(parser: lark.Lark) -> list[TerminalDef]:
    """Gives the terminals that the grammar lists under `%ignore`."""
    return [terminal for terminal in parser.terminals if terminal.name in parser.lexer_conf.ignore]


def pattern_of(terminal: TerminalDef, parser: lark.Lark) -> re.Pattern[str] | None:
    """Compiles a terminal with the module `re`. Gives None for a pattern that only the package `regex` can read."""
    try:
        return re.compile(terminal.pattern.to_regexp(), _flags(parser) & _CARRIED_FLAGS)
    except re.error:
        return None


def _flags(parser: lark.Lark) -> int:
    flags = int(parser.options.g_regex_flags)
    if parser.options.use_bytes:
        # We match `str` where such a parser matches `bytes`, in which `\w` and the like mean ASCII only.
        flags |= re.ASCII.value
    return flags


def _compile_as_lark_does(pattern: str, parser: lark.Lark) -> Any:
    """Compiles with `re` or `regex`, whichever the parser uses."""
    return parser.lexer_conf.re_module.compile(pattern, _flags(parser))


class DynamicLexer:
    """Answers for Earley's dynamic lexer.

    That lexer tries by itself each terminal that the parser expects, and each ignored one. So terminals do not compete.
    """

    def __init__(self, parser: lark.Lark) -> None:
        self._patterns = {
            name_of(terminal): _compile_as_lark_does(terminal.pattern.to_regexp(), parser)
            for terminal in parser.terminals
        }
        self._ignored_patterns = [self._patterns[name_of(terminal)] for terminal in ignored_terminals(parser)]

    def reads(self, text: str, start: int, end: int, terminal: str) -> bool:
        """Says whether `text[start:end]` is read as one token of the terminal. A name without a pattern is trusted."""
        if terminal not in self._patterns:
            return True
        match = self._patterns[terminal].match(text, start)
        return match is not None and match.end() == end

    def ignores(self, text: str, start: int, end: int) -> bool:
        """Says whether `text[start:end]` is a run of ignored tokens. At each step it takes the longest that fits."""
        while start < end:
            furthest = start
            for pattern in self._ignored_patterns:
                match = pattern.match(text, start)
                if match and furthest < match.end() <= end:
                    furthest = match.end()
            if furthest == start:
                return False
            start = furthest
        return True


class BasicLexer:
    """Answers for Lark's basic lexer, which takes the first of its terminals that matches.

    Lark's contextual lexer consists of one basic lexer for each state of the parser, so this answers for those too.
    """

    def __init__(self, parser: lark.Lark, lark_lexer: Any, our_names: dict[str, str]) -> None:
        """`our_names` is what `terminal_names` gives."""
        self._parser = parser
        self._lark_lexer = lark_lexer
        self._our_names = our_names
        self._names_with_a_pattern = set(our_names.values())
        self._ignored_names = {our_names[lark_name] for lark_name in parser.lexer_conf.ignore}

    @cached_property
    def _any_terminal(self) -> Any:
        """One pattern with a named group for each terminal, in the order in which Lark tries them."""
        terminals = self._lark_lexer.scanner.terminals
        groups = [f"(?P<{terminal.name}>{terminal.pattern.to_regexp()})" for terminal in terminals]
        return _compile_as_lark_does("|".join(groups) or _MATCHES_NOTHING, self._parser)

    def scan(self, text: str, start: int) -> tuple[str | None, int]:
        """Gives our name for the terminal that stands at `start`, and where it ends. The name is None if none does."""
        match = self._any_terminal.match(text, start)
        if match is None:
            return None, start
        lark_name = match.lastgroup
        # A callback turns a name into a keyword. Those of ignored tokens only collect them, and are left alone.
        if lark_name in self._lark_lexer.callback and lark_name not in self._parser.lexer_conf.ignore:
            value = match[0].encode("latin-1") if self._parser.options.use_bytes else match[0]
            token = lark.Token(lark_name, value, start_pos=start, line=1, column=1)
            lark_name = self._lark_lexer.callback[lark_name](token).type
        return self._our_names.get(lark_name, lark_name), match.end()

    def reads(self, text: str, start: int, end: int, terminal: str) -> bool:
        """Says whether `text[start:end]` is read as one token of the terminal. A name without a pattern is trusted."""
        if terminal not in self._names_with_a_pattern:
            return True
        return self.scan(text, start) == (terminal, end)

    def ignores(self, text: str, start: int, end: int) -> bool:
        """Says whether `text[start:end]` is a run of ignored tokens, of which the last stops at `end`."""
        while start < end:
            terminal, start = self.scan(text, start)
            if terminal not in self._ignored_names:
                return False
        return start == end

    def skip_ignored(self, text: str, start: int) -> int:
        """Gives the position after all the ignored tokens that stand at `start`."""
        while True:
            terminal, end = self.scan(text, start)
            if terminal not in self._ignored_names:
                return start
            start = end


Lexer = DynamicLexer | BasicLexer
