"""A text for each payload, by which the search and the shrinker tell whether they have met it before.

A payload's own hash and `==` will not do: -1 and -2 share a hash, 0.0 equals -0.0, 1 equals 1.0, and NaN equals
nothing. Nor will `repr`, which refuses an int of more than some thousands of digits.
"""

from fractions import Fraction

from ..leaves.leaf import MOST_BITS, Payload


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


def holds_a_vast_int(payload: Payload) -> bool:
    """Whether Python may refuse to give the `repr` of a payload."""
    kind = type(payload)
    if kind is int:
        return bool(payload.bit_length() > MOST_BITS)
    if kind is tuple:
        return any(map(holds_a_vast_int, payload))
    if kind is Fraction:
        return holds_a_vast_int((payload.numerator, payload.denominator))
    return False
