"""Reads ABNF (RFC 5234 and 7405): text through the parser of the package `abnf`, or that package's own rules."""

import re
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, cast

from abnf import parser as abnf

from ..._base.keys import shortened
from ..._base.options import closest
from ..._base.unsupported import Unsupported
from ..._leaves.characters import LATIN_1
from .ebnf import (
    EMPTY,
    Alternative,
    ContextFree,
    Expression,
    Rule,
    Symbol,
    Terminal,
    alternatives_of,
    choice,
    repeat,
    sequence,
)

# These are the core rules of RFC 5234, appendix B. A grammar's own rule of the same name takes the place of one.
_CORE = {
    "ALPHA": "%x41-5A / %x61-7A",
    "BIT": '"0" / "1"',
    "CHAR": "%x01-7F",
    "CR": "%x0D",
    "CRLF": "CR LF",
    "CTL": "%x00-1F / %x7F",
    "DIGIT": "%x30-39",
    "DQUOTE": "%x22",
    "HEXDIG": 'DIGIT / "A" / "B" / "C" / "D" / "E" / "F"',
    "HTAB": "%x09",
    "LF": "%x0A",
    "LWSP": "*(WSP / CRLF WSP)",
    "OCTET": "%x00-FF",
    "SP": "%x20",
    "VCHAR": "%x21-7E",
    "WSP": "SP / HTAB",
}
_HEAD = re.compile(r"\s*([A-Za-z][A-Za-z0-9-]*)\s*(=/?)")
_BEFORE_A_COMMENT = re.compile(r'(?:"[^"]*"|<[^>]*>|[^;])*')
_PAGE_FURNITURE = re.compile(r".*\[Page \d+\]\s*|\f?RFC \d+ .* \d{4}\s*")
_BASES = {"b": 2, "d": 10, "x": 16}


def read(source: object, start: str | None, path: Path | None) -> ContextFree:
    if isinstance(source, str):
        return _FromText(source).grammar(start)
    if not isinstance(source, abnf.Rule):
        raise Unsupported(f"Grammar.abnf takes text, a Path or an abnf.Rule, not {type(source).__name__}.")
    if (rule := type(source).get(start) if start else source) is None:
        raise Unsupported(
            f"there is no rule {start}. {closest(start or '', [each.name for each in cast(Any, source).rules()])}"
        )
    return _FromRules().grammar(rule)


class _Reader:
    def __init__(self) -> None:
        self._rules: dict[str, Rule] = {}
        self._terminals: dict[str, Terminal] = {}
        self._is_of_octets = True

    def _finished(self, start: str) -> ContextFree:
        return ContextFree(start, self._rules, self._terminals, encoding="latin-1" if self._is_of_octets else "utf-8")

    def _terminal(self, name: str, terminal: Terminal, characters: str = "") -> Expression:
        self._terminals[name] = terminal
        self._is_of_octets &= LATIN_1.holds(characters)
        return Symbol(name)

    def _string(self, text: str, *, ignores_case: bool) -> Expression:
        if not text:
            return EMPTY
        if ignores_case and re.search("[A-Za-z]", text):
            return self._terminal(f'"{text}"', Terminal(text, re.compile(re.escape(text), re.I | re.A)), text)
        is_plain = text.isascii() and text.isprintable() and '"' not in text
        name = (
            f'{"%s" * (text.lower() != text.upper())}"{text}"'
            if is_plain
            else "%x" + ".".join(f"{ord(each):02X}" for each in text)
        )
        return self._terminal(name, Terminal(text), text)

    def _range(self, first: int, last: int) -> Expression:
        pattern = re.compile(rf"[\U{first:08x}-\U{last:08x}]")
        return self._terminal(f"%x{first:02X}-{last:02X}", Terminal(None, pattern), chr(last))

    def _prose(self, rule: str) -> Expression:
        lack = f"{rule} has a prose value. Give its text with overrides={{{rule!r}: ...}}"
        return self._terminal(f"<prose of {rule}>", Terminal(lack=lack))


