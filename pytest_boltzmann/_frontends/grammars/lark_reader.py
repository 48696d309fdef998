"""Reads a grammar from the rules and terminals that Lark has compiled. `Grammar` calls this.

Text is first given to Lark, so imports and templates are resolved before we look. But compiling also flattens the
grammar: each of Lark's compiled rules is one plain list of symbols, its *expansion*, and a repetition has become a
helper rule with a name such as `__start_star_0`. This module and `factoring.py` undo that, so that the productions are
the rules that the user wrote.
"""

import re
import textwrap
from pathlib import Path
from typing import Any

import lark
from lark.lexer import TerminalDef

from ..._base.options import closest
from ..._base.unsupported import Unsupported
from ..._leaves.characters import LATIN_1
from ..text_files import read_text
from .ebnf import (
    ContextFree,
    EbnfExpression,
    GrammarSymbol,
    Production,
    RightSide,
    Terminal,
    alternatives_of,
    repetition,
)
from .factoring import factored
from .lark_lexers import fixed_texts, is_fixed_text, name_of, pattern_of, terminal_names
from .lark_writer import LarkWriter

# Finds the names of the rules in a text that Lark cannot compile. It matches the start of `?sum.2: ...`.
_NAME_OF_A_RULE = re.compile(r"^[ \t]*[?!]*(_?[a-z]\w*)(?:\.-?\d+)?[ \t]*:", re.MULTILINE)
# The names of Lark's helper rules start with this.
_HELPER_PREFIX = "__"


def read_lark(source: object, start: str | None, path: Path | None) -> ContextFree:
    """Reads a grammar's text or a `lark.Lark`. `path` is the file that the text came from, if it did."""
    if isinstance(source, str):
        parser = _compile(source, start or "start", path)
    elif not isinstance(source, lark.Lark):
        raise Unsupported(f"Grammar.lark takes text, a Path or a lark.Lark, not {type(source).__name__}.")
    elif start is None or start in source.options.start:
        parser = source
    else:
        parser = _with_another_start(source, start)
    return _CompiledGrammarReader(parser).read(start or parser.options.start[0])


def _compile(text: str, start: str, path: Path | None) -> lark.Lark:
    """Makes a parser with Lark's defaults. Raises Unsupported with advice if the text is no grammar."""
    source_path = str(path) if path else None
    try:
        return lark.Lark(textwrap.dedent(text), start=start, source_path=source_path, import_paths=[_load_import])
    except OSError as error:
        raise Unsupported(f"an %import cannot be read ({error}). Correct its name.") from None
    except (lark.LarkError, re.error, AssertionError, ValueError, ImportError) as error:
        raise Unsupported(_explain_error(str(error).strip(), text, start)) from None


def _load_import(directory: object, relative_path: str) -> tuple[str, str]:
    """Gives Lark the path and the text of a file to `%import`. Its own way would trip over a byte order mark."""
    if not isinstance(directory, str):
        raise FileNotFoundError(relative_path)
    file = Path(directory, relative_path)
    if not file.is_file():
        raise FileNotFoundError(relative_path)
    return str(file), read_text(file).replace("\r\n", "\n")


def _explain_error(lark_message: str, text: str, start: str) -> str:
    """Gives our message for an error that Lark has raised while it compiled the text."""
    is_start_missing = "undefined rule: NonTerminal" in lark_message
    if is_start_missing:
        names = _NAME_OF_A_RULE.findall(text)
        advice = f"Pass one as start=. {closest(start, names)}" if names else "Write one."
        return f"there is no rule {start}. {advice}"
    line = _guess_the_line(lark_message, text)
    where = f"line {line}: " if line else ""
    return f"{where}{lark_message}\nCorrect the grammar there."


def _guess_the_line(lark_message: str, text: str) -> int | None:
    """Gives the line of the name that a message quotes. Lark gives a line itself only for an error of syntax."""
    if " line " in lark_message:
        return None
    quoted_name = re.search(r"'(\w+)'", lark_message)
    if quoted_name is None:
        return None
    uses = list(re.finditer(rf"\b{quoted_name[1]}\b", text))
    if not uses:
        return None
    is_defined_twice = "more than once" in lark_message
    use = uses[-1] if is_defined_twice else uses[0]
    return text.count("\n", 0, use.start()) + 1


def _with_another_start(parser: lark.Lark, start: str) -> lark.Lark:
    """Compiles the parser's grammar again with the same options, since Lark keeps only what its starts lead to."""
    options = {**parser.options.options, "start": start, "cache": False, "source_path": parser.source_path}
    options.pop("cache_grammar", None)
    try:
        return lark.Lark(parser.source_grammar, **options)
    except (lark.LarkError, AttributeError):
        names = list(dict.fromkeys(str(rule.origin.name) for rule in parser.rules))
        advice = closest(start, names)
        raise Unsupported(f"the parser cannot start at {start}. Make the Lark with that start. {advice}") from None


