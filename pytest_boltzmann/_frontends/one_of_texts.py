"""How reports and saved failures write the objects of a `OneOf`.

The objects are handed out as they are, so a test may change one. A report should show it as it was at first, and a
saved failure must recognise it in the next run. So an object's text is kept from the first time that it is asked for.
"""

from collections.abc import Mapping, Sequence
from enum import Enum
from typing import Any

from .._base.picks import Pick
from .._values.writing.spellings import pasteable, safe_repr
from .names import expression_for

# How many characters of text are kept for one OneOf. This bounds the cost of a large collection.
MAX_KEPT_CHARACTERS = 10_000_000

PLAIN_TYPES = (type(None), bool, int, float, str, bytes, Enum)
"""Objects of these types are written by their values, so no text need be kept for them."""


class ObjectTexts:
    """The texts of the objects of one `OneOf`.

    Each method takes an object's index, and the names in the user's module for which the text is written.
    """

    def __init__(self, objects: Sequence[object], collection: object) -> None:
        """`collection` is what the user gave to `OneOf`, and `objects` is what that held."""
        self._objects = objects
        self._collection = collection
        self._kept_texts: dict[tuple[object, int], str] = {}
        """The texts, by the name of the user's module and the object's id."""
        self._kept_characters = 0
        self.has_room = True
        """Whether further texts are kept."""

    def spelling(self, index: int, users_names: Mapping[str, Any]) -> str:
        """Gives Python for an object. One whose text is no Python is written as `CODECS[3]`, if that is possible."""
        text = self.first_text(index, users_names)
        if isinstance(self._objects[index], PLAIN_TYPES):
            return text
        # A default `repr` looks like `<Codec object at 0x7f...>`.
        is_no_python = "<" in text
        if is_no_python and isinstance(self._collection, list | tuple):
            for name, value in users_names.items():
                if value is self._collection:
                    return f"{name}[{index}]"
        return text

    def pick(self, index: int, users_names: Mapping[str, Any]) -> Pick:
        """Describes an object for a saved failure, which can then tell whether the index still means the same one."""
        return Pick(index, len(self._objects), self.first_text(index, users_names))

    def first_text(self, index: int, users_names: Mapping[str, Any]) -> str:
        """Gives the text that an object had when this was first called for it, or its present one if none was kept."""
        thing = self._objects[index]
        if isinstance(thing, PLAIN_TYPES):
            return pasteable(thing)
        key = (users_names.get("__name__"), id(thing))
        if key in self._kept_texts:
            return self._kept_texts[key]
        try:
            text = expression_for(thing, users_names)
        except Exception:
            text = safe_repr(thing)
        if self.has_room:
            self._kept_texts[key] = text
            self._kept_characters += len(text)
            self.has_room = self._kept_characters < MAX_KEPT_CHARACTERS
        return text
