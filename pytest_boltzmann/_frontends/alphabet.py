"""`Alphabet`: the characters of a `str`, or the bytes of `bytes`."""

import codecs
from collections.abc import Iterable
from functools import cached_property

from .._base.constraints import Constraint
from .._base.options import closest
from .._inputs.front_ends import FrontEnd
from .._leaves import characters as sets
from .._leaves.characters import EVERY, SURROGATES, Characters
from ..errors import OptionError

_CATEGORIES = "Lu Ll Lt Lm Lo Mn Mc Me Nd Nl No Pc Pd Ps Pe Pi Pf Po Sm Sc Sk So Zs Zl Zp Cc Cf Cs Co Cn"
_NAMES = [*_CATEGORIES.split(), *"LMNPSZC"]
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
        self._starts_from_all = characters is None and categories is None
        if include or exclude or encoding:
            # Earlier releases had these two as their defaults, so a program may pass them to mean "not given".
            self._starts_from_all = _is_unset(characters, "") and _is_unset(categories, ())
        self._listed = "" if characters is None else _text(characters)
        self._include = _text(include)
        self._exclude = _text(exclude)
        if isinstance(categories, str):
            categories = [categories]
        self._categories = () if categories is None else tuple(sorted(categories))
        self._encoding = encoding
        for name in (each for each in self._categories if each not in _NAMES):
            raise OptionError(f"Alphabet(): {name!r} is no category of Unicode. {closest(str(name), _NAMES)}")
        if encoding is not None:
            _check_encoding(encoding)
        if self._starts_from_none and not self._include:
            raise OptionError(
                "Alphabet() was given an empty collection, so it has no characters. Give it some. "
                "To start from all characters, pass neither `characters` nor `categories`."
            )
        if not self._starts_from_all and not self._categories and not self._all:
            raise OptionError(f"{self!r} is empty. Add some characters, or exclude fewer.")

    @property
    def _starts_from_none(self) -> bool:
        return not (self._starts_from_all or self._listed or self._categories)

    def __repr__(self) -> str:
        """Saved failures hold this, as part of the name of a constructor."""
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
        """A lone surrogate does not encode, so it is there only if it is named, or wanted."""
        if with_surrogates or "Cs" in self._categories:
            return self._all
        return self._all - (SURROGATES - Characters.of(self._listed + self._include))

    def holds(self, text: str | bytes) -> bool:
        return self._all.holds(text if isinstance(text, str) else text.decode("latin-1"))

    @cached_property
    def _all(self) -> Characters:
        found = EVERY if self._starts_from_all else Characters.of(self._listed + self._include)
        for name, members in sets.categories().items() if self._categories else ():
            found |= members if name.startswith(self._categories) else Characters()
        found -= Characters.of(self._exclude)
        return found & sets.encodable(self._encoding) if self._encoding else found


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


def _text(characters: str | bytes | Iterable[str]) -> str:
    if isinstance(characters, bytes | bytearray):
        characters = characters.decode("latin-1")
    listed = list(characters) if isinstance(characters, Iterable) else [""]
    if not all(type(each) is str and len(each) == 1 for each in listed):
        raise OptionError(f"Alphabet() takes single characters, not {characters!r}. For whole words, use OneOf.")
    return "".join(sorted(set(listed)))


def _is_unset(given: object, default: object) -> bool:
    return given is None or (type(given) is type(default) and given == default)
