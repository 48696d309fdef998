"""Writes a parse tree as a text that Lark reads back as the same tokens.

Joining the tokens is not enough: `let` and `x` would become the one name `letx`. So `LarkWriter.write` has four steps:

1. If the parser is an LALR one, it runs the parser's tables over the tokens (see `lalr.py`).
2. It chooses a *gap* for before each token, and for after the last. A gap is ignored text. It is the one that was drawn
   for the token if that works, and else the least that keeps the two tokens apart, which is often nothing.
3. It asks the lexer about each token and each gap, now in the finished text.
4. Where those answers cannot be relied on, it runs the real parser.

A *fault* is a few neighbouring tokens of which one is misread or refused. The faults are raised in a `PartsRefused`, so
that a repair draws those tokens again and leaves the rest of the text alone.
"""

import re
from bisect import bisect
from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import lark

from ..._base.keys import shortened
from ..._leaves.characters import LATIN_1
from ..._values.building.building import PartsRefused
from .lalr import LalrTables
from .lark_lexers import BasicLexer, DynamicLexer, Lexer, fixed_texts, ignored_terminals, pattern_of, terminal_names
from .parse_trees import Phrase, Token, tokens_of
from .token_leaves import TokenText

# How many of the following characters are looked at when a gap is chosen. The whole text is checked afterwards.
LOOKAHEAD = 40

# Two characters that most lexers would take for parts of one word or number.
_WITHIN_A_WORD = re.compile(r"\w\w|\d\.|\.\d")
_USUAL_COMMENT_OPENERS = ("//", "/*")
_BLANKS = (" ", "\n", "\t")
# This stands before the first token, so that the first gap is chosen like any other.
_START_OF_THE_TEXT = Token(symbol="")


class _Proofreading(NamedTuple):
    """What the lexer makes of a finished text."""

    token_starts: list[int]
    """The position of each token in the text."""
    faults: list[list[Token]]
    merged_line_breaks: list[list[Token]]
    """Pairs of line breaks that are read as one token. They are faults only if the real parser refuses the text."""


