"""The leaves of time zones: `datetime.timezone`, which is a fixed offset, and `ZoneInfo`, which has a name.

`_inputs/readers/standard_library.py` calls these. `zoneinfo` is slow to import and seldom needed, so it is imported
inside the functions that use it.
"""

import random
from contextlib import suppress
from functools import cache

from .._base.unfrozen import dt
from .._base.unsupported import NoGenerator
from .contract import Leaf
from .integers import Integers
from .listed import Listed

_MINUTES_IN_AN_HOUR = 60
# `datetime.timezone` takes any offset of less than a day.
_LARGEST_OFFSET = 24 * _MINUTES_IN_AN_HOUR - 1
# The offsets that are in use lie between these hours.
_WESTERNMOST_HOUR = -12
_EASTERNMOST_HOUR = 14
# In minutes: common offsets, some that are not whole hours, and the two outermost.
_AWKWARD_OFFSETS = (0, 60, -300, 330, 345, -210, 840, -720)

# The list is fixed, since a value must not depend on which other zones a machine has. The simplest come first.
_ZONE_NAMES = (
    *("UTC", "America/New_York", "Asia/Kolkata", "Europe/London", "Europe/Berlin", "America/Los_Angeles", "Asia/Tokyo"),
    # Summer time in the south, of half an hour, of two hours, negative, and at midnight.
    *("Australia/Sydney", "Australia/Lord_Howe", "Antarctica/Troll", "Europe/Dublin", "America/Sao_Paulo"),
    # Odd and extreme offsets, a day that was skipped, and a sign that is the wrong way round.
    *("Asia/Kathmandu", "America/St_Johns", "Pacific/Chatham", "Pacific/Kiritimati", "Pacific/Pago_Pago"),
    *("Africa/Monrovia", "Africa/Casablanca", "Pacific/Apia", "Etc/GMT+5"),
)


def offsets() -> Leaf:
    """Gives the leaf of `datetime.timezone`. Its payload is the offset from UTC in minutes."""

    def make_zone(minutes: int) -> dt.timezone:
        return dt.timezone(dt.timedelta(minutes=minutes))

    def draw_whole_hours(rng: random.Random) -> int:
        return _MINUTES_IN_AN_HOUR * rng.randint(_WESTERNMOST_HOUR, _EASTERNMOST_HOUR)

    leaf = Integers(
        -_LARGEST_OFFSET, _LARGEST_OFFSET, make=make_zone, awkward=_AWKWARD_OFFSETS, notable=draw_whole_hours
    )
    # An offset may also have seconds, and a zone may have a name.
    leaf.is_partial = True
    return leaf


def named_zones() -> Leaf:
    """Gives the leaf of `ZoneInfo`. Its payload is the zone's name."""
    zones = _installed_zones()
    if not zones:
        raise NoGenerator("ZoneInfo", "this machine has no time zones", "Install the package tzdata.")
    return Listed(list(zones), lambda name: zones[name])


def any_zone() -> object:
    """Gives the hint that stands for the abstract `datetime.tzinfo`: those subclasses that this machine can make."""
    from zoneinfo import ZoneInfo

    if _installed_zones():
        return dt.timezone | ZoneInfo
    return dt.timezone


@cache
def _installed_zones() -> dict[str, dt.tzinfo]:
    """Gives those of our zones that this machine has, by name. They are kept, so that no test reads one from disk."""
    from zoneinfo import ZoneInfo

    zones: dict[str, dt.tzinfo] = {}
    for name in _ZONE_NAMES:
        # `ZoneInfoNotFoundError` is a KeyError.
        with suppress(KeyError):
            zones[name] = ZoneInfo(name)
    return zones
