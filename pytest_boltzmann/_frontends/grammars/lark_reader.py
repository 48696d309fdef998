"""Reads a grammar from the rules and terminals that Lark has compiled. Imports and templates are resolved by then."""

import re
import textwrap
from pathlib import Path
from typing import Any

import lark

from ..._base.options import closest
from ..._base.unsupported import Unsupported
from ..._leaves.characters import LATIN_1
from ..text_files import read_text
from .ebnf import Alternative, ContextFree, Expression, Rule, Symbol, Terminal, alternatives_of, repeat
from .factoring import factored
from .lark_lexers import name_of, pattern_of
from .lark_writer import LarkWriter

_DEFINITION = re.compile(r"^[ \t]*[?!]*(_?[a-z]\w*)(?:\.-?\d+)?[ \t]*:", re.MULTILINE)


def read(source: object, start: str | None, path: Path | None) -> ContextFree:
    if isinstance(source, str):
        parser = _compiled(source, start or "start", path)
    elif isinstance(source, lark.Lark):
        parser = source if start is None or start in source.options.start else _with_start(source, start)
    else:
        raise Unsupported(f"Grammar.lark takes text, a Path or a lark.Lark, not {type(source).__name__}.")
    return _Reader(parser).grammar(start or parser.options.start[0])


def _compiled(text: str, start: str, path: Path | None) -> lark.Lark:
    def load_import(base: object, relative: str) -> tuple[str, str]:
        """Lark's own way would trip over a byte order mark."""
        if not isinstance(base, str) or not (file := Path(base, relative)).is_file():
            raise FileNotFoundError(relative)
        return str(file), read_text(file).replace("\r\n", "\n")

    try:
        return lark.Lark(textwrap.dedent(text), start=start, source_path=path and str(path), import_paths=[load_import])
    except OSError as error:
        raise Unsupported(f"an %import cannot be read ({error}). Correct its name.") from None
    except (lark.LarkError, re.error, AssertionError, ValueError, ImportError) as error:
        message, names = str(error).strip(), _DEFINITION.findall(text)
        if "undefined rule: NonTerminal" in message:
            advice = f"Pass one as start=. {closest(start, names)}" if names else "Write one."
            raise Unsupported(f"there is no rule {start}. {advice}") from None
        # Lark gives a line only for an error of syntax, so the others get that of the name they quote.
        quoted = re.search(r"'(\w+)'", message) if " line " not in message else None
        uses = list(re.finditer(rf"\b{quoted[1]}\b", text)) if quoted else []
        line = text.count("\n", 0, uses[-("more than once" in message)].start()) + 1 if uses else None
        raise Unsupported(f"{f'line {line}: ' if line else ''}{message}\nCorrect the grammar there.") from None


def _with_start(parser: lark.Lark, start: str) -> lark.Lark:
    options = {**parser.options.options, "start": start, "cache": False, "source_path": parser.source_path}
    try:
        return lark.Lark(parser.source_grammar, **{k: v for k, v in options.items() if k != "cache_grammar"})
    except (lark.LarkError, AttributeError):
        advice = closest(start, list(dict.fromkeys(str(rule.origin.name) for rule in parser.rules)))
        raise Unsupported(f"the parser cannot start at {start}. Make the Lark with that start. {advice}") from None


class _Reader:
    def __init__(self, parser: lark.Lark) -> None:
        self._parser = parser
        self._names = {str(each.name): name_of(each) for each in parser.terminals}
        self._rules: dict[str, list[Any]] = {}
        for rule in parser.rules:
            self._rules.setdefault(str(rule.origin.name), []).append(rule)
        self._helpers: dict[str, Expression] = {}

    def grammar(self, start: str) -> ContextFree:
        parser = self._parser
        writer = LarkWriter(parser, start)
        rules = {name: self._rule(name) for name in self._rules if not name.startswith("__")}
        used = {str(each.name) for rule in parser.rules for each in rule.expansion if each.is_term}
        terminals = {name: Terminal(lack=_lack(name, "is declared without a pattern")) for name in used}
        keywords = frozenset(each.pattern.value for each in parser.terminals if each.pattern.type == "str")
        for each in parser.terminals:
            # A lexer that knows the parser's state may take a keyword for a name, and the writer sees to that.
            terminals[name_of(each)] = self._terminal(each, frozenset() if writer.follows_the_parser else keywords)
        grammar = ContextFree(start, rules, terminals, writer.write, writer.ignored)
        if parser.options.use_bytes:
            grammar.alphabet, grammar.encoding = LATIN_1, "latin-1"
        return grammar

    def _terminal(self, definition: Any, keywords: frozenset[str]) -> Terminal:
        pattern = pattern_of(definition, self._parser)
        if pattern is None:
            return Terminal(lack=_lack(name_of(definition), "has a pattern that the module re cannot read"))
        if definition.pattern.type == "str":
            ignores_case = "i" in definition.pattern.flags or pattern.flags & re.IGNORECASE
            return Terminal(definition.pattern.value, pattern if ignores_case else None)
        if definition.name == getattr(self._parser.options.postlex, "NL_type", None):
            # An Indenter would make tokens of any blanks after the line break.
            pattern = re.compile(f"(?:{pattern.pattern})(?<![ \t])", pattern.flags)
        return Terminal(None, pattern, frozenset(each for each in keywords if each.isidentifier()))

    def _rule(self, name: str) -> Rule:
        by_alias: dict[str | None, list[Any]] = {}
        for each in self._rules[name]:
            by_alias.setdefault(each.alias and str(each.alias), []).append(each.expansion)
        alternatives = [
            Alternative(each, alias)
            for alias, rows in by_alias.items()
            for each in alternatives_of(self._factored(rows))
        ]
        return Rule(str(self._rules[name][0].options.template_source or name), alternatives)

    def _factored(self, expansions: list[Any]) -> Expression:
        return factored(list(dict.fromkeys(tuple(self._part(str(each.name)) for each in row) for row in expansions)))

    def _part(self, name: str) -> Expression:
        """Lark writes a repeat as a helper rule, and one without an end as a left-recursive one."""
        if not (name.startswith("__") and name in self._rules):
            return Symbol(self._names.get(name, name))
        if name not in self._helpers:
            rows = [rule.expansion for rule in self._rules[name]]
            plain = [row for row in rows if not row or row[0].name != name]
            self._helpers[name] = repeat(self._factored(plain), 1, None if len(plain) < len(rows) else 1)
        return self._helpers[name]


def _lack(name: str, reason: str) -> str:
    return f"{name} {reason}. Give its text with overrides={{{name!r}: ...}}"
