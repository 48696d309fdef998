"""Small random regular expressions, with every construct that `re` has."""

import re

ATOMS = (
    "a",
    "a",
    "b",
    "0",
    " ",
    "é",
    ".",
    r"\w",
    r"\W",
    r"\d",
    r"\s",
    r"\S",
    "[ab]",
    "[^a]",
    "[а-я]",
    r"[^\W\d]",
    r"\n",
)
ANCHORS = ("^", "$", r"\b", r"\B", r"\A", r"\Z")
REPEATS = ("*", "+", "?", "{2}", "{1,3}", "{2,}", "*?", "++")
OPENINGS = ("(", "(", "(?:", "(?=", "(?!", "(?>", "(?i:", "(?s:", "(?m:")
FLAGS = (0, 0, 0, re.IGNORECASE, re.ASCII, re.MULTILINE | re.DOTALL)


def random_pattern(rng):
    while True:
        try:
            return re.compile(_row(rng, depth=2), rng.choice(FLAGS))
        except re.error:
            # A backreference came before its group.
            continue


def _row(rng, depth):
    return "".join(_item(rng, depth) for _ in range(rng.randint(1, 3)))


def _item(rng, depth):
    match rng.randrange(12 if depth else 8):
        case 0:
            return rng.choice(ANCHORS)
        case 1:
            return rng.choice((r"\1", "(?(1)a|b)", f"(?<={rng.choice(ATOMS)})", f"(?<!{rng.choice(ATOMS)})"))
        case 2 | 3 | 4:
            return rng.choice(ATOMS)
        case 5 | 6 | 7:
            return rng.choice(ATOMS) + rng.choice(REPEATS)
        case 8:
            return f"(?:{_row(rng, depth - 1)}|{_row(rng, depth - 1)})"
        case 9:
            return f"(?:{_row(rng, depth - 1)}){rng.choice(REPEATS)}"
    return f"{rng.choice(OPENINGS)}{_row(rng, depth - 1)})"
