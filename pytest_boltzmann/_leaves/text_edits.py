"""Random edits of a text, which make the mutants of a payload. There are two functions, for two kinds of text.

`with_stretch_replaced` is for a plain `str`, which is mostly short and has no structure. It cuts at any character.

`edited` is for the samples of `Near`, which are in a language that we do not know. A cut at any character would mostly
be refused by its lexer, so these edits keep to what most languages share: tokens, lines and brackets. One of them
chooses a kind of piece from `_PIECE_FINDERS`, and then does one of `_EDITS` to such a piece:

    f(a, [1])   ->   f(a, )          a bracketed part is deleted
                     f(a,,, [1])     a token is repeated
                     f(a, [[1]])     brackets are nested

To add an edit, write a function of an `_Editor` and list it in `_EDITS`. In every table here, an entry that is repeated
is drawn that much more often.
"""

import random
import re
import string
from collections.abc import Callable, Sequence
from typing import NamedTuple

from .awkward_text import AWKWARD_TOKENS, short_runs

Span = tuple[int, int]
"""The start and the stop of a piece of text, as in a slice."""
_PieceFinder = Callable[[str], list[Span]]

TOKEN = re.compile(
    r"""
      "(?:\\.|[^"\\\n])*"   # a string in double quotes
    | '(?:\\.|[^'\\\n])*'   # a string in single quotes
    | \d[\w.]*              # a number
    | \w+                   # a word
    | \r?\n                 # a line break
    | [ \t]+                # blanks
    | (?s:.)                # any other character, so that the tokens add up to the whole text
    """,
    re.VERBOSE,
)
LINE = re.compile(r"[^\n]*\n|[^\n]+")
_CLOSING_BRACKETS = {"(": ")", "[": "]", "{": "}", "<": ">"}
_QUOTES = "\"'"

# The characters that a small edit adds: separators, and one of each kind of letter and digit.
COMMON_CHARACTERS = " \n,._-/:=0aA"
# `altered` may add a copy of the text's own start, of up to this length.
_LONGEST_COPIED_START = 20

# How many characters `with_stretch_replaced` takes out. Often it is none, and the edit only inserts.
_STRETCH_LENGTHS = (0, 0, 0, 1, 1, 2, 5, 20)
# How many it may take from another text.
_BORROWED_LENGTHS = (2, 6, 20, 200)
# How many it may put in from `short_runs`. More would swamp a short text.
_LONGEST_NEW_RUN = 3
# It makes no text longer than this, or mutants of mutants would grow without end.
_LONGEST_MUTANT = 2000

# How often a piece is repeated or nested. The last is past Python's recursion limit, with two frames for each level.
_COPY_COUNTS = (2, 2, 2, 2, 3, 3, 3, 5, 5, 10, 40, 600)
# The count is lowered so that the copies have at most this many characters, but never to less than two.
_MAX_GROWTH = 20_000
_LEAST_COPIES = 2
# Only this many characters are split into pieces, so that an edit of a long text is quick.
_NEIGHBOURHOOD = 2_000
# An edit may change nothing, as when two equal tokens are swapped. So up to this many are tried.
_TRIES = 8


def altered(text: str, rng: random.Random) -> str:
    """Gives a near miss of a text: a little longer or shorter, with one character changed, or in another case.

    Such a text tells apart code that tests for equality, for a prefix and for a suffix.
    """
    additions = (rng.choice(COMMON_CHARACTERS), rng.choice(COMMON_CHARACTERS), "abc", "1", text[:_LONGEST_COPIED_START])
    addition = rng.choice(additions)
    cut = rng.randint(0, len(text))

    appended = text + addition
    prepended = addition + text
    surrounded = addition + text + addition
    inserted = text[:cut] + addition + text[cut:]
    changed = text[:cut] + rng.choice(COMMON_CHARACTERS) + text[cut + 1 :]
    longer = (appended, appended, prepended, surrounded, inserted)
    shorter = (text[:-1], text[1:])
    in_another_case = (text.swapcase(), text.title())
    return rng.choice((*longer, changed, changed, *shorter, *in_another_case))


