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


def varied_text(rng: random.Random, last_character: str) -> str:
    """One to three runs, each from an alphabet of its own."""
    runs = []
    for _ in range(rng.choice((1, 1, 2, 3))):
        length = rng.choice(_LENGTHS)
        if rng.random() < _ANY_CHARACTER_SHARE:
            most = min(rng.choice((0x800, 0x10000, sys.maxunicode)), ord(last_character))
            codes = [rng.randint(0, most) for _ in range(length)]
            runs.append("".join(chr(code) for code in codes if code not in _SURROGATES))
        else:
            runs.append("".join(rng.choices(rng.choice(_ALPHABETS), k=length)))
    text = "".join(runs)
    return text if last_character > "\xff" else text.encode().decode("latin-1")


def altered(text: str, rng: random.Random) -> str:
    """Longer, shorter or in another case, as prefixes, suffixes and comparisons need."""
    added, cut = rng.choice((rng.choice(_ADDED), rng.choice(_ADDED), "abc", "1", text[:20])), rng.randint(0, len(text))
    longer = (text + added, text + added, added + text, added + text + added, text[:cut] + added + text[cut:])
    return rng.choice((*longer, text[:-1], text[1:], text.swapcase(), text.title()))


def text_between(low: str | None, high: str | None, rng: random.Random) -> str:
    """It keeps the start that the two share. Half of the time it does lie between them."""
    tail = "".join(rng.choices(string.ascii_lowercase, k=3))
    if low is None or high is None:
        known = low or high or ""
        return known[: rng.randint(0, len(known))] + tail
    shared = next((place for place, (one, other) in enumerate(zip(low, high)) if one != other), len(low))
    return low[: shared + rng.randint(0, 2)] + tail


def rewritten(text: str, word: str, other: str, rng: random.Random) -> str:
    """With a stretch cut, repeated or replaced: by a word of the code under test, or by a part of another text."""
    start = rng.choice((rng.randint(0, len(text)), rng.randint(0, len(text)), len(text)))
    stop = min(start + rng.choice((0, 0, 0, 1, 1, 2, 5, 20)), len(text))
    begin = rng.choice((0, rng.randint(0, len(other))))
    insertions = (
        *(word, word, word, word[:1], rng.choice(word or " ")),
        *(
            rng.choice(string.printable),
            rng.choice(string.punctuation),
            rng.choice(_ADDED),
            varied_text(rng, "\uffff")[:3],
        ),
        *("", "", text[start:stop] * 2, other[begin : begin + rng.choice((2, 6, 20, 200))], other[:_LONGEST_REWRITTEN]),
    )
    return (text[:start] + rng.choice(insertions) + text[stop:])[: max(len(text), _LONGEST_REWRITTEN)]