class _FromText(_Reader):
    def __init__(self, text: str) -> None:
        super().__init__()
        self._names: dict[str, str] = {}
        """Names ignore case. Each is spelled as in its definition."""
        self._bodies: dict[str, list[tuple[int, Any]]] = {}
        for line, name, sign, body in _definitions(text):
            name = self._names.setdefault(name.upper(), name)
            bodies = self._bodies.setdefault(name, [])
            if sign == "=" and bodies:
                raise Unsupported(f"line {line}: {name} is defined on line {bodies[0][0]} too. To add to it, write =/.")
            if sign == "=/" and not bodies and name.upper() in _CORE:
                bodies.append((line, _parsed(_CORE[name.upper()], line, name)))
            bodies.append((line, _parsed(body, line, name)))
        self._pending: list[str] = []

    def grammar(self, start: str | None) -> ContextFree:
        if not self._names:
            raise Unsupported('there are no rules. Write one, such as: greeting = "hello".')
        if not (first := self._name(start or next(iter(self._bodies)))):
            raise Unsupported(f"there is no rule {start}. {closest(start or '', list(self._bodies))}")
        for name in self._pending:
            parts = []
            for line, body in self._bodies[name]:
                try:
                    parts.append(self._expression(body, name))
                except (ValueError, OverflowError, re.error) as error:
                    raise Unsupported(f"line {line}: in the rule {name}, {error}. Correct it.") from None
            self._rules[name] = Rule(name, list(map(Alternative, alternatives_of(choice(parts)))))
        return self._finished(first)

    def _name(self, written: str) -> str | None:
        if (upper := written.upper()) in _CORE and upper not in self._names:
            self._names[upper], self._bodies[upper] = upper, [(0, _parsed(_CORE[upper], 0, upper))]
        if (name := self._names.get(upper)) and name not in self._pending:
            self._pending.append(name)
        return name

    def _expression(self, node: Any, rule: str) -> Expression:
        def inner(*kinds: str) -> Iterator[Expression]:
            return (self._expression(each, rule) for each in node.children if each.name in kinds)

        text = node.value
        match node.name:
            case "alternation":
                return choice(inner("concatenation"))
            case "concatenation":
                return sequence(inner("repetition"))
            case "repetition":
                least, most = _counts(node.children[0].value) if len(node.children) > 1 else (1, 1)
                return repeat(next(inner("element")), least, most) if most != 0 else EMPTY
            case "group" | "option":
                return repeat(next(inner("alternation")), int(node.name == "group"), 1)
            case "rulename":
                if name := self._name(text):
                    return Symbol(name)
                raise Unsupported(
                    f"line {self._bodies[rule][0][0]}: {rule} uses the rule {text}, which is not defined. "
                    f"Define it, or correct the name. {closest(text, [*self._bodies, *_CORE])}"
                )
            case "char-val":
                return self._string(text[text.index('"') + 1 : -1], ignores_case=text[:2].lower() != "%s")
            case "num-val":
                codes = [int(each, _BASES[text[1].lower()]) for each in re.split("[.-]", text[2:])]
                if max(codes) > 0x10FFFF or ("-" in text and codes[0] > codes[1]):
                    raise ValueError(f"{text} holds no character")
                return (
                    self._range(*codes) if "-" in text else self._string("".join(map(chr, codes)), ignores_case=False)
                )
            case "prose-val":
                return Symbol(name) if (name := self._name(text[1:-1])) and name != rule else self._prose(rule)
        return self._expression(node.children[0], rule)


def _counts(text: str) -> tuple[int, int | None]:
    least, star, most = text.partition("*")
    if least and most and int(least) > int(most):
        raise ValueError(f"the repeat {text} allows no count")
    return int(least or 0), (int(most) if most else None) if star else int(least)


