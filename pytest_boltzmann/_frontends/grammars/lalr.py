"""Runs the tables of Lark's LALR parser over the tokens of a tree.

Where the parser has resolved a conflict, it accepts less than its grammar says. Its states also choose the lexer.
"""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import lark
from lark.parsers.lalr_analysis import Shift

from .lark_lexers import Scanning
from .parse_trees import Phrase, Token

Stack = tuple[Any, Any]
"""A state, and the stack below it. It is linked, so that one can be kept for each token."""
END = "$END"


class Run(NamedTuple):
    lexers: list[Scanning | None]
    """The lexer before each token, and after the last. It is None where a refusal has hidden the state."""
    refused: list[int]
    """The numbers of the tokens that the parser refuses."""


class _Span(NamedTuple):
    rule: str
    start: int
    stop: int


class Automaton:
    def __init__(
        self, parser: lark.Lark, start: str, names: dict[str, str], lexer_of: Callable[[Any], Scanning]
    ) -> None:
        tables = parser.parse_interactive(b"" if parser.options.use_bytes else "", start).parser_state.parse_conf
        self._start, self._end, self._lexer_of = tables.start_state, tables.end_state, lexer_of
        self._rules = {str(rule.origin.name) for rule in parser.rules}
        self._shifts: dict[Any, dict[str, Any]] = {}
        self._reductions: dict[Any, dict[str, tuple[int, str]]] = {}
        for state, actions in tables.states.items():
            shifts, reductions = self._shifts.setdefault(state, {}), self._reductions.setdefault(state, {})
            for symbol, (action, argument) in actions.items():
                if action is Shift:
                    shifts[names.get(symbol, str(symbol))] = argument
                else:
                    reductions[names.get(symbol, str(symbol))] = len(argument.expansion), str(argument.origin.name)

    def run(self, tree: Phrase, tokens: list[Token]) -> Run:
        """After a refusal it skips the rest of the rule around it, so that one run finds most of them."""
        run = Run([None] * (len(tokens) + 1), [])
        before: dict[int, Stack] = {}
        spans: list[Any] = []
        stack: Stack = (self._start, None)
        number = 0
        while number < len(tokens):
            symbol, _, text = tokens[number]
            run.lexers[number] = self._lexer_of(stack[0])
            if symbol in self._rules:
                after = self._after_text(stack, text)
            elif after := self._reduced(stack, symbol):
                before[number], after = after, (self._shifts[after[0]][symbol], after)
            if after:
                stack, number = after, number + 1
                continue
            run.refused.append(number)
            spans = spans or _spans_around_each_token(tree)
            for rule, first, stop in _outward(spans[number]):
                if first in before and rule in self._shifts[before[first][0]]:
                    stack, number = (self._shifts[before[first][0]][rule], before[first]), stop
                    break
            else:
                return run
        run.lexers[-1] = self._lexer_of(stack[0])
        if not self._reduced(stack, END):
            run.refused.append(len(tokens))
        return run

    def _reduced(self, stack: Stack, terminal: str) -> Stack | None:
        """Gives the stack once the terminal can be shifted, or None if it never can."""
        shifts, reductions = self._shifts, self._reductions
        while terminal not in shifts[stack[0]]:
            if (reduction := reductions[stack[0]].get(terminal)) is None:
                return None
            for _ in range(reduction[0]):
                stack = stack[1]
            stack = shifts[stack[0]][reduction[1]], stack
            if terminal == END and stack[0] == self._end:
                break
        return stack

    def _after_text(self, stack: Stack, text: str) -> Stack | None:
        """The text of an overridden rule has to be lexed first."""
        end = 0
        while True:
            terminal, start, end = self._lexer_of(stack[0]).next_token(text, end)
            if start == len(text):
                return stack
            if terminal is None or (reduced := self._reduced(stack, terminal)) is None:
                return None
            stack = self._shifts[reduced[0]][terminal], reduced


def _spans_around_each_token(tree: Phrase) -> list[Any]:
    """For each token, gives a linked list of the rules around it: a name, a start, a stop and the next one out."""
    around: list[Any] = []
    innermost: Any = None
    pending: list[Phrase | Token | None] = [tree]
    while pending:
        part = pending.pop()
        if part is None:
            innermost[2], innermost = len(around), innermost[3]
        elif isinstance(part, Token):
            around.append(innermost)
        else:
            if part.rule:
                innermost = [part.rule, len(around), None, innermost]
                pending.append(None)
            pending += part.parts[::-1]
    return around


def _outward(link: Any) -> Iterator[_Span]:
    while link:
        yield _Span(*link[:3])
        link = link[3]