class _CompiledGrammarReader:
    """Turns the rules and terminals of one parser into a `ContextFree`."""

    def __init__(self, parser: lark.Lark) -> None:
        self._parser = parser
        self._our_terminal_names = terminal_names(parser)
        # Lark has one compiled rule for each expansion, so a name has several.
        self._compiled_rules: dict[str, list[Any]] = {}
        for rule in parser.rules:
            self._compiled_rules.setdefault(str(rule.origin.name), []).append(rule)
        self._expressions_of_helpers: dict[str, EbnfExpression] = {}

    def read(self, start: str) -> ContextFree:
        writer = LarkWriter(self._parser, start)
        productions = {name: self._production(name) for name in self._compiled_rules if not self._is_helper(name)}
        if writer.has_contextual_lexer:
            # A lexer that knows the parser's state may take a keyword for a name, and the writer sees to that.
            keywords: frozenset[str] = frozenset()
        else:
            keywords = frozenset(text for text in fixed_texts(self._parser) if text.isidentifier())

        grammar = ContextFree(start, productions, self._terminals(keywords), writer.write, writer.ignored_patterns)
        if self._parser.options.use_bytes:
            grammar.alphabet = LATIN_1
            grammar.encoding = "latin-1"
        return grammar

    def _terminals(self, keywords: frozenset[str]) -> dict[str, Terminal]:
        terminals = {name_of(terminal): self._terminal(terminal, keywords) for terminal in self._parser.terminals}
        # A terminal from `%declare` is not among the parser's terminals, and is found only where it is used.
        for rule in self._parser.rules:
            for symbol in rule.expansion:
                name = str(symbol.name)
                if symbol.is_term and name not in self._our_terminal_names:
                    terminals[name] = _terminal_without_text(name, "is declared without a pattern")
        return terminals

    def _terminal(self, definition: TerminalDef, keywords: frozenset[str]) -> Terminal:
        pattern = pattern_of(definition, self._parser)
        if pattern is None:
            return _terminal_without_text(name_of(definition), "has a pattern that the module re cannot read")
        if is_fixed_text(definition):
            ignores_case = "i" in definition.pattern.flags or pattern.flags & re.IGNORECASE
            return Terminal(definition.pattern.value, pattern if ignores_case else None)
        is_line_break_of_an_indenter = definition.name == getattr(self._parser.options.postlex, "NL_type", None)
        if is_line_break_of_an_indenter:
            # An Indenter would make tokens of any blanks after the line break, so the token must not end in one.
            pattern = re.compile(f"(?:{pattern.pattern})(?<![ \t])", pattern.flags)
        return Terminal(pattern=pattern, reserved_words=keywords)

    def _production(self, name: str) -> Production:
        rules = self._compiled_rules[name]
        expansions_by_alias: dict[str | None, list[Any]] = {}
        for rule in rules:
            alias = str(rule.alias) if rule.alias else None
            expansions_by_alias.setdefault(alias, []).append(rule.expansion)

        right_sides = []
        for alias, expansions in expansions_by_alias.items():
            for alternative in alternatives_of(self._factored(expansions)):
                right_sides.append(RightSide(alternative, alias))
        template_name = rules[0].options.template_source
        return Production(str(template_name or name), right_sides)

    def _factored(self, expansions: list[Any]) -> EbnfExpression:
        """Gives one expression for some of Lark's expansions."""
        translated = []
        for expansion in expansions:
            translated.append(tuple(self._expression_of(str(symbol.name)) for symbol in expansion))
        return factored(list(dict.fromkeys(translated)))

    def _expression_of(self, lark_name: str) -> EbnfExpression:
        """Gives what stands in an expression for one symbol of an expansion."""
        if not self._is_helper(lark_name):
            return GrammarSymbol(self._our_terminal_names.get(lark_name, lark_name))
        if lark_name not in self._expressions_of_helpers:
            self._expressions_of_helpers[lark_name] = self._expression_of_helper(lark_name)
        return self._expressions_of_helpers[lark_name]

    def _is_helper(self, lark_name: str) -> bool:
        return lark_name.startswith(_HELPER_PREFIX) and lark_name in self._compiled_rules

    def _expression_of_helper(self, name: str) -> EbnfExpression:
        """Gives the repetition that a helper rule stands for.

        Lark writes `x+` as the left-recursive `helper: x | helper x`. A helper that does not start with itself is a
        piece of a counted repetition, and occurs once.
        """
        expansions = [rule.expansion for rule in self._compiled_rules[name]]
        base_cases = [expansion for expansion in expansions if not expansion or expansion[0].name != name]
        is_left_recursive = len(base_cases) < len(expansions)
        most = None if is_left_recursive else 1
        return repetition(self._factored(base_cases), 1, most)


def _terminal_without_text(name: str, reason: str) -> Terminal:
    return Terminal(why_no_text=f"{name} {reason}. Give its text with overrides={{{name!r}: ...}}")