def _definitions(text: str) -> list[list[Any]]:
    """Gives each rule's line, name, sign and body. A rule starts at its `=`, so its indentation does not matter."""
    found: list[list[Any]] = []
    for number, line in enumerate(text.split("\n"), 1):
        code = _BEFORE_A_COMMENT.match(line)[0].replace("\xa0", " ").strip()  # type: ignore[index]
        if head := _HEAD.match(code):
            found.append([number, head[1], head[2], code[head.end() :]])
        elif code and not _PAGE_FURNITURE.fullmatch(line):
            if not found:
                raise Unsupported(
                    f"line {number}: {shortened(code)!r} is no rule. Write name = ..., or put ; before it."
                )
            found[-1][3] += f" {code}"
    return found


def _parsed(body: str, line: int, name: str) -> Any:
    try:
        return abnf.ABNFGrammarRule("alternation").parse_all(body.strip())
    except abnf.ParseError as error:
        rest = shortened(body.strip()[error.start :].strip(), 30)
        raise Unsupported(
            f"line {line}: the rule {name} is not ABNF{f' from {rest!r} on' if rest else ''}. "
            "Check its quotes and brackets, and write / between alternatives."
        ) from None


class _FromRules(_Reader):
    def __init__(self) -> None:
        super().__init__()
        self._names: dict[Any, str] = {}
        self._pending: list[Any] = []
        self._takes_the_first_match = False

    def grammar(self, start: Any) -> ContextFree:
        first = self._name(start)
        for rule in self._pending:
            if (definition := getattr(rule, "definition", None)) is None:
                raise Unsupported(f"the rule {rule.name} is not defined. Define it, or correct the name.")
            self._takes_the_first_match = False
            parts = alternatives_of(self._expression(definition, rule.name))
            is_choosy = self._takes_the_first_match or getattr(rule, "exclude", None)
            accepts: Callable[[str], bool] | None = partial(_accepts, rule) if is_choosy else None
            self._rules[self._names[rule]] = Rule(rule.name, list(map(Alternative, parts)), accepts)
        return self._finished(first)

    def _name(self, rule: Any) -> str:
        """Grammars that import from each other may have several rules of one name."""
        if rule not in self._names:
            namesakes = sum(each.name == rule.name for each in self._pending)
            self._names[rule] = rule.name + "'" * namesakes
            self._pending.append(rule)
        return self._names[rule]

    def _expression(self, parser: Any, rule: str) -> Expression:
        try:
            match type(parser).__name__:
                case _ if isinstance(parser, abnf.Rule):
                    return Symbol(self._name(parser))
                case "Alternation":
                    self._takes_the_first_match |= parser.first_match
                    return choice([self._expression(each, rule) for each in parser.parsers])
                case "Concatenation":
                    return sequence([self._expression(each, rule) for each in parser.parsers])
                case "Option":
                    return repeat(self._expression(parser.alternation, rule), 0, 1)
                case "Repetition":
                    return repeat(self._expression(parser.element, rule), parser.repeat.min, parser.repeat.max)
                case "Literal" if isinstance(parser.value, tuple):
                    return self._range(*map(ord, parser.value))
                case "Literal":
                    return self._string(parser.value, ignores_case=not parser.case_sensitive)
        except AttributeError:
            raise Unsupported(
                "the Rust backend of abnf does not show what its rules are made of. "
                "Set ABNF_NO_RUST=1, or pass the grammar's text."
            ) from None
        return self._prose(rule)


def _accepts(rule: Any, text: str) -> bool:
    """A rule that takes its first match never gets to a later alternative whose text starts like an earlier one."""
    definition = rule.definition
    # The earlier alternatives mostly fail at once, where parsing all of a long text would be slow.
    is_plain = getattr(definition, "first_match", False) and not getattr(rule, "exclude", None)
    if is_plain and not any(_matches_a_start(each, text) for each in definition.parsers[:-1]):
        return True
    try:
        rule.parse_all(text)
    except abnf.ParseError:
        return False
    return True


def _matches_a_start(parser: Any, text: str) -> bool:
    try:
        return next(iter(parser.lparse(text, 0)), None) is not None
    except abnf.ParseError:
        return False
