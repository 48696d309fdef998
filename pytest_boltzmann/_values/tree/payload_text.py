"""A text for each payload, by which the search and the shrinker tell whether they have met it before.

A payload's own hash and `==` will not do: -1 and -2 share a hash, 0.0 equals -0.0, 1 equals 1.0, and NaN equals
nothing. Nor will `repr`, which refuses an int of more than some thousands of digits.
"""

from fractions import Fraction

from ..._leaves.payload import Payload


def exact_text(payload: Payload) -> str:
    """Gives a text for a payload, or for a list of them. Two different payloads never have the same text."""
    payload_type = type(payload)
    if payload_type is int:
        # Python limits the digits of an int in decimal, but not in hexadecimal.
        return hex(payload)
    if payload_type is tuple or payload_type is list:
        # This runs for each payload of each example, and `map` is quicker than a comprehension.
        items = ",".join(map(exact_text, payload))
        return f"({items})"
    if payload_type is Fraction:
        return f"{payload.numerator:#x}/{payload.denominator:#x}"
    return ascii(payload)