def with_stretch_replaced(text: str, word: str, donor: str, rng: random.Random) -> str:
    """Deletes, doubles or replaces a short stretch of a text, which may be empty.

    What replaces it is `word`, which comes from the code under test, or a few characters, or a part of `donor`.
    """
    # A third of the edits append.
    start = rng.choice((rng.randint(0, len(text)), rng.randint(0, len(text)), len(text)))
    stop = min(start + rng.choice(_STRETCH_LENGTHS), len(text))
    donor_start = rng.choice((0, rng.randint(0, len(donor))))

    from_the_word = (word, word, word, word[:1], rng.choice(word or " "))
    new_characters = (
        rng.choice(string.printable),
        rng.choice(string.punctuation),
        rng.choice(COMMON_CHARACTERS),
        short_runs(rng)[:_LONGEST_NEW_RUN],
    )
    deleted_or_doubled = ("", "", text[start:stop] * 2)
    donor_stop = donor_start + rng.choice(_BORROWED_LENGTHS)
    from_the_donor = (donor[donor_start:donor_stop], donor[:_LONGEST_MUTANT])
    replacement = rng.choice((*from_the_word, *new_characters, *deleted_or_doubled, *from_the_donor))

    mutant = text[:start] + replacement + text[stop:]
    return mutant[: max(len(text), _LONGEST_MUTANT)]


def edited(text: str, donor: str, words: Sequence[str], rng: random.Random) -> str:
    """Makes one edit of a character, token, line or bracketed part. It may take in a piece of `donor`, or a word."""
    for _ in range(_TRIES):
        edit = rng.choice(_EDITS)
        mutant = edit(_Editor(text, donor, words, rng))
        if mutant != text:
            return mutant
    return text


class _OpenBracket(NamedTuple):
    start: int
    closed_by: str


def bracketed(text: str) -> list[Span]:
    """Gives the spans of matching brackets and quotes, with both of their ends."""
    spans = []
    still_open: list[_OpenBracket] = []
    for match in TOKEN.finditer(text):
        token = match.group()
        if token in _CLOSING_BRACKETS:
            still_open.append(_OpenBracket(match.start(), _CLOSING_BRACKETS[token]))
        elif len(token) > 1 and token[0] in _QUOTES:
            spans.append(match.span())
        elif token in _CLOSING_BRACKETS.values():
            if token != ">":
                # A `<` that is still open here was a comparison.
                while still_open and still_open[-1].closed_by == ">":
                    still_open.pop()
            if still_open and still_open[-1].closed_by == token:
                opening = still_open.pop()
                spans.append((opening.start, match.end()))
    return spans


def _insides_of_brackets(text: str) -> list[Span]:
    return [(start + 1, stop - 1) for start, stop in bracketed(text)]


def _characters(text: str) -> list[Span]:
    return [(index, index + 1) for index in range(len(text))]


def _tokens(text: str) -> list[Span]:
    """Gives the spans of the tokens that are not blanks."""
    return [token.span() for token in TOKEN.finditer(text) if token.group().strip(" \t")]


def _lines(text: str) -> list[Span]:
    return [line.span() for line in LINE.finditer(text)]


_PIECE_FINDERS = (_characters, _tokens, _tokens, _tokens, _lines, _lines, bracketed, _insides_of_brackets)


class _Editor:
    """What one edit works with: the text, the material that it may add, and one kind of piece, chosen at random."""

    def __init__(self, text: str, donor: str, words: Sequence[str], rng: random.Random) -> None:
        self.text = text
        self.donor = donor
        self.words = words
        self.rng = rng
        self._find_pieces: _PieceFinder = rng.choice(_PIECE_FINDERS)

    def pick_piece(self, text: str, find_pieces: _PieceFinder | None = None) -> Span:
        """Picks a piece of a text. It is of this edit's kind, unless `find_pieces` asks for another."""
        if find_pieces is None:
            find_pieces = self._find_pieces
        offset = self._start_of_a_neighbourhood(text)
        neighbourhood = text[offset : offset + _NEIGHBOURHOOD]
        pieces = find_pieces(neighbourhood)
        if not pieces:
            pieces = _tokens(neighbourhood)
        if not pieces:
            pieces = [(0, len(neighbourhood))]
        start, stop = self.rng.choice(pieces)
        return offset + start, offset + stop

    def _start_of_a_neighbourhood(self, text: str) -> int:
        """Picks where to start looking for pieces in a long text. It is at the start of a line, if one is near."""
        if len(text) <= _NEIGHBOURHOOD:
            return 0
        reach = _NEIGHBOURHOOD // 2
        # The range begins below zero, since the first characters would otherwise seldom be in a neighbourhood.
        start = max(self.rng.randrange(-reach, len(text)), 0)
        line_break = text.rfind("\n", max(start - reach, 0), start)
        if line_break == -1:
            return start
        return line_break + 1

    def change_a_piece(self, change: Callable[[str], str], find_pieces: _PieceFinder | None = None) -> str:
        """Gives the text with one piece replaced by what `change` makes of it."""
        start, stop = self.pick_piece(self.text, find_pieces)
        return self.text[:start] + change(self.text[start:stop]) + self.text[stop:]

    def put_in(self, addition: str) -> str:
        """Gives the text with an addition before a piece, after it, or instead of it."""
        return self.change_a_piece(lambda piece: self.rng.choice((addition + piece, piece + addition, addition)))

    def pick_copy_count(self, length: int) -> int:
        """Picks how many copies to make of something of this length."""
        most_that_fit = _MAX_GROWTH // max(length, 1)
        count = min(self.rng.choice(_COPY_COUNTS), most_that_fit)
        return max(count, _LEAST_COPIES)


