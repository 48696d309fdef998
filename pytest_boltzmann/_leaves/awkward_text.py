"""The texts and characters that code tends to forget, and functions that draw such text.

There are four tables, since each is used differently:

    AWKWARD_WORDS        `Strings.draw` takes one at random, as a whole text
    AWKWARD_CHARACTERS   `Strings.draw` joins a few at random
    TELLING_TEXTS        `explore` tries each in turn
    AWKWARD_TOKENS       an edit in `text_edits.py` puts one into a longer text

`varied_text` draws longer texts for `explore`, of the kinds in `KINDS_OF_TEXT`. To add a kind, write a function of a
`random.Random` and give it a weight there.

In every table here, an entry that is repeated is drawn that much more often.
"""

import random
import string
import sys
from collections.abc import Callable

from .characters import SURROGATES

AWKWARD_WORDS = (
    # Empty text, and text that looks like a number, a constant or a name of Python's.
    *("", "", "", "", " ", "0", "-1", "1.5", "1e3", "007", "null", "true", "None", "NaN", "if", "__class__"),
    # Escapes, quotes, formats and spaces, and one accented letter in its two spellings.
    *("\r\n", "\\n", "\\u0041", '""', "''", "%s", "{}", "..", " a ", "a b", "\xe9", "e\u0301"),
)

AWKWARD_CHARACTERS = (
    # Quotes, control characters, and the punctuation that formats give a meaning to.
    "\"\"''\\\\\n\n\r\t  \0\x1b\x7f,;:=/%{}[]<>&#$.-0a"
    # Invisible characters, other scripts, and the points at which UTF-8 needs one more byte.
    "\x80\x85\xa0\xdf\xe9\xff\u0130\u0301\u03a9\u0416\u05d0\u0660\u07ff\u0800\u200b\u2028\u4e2d\ufeff\uffff"
    # UTF-16 needs two units for each of these.
    "\U00010000\U0001f600\U0010ffff"
)

# Those that reveal the most faults come first. Most hold several characters of a kind, so that one turn tries them all.
TELLING_TEXTS = (
    *("", " ", "a\nb", "a\n", "\xe9\u4e2d\U0001f600", "0", "a,b;c:d=e|f", "\"a'", "a\\", " a ", "\0"),
    *("\xdf\u0130\ufb01", "-1", "a\r\nb\r", "\xb2", "%s{}%", "../a/.", "A", "a  b\t", "\u0661\u0662", "e\u0301"),
    *("<a&b>#$", "007", "\ud800", "\x85\u2028\xa0", "null", "1.5", "\ufeffa", "[(*+?^", "a" * 256, "a.b@c", "1e3"),
    *("__class__", "\n", "None"),
)

AWKWARD_TOKENS = (
    *TELLING_TEXTS,
    # Each of these characters is a token by itself.
    *"\"'\\#,:;=.-+*/%&|!?@$`~^_()[]{}<>\t\r\n\0\x0c\x7f\x85\xa0\u2028\ufeff\u0660\U0001f600",
    # Numbers that are unfinished, oddly spelled or too large.
    *("0", "-0", "00", "-1", "1e999", "1.", ".5", "0x", "1_", "2147483648", "9223372036854775808", "9" * 400),
    # Constants, empty pairs, broken escapes, and the starts of comments.
    *("null", "true", "nan", "inf", '""', "''", '"""', "[]", "{}", "()", "\r\n", "\\\n", "\\u", "\\ud800", "\\x"),
    *("\\U00110000", "/*", "//", "<!--"),
)

# These are for `short_runs`: how many runs a text has, how long one is, and what it is made of.
_SHORT_RUN_COUNTS = (1, 1, 2, 3)
_SHORT_RUN_LENGTHS = (1, 1, 1, 2, 2, 3, 4, 6, 9, 20)
_SHORT_RUN_ALPHABETS = (
    string.ascii_lowercase,
    string.ascii_letters,
    string.digits,
    "ab ",
    string.printable,
    string.punctuation,
    # Whitespace.
    " \t\n\r\x0b\x0c\x1c\x85\xa0\u2003\u2028",
    # Separators and quotes.
    "\"'\\,;:=/.-_%{}[]<>&#@ \n",
    # The control characters of ASCII.
    "".join(chr(code) for code in range(0x20)) + "\x7f",
    # What follows ASCII, which is mostly accented letters.
    "".join(chr(code) for code in range(0x80, 0x180)),
    # Their case does not map one to one, or they are digits and numbers outside ASCII.
    "\xdf\u0130\u0131\u017f\u03c2\u01c5\ufb01\xb2\xbd\u0660\u2167\uff11\u0301\u200d",
)
# The share of runs that take any code points, for what the alphabets lack. It is low, since most are unassigned.
_ANY_CHARACTER_SHARE = 0.12
# Such a run goes up to one of these, which are where UTF-8 runs out of two, three and four bytes.
_CODE_POINT_LIMITS = (0x800, 0x10000, sys.maxunicode)

# These are for `long_run`.
_LONG_RUN_ALPHABETS = (string.digits, string.digits, "9", " ", "a", string.ascii_letters, "\0", "\xff", "(", "\n")
# These lie past the precision of a Decimal, past the range of a byte, and past the most digits that `int` reads.
_LONG_RUN_LENGTHS = (50, 300, 5000)

