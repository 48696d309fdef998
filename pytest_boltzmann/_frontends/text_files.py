"""What the front ends for text share: reading files as people save them, and the type that they stand beside."""

import codecs
from pathlib import Path
from typing import Any

from .._base.unsupported import Unsupported
from .._inputs.hints.names import Scope
from .._inputs.hints.terms import Terms


def text_class(base: object, terms: Terms, front_end: str) -> type:
    term = terms.bare(terms.of(base, Scope(None)))
    if term.head not in (Any, str, bytes, bytearray):
        raise Unsupported(f"{front_end} gives text, not {term.title}. Write it beside str or bytes.")
    return str if term.head is Any else term.head


def read_bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise Unsupported(
            f"{path} cannot be read ({error.strerror}). Correct the path. For a file beside the test, "
            f"write Path(__file__).with_name({path.name!r})."
        ) from None


def decoded(data: bytes, title: object, remedy: str = "Save it as UTF-8.") -> str:
    """A byte order mark chooses the encoding, and is no part of the text."""
    try:
        return data.decode("utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise Unsupported(f"{title}, line {line}: the text is not UTF-8. {remedy}") from None


def read_text(path: Path) -> str:
    return decoded(read_bytes(path), path)