def _delete(editor: _Editor) -> str:
    return editor.change_a_piece(lambda _: "")


def _repeat(editor: _Editor) -> str:
    return editor.change_a_piece(lambda piece: piece * editor.pick_copy_count(len(piece)))


def _swap(editor: _Editor) -> str:
    """Lets two pieces change over, unless they overlap."""
    text = editor.text
    first, second = sorted([editor.pick_piece(text), editor.pick_piece(text)])
    first_start, first_stop = first
    second_start, second_stop = second
    if second_start < first_stop:
        return text
    before = text[:first_start]
    between = text[first_stop:second_start]
    after = text[second_stop:]
    return before + text[second_start:second_stop] + between + text[first_start:first_stop] + after


def _splice(editor: _Editor) -> str:
    """Puts in a piece of the donor, or less often a piece of the text itself."""
    giver = editor.rng.choice((editor.donor, editor.donor, editor.text))
    start, stop = editor.pick_piece(giver)
    return editor.put_in(giver[start:stop])


def _nest(editor: _Editor) -> str:
    """Wraps a bracketed part in copies of itself. Any other piece gets a new pair of brackets or quotes.

    A copy is the opening bracket alone, or all that leads up to the last token inside. So `{"a": 1}` may become
    `{{"a": 1}}` or `{"a": {"a": 1}}`.
    """

    def nested(piece: str) -> str:
        is_bracketed = len(piece) >= 2 and piece[0] in _CLOSING_BRACKETS
        if not is_bracketed:
            opening = editor.rng.choice("([{" + _QUOTES)
            return opening + piece + _CLOSING_BRACKETS.get(opening, opening)
        inside = piece[1:-1]
        cuts = [0]
        inner_tokens = _tokens(inside)
        if inner_tokens:
            start_of_the_last, _ = inner_tokens[-1]
            cuts.append(start_of_the_last)
        lead = piece[0] + inside[: editor.rng.choice(cuts)]
        closing = piece[-1]
        added_levels = editor.pick_copy_count(len(lead)) - 1
        return lead * added_levels + piece + closing * added_levels

    return editor.change_a_piece(nested, bracketed)


def _cut_short(editor: _Editor) -> str:
    """Ends the text after a piece, or inside it."""
    start, stop = editor.pick_piece(editor.text)
    inside = editor.rng.randint(start, stop)
    end = editor.rng.choice((stop, inside))
    return editor.text[:end]


def _indent(editor: _Editor) -> str:
    """Gives one line more or less indentation."""

    def shifted(line: str) -> str:
        deeper = (" " + line, "    " + line, "\t" + line)
        shallower = (line.lstrip(" \t"), line.removeprefix(" "))
        return editor.rng.choice((*deeper, *shallower))

    return editor.change_a_piece(shifted, _lines)


def _add_a_token(editor: _Editor) -> str:
    """Puts in an awkward token, or as often a word of the code under test."""
    tokens = editor.rng.choice((AWKWARD_TOKENS, editor.words or AWKWARD_TOKENS))
    return editor.put_in(editor.rng.choice(tokens))


_EDITS = (_delete, _delete, _repeat, _swap, _splice, _splice, _nest, _cut_short, _indent, _add_a_token, _add_a_token)