# These are for `words_with_awkward_characters`.
_CHARACTERS_INSIDE_WORDS = (
    "\0\t\x1b\x7f\x85\xa0\xad\xdf\u0130\u0301\u200d\u2028\u202e\ud800\udfff\ufeff\U0001f600'\"\\%"
)
# Many words try many characters at once. A single one gets past code that refuses some of the others.
_AWKWARD_WORD_COUNTS = (1, 4, 12)

# These are for `indented_lines`. The lines are few and short, since only their layout matters.
_LEAST_LINES = 2
_MOST_LINES = 8
_MOST_WORDS_IN_A_PHRASE = 3
_LONGEST_WORD = 4
_INDENTS = (" ", "  ", "    ", "\t")
_FIRST_DEPTHS = (0, 0, 1)
_DEPTH_CHANGES = (-2, -1, 0, 1, 1)
_BRACKET_NESTINGS = (0, 0, 3)
_BRACKET_PAIRS = ("()", "()", "[]", "{}", '""', "<>")
_LINE_ENDS = ("\n", "\n", "\n", "\n", "\n\n", "\\\n", "\\\n", ":\n", "\r\n", " \n")


def varied_text(rng: random.Random, last_character: str) -> str:
    """Draws a text of any kind. If it goes past `last_character`, as it may for bytes, its UTF-8 is given instead."""
    (draw_text,) = rng.choices(list(KINDS_OF_TEXT), weights=list(KINDS_OF_TEXT.values()))
    text = draw_text(rng)
    if text and max(text) > last_character:
        return text.encode(errors="surrogatepass").decode("latin-1")
    return text


def short_runs(rng: random.Random) -> str:
    """Draws one to three runs of characters, each from an alphabet of its own."""
    run_count = rng.choice(_SHORT_RUN_COUNTS)
    return "".join(_short_run(rng) for _ in range(run_count))


def _short_run(rng: random.Random) -> str:
    length = rng.choice(_SHORT_RUN_LENGTHS)
    if rng.random() < _ANY_CHARACTER_SHARE:
        highest_code = rng.choice(_CODE_POINT_LIMITS)
        characters = [chr(rng.randint(0, highest_code)) for _ in range(length)]
        return "".join(character for character in characters if character not in SURROGATES)
    alphabet = rng.choice(_SHORT_RUN_ALPHABETS)
    return "".join(rng.choices(alphabet, k=length))


def long_run(rng: random.Random) -> str:
    """Draws many characters of one kind, such as 5,000 digits."""
    alphabet = rng.choice(_LONG_RUN_ALPHABETS)
    length = rng.choice(_LONG_RUN_LENGTHS)
    return "".join(rng.choices(alphabet, k=length))


def words_with_awkward_characters(rng: random.Random) -> str:
    """Draws words that each have an awkward character in the middle. Code often checks only the ends of a word."""
    word_count = rng.choice(_AWKWARD_WORD_COUNTS)
    words = []
    for character in rng.sample(_CHARACTERS_INSIDE_WORDS, word_count):
        words.append(lowercase_word(rng) + character + lowercase_word(rng))
    return " ".join(words)


def indented_lines(rng: random.Random) -> str:
    """Draws a few lines that look like source code or a configuration, with indentation and brackets."""
    indent = rng.choice(_INDENTS)
    depth = rng.choice(_FIRST_DEPTHS)
    lines = []
    for _ in range(rng.randint(_LEAST_LINES, _MOST_LINES)):
        phrase = _phrase(rng, nesting=rng.choice(_BRACKET_NESTINGS))
        lines.append(indent * depth + phrase + rng.choice(_LINE_ENDS))
        depth = max(depth + rng.choice(_DEPTH_CHANGES), 0)
    # Half of the texts lack their last line break.
    dropped_end = rng.choice(("\n", ""))
    return "".join(lines).removesuffix(dropped_end)


def _phrase(rng: random.Random, nesting: int) -> str:
    """Draws a few words inside `nesting` pairs of brackets, such as `f(g[a b], 1)` for two."""
    if nesting == 0:
        word_count = rng.randint(1, _MOST_WORDS_IN_A_PHRASE)
        return " ".join(lowercase_word(rng) for _ in range(word_count))
    opening, closing = tuple(rng.choice(_BRACKET_PAIRS))
    name = lowercase_word(rng)
    inside = _phrase(rng, nesting - 1)
    second_argument = rng.choice(("", ", 1"))
    return f"{name}{opening}{inside}{second_argument}{closing}"


def lowercase_word(rng: random.Random, longest: int = _LONGEST_WORD) -> str:
    """Draws from one to `longest` letters."""
    length = rng.randint(1, longest)
    return "".join(rng.choices(string.ascii_lowercase, k=length))


KINDS_OF_TEXT: dict[Callable[[random.Random], str], float] = {
    short_runs: 3.5,
    indented_lines: 3,
    words_with_awkward_characters: 1.5,
    long_run: 2,
}
"""The functions that `varied_text` chooses among, with their weights. `benchmarks/heuristics.py` names some."""
