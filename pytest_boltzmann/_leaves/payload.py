"""What a payload is, and how large a number in one may be.

A payload is what a leaf has drawn, and the leaf makes its value from that. For an int the payload is the int itself,
and for bytes it is a string. Payloads are plain data, so they can be compared, edited and saved without knowing the
type that they stand for.
"""

import math
import re
from decimal import Decimal
from fractions import Fraction
from typing import Any

Payload = Any
"""An int, a Fraction, a float, a str, or a log of draws, which is a tuple. It is immutable, and easy to store as text.

Each leaf knows which of these its own payloads are. A union would make every leaf prove that again to a type checker.
"""

# Python may be set to refuse to write an int of more than 640 digits, so no payload of our own choosing is longer.
MOST_BITS = 2000

# This finds the digits of each exponent in a text, such as the 30 of "1.5e-30".
_EXPONENT = re.compile(r"[eE][-+]?(\d+(?:_\d+)*)")
_BITS_OF_A_DIGIT = math.log2(10)


def is_vast(constant: object) -> bool:
    """Says whether a constant is, or spells, a number of more than `MOST_BITS` bits.

    Reading a text such as "1e999999999" as an exact number could take minutes, so callers ask this first.
    """
    if isinstance(constant, int):
        return constant.bit_length() > MOST_BITS
    if isinstance(constant, Fraction):
        return is_vast(constant.numerator) or is_vast(constant.denominator)
    if isinstance(constant, str | Decimal):
        exponents = _EXPONENT.findall(str(constant))
        return any(float(exponent) * _BITS_OF_A_DIGIT > MOST_BITS for exponent in exponents)
    return False
