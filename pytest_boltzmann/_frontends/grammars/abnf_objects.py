"""Reads ABNF from the `Rule` objects of the package `abnf`, such as `rfc3986.Rule("URI")`.

The `definition` of such a rule is a tree of parser objects (`Alternation`, `Concatenation`, `Literal` and so on), which
map directly to our expressions. But a rule may accept less than that tree says: an alternation may be set to take its
first match, and a rule may `exclude` the texts of another. The production of such a rule checks each text that is made.
"""

from functools import partial
from typing import Any

from abnf import parser as abnf

from ..._base.unsupported import Unsupported
from .abnf_terminals import AbnfTerminals
from .ebnf import (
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


class AbnfObjectReader:
    """Reads one rule, and all the rules that it leads to."""

    def __init__(self) -> None:
        self._rules_in_use: list[abnf.Rule] = []
        self._names: dict[abnf.Rule, str] = {}
        self._terminals = AbnfTerminals()
        # Whether the rule that is being read has an alternation, at any depth, that takes its first match.
        self._has_met_a_first_match = False

    def read(self, start: abnf.Rule) -> ContextFree:
        start_name = self._use_rule(start)
        productions = {}
        # The list grows while the loop runs, since each production may use further rules.
        for rule in self._rules_in_use:
            productions[self._names[rule]] = self._production(rule)
        return ContextFree(start_name, productions, self._terminals.by_name, encoding=self._terminals.encoding)

    def _use_rule(self, rule: abnf.Rule) -> str:
        """Notes that a rule is needed, and gives the name of its production.

        Grammars that import from each other may have several rules of one name. They become `host`, `host'` and so on.
        """
        if rule not in self._names:
            namesakes = [earlier for earlier in self._rules_in_use if earlier.name == rule.name]
            self._names[rule] = rule.name + "'" * len(namesakes)
            self._rules_in_use.append(rule)
        return self._names[rule]

    def _production(self, rule: abnf.Rule) -> Production:
        definition = getattr(rule, "definition", None)
        if definition is None:
            raise Unsupported(f"the rule {rule.name} is not defined. Define it, or correct the name.")
        self._has_met_a_first_match = False
        try:
            expression = self._expression(definition, rule.name)
        except AttributeError:
            raise Unsupported(
                "the Rust backend of abnf does not show what its rules are made of. "
                "Set ABNF_NO_RUST=1, or pass the grammar's text."
            ) from None
        right_sides = [RightSide(alternative) for alternative in alternatives_of(expression)]
        if self._has_met_a_first_match or _excludes_some_texts(rule):
            return Production(rule.name, right_sides, accepts=partial(_accepts, rule))
        return Production(rule.name, right_sides)

    def _expression(self, parser: Any, rule_name: str) -> EbnfExpression:
        """Translates a parser object. `rule_name` says whose definition it is in."""
        if isinstance(parser, abnf.Rule):
            return GrammarSymbol(self._use_rule(parser))
        match type(parser).__name__:
            case "Alternation":
                if parser.first_match:
                    self._has_met_a_first_match = True
                return alternation([self._expression(part, rule_name) for part in parser.parsers])
            case "Concatenation":
                return concatenation([self._expression(part, rule_name) for part in parser.parsers])
            case "Option":
                return repetition(self._expression(parser.alternation, rule_name), 0, 1)
            case "Repetition":
                return repetition(self._expression(parser.element, rule_name), parser.repeat.min, parser.repeat.max)
            case "Literal" if isinstance(parser.value, tuple):
                first_character, last_character = parser.value
                return self._terminals.add_range(ord(first_character), ord(last_character))
            case "Literal":
                return self._terminals.add_string(parser.value, ignores_case=not parser.case_sensitive)
        # This is a prose value, or a parser of the user's own. Either way its texts are unknown.
        return self._terminals.add_prose(rule_name)


def _excludes_some_texts(rule: abnf.Rule) -> bool:
    return bool(getattr(rule, "exclude", None))


def _accepts(rule: Any, text: str) -> bool:
    """Says whether the rule's own parser takes a text that was made from its definition.

    It may not: a rule that takes its first match never gets to a later alternative whose text starts like an earlier.
    """
    definition = rule.definition
    if getattr(definition, "first_match", False) and not _excludes_some_texts(rule):
        # This is a shortcut. The earlier alternatives mostly fail at once, where parsing a long text would be slow.
        earlier_alternatives = definition.parsers[:-1]
        if not any(_matches_a_prefix(alternative, text) for alternative in earlier_alternatives):
            return True
    try:
        rule.parse_all(text)
    except abnf.ParseError:
        return False
    return True


def _matches_a_prefix(parser: Any, text: str) -> bool:
    try:
        first_match = next(iter(parser.lparse(text, 0)), None)
    except abnf.ParseError:
        return False
    return first_match is not None
