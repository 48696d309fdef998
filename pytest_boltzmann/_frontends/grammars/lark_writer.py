"""Writes a parse tree as a text that Lark reads back as the same tokens.

Each gap is the least that keeps its two tokens apart. A token that is still misread, or that the parser refuses, is
named in a `PartsRefused`, so that a repair draws it again and leaves the rest of the text alone.
"""

import re
from bisect import bisect
from collections.abc import Sequence
from functools import cache
from typing import Any

import lark

from ..._base.keys import shortened
from ..._leaves.characters import LATIN_1
from ..._values.building.building import PartsRefused
from .lalr import Automaton
from .lark_lexers import Dynamic, Lexer, Scanning, name_of, pattern_of
from .parse_trees import Phrase, Token, tokens_of
from .token_leaves import TokenText

# A gap is chosen in view of so many characters after it. The whole text is checked afterwards.
LOOKAHEAD = 40
_WORD_CHARACTERS = re.compile(r"\w\w|\d\.|\.\d")


class LarkWriter:
    def __init__(self, parser: lark.Lark, start: str) -> None:
        self._parser, self._start = parser, start
        names = {str(each.name): name_of(each) for each in parser.terminals}
        self.ignored = [
            p for t in parser.terminals if t.name in parser.lexer_conf.ignore and (p := pattern_of(t, parser))
        ]
        self._separators = _separators(self.ignored)
        strings = [each.pattern.value for each in parser.terminals if each.pattern.type == "str"]
        self._prefixes = {each[:length] for each in [*strings, "//", "/*"] for length in range(2, len(each) + 1)}

        lexer = getattr(parser.parser, "lexer", None)
        lexer = getattr(lexer, "lexer", None) if parser.options.postlex else lexer
        scanning = cache(lambda each: Scanning(parser, each, names))
        self.follows_the_parser = parser.options.lexer == "contextual"
        self._lexer: Lexer = scanning(lexer) if parser.options.lexer == "basic" else Dynamic(parser)
        self._automaton = None
        if parser.options.parser == "lalr" and isinstance(parser.options.lexer, str):
            by_state: Any = getattr(lexer, "lexers", None)
            lexer_of = cache(lambda state: scanning(by_state[state] if by_state else lexer))
            self._automaton = Automaton(parser, start, names, lexer_of)

    def write(self, tree: Phrase, last_gap: str) -> str:
        tokens = tokens_of(tree)
        lexers: Sequence[Lexer | None] = [self._lexer] * (len(tokens) + 1)
        refused: list[int] = []
        if self._automaton:
            lexers, refused = self._automaton.run(tree, tokens)
        # The parser refuses a token for what stands before it, and the lexer misreads one for what follows.
        around = [tokens[max(number - 1, 0) : number + 1] for number in refused]
        gaps = self._gaps(tokens, last_gap, lexers)
        text = "".join([gap + token.text for gap, token in zip(gaps, tokens)]) + gaps[-1]
        starts, end = [], 0
        joined: list[list[Token]] = []
        for number, (gap, (symbol, _, own), lexer) in enumerate(zip(gaps, tokens, lexers)):
            start = end + len(gap)
            starts.append(start)
            if lexer and gap and not lexer.ignores(text, end, start):
                around.append(tokens[max(number - 1, 0) : number + 1])
            elif lexer and not lexer.reads(text, start, start + len(own), symbol):
                pair = tokens[number : number + 2]
                (joined if self._automaton and _are_line_breaks(pair) else around).append(pair)
            end = start + len(own)
        if not around and (position := self._where_the_parser_stops(text, is_in_doubt=bool(joined))) is not None:
            number = bisect(starts, position) - 1
            around = joined or [tokens[max(number - 1, 0) : number + 2]]
        if around:
            example = shortened(repr(" ".join(token.text for token in around[0])))
            raise PartsRefused(
                f"the parser does not read {example} as {' '.join(each.symbol for each in around[0])}", around
            )
        return text

    def _gaps(self, tokens: list[Token], last_gap: str, lexers: Sequence[Lexer | None]) -> list[str]:
        """It works from the end, since how a token is read depends on what follows it."""
        gaps: list[str] = []
        wanted, rest = last_gap, ""
        for number in range(len(tokens) - 1, -2, -1):
            token = tokens[number] if number >= 0 else Token("")
            own, next_one = lexers[number] if number >= 0 else None, lexers[number + 1]
            length = len(token.text)
            for gap in self._candidates(token.text, wanted, rest):
                text = token.text + gap + rest
                if own and not own.reads(text, 0, length, token.symbol):
                    continue
                if not gap or not next_one or next_one.ignores(text, length, length + len(gap)):
                    break
            else:
                gap, text = "", token.text + rest
            gaps.append(gap)
            wanted, rest = token.gap, text[: length + LOOKAHEAD]
        return gaps[::-1]

    def _candidates(self, before: str, wanted: str, after: str) -> Sequence[str]:
        least: Sequence[str] = ("", *self._separators)
        # The dynamic lexer reads `ifx` as two tokens, but the parser under test is unlikely to.
        may_merge = _WORD_CHARACTERS.fullmatch(before[-1:] + after[:1]) or before + after[:1] in self._prefixes
        if may_merge and after and isinstance(self._lexer, Dynamic) and not self._automaton:
            least = (*self._separators, "")
        # A comment may need a line break after it.
        return (wanted, *(wanted + each for each in self._separators), *least) if wanted else least

    def _where_the_parser_stops(self, text: str, *, is_in_doubt: bool) -> int | None:
        """Only the parser itself can tell what a postlexer, or a lexer of the user's, will do."""
        parser, options = self._parser, self._parser.options
        if not is_in_doubt and not options.postlex and isinstance(options.lexer, str):
            return None
        given: Any = text.encode("latin-1") if options.use_bytes else text
        try:
            if self._automaton:
                interactive: Any = parser.parse_interactive(given, self._start)
                # This keeps the user's transformer out of it.
                interactive.parser_state.parse_conf.callbacks = {}
                interactive.resume_parse()
            else:
                parser.parse(given, self._start)
        except lark.LarkError as error:
            position = getattr(error, "pos_in_stream", None)
            return len(text) if position is None or position < 0 else int(position)
        return None


def _are_line_breaks(pair: list[Token]) -> bool:
    """No gap keeps two of these apart, but most grammars take the one token that they make as well."""
    return len(pair) == 2 and pair[0].symbol == pair[1].symbol and all("\n" in each.text for each in pair)


def _separators(ignored: list[re.Pattern[str]]) -> list[str]:
    """Gives the shortest ignored texts, blanks first."""
    leaves = [TokenText(each, LATIN_1) for each in ignored]
    blanks = [blank for blank in (" ", "\n", "\t") if any(leaf.accepts(blank) for leaf in leaves)]
    return blanks or sorted(filter(None, (leaf.first for leaf in leaves)), key=len)
