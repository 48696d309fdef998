"""What to draw for the classes of pydantic and pydantic-extra-types whose text has a format, such as `ISBN`.

Random text would almost never pass their validators. So each class has either a pattern or a list here, by its name.
These give only candidates. `pydantic_schemas.py` lets the class's own validator pick among them, which sees to check
digits and the like.
"""

import re
import sys
from collections.abc import Callable, Iterable
from contextlib import suppress
from functools import cache
from typing import Any

from ..._leaves.characters import Characters
from ..._leaves.contract import Leaf
from ..._leaves.listed import Listed

_ASCII = Characters.of("".join(chr(code) for code in range(128)))

# These are pieces of the patterns below.
_WORD = "[a-z][a-z0-9]{0,8}"
_NUMBER = "(0|[1-9][0-9]{0,2})"
_BYTE = "(1?[1-9]?[0-9]|2[0-4][0-9]|25[0-5])"
_VERSION = rf"{_NUMBER}\.{_NUMBER}\.{_NUMBER}(-{_WORD}(\.{_NUMBER})?)?(\+{_WORD})?"

_PATTERNS = {
    "ABARoutingNumber": "[0-9]{9}",
    "Color": rf"#([0-9a-f]{{3}}|[0-9a-f]{{6}}|[0-9a-f]{{8}})|rgb\({_BYTE}, {_BYTE}, {_BYTE}\)|red|black|teal",
    "CronStr": r"(\*|[1-5]?[0-9]|\*/[1-9]) (\*|1?[0-9]|[0-4]-[5-9]) (\*|1?[1-9]) (\*|[1-9]) (\*|[0-6])",
    "DomainStr": rf"({_WORD}\.){{1,3}}(com|org|example)",
    "IBAN": "(DE[0-9]{20}|NL[0-9]{2}[A-Z]{4}[0-9]{10}|BE[0-9]{14}|NO[0-9]{13})",
    "ISBN": "97[89][0-9]{10}|[0-9]{9}[0-9X]",
    "MacAddress": r"([0-9a-f]{2}:){5}[0-9a-f]{2}|([0-9A-F]{2}-){5}[0-9A-F]{2}|([0-9a-f]{4}\.){2}[0-9a-f]{4}",
    "MongoObjectId": "[0-9a-f]{24}",
    "NameEmail": rf"[A-Z][a-z]{{1,8}}( [A-Z][a-z]{{1,8}})? <{_WORD}@example\.com>|{_WORD}@example\.com",
    "PaymentCardNumber": "4[0-9]{15}|5[1-5][0-9]{14}|3[47][0-9]{13}|6011[0-9]{12}",
    # These ranges are set aside for fiction.
    "PhoneNumber": r"\+1(202|212|312|415)55501[0-9]{2}|\+442079460[0-9]{3}|\+6125550[0-9]{4}",
    "S3Path": rf"s3://{_WORD}(/{_WORD}){{1,3}}",
    "SemanticVersion": _VERSION,
    "_VersionPydanticAnnotation": _VERSION,
    "ULID": "[0-7][0-9A-HJKMNP-TV-Z]{25}",
}


# A function that is given the class, and lists its texts.
_Lister = Callable[[Any], Iterable[str]]

_MIME_TYPES = ("text/plain", "text/html", "application/json", "application/pdf", "image/png", "audio/mpeg")


def _from_pycountry(table: str, attribute: str) -> _Lister:
    """Lists one attribute of the entries in a table of pycountry. The class's own module has imported that package."""

    def list_texts(_cls: object) -> list[str]:
        entries = getattr(sys.modules["pycountry"], table)
        texts = [getattr(entry, attribute, "") for entry in entries]
        return [text for text in texts if text]

    return list_texts


_LISTERS: dict[str, _Lister] = {
    "CountryAlpha2": _from_pycountry("countries", "alpha_2"),
    "CountryAlpha3": _from_pycountry("countries", "alpha_3"),
    "CountryNumericCode": _from_pycountry("countries", "numeric"),
    "CountryShortName": _from_pycountry("countries", "name"),
    "LanguageAlpha2": _from_pycountry("languages", "alpha_2"),
    "LanguageName": _from_pycountry("languages", "name"),
    "MimeType": lambda _cls: _MIME_TYPES,
    "Currency": lambda cls: cls.allowed_currencies,
    "ISO4217": lambda cls: cls.allowed_currencies,
    "ISO639_3": lambda cls: cls.allowed_values,
    "ISO639_5": lambda cls: cls.allowed_values,
    "ISO_15924": lambda cls: cls.allowed_values,
    "TimeZoneName": lambda cls: cls.allowed_values,
}


@cache
def candidates_for(cls: type) -> Leaf | None:
    """Gives a leaf of texts that the class is likely to take, or None if neither it nor a base has a known format."""
    for base in cls.__mro__:
        if not base.__module__.startswith(("pydantic.", "pydantic_extra_types.")):
            continue
        name = base.__name__
        if name in _PATTERNS:
            return _texts_matching(_PATTERNS[name])
        if name in _LISTERS:
            # Another version of the library may keep its list elsewhere.
            with suppress(KeyError, AttributeError):
                return Listed(sorted(_LISTERS[name](cls)))
    return None


def _texts_matching(pattern: str) -> Leaf:
    # This is imported here, since few types have a pattern and a first value should come quickly.
    from ..._leaves.patterns import Matching

    return Matching(re.compile(rf"\A(?:{pattern})\Z"), _ASCII, 0, None)