class LarkWriter:
    """Writes the parse trees of one parser and one start."""

    def __init__(self, parser: lark.Lark, start: str) -> None:
        self._parser = parser
        self._start = start
        self.has_contextual_lexer = parser.options.lexer == "contextual"
        patterns = [pattern_of(terminal, parser) for terminal in ignored_terminals(parser)]
        self.ignored_patterns = [pattern for pattern in patterns if pattern is not None]
        self._separators = _separators(self.ignored_patterns)
        self._prefixes_of_fixed_texts = _long_prefixes([*fixed_texts(parser), *_USUAL_COMMENT_OPENERS])

        our_names = terminal_names(parser)
        lark_lexer = _lark_lexer_of(parser)

        @cache
        def wrapped(basic_lark_lexer: Any) -> BasicLexer:
            return BasicLexer(parser, basic_lark_lexer, our_names)

        @cache
        def lexer_in_state(state: Any) -> BasicLexer:
            # Only the contextual lexer has a lexer for each state.
            lexers_by_state = getattr(lark_lexer, "lexers", None)
            return wrapped(lexers_by_state[state] if lexers_by_state else lark_lexer)

        # The lexer for all tokens, unless there are tables, which give one for each token.
        self._lexer: Lexer = wrapped(lark_lexer) if parser.options.lexer == "basic" else DynamicLexer(parser)
        self._tables: LalrTables | None = None
        if parser.options.parser == "lalr" and not _has_a_custom_lexer(parser):
            self._tables = LalrTables(parser, start, our_names, lexer_in_state)

    def write(self, tree: Phrase, last_gap: str) -> str:
        """Gives the text of a tree, or raises PartsRefused. `last_gap` was drawn for after the last token."""
        tokens = tokens_of(tree)
        # There is a lexer for each token, and one for the gap after the last.
        lexers: Sequence[Lexer | None] = [self._lexer] * (len(tokens) + 1)
        faults: list[list[Token]] = []
        if self._tables:
            trace = self._tables.trace(tree, tokens)
            lexers = trace.lexers
            # The parser refuses a token for what stands before it.
            faults = [_with_the_previous(tokens, index) for index in trace.refused]

        gaps = self._choose_gaps(tokens, last_gap, lexers)
        text = "".join([gap + token.text for gap, token in zip(gaps, tokens)]) + gaps[-1]

        proofreading = self._proofread(text, tokens, gaps, lexers)
        faults += proofreading.faults
        if not faults:
            faults = self._faults_by_the_real_parser(text, tokens, proofreading)
        if faults:
            raise PartsRefused(_describe(faults[0]), faults)
        return text

    def _choose_gaps(self, tokens: list[Token], last_gap: str, lexers: Sequence[Lexer | None]) -> list[str]:
        """Gives the gap before each token, and the one after the last.

        It works from the end, since how a token is read depends on what follows it. Each round chooses the gap after
        one token. This runs for every token of every text, so it is not split into further calls.
        """
        gaps_from_the_end: list[str] = []
        drawn_gap = last_gap
        following_text = ""
        for next_index in range(len(tokens), -1, -1):
            next_lexer = lexers[next_index]
            if next_index > 0:
                token = tokens[next_index - 1]
                lexer = lexers[next_index - 1]
            else:
                token = _START_OF_THE_TEXT
                lexer = None

            token_end = len(token.text)
            for gap in self._candidate_gaps(token.text, drawn_gap, following_text):
                text = token.text + gap + following_text
                if lexer and not lexer.reads(text, 0, token_end, token.symbol):
                    continue
                if gap and next_lexer and not next_lexer.ignores(text, token_end, token_end + len(gap)):
                    continue
                break
            else:
                # No gap works. The proofreading will find the fault.
                gap = ""
                text = token.text + following_text

            gaps_from_the_end.append(gap)
            drawn_gap = token.gap
            following_text = text[: token_end + LOOKAHEAD]
        return gaps_from_the_end[::-1]

    def _candidate_gaps(self, token_text: str, drawn_gap: str, following_text: str) -> Sequence[str]:
        """Gives the gaps to try between a token and the text that follows it, the best first."""
        least_gaps = ("", *self._separators)
        if following_text and not self._tables and isinstance(self._lexer, DynamicLexer):
            # The dynamic lexer reads `ifx` as two tokens, but the parser under test is unlikely to.
            next_character = following_text[0]
            joins_words = _WITHIN_A_WORD.fullmatch(token_text[-1:] + next_character)
            if joins_words or token_text + next_character in self._prefixes_of_fixed_texts:
                least_gaps = (*self._separators, "")
        if not drawn_gap:
            return least_gaps
        # A comment may need a line break after it.
        extended_gaps = [drawn_gap + separator for separator in self._separators]
        return (drawn_gap, *extended_gaps, *least_gaps)

    def _proofread(
        self, text: str, tokens: list[Token], gaps: list[str], lexers: Sequence[Lexer | None]
    ) -> _Proofreading:
        """Asks the lexer about each token, and about the gap before it, in the finished text."""
        token_starts = []
        faults = []
        merged_line_breaks = []
        previous_end = 0
        for index, (token, gap, lexer) in enumerate(zip(tokens, gaps, lexers)):
            start = previous_end + len(gap)
            end = start + len(token.text)
            token_starts.append(start)
            if lexer and gap and not lexer.ignores(text, previous_end, start):
                faults.append(_with_the_previous(tokens, index))
            elif lexer and not lexer.reads(text, start, end, token.symbol):
                # The lexer misreads a token for what follows it.
                with_the_next = tokens[index : index + 2]
                if self._tables and _are_two_line_breaks(with_the_next):
                    merged_line_breaks.append(with_the_next)
                else:
                    faults.append(with_the_next)
            previous_end = end
        return _Proofreading(token_starts, faults, merged_line_breaks)

    def _faults_by_the_real_parser(
        self, text: str, tokens: list[Token], proofreading: _Proofreading
    ) -> list[list[Token]]:
        """Runs the real parser if need be. Only it can tell what a postlexer, or a lexer of the user's, will do."""
        parser = self._parser
        is_in_doubt = proofreading.merged_line_breaks or parser.options.postlex or _has_a_custom_lexer(parser)
        if not is_in_doubt:
            return []
        position = self._position_of_the_error(text)
        if position is None:
            return []
        if proofreading.merged_line_breaks:
            return proofreading.merged_line_breaks
        index = bisect(proofreading.token_starts, position) - 1
        with_both_neighbours = tokens[max(index - 1, 0) : index + 2]
        return [with_both_neighbours]

    def _position_of_the_error(self, text: str) -> int | None:
        """Parses the text with Lark, and gives the position where that fails. Gives None if the text is accepted."""
        parser = self._parser
        parser_input: Any = text.encode("latin-1") if parser.options.use_bytes else text
        try:
            if self._tables:
                interactive: Any = parser.parse_interactive(parser_input, self._start)
                # This keeps the user's transformer out of it.
                interactive.parser_state.parse_conf.callbacks = {}
                interactive.resume_parse()
            else:
                parser.parse(parser_input, self._start)
        except lark.LarkError as error:
            position = getattr(error, "pos_in_stream", None)
            if position is None or position < 0:
                return len(text)
            return int(position)
        return None


