r"""JSON text from which every string comes back as it was.

JSON writes the character U+10000 as `\ud800\udc00`, and also the two lone surrogates U+D800 and U+DC00 in a row. To
keep them apart, a space is written after every lone high surrogate, and is taken away when the text is read.
"""

import json
import re
from typing import Any

_NOT_ASCII = re.compile("[^\0-\x7f]")
# An escaped backslash is matched too, so that the letters after it are not taken for an escape.
_SPACED_SURROGATE = re.compile(r"\\\\|\\u(d[89ab][0-9a-f]{2}) ")
_HIGH_SURROGATES = range(0xD800, 0xDC00)


def to_json(data: object) -> str:
    return _NOT_ASCII.sub(_escaped, json.dumps(data, ensure_ascii=False))


def from_json(text: str) -> Any:
    return json.loads(_SPACED_SURROGATE.sub(_unescaped, text))


def _escaped(match: re.Match[str]) -> str:
    escape = json.dumps(match[0]).strip('"')
    return f"{escape} " if ord(match[0]) in _HIGH_SURROGATES else escape


def _unescaped(match: re.Match[str]) -> str:
    """The parser joins two escapes into one character, but not a character and an escape."""
    return chr(int(match[1], 16)) if match[1] else match[0]
