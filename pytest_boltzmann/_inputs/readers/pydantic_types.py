"""The types that pydantic 2 ships and that we know by name: URLs, emails, secrets, dates and IP addresses."""

import ipaddress as ip
from typing import Annotated, Any

from ..._base.constraints import Demands, constraint
from ..._base.unfrozen import dt
from ..._leaves import parsed
from ..._leaves.catalogue import Factory, converted
from ..._leaves.contract import Leaf
from ..._leaves.wrappers import Filtered

# The greatest length of a URL that has no limit of its own. It is the limit of pydantic's `HttpUrl`.
_LONGEST_URL = 2083
_USUAL_SCHEMES = ["https", "http", "ftp", "wss"]
# The bases of the URL classes, which differ between versions of pydantic.
_URL_BASES = {"_BaseUrl", "_BaseMultiHostUrl", "Url", "MultiHostUrl"}

# These dates are fixed, since a value must depend on the seed alone and not on the day.
_SURELY_PAST = dt.datetime(2020, 1, 1)
_SURELY_FUTURE = dt.datetime(2200, 1, 1)
_STAND_INS: dict[str, object] = {
    "AwareDatetime": Annotated[dt.datetime, constraint("timezone", ...)],
    "NaiveDatetime": dt.datetime,
    "PastDatetime": Annotated[dt.datetime, constraint("lt", _SURELY_PAST)],
    "FutureDatetime": Annotated[dt.datetime, constraint("gt", _SURELY_FUTURE)],
    "PastDate": Annotated[dt.date, constraint("lt", _SURELY_PAST.date())],
    "FutureDate": Annotated[dt.date, constraint("gt", _SURELY_FUTURE.date())],
    "IPvAnyAddress": ip.IPv4Address | ip.IPv6Address,
    "IPvAnyInterface": ip.IPv4Interface | ip.IPv6Interface,
    "IPvAnyNetwork": ip.IPv4Network | ip.IPv6Network,
}


def stand_in_for_own_type(cls: type) -> object:
    """Gives the hint for one of pydantic's classes that have no instances and only validate others, or None."""
    if not cls.__module__.startswith("pydantic."):
        return None
    return _STAND_INS.get(cls.__name__)


def leaf_of_own_type(cls: type) -> Factory | None:
    """Gives the factory of the leaf for a URL, an email or a secret, or for a subclass of one. Otherwise None."""
    base_names = {base.__name__ for base in cls.__mro__ if base.__module__.startswith("pydantic")}
    if base_names & _URL_BASES:
        return lambda demands: _urls(cls, demands)
    if "EmailStr" in base_names:
        return lambda _: parsed.emails()
    if "SecretStr" in base_names:
        return converted(str, cls)
    if "SecretBytes" in base_names:
        return converted(bytes, cls)
    return None


def _urls(cls: Any, demands: Demands) -> Leaf:
    """Gives the URLs that meet each `UrlConstraints` beside the class in `Annotated`, and the class's own."""
    possible_limits = [*demands.take("url"), getattr(cls, "_constraints", None)]
    limits = [limit for limit in possible_limits if limit is not None]

    scheme_lists = [limit.allowed_schemes for limit in limits if limit.allowed_schemes]
    takes_any_scheme = not scheme_lists
    if takes_any_scheme:
        schemes = _USUAL_SCHEMES
    else:
        schemes = [scheme for scheme in scheme_lists[0] if all(scheme in allowed for allowed in scheme_lists)]
    if not schemes:
        raise demands.impossible()
    max_length = min((limit.max_length for limit in limits if limit.max_length), default=_LONGEST_URL)

    # The class does not check the limits that stand beside it in `Annotated`, and shrinking may cut a scheme.
    def is_within_limits(url: Any) -> bool:
        return len(str(url)) <= max_length and (takes_any_scheme or url.scheme in schemes)

    return Filtered(parsed.urls(cls, schemes), is_within_limits, cls.__name__, "its max_length")
