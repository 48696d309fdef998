"""`Alphabet`, which says what characters a `str` may hold, or what bytes a `bytes`.

It is a front end that only narrows its type: it becomes a constraint of the kind "alphabet", with itself as the value.
The leaf of a text meets that by drawing from `characters`. Where the text is made in another way, `holds` checks it.
"""

import codecs
from collections.abc import Iterable
from functools import cached_property

from .._base.constraints import Constraint
from .._base.options import closest
from .._inputs.front_ends import FrontEnd
from .._leaves import characters as character_sets
from .._leaves.characters import EVERY, SURROGATES, Characters
from ..errors import OptionError

_CATEGORIES = "Lu Ll Lt Lm Lo Mn Mc Me Nd Nl No Pc Pd Ps Pe Pi Pf Po Sm Sc Sk So Zs Zl Zp Cc Cf Cs Co Cn"
# A single letter stands for all the categories that start with it.
_CATEGORY_NAMES = [*_CATEGORIES.split(), *"LMNPSZC"]
_ENCODINGS_OF_WHOLE_NAMES = ("idna", "punycode")


class Alphabet(FrontEnd):
    """In `Annotated`, gives the characters of a `str`, or with `bytes` the bytes.

    They are the `characters` and those of Unicode's `categories`. If neither is given they are all characters, but an
    empty collection gives none. `include` adds some, `exclude` takes some away, and `encoding` keeps those that it can
    encode.

    Example:
        Name = Annotated[str, Alphabet(categories=["Lu", "Ll"], include="_", exclude="\xdf")]
    """

    def __init__(
        self,
        characters: str | bytes | Iterable[str] | None = None,
        *,
        categories: Iterable[str] | None = None,
        include: str | bytes | Iterable[str] = "",
        exclude: str | bytes | Iterable[str] = "",
        encoding: str | None = None,
    ) -> None:
        if include or exclude or encoding:
            # Earlier releases had these two as their defaults, so a program may pass them to mean "not given".
            self._starts_from_all = _is_unset(characters, old_default="") and _is_unset(categories, old_default=())
        else:
            self._starts_from_all = characters is None and categories is None
        self._listed = "" if characters is None else _sorted_text(characters)
        self._include = _sorted_text(include)
        self._exclude = _sorted_text(exclude)
        self._categories = _sorted_categories(categories)
        self._encoding = encoding
        if encoding is not None:
            _check_encoding(encoding)
        self._refuse_if_empty()

    def _refuse_if_empty(self) -> None:
        if self._starts_from_none and not self._include:
            raise OptionError(
                "Alphabet() was given an empty collection, so it has no characters. Give it some. "
                "To start from all characters, pass neither `characters` nor `categories`."
            )
        # A large alphabet is not worked out yet, since that is slow and this runs when the user's module is imported.
        is_large = self._starts_from_all or bool(self._categories)
        if not is_large and not self._members:
            raise OptionError(f"{self!r} is empty. Add some characters, or exclude fewer.")

    @property
    def _starts_from_none(self) -> bool:
        return not (self._starts_from_all or self._listed or self._categories)

    def __repr__(self) -> str:
        """Saved failures hold this text as part of the name of a constructor, so it must not change."""
        keywords = {
            "categories": list(self._categories),
            "include": self._include,
            "exclude": self._exclude,
            "encoding": self._encoding,
        }
        arguments = [f"{name}={given!a}" for name, given in keywords.items() if given]
        if self._listed or self._starts_from_none:
            arguments.insert(0, ascii(self._listed))
        return f"Alphabet({', '.join(arguments)})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Alphabet) and repr(self) == repr(other)

    def __hash__(self) -> int:
        return hash(repr(self))

    def as_constraint(self) -> Constraint:
        return Constraint("alphabet", self, repr(self))

    def characters(self, *, with_surrogates: bool) -> Characters:
        """Gives the characters to draw from.

        A lone surrogate does not encode, so without `with_surrogates` it is among them only if the user has named it.
        """
        if with_surrogates or "Cs" in self._categories:
            return self._members
        unnamed_surrogates = SURROGATES - Characters.of(self._listed + self._include)
        return self._members - unnamed_surrogates

    def holds(self, text: str | bytes) -> bool:
        """Whether every character of the text is in the alphabet."""
        if not isinstance(text, str):
            text = text.decode("latin-1")
        return self._members.holds(text)

    @cached_property
    def _members(self) -> Characters:
        """All its characters, lone surrogates too."""
        members = EVERY if self._starts_from_all else Characters.of(self._listed + self._include)
        if self._categories:
            for category, characters in character_sets.categories().items():
                if category.startswith(self._categories):
                    members |= characters
        members -= Characters.of(self._exclude)
        if self._encoding:
            members &= character_sets.encodable(self._encoding)
        return members


def _sorted_categories(categories: Iterable[str] | None) -> tuple[str, ...]:
    if categories is None:
        return ()
    if isinstance(categories, str):
        categories = [categories]
    names = tuple(sorted(categories))
    for name in names:
        if name not in _CATEGORY_NAMES:
            raise OptionError(f"Alphabet(): {name!r} is no category of Unicode. {closest(str(name), _CATEGORY_NAMES)}")
    return names


def _check_encoding(encoding: str) -> None:
    try:
        name = codecs.lookup(encoding).name
        "".encode(name)
    except (LookupError, TypeError, ValueError):
        raise OptionError(f"Alphabet(): {encoding!r} is no encoding of text. Name one such as 'ascii'.") from None
    if name in _ENCODINGS_OF_WHOLE_NAMES:
        raise OptionError(
            f"Alphabet(): {encoding!r} encodes whole names and not single characters, so it gives no alphabet. "
            "List the characters, or write a pattern such as re.compile('^[a-z]{1,63}$')."
        )


def _sorted_text(characters: str | bytes | Iterable[str]) -> str:
    """Gives each of the characters once and in order. A byte stands for the character of the same code."""
    if isinstance(characters, bytes | bytearray):
        characters = characters.decode("latin-1")
    if isinstance(characters, Iterable):
        listed = list(characters)
        if all(type(character) is str and len(character) == 1 for character in listed):
            return "".join(sorted(set(listed)))
    raise OptionError(f"Alphabet() takes single characters, not {characters!r}. For whole words, use OneOf.")


def _is_unset(given: object, old_default: object) -> bool:
    if given is None:
        return True
    return type(given) is type(old_default) and given == old_default
