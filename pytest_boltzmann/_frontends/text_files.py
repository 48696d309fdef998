"""What the front ends that give text have in common: the type that they stand beside, and reading the user's files.

A mistake raises `Unsupported`, with a message that says what to do. The caller adds where in the type it lies.
"""

import codecs
from pathlib import Path
from typing import Any

from .._base.unsupported import Unsupported
from .._inputs.hints.names import Scope
from .._inputs.hints.terms import Terms


def text_class(base: object, terms: Terms, front_end: str) -> type:
    """Gives the class of a front end's values: `str`, `bytes` or `bytearray`.

    `base` is the type beside it in `Annotated`, where `Any` means `str`. `front_end` is its name, for the message.
    """
    term = terms.bare(terms.of(base, Scope(None)))
    if term.head is Any:
        return str
    if term.head not in (str, bytes, bytearray):
        raise Unsupported(f"{front_end} gives text, not {term.title}. Write it beside str or bytes.")
    cls: type = term.head
    return cls


def read_text(path: Path) -> str:
    """Gives the text of a file that a front end was given."""
    return decoded(read_bytes(path), path)


def read_bytes(path: Path) -> bytes:
    """Gives the bytes of a file that a front end was given."""
    try:
        return path.read_bytes()
    except OSError as error:
        raise Unsupported(
            f"{path} cannot be read ({error.strerror}). Correct the path. For a file beside the test, "
            f"write Path(__file__).with_name({path.name!r})."
        ) from None


def decoded(data: bytes, title: object, remedy: str = "Save it as UTF-8.") -> str:
    """Decodes a file as UTF-8, or as UTF-16 if it starts with the byte order mark of that. No mark is kept in the text.

    `title` names the file in the message for other encodings, and `remedy` ends that message.
    """
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    else:
        encoding = "utf-8-sig"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise Unsupported(f"{title}, line {line}: the text is not UTF-8. {remedy}") from None
