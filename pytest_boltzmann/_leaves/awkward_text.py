"""Text for `explore`: the kinds that code forgets."""

import random
import string
import sys

TELLING_TEXTS = (
    *(
        "",
        " ",
        "a\nb",
        "a\n",
        "\xe9\u4e2d\U0001f600",
        "0",
        "a,b;c:d=e|f",
        "\"a'",
        "a\\",
        " a ",
        "\0",
        "\xdf\u0130\ufb01",
        "-1",
    ),
    *("a\r\nb\r", "\xb2", "%s{}%", "../a/.", "A", "a  b\t", "\u0661\u0662", "e\u0301", "<a&b>#$", "007", "\ud800"),
    *("\x85\u2028\xa0", "null", "1.5", "\ufeffa", "[(*+?^", "a" * 256, "a.b@c", "1e3", "__class__", "\n", "None"),
)
"""In the order that they take turns. Most hold several characters of a kind, so that one turn tries them all."""

_ALPHABETS = (
    string.ascii_lowercase,
    string.ascii_letters,
    string.digits,
    "ab ",
    string.printable,
    string.punctuation,
    " \t\n\r\x0b\x0c\x1c\x85\xa0\u2003\u2028",
    "\"'\\,;:=/.-_%{}[]<>&#@ \n",
    "".join(map(chr, range(0x20))) + "\x7f",
    "".join(map(chr, range(0x80, 0x180))),
    # Their case does not map one to one, or they are digits and numbers outside ASCII.
    "\xdf\u0130\u0131\u017f\u03c2\u01c5\ufb01\xb2\xbd\u0660\u2167\uff11\u0301\u200d",
)
_LENGTHS = (1, 1, 1, 2, 2, 3, 4, 6, 9, 20)
_ANY_CHARACTER_SHARE = 0.12
_SURROGATES = range(0xD800, 0xE000)
_LONGEST_REWRITTEN = 2000
"""Edits make no text longer than this, or it would grow without end."""
_ADDED = " \n,._-/:=0aA"


_AWKWARD_CHARACTERS = "\0\t\x1b\x7f\x85\xa0\xad\xdf\u0130\u0301\u200d\u2028\u202e\ud800\udfff\ufeff\U0001f600'\"\\%"
_RUN_CLASSES = (string.digits, string.digits, "9", " ", "a", string.ascii_letters, "\0", "\xff", "(", "\n")
# These lie past the precision of a Decimal, past the range of a byte, and past the most digits that `int` reads.
_RUN_LENGTHS = (50, 300, 5000)
_LINE_ENDS = ("\n", "\n", "\n", "\n", "\n\n", "\\\n", "\\\n", ":\n", "\r\n", " \n")
_BRACKETS = ("()", "()", "[]", "{}", '""', "<>")


def varied_text(rng: random.Random, last_character: str) -> str:
    text = rng.choices(list(KINDS_OF_TEXT), list(KINDS_OF_TEXT.values()))[0](rng)
    if text and max(text) > last_character:
        return text.encode(errors="surrogatepass").decode("latin-1")
    return text


def short_runs(rng: random.Random) -> str:
    """Gives one to three runs, each from an alphabet of its own."""
    runs = []
    for _ in range(rng.choice((1, 1, 2, 3))):
        length = rng.choice(_LENGTHS)
        if rng.random() < _ANY_CHARACTER_SHARE:
            most = rng.choice((0x800, 0x10000, sys.maxunicode))
            codes = [rng.randint(0, most) for _ in range(length)]
            runs.append("".join(chr(code) for code in codes if code not in _SURROGATES))
        else:
            runs.append("".join(rng.choices(rng.choice(_ALPHABETS), k=length)))
    return "".join(runs)


def long_run(rng: random.Random) -> str:
    return "".join(rng.choices(rng.choice(_RUN_CLASSES), k=rng.choice(_RUN_LENGTHS)))


def words_with_awkward_characters(rng: random.Random) -> str:
    """Code often checks the ends of a word, and is then surprised by its middle."""
    awkward = rng.sample(_AWKWARD_CHARACTERS, rng.choice((1, 4, 12)))
    return " ".join(_word(rng) + each + _word(rng) for each in awkward)


def indented_lines(rng: random.Random) -> str:
    unit, depth, lines = rng.choice((" ", "  ", "    ", "\t")), rng.choice((0, 0, 1)), []
    for _ in range(rng.randint(2, 8)):
        lines.append(unit * depth + _phrase(rng, rng.choice((0, 0, 3))) + rng.choice(_LINE_ENDS))
        depth = max(depth + rng.choice((-2, -1, 0, 1, 1)), 0)
    return "".join(lines).removesuffix(rng.choice(("\n", "")))


def _word(rng: random.Random) -> str:
    return "".join(rng.choices(string.ascii_lowercase, k=rng.randint(1, 4)))


def _phrase(rng: random.Random, nesting: int) -> str:
    if not nesting:
        return " ".join(_word(rng) for _ in range(rng.randint(1, 3)))
    opening, closing = tuple(rng.choice(_BRACKETS))
    return f"{_word(rng)}{opening}{_phrase(rng, nesting - 1)}{rng.choice(('', ', 1'))}{closing}"


KINDS_OF_TEXT = {short_runs: 3.5, indented_lines: 3, words_with_awkward_characters: 1.5, long_run: 2}


def altered(text: str, rng: random.Random) -> str:
    """Makes a text longer, shorter or in another case, as prefixes, suffixes and comparisons need."""
    added, cut = rng.choice((rng.choice(_ADDED), rng.choice(_ADDED), "abc", "1", text[:20])), rng.randint(0, len(text))
    longer = (text + added, text + added, added + text, added + text + added, text[:cut] + added + text[cut:])
    changed = text[:cut] + rng.choice(_ADDED) + text[cut + 1 :]
    return rng.choice((*longer, changed, changed, text[:-1], text[1:], text.swapcase(), text.title()))


def text_between(low: str | None, high: str | None, rng: random.Random) -> str:
    """It keeps the start that the two share. Half of the time it does lie between them."""
    tail = "".join(rng.choices(string.ascii_lowercase, k=3))
    if low is None or high is None:
        known = low or high or ""
        return known[: rng.randint(0, len(known))] + tail
    shared = next((place for place, (one, other) in enumerate(zip(low, high)) if one != other), len(low))
    return low[: shared + rng.randint(0, 2)] + tail


def rewritten(text: str, word: str, other: str, rng: random.Random) -> str:
    """Cuts, repeats or replaces a stretch: by a word of the code under test, or by a part of another text."""
    start = rng.choice((rng.randint(0, len(text)), rng.randint(0, len(text)), len(text)))
    stop = min(start + rng.choice((0, 0, 0, 1, 1, 2, 5, 20)), len(text))
    begin = rng.choice((0, rng.randint(0, len(other))))
    insertions = (
        *(word, word, word, word[:1], rng.choice(word or " ")),
        *(
            rng.choice(string.printable),
            rng.choice(string.punctuation),
            rng.choice(_ADDED),
            short_runs(rng)[:3],
        ),
        *("", "", text[start:stop] * 2, other[begin : begin + rng.choice((2, 6, 20, 200))], other[:_LONGEST_REWRITTEN]),
    )
    return (text[:start] + rng.choice(insertions) + text[stop:])[: max(len(text), _LONGEST_REWRITTEN)]
