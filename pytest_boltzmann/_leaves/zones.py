"""Time zones."""

from contextlib import suppress
from functools import cache

from .._base.unfrozen import dt
from .._base.unsupported import NoGenerator
from .leaf import Leaf
from .listed import Listed
from .numbers import Integers

_MINUTES_IN_A_DAY = 1440
_PLACES = (
    *("UTC", "America/New_York", "Asia/Kolkata", "Europe/London", "Europe/Berlin", "America/Los_Angeles", "Asia/Tokyo"),
    # Summer time in the south, of half an hour, of two hours, negative, and at midnight.
    *("Australia/Sydney", "Australia/Lord_Howe", "Antarctica/Troll", "Europe/Dublin", "America/Sao_Paulo"),
    # Odd and extreme offsets, a day that was skipped, and a sign that is the wrong way round.
    *("Asia/Kathmandu", "America/St_Johns", "Pacific/Chatham", "Pacific/Kiritimati", "Pacific/Pago_Pago"),
    *("Africa/Monrovia", "Africa/Casablanca", "Pacific/Apia", "Etc/GMT+5"),
)
"""A fixed list, since a value must not depend on which zones a machine has."""


def offsets() -> Leaf:
    leaf = Integers(
        1 - _MINUTES_IN_A_DAY,
        _MINUTES_IN_A_DAY - 1,
        make=lambda minutes: dt.timezone(dt.timedelta(minutes=minutes)),
        awkward=(0, 60, -300, 330, 345, -210, 840, -720),
        notable=lambda rng: 60 * rng.randint(-12, 14),
    )
    leaf.is_partial = True
    return leaf


@cache
def _installed() -> dict[str, dt.tzinfo]:
    """The zones are kept, so that none is read from disk while a test runs."""
    # Slow to import, and seldom needed.
    from zoneinfo import ZoneInfo

    found: dict[str, dt.tzinfo] = {}
    for place in _PLACES:
        with suppress(KeyError):
            found[place] = ZoneInfo(place)
    return found


def places() -> Leaf:
    if not _installed():
        raise NoGenerator("ZoneInfo", "this machine has no time zones", "Install the package tzdata.")
    return Listed(list(_installed()), _installed().__getitem__)


def any_zone() -> object:
    from zoneinfo import ZoneInfo

    return dt.timezone | ZoneInfo if _installed() else dt.timezone
