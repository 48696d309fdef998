r"""JSON text from which every string comes back as it was.

JSON writes the character U+10000 as `\ud800\udc00`, and also the two lone surrogates U+D800 and U+DC00 in a row. Both
come back as the one character, so a saved failure would replay with another string. To keep them apart, `to_json`
writes a space after every lone high surrogate, and `from_json` takes it away again.
"""

import json
import re
from typing import Any

_NOT_ASCII = re.compile("[^\0-\x7f]")
# This matches the escape of a high surrogate with a space after it, and has its four digits as group 1. It also matches
# an escaped backslash, so that the letters after one are not taken for an escape.
_SPACED_SURROGATE = re.compile(r"\\\\|\\u(d[89ab][0-9a-f]{2}) ")
_HIGH_SURROGATES = range(0xD800, 0xDC00)


def to_json(data: object) -> str:
    """Gives the data as JSON text in ASCII."""
    # The escapes are written afterwards, while a lone surrogate can still be told from half of a character.
    text = json.dumps(data, ensure_ascii=False)
    return _NOT_ASCII.sub(_escaped, text)


def from_json(text: str) -> Any:
    """Undoes `to_json`."""
    return json.loads(_SPACED_SURROGATE.sub(_unescaped, text))


def _escaped(match: re.Match[str]) -> str:
    character = match[0]
    escape = json.dumps(character).strip('"')
    if ord(character) in _HIGH_SURROGATES:
        return f"{escape} "
    return escape


def _unescaped(match: re.Match[str]) -> str:
    digits = match[1]
    if digits is None:
        # It is an escaped backslash.
        return match[0]
    # The parser joins two escapes into one character, but it does not join a character and an escape.
    return chr(int(digits, 16))
