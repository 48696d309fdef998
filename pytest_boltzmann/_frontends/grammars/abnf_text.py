"""Reads ABNF from text, which may be pasted from an RFC with its indentation, comments and page breaks.

There are three steps:

1. `_split_into_definitions` cuts the text at each `name =` or `name =/`.
2. The package `abnf` parses the body of each definition into a syntax tree.
3. `AbnfTextReader` turns the trees into productions, but only those that the start leads to. So a rule that is not
   needed may use names that are defined elsewhere.
"""

import re
import sys
from typing import Any, NamedTuple

from abnf import parser as abnf

from ..._base.keys import shortened
from ..._base.options import closest
from ..._base.unsupported import Unsupported
from .abnf_terminals import AbnfTerminals
from .ebnf import (
    EMPTY,
    ContextFree,
    EbnfExpression,
    GrammarSymbol,
    Production,
    RightSide,
    alternation,
    alternatives_of,
    concatenation,
    repetition,
)

# These are the core rules of RFC 5234, appendix B. A grammar's own rule of the same name takes the place of one.
_CORE_RULES = {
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
_START_OF_A_DEFINITION = re.compile(r"\s*(?P<name>[A-Za-z][A-Za-z0-9-]*)\s*(?P<sign>=/?)")
# A comment starts at the first `;` that is not within quotes or angle brackets.
_BEFORE_THE_COMMENT = re.compile(r'(?:"[^"]*"|<[^>]*>|[^;])*')
_PAGE_FOOTER_OR_HEADER = re.compile(r".*\[Page \d+\]\s*|\f?RFC \d+ .* \d{4}\s*")
# The base of the numbers after `%b`, `%d` and `%x`.
_BASES = {"b": 2, "d": 10, "x": 16}
# How many characters a message quotes from where a syntax error is.
_LENGTH_OF_A_QUOTE = 30


class _AbnfDefinition(NamedTuple):
    """One `name = body` or `name =/ body` of the text, with its continuation lines joined."""

    line: int
    name: str
    is_addition: bool
    """Whether it has `=/`, which adds alternatives to a rule."""
    body: str


class _ParsedBody(NamedTuple):
    """The body of a definition, as the package `abnf` has parsed it."""

    line: int
    """The line where the definition starts. It is 0 for a core rule."""
    tree: Any
    """A node has a `name`, which is that of a rule in ABNF's own grammar, its text as `value`, and `children`."""


class AbnfTextReader:
    """Reads one text. All of it is parsed when the reader is made, and `read` then makes the productions."""

    def __init__(self, text: str) -> None:
        # ABNF ignores the case of names. This maps a name in upper case to its spelling in its first definition.
        self._spellings: dict[str, str] = {}
        self._bodies: dict[str, list[_ParsedBody]] = {}
        self._names_in_use: list[str] = []
        self._terminals = AbnfTerminals()
        for definition in _split_into_definitions(text):
            self._add_definition(definition)

    def _add_definition(self, definition: _AbnfDefinition) -> None:
        line = definition.line
        name = self._spellings.setdefault(definition.name.upper(), definition.name)
        bodies = self._bodies.setdefault(name, [])
        if bodies and not definition.is_addition:
            raise Unsupported(f"line {line}: {name} is defined on line {bodies[0].line} too. To add to it, write =/.")
        adds_to_a_core_rule = definition.is_addition and not bodies and name.upper() in _CORE_RULES
        if adds_to_a_core_rule:
            bodies.append(_parse_body(_CORE_RULES[name.upper()], line, name))
        bodies.append(_parse_body(definition.body, line, name))

    def read(self, start: str | None) -> ContextFree:
        """Gives the grammar that begins at `start`, or else at the first rule of the text."""
        if not self._bodies:
            raise Unsupported('there are no rules. Write one, such as: greeting = "hello".')
        defined_names = list(self._bodies)
        start_name = self._use_name(start or defined_names[0])
        if start_name is None:
            raise Unsupported(f"there is no rule {start}. {closest(start or '', defined_names)}")

        productions = {}
        # The list grows while the loop runs, since each production may use further names.
        for name in self._names_in_use:
            productions[name] = self._production(name)
        return ContextFree(start_name, productions, self._terminals.by_name, encoding=self._terminals.encoding)

    def _use_name(self, written_name: str) -> str | None:
        """Notes that a rule is needed, and gives its name as its definition spells it. Gives None if it has none."""
        upper_name = written_name.upper()
        if upper_name in _CORE_RULES and upper_name not in self._spellings:
            self._spellings[upper_name] = upper_name
            self._bodies[upper_name] = [_parse_body(_CORE_RULES[upper_name], 0, upper_name)]
        name = self._spellings.get(upper_name)
        if name is not None and name not in self._names_in_use:
            self._names_in_use.append(name)
        return name

    def _production(self, name: str) -> Production:
        expressions = []
        for body in self._bodies[name]:
            try:
                expressions.append(self._expression(body.tree, name))
            except (ValueError, OverflowError, re.error) as error:
                raise Unsupported(f"line {body.line}: in the rule {name}, {error}. Correct it.") from None
        alternatives = alternatives_of(alternation(expressions))
        return Production(name, [RightSide(alternative) for alternative in alternatives])

    def _expression(self, node: Any, production_name: str) -> EbnfExpression:
        """Translates a node of a syntax tree. `production_name` says whose body the node is in."""

        def translated_children(kind: str) -> list[EbnfExpression]:
            """Translates the children of one kind. The others are blanks, brackets and the like."""
            return [self._expression(child, production_name) for child in node.children if child.name == kind]

        match node.name:
            case "alternation":
                return alternation(translated_children("concatenation"))
            case "concatenation":
                return concatenation(translated_children("repetition"))
            case "repetition":
                has_counts = len(node.children) > 1
                least, most = _parse_counts(node.children[0].value) if has_counts else (1, 1)
                if most == 0:
                    # The element is not looked at, so `0<any prose>` needs no override.
                    return EMPTY
                return repetition(translated_children("element")[0], least, most)
            case "group":
                return repetition(translated_children("alternation")[0], 1, 1)
            case "option":
                return repetition(translated_children("alternation")[0], 0, 1)
            case "rulename":
                return self._reference(node.value, production_name)
            case "char-val":
                return self._quoted_string(node.value)
            case "num-val":
                return self._numeric_value(node.value)
            case "prose-val":
                return self._prose_value(node.value, production_name)
        # Any other node, such as an "element", only wraps its child.
        return self._expression(node.children[0], production_name)

    def _reference(self, written_name: str, production_name: str) -> EbnfExpression:
        name = self._use_name(written_name)
        if name is None:
            line = self._bodies[production_name][0].line
            raise Unsupported(
                f"line {line}: {production_name} uses the rule {written_name}, which is not defined. "
                f"Define it, or correct the name. {closest(written_name, [*self._bodies, *_CORE_RULES])}"
            )
        return GrammarSymbol(name)

    def _quoted_string(self, written: str) -> EbnfExpression:
        """Translates `"abc"` and `%i"abc"`, which ignore case, and `%s"abc"`, which does not."""
        prefix, _, after_the_quote = written.partition('"')
        text = after_the_quote.removesuffix('"')
        return self._terminals.add_string(text, ignores_case=prefix.lower() != "%s")

    def _numeric_value(self, written: str) -> EbnfExpression:
        """Translates a range such as `%x30-39`, or a string such as `%d13.10`."""
        base = _BASES[written[1].lower()]
        codes = [int(digits, base) for digits in re.split("[.-]", written[2:])]
        is_range = "-" in written
        is_backward = is_range and codes[0] > codes[1]
        if max(codes) > sys.maxunicode or is_backward:
            raise ValueError(f"{written} holds no character")
        if is_range:
            return self._terminals.add_range(codes[0], codes[1])
        text = "".join(chr(code) for code in codes)
        return self._terminals.add_string(text, ignores_case=False)

    def _prose_value(self, written: str, production_name: str) -> EbnfExpression:
        """Translates `<a description>`. If the description is the name of another rule, it stands for that rule."""
        name = self._use_name(written[1:-1])
        if name is not None and name != production_name:
            return GrammarSymbol(name)
        return self._terminals.add_prose(production_name)


def _parse_counts(written: str) -> tuple[int, int | None]:
    """Gives the least and the greatest count that `3`, `2*4`, `1*` or `*` allows. None means that there is no limit."""
    if "*" not in written:
        return int(written), int(written)
    written_least, _, written_most = written.partition("*")
    least = int(written_least) if written_least else 0
    most = int(written_most) if written_most else None
    if most is not None and least > most:
        raise ValueError(f"the repeat {written} allows no count")
    return least, most


def _split_into_definitions(text: str) -> list[_AbnfDefinition]:
    """Cuts a text into its definitions. One starts at any line with `name =`, so indentation does not matter."""
    definitions: list[_AbnfDefinition] = []
    for line_number, line in enumerate(text.split("\n"), start=1):
        code = _without_comment(line)
        start = _START_OF_A_DEFINITION.match(code)
        if start:
            is_addition = start["sign"] == "=/"
            definitions.append(_AbnfDefinition(line_number, start["name"], is_addition, body=code[start.end() :]))
            continue
        if not code or _PAGE_FOOTER_OR_HEADER.fullmatch(line):
            continue
        if not definitions:
            raise Unsupported(
                f"line {line_number}: {shortened(code)!r} is no rule. Write name = ..., or put ; before it."
            )
        continued = definitions[-1]
        definitions[-1] = continued._replace(body=f"{continued.body} {code}")
    return definitions


def _without_comment(line: str) -> str:
    match = _BEFORE_THE_COMMENT.match(line)
    assert match is not None, "the pattern matches the empty text too"
    # Text that is copied from a web page may have no-break spaces.
    return match[0].replace("\xa0", " ").strip()


def _parse_body(body: str, line: int, name: str) -> _ParsedBody:
    """Parses what follows the `=` in the definition of `name`."""
    body = body.strip()
    try:
        tree = abnf.ABNFGrammarRule("alternation").parse_all(body)
    except abnf.ParseError as error:
        unread = shortened(body[error.start :].strip(), _LENGTH_OF_A_QUOTE)
        where = f" from {unread!r} on" if unread else ""
        raise Unsupported(
            f"line {line}: the rule {name} is not ABNF{where}. "
            "Check its quotes and brackets, and write / between alternatives."
        ) from None
    return _ParsedBody(line, tree)
