"""A text for each payload, by which the search and the shrinker tell whether they have met it before.

A payload's own hash and `==` will not do: -1 and -2 share a hash, 0.0 equals -0.0, 1 equals 1.0, and NaN equals
nothing. Nor will `repr`, which refuses an int of more than some thousands of digits.
"""

from fractions import Fraction

from ..._leaves.leaf import Payload


def exact_text(payload: Payload) -> str:
    """Gives two payloads, or two lists of them, the same text only if they are the same."""
    kind = type(payload)
    if kind is int:
        return hex(payload)
    if kind is tuple or kind is list:
        return f"({','.join(map(exact_text, payload))})"
    if kind is Fraction:
        return f"{payload.numerator:#x}/{payload.denominator:#x}"
    return ascii(payload)
