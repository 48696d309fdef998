"""Runs the tables of Lark's LALR parser over the tokens of a parse tree, before any text is written.

`lark_writer` needs this for two reasons. Where Lark has resolved a conflict, the parser accepts less than its grammar
says, so a tree may hold tokens that it refuses. And the contextual lexer knows other terminals in each state of the
parser, so only the state tells how the text of a token will be read.

The tables are the usual ones. In a state, a terminal is either *shifted*, which pushes a new state, or it calls for a
*reduction*, which pops the states of one expansion and then shifts the production that they make up.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import lark
from lark.parsers.lalr_analysis import Shift

from .lark_lexers import BasicLexer
from .parse_trees import Phrase, Token

# Lark's key for a state of its parser.
_ParserState = Any
# A stack is a pair of its top state, `stack[0]`, and the stack below it or None, `stack[1]`. It is linked so that one
# can be kept for each token without a copy, and it is a bare tuple since several are made for each token.
_StateStack = tuple[_ParserState, Any]

# Lark's name for the terminal that follows the last token.
_END_OF_INPUT = "$END"


class ParserTrace(NamedTuple):
    """What the parser does with a list of tokens."""

    lexers: list[BasicLexer | None]
    """The lexer in use before each token, and after the last. It is None where a refusal has hidden the state."""
    refused: list[int]
    """The indices of the tokens that are refused. The index after the last token means that the text ends too early."""


class _Reduction(NamedTuple):
    length: int
    """How many states are popped."""
    production: str


class _Extent:
    """The tokens that one use of a production covers: those from the index `start` up to, but without, `stop`."""

    def __init__(self, production: str, start: int, outer: "_Extent | None") -> None:
        self.production = production
        self.start = start
        # This is set once the last token of the production has been passed.
        self.stop = start
        self.outer = outer


class LalrTables:
    """The tables of one parser for one start, with our names for the terminals."""

    def __init__(
        self,
        parser: lark.Lark,
        start: str,
        our_names: dict[str, str],
        lexer_in_state: Callable[[_ParserState], BasicLexer],
    ) -> None:
        no_text = b"" if parser.options.use_bytes else ""
        tables = parser.parse_interactive(no_text, start).parser_state.parse_conf
        self._start_state = tables.start_state
        self._end_state = tables.end_state
        self._lexer_in_state = lexer_in_state
        self._production_names = {str(rule.origin.name) for rule in parser.rules}

        # Both are looked up by a state, and then by the name of a terminal or a production.
        self._shifts: dict[_ParserState, dict[str, _ParserState]] = {}
        self._reductions: dict[_ParserState, dict[str, _Reduction]] = {}
        for state, actions in tables.states.items():
            self._shifts[state] = {}
            self._reductions[state] = {}
            # The target of a shift is a state, and that of a reduction is one of Lark's rules.
            for lark_name, (action, target) in actions.items():
                name = our_names.get(lark_name, str(lark_name))
                if action is Shift:
                    self._shifts[state][name] = target
                else:
                    self._reductions[state][name] = _Reduction(len(target.expansion), str(target.origin.name))

    def trace(self, tree: Phrase, tokens: list[Token]) -> ParserTrace:
        """Feeds the tree's tokens to the parser.

        After a refusal it skips the rest of the production around that token and goes on, so that one trace finds most
        of the refusals.
        """
        trace = ParserTrace(lexers=[None] * (len(tokens) + 1), refused=[])
        # For the index of each token, the stack that it was shifted onto.
        stacks_before: dict[int, _StateStack] = {}
        extents: list[_Extent | None] = []
        stack: _StateStack = (self._start_state, None)
        index = 0
        while index < len(tokens):
            symbol, _gap, text = tokens[index]
            trace.lexers[index] = self._lexer_in_state(stack[0])
            if symbol in self._production_names:
                next_stack = self._after_overridden_text(stack, text)
            else:
                next_stack = self._ready_to_shift(stack, symbol)
                if next_stack is not None:
                    stacks_before[index] = next_stack
                    next_stack = (self._shifts[next_stack[0]][symbol], next_stack)
            if next_stack is not None:
                stack = next_stack
                index += 1
                continue

            trace.refused.append(index)
            if not extents:
                extents = _innermost_extents(tree)
            recovery = self._recover(extents[index], stacks_before)
            if recovery is None:
                return trace
            stack, index = recovery

        trace.lexers[-1] = self._lexer_in_state(stack[0])
        if self._ready_to_shift(stack, _END_OF_INPUT) is None:
            trace.refused.append(len(tokens))
        return trace

    def _recover(self, extent: _Extent | None, stacks_before: dict[int, _StateStack]) -> tuple[_StateStack, int] | None:
        """Acts as if a production around a refused token had been parsed. It takes the innermost that was expected.

        Gives the stack after that production and the index of the next token, or None if there is no such production.
        """
        while extent is not None:
            stack = stacks_before.get(extent.start)
            if stack is not None:
                shifts = self._shifts[stack[0]]
                if extent.production in shifts:
                    stack_after = (shifts[extent.production], stack)
                    return stack_after, extent.stop
            extent = extent.outer
        return None

    def _ready_to_shift(self, stack: _StateStack, terminal: str) -> _StateStack | None:
        """Makes the reductions that a terminal calls for, and gives the stack then. Gives None if it is refused."""
        shifts = self._shifts
        reductions = self._reductions
        while terminal not in shifts[stack[0]]:
            reduction = reductions[stack[0]].get(terminal)
            if reduction is None:
                return None
            for _ in range(reduction.length):
                stack = stack[1]
            stack = (shifts[stack[0]][reduction.production], stack)
            # The end of the input is never shifted. It is accepted once the end state is reached.
            if terminal == _END_OF_INPUT and stack[0] == self._end_state:
                break
        return stack

    def _after_overridden_text(self, stack: _StateStack, text: str) -> _StateStack | None:
        """Lexes and parses the text that an override gave for a whole production. Gives None if it is refused."""
        position = 0
        while True:
            lexer = self._lexer_in_state(stack[0])
            position = lexer.skip_ignored(text, position)
            if position == len(text):
                return stack
            terminal, position = lexer.scan(text, position)
            if terminal is None:
                return None
            ready = self._ready_to_shift(stack, terminal)
            if ready is None:
                return None
            stack = (self._shifts[ready[0]][terminal], ready)


def _innermost_extents(tree: Phrase) -> list[_Extent | None]:
    """Gives, for each token of the tree, the extent of the innermost production around it."""
    extents: list[_Extent | None] = []
    innermost: _Extent | None = None
    # An extent is put below the parts of its production, so that it comes up again when they are done.
    pending: list[Phrase | Token | _Extent] = [tree]
    while pending:
        item = pending.pop()
        next_token_index = len(extents)
        if isinstance(item, Token):
            extents.append(innermost)
        elif isinstance(item, _Extent):
            item.stop = next_token_index
            innermost = item.outer
        else:
            if item.production:
                innermost = _Extent(item.production, next_token_index, outer=innermost)
                pending.append(innermost)
            pending += item.parts[::-1]
    return extents
