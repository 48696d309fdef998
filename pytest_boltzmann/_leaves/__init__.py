"""Leaves: types such as `int` and `str`, whose values have no parts and are drawn apart from the shape.

A `Leaf` draws, checks, edits and simplifies the payloads of one such type. Start with `contract.py`, which states the
contract, and `catalogue.py`, which says which classes are leaves and how to add one.

Numbers, and what can be numbered:
    integers.py, floats.py   `Integers` and `Floats`
    ordered.py               from bounds and `multiple_of` to one of those; UUIDs and addresses
    exact_numbers.py         the same for Decimals and Fractions
    rationals.py             the Decimals and Fractions that lie between the points of a grid
    dates.py, zones.py       dates, times, timedeltas and time zones

Text:
    text.py                  `Text`, which shrinks any text, and the leaves of `str` and `bytes`
    characters.py            sets of characters
    alphabets.py             text of given characters
    parsed.py                values that are read from text, such as paths and URLs
    awkward_text.py          the texts and characters that often reveal faults
    text_edits.py            random edits of a text

Text that matches a regular expression:
    patterns.py              the leaf, which writes a text, checks it and tries again
    regex_syntax.py          the pattern as a tree
    regex_classes.py         the characters that may stand at one position
    regex.py                 writes a likely match, with `regex_parts.py` and `regex_layout.py`
    regex_search.py          checks a text without endless backtracking

Others:
    listed.py                payloads from a list
    logs.py                  values that are drawn step by step, whose payload is a log of the steps
    draw.py, recorded.py     the `Draw` and the `random.Random` through which users' code makes such steps
"""