def _lark_lexer_of(parser: lark.Lark) -> Any:
    """Gives Lark's own lexer object, or None if the parser has none."""
    lexer = getattr(parser.parser, "lexer", None)
    if parser.options.postlex:
        # Lark has wrapped the lexer in an object that connects it to the postlexer.
        return getattr(lexer, "lexer", None)
    return lexer


def _has_a_custom_lexer(parser: lark.Lark) -> bool:
    """Says whether the user gave a class as the lexer, and not the name of one of Lark's."""
    return not isinstance(parser.options.lexer, str)


def _with_the_previous(tokens: list[Token], index: int) -> list[Token]:
    """Gives the token before the index and the one at it, as far as they exist."""
    return tokens[max(index - 1, 0) : index + 1]


def _describe(fault: list[Token]) -> str:
    texts = " ".join(token.text for token in fault)
    symbols = " ".join(token.symbol for token in fault)
    return f"the parser does not read {shortened(repr(texts))} as {symbols}"


def _are_two_line_breaks(tokens: list[Token]) -> bool:
    """Says whether these are two tokens of one terminal that each hold a line break.

    No gap keeps two such tokens apart, but most grammars take the one token that they make as well.
    """
    if len(tokens) != 2:
        return False
    first, second = tokens
    return first.symbol == second.symbol and "\n" in first.text and "\n" in second.text


def _long_prefixes(texts: list[str]) -> set[str]:
    """Gives the prefixes that have at least two characters. For `<<=` they are `<<` and `<<=`."""
    prefixes = set()
    for text in texts:
        for length in range(2, len(text) + 1):
            prefixes.add(text[:length])
    return prefixes


def _separators(ignored_patterns: list[re.Pattern[str]]) -> list[str]:
    """Gives the texts that may keep two tokens apart.

    They are the blanks that the grammar ignores. If it ignores none, they are the simplest text of each ignored
    pattern, the shortest first.
    """
    leaves = [TokenText(pattern, LATIN_1) for pattern in ignored_patterns]
    ignored_blanks = [blank for blank in _BLANKS if any(leaf.accepts(blank) for leaf in leaves)]
    if ignored_blanks:
        return ignored_blanks
    simplest_texts = [leaf.first for leaf in leaves if leaf.first]
    return sorted(simplest_texts, key=len)
