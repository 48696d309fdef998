"""The leaves of dates, times, datetimes and timedeltas. Each is an `Integers` that numbers the values.

    type        payload                                                 simplest value
    date        the ordinal of the day                                  2000-01-01
    datetime    microseconds since 2000-01-01, in UTC if it is aware    2000-01-01 00:00
    time        microseconds since midnight                             00:00
    timedelta   microseconds                                            0

Saved failures hold these payloads, so the numbering must never change.

A random number of microseconds is hardly ever a whole hour, or the last day of a month. So each leaf also has a
function that draws such *notable* payloads, for `Integers.varied`. In the tuples that those functions choose from, an
entry that is repeated is drawn that much more often.
"""

import bisect
import random

from .._base.constraints import BOUNDS, Demands
from .._base.unfrozen import dt
from .._base.unsupported import Unsupported
from .contract import Leaf
from .integers import Integers
from .ordered import span_of

_ONE_MICROSECOND = dt.timedelta(microseconds=1)
_MILLENNIUM = dt.datetime(2000, 1, 1)

# These lengths of time are in microseconds.
_SECOND = 10**6
_MINUTE = 60 * _SECOND
_HOUR = 60 * _MINUTE
_DAY = 24 * _HOUR
_NOON = 12 * _HOUR

# The distances from a payload to its neighbours: in microseconds, and for a date in days.
_CLOCK_STEPS = (1, _SECOND, _MINUTE, _HOUR, _DAY)
_CALENDAR_STEPS = (1, 1, 1, 7, 31, 365)

_AWKWARD_MOMENTS = [
    # The start of Unix time, the second before it, and the first second that 32 bits cannot hold.
    *(dt.datetime(1970, 1, 1), dt.datetime(1969, 12, 31, 23, 59, 59), dt.datetime(2038, 1, 19, 3, 14, 8)),
    # The end of February in a century that is a leap year and in one that is not, and the end of a millennium.
    *(dt.datetime(2000, 2, 29), dt.datetime(1900, 2, 28), dt.datetime(1999, 12, 31, 23, 59, 59, 999_999)),
    # The last second of each month. The powers of 2.1 give years of one to four digits.
    *(dt.datetime(int(2.1**month), month, 1) - dt.timedelta(seconds=1) for month in range(1, 13)),
]
_AWKWARD_DURATIONS = (0, 1, _SECOND, _DAY - 1, _DAY, 365 * _DAY)

# The first and the last of the years that most programs deal with.
_RECENT_YEARS = (1995, 2040)
# The last year of three digits, the Gregorian reform, the limits of Unix time, and leap years with their exceptions.
_NOTABLE_YEARS = (999, 1582, 1900, 1969, 1970, 2000, 2020, 2024, 2038, 2100, 2400)
# A year of any length is drawn from a range this wide that starts at 2. The days around it are then valid too.
_SPAN_OF_ALL_YEARS = 9997
# The whole days of a notable timedelta: mostly none or one, and else about a week, a month or over a year.
_NOTABLE_DAY_COUNTS = (0, 0, 0, 1, 1, -1, 7, 30, 400)

# The share of notable datetimes that lie near a change to or from summer time, where hours are skipped or repeated.
_CLOCK_CHANGE_SHARE = 0.2
# The first and the last year in which such a change is looked for. They are those of Unix time in 32 bits.
_CLOCK_CHANGE_YEARS = (1970, 2037)
_MINUTES_IN_HALF_A_YEAR = 183 * 24 * 60
# How many minutes after a change an aware datetime lies.
_MINUTES_AFTER_A_CHANGE = (-60, -30, -1, 0, 0, 30, 59)
# A naive one lies at 1:30, 2:00 or 2:30, when the clocks of Europe and America change.
_MINUTES_AFTER_MIDNIGHT = (90, 120, 150)

_JANUARY = 1
_MARCH = 3
_JULY = 7
_OCTOBER = 10
_SUNDAY = 6


def dates(demands: Demands) -> Leaf:
    """Gives the leaf of `date`."""
    low, high = span_of(demands, dt.date.toordinal, dt.date.min.toordinal(), dt.date.max.toordinal())
    return Integers(
        low,
        high,
        make=dt.date.fromordinal,
        origin=_MILLENNIUM.toordinal(),
        awkward=[moment.toordinal() for moment in _AWKWARD_MOMENTS],
        number_of=dt.date.toordinal,
        steps=_CALENDAR_STEPS,
        notable=lambda rng: _notable_day(rng).toordinal(),
    )


def datetimes(demands: Demands) -> Leaf:
    """Gives the leaf of `datetime`. Its values are naive, unless the constraints name or imply a zone."""
    zone = _take_zone(demands)
    origin = _MILLENNIUM
    earliest = _since_the_millennium(dt.datetime.min)
    latest = _since_the_millennium(dt.datetime.max)
    if zone:
        origin = origin.replace(tzinfo=dt.UTC)
        # A day's margin lets every value be converted to another zone.
        earliest += _DAY
        latest -= _DAY

    def payload_of(moment: dt.datetime) -> int:
        return (moment - origin) // _ONE_MICROSECOND

    def make_datetime(microseconds: int) -> dt.datetime:
        moment = origin + microseconds * _ONE_MICROSECOND
        return moment.astimezone(zone) if zone else moment

    def draw_notable(rng: random.Random) -> int:
        if rng.random() < _CLOCK_CHANGE_SHARE:
            return _since_the_millennium(_near_a_clock_change(zone, rng))
        return _since_the_millennium(_notable_day(rng)) + _notable_time(rng)

    low, high = span_of(demands, payload_of, earliest, latest)
    return Integers(
        low,
        high,
        make=make_datetime,
        awkward=[_since_the_millennium(moment) for moment in _AWKWARD_MOMENTS],
        spread=True,
        number_of=payload_of,
        steps=_CLOCK_STEPS,
        notable=draw_notable,
    )


def times(demands: Demands) -> Leaf:
    """Gives the leaf of `time`. A zone is attached to each value, and has no effect on the payload."""
    zone = _take_zone(demands)

    def payload_of(time: dt.time) -> int:
        return _since_the_millennium(dt.datetime.combine(_MILLENNIUM, time, tzinfo=None))

    def make_time(microseconds: int) -> dt.time:
        moment = _MILLENNIUM + microseconds * _ONE_MICROSECOND
        return moment.time().replace(tzinfo=zone)

    low, high = span_of(demands, payload_of, 0, _DAY - 1)
    return Integers(
        low,
        high,
        make=make_time,
        awkward=[_NOON, _HOUR, _SECOND],
        spread=True,
        number_of=payload_of,
        steps=_CLOCK_STEPS,
        notable=_notable_time,
    )


def timedeltas(demands: Demands) -> Leaf:
    """Gives the leaf of `timedelta`."""

    def payload_of(duration: dt.timedelta) -> int:
        return duration // _ONE_MICROSECOND

    def make_timedelta(microseconds: int) -> dt.timedelta:
        return microseconds * _ONE_MICROSECOND

    def draw_notable(rng: random.Random) -> int:
        return rng.choice(_NOTABLE_DAY_COUNTS) * _DAY + _notable_time(rng)

    awkward = []
    for microseconds in _AWKWARD_DURATIONS:
        awkward += [microseconds, -microseconds]
    low, high = span_of(demands, payload_of, payload_of(dt.timedelta.min), payload_of(dt.timedelta.max))
    return Integers(
        low, high, make=make_timedelta, awkward=awkward, number_of=payload_of, steps=_CLOCK_STEPS, notable=draw_notable
    )


def _since_the_millennium(naive_moment: dt.datetime) -> int:
    """Gives the microseconds from the start of the year 2000 to a moment."""
    return (naive_moment - _MILLENNIUM) // _ONE_MICROSECOND


def _take_zone(demands: Demands) -> dt.tzinfo | None:
    """Gives the zone of the values, or None if they are naive. Without a `timezone` constraint, the bounds decide.

    Such a constraint holds a zone, the name of one, `...` for any zone, or None for naive values.
    """
    zones = demands.take("timezone")
    if not zones:
        zones = [bound.tzinfo for bound in demands.peek(*BOUNDS)]
    if not zones:
        return None
    is_both_naive_and_aware = None in zones and any(zones)
    if is_both_naive_and_aware:
        raise demands.impossible()

    zone = zones[0]
    if isinstance(zone, str):
        return _zone_named(zone)
    return dt.UTC if zone is ... else zone


def _zone_named(name: str) -> dt.tzinfo:
    # This is slow to import, and seldom needed.
    from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

    try:
        return ZoneInfo(name)
    except ZoneInfoNotFoundError:
        raise Unsupported(
            f"the time zone {name!r} is not known here. Correct its name, or install the package tzdata."
        ) from None


def _notable_day(rng: random.Random) -> dt.datetime:
    """Draws the midnight that starts a day. Half are in recent years, and most are at the turn of a month."""
    recent_year = rng.randint(*_RECENT_YEARS)
    # The power makes each number of digits about as likely as any other.
    any_year = 1 + int(_SPAN_OF_ALL_YEARS ** rng.random())
    notable_year = rng.choice(_NOTABLE_YEARS)
    year = rng.choice((recent_year, recent_year, recent_year, any_year, any_year, notable_year))

    # The days before January and March end a year and a February.
    any_month = rng.randint(1, 12)
    month = rng.choice((_JANUARY, _MARCH, any_month, any_month, any_month, any_month))

    days_after_the_first = rng.choice((-1, -1, -2, 0, 0, rng.randrange(31), rng.randrange(31)))
    return dt.datetime(year, month, 1) + dt.timedelta(days=days_after_the_first)


def _notable_time(rng: random.Random) -> int:
    """Draws the microseconds since midnight of a time that is mostly a whole second, minute or hour, or midnight."""
    unit = rng.choice(_CLOCK_STEPS)
    any_times = (rng.randrange(_DAY), rng.randrange(_DAY))
    end_of_the_day = _DAY - 1
    # A clock of twelve hours is often wrong in this one.
    in_the_hour_after_noon = _NOON + rng.randrange(_HOUR)
    microseconds = rng.choice((*any_times, end_of_the_day, in_the_hour_after_noon))
    return microseconds - microseconds % unit


def _near_a_clock_change(zone: dt.tzinfo | None, rng: random.Random) -> dt.datetime:
    """Draws a naive moment near a change to or from summer time. With a zone, the moment is to be read as UTC."""
    year = rng.randint(*_CLOCK_CHANGE_YEARS)
    start_of_half_year = dt.datetime(year, rng.choice((_JANUARY, _JULY)), 1)
    if zone is None:
        sunday = _usual_day_of_change(start_of_half_year, rng)
        return sunday + dt.timedelta(minutes=rng.choice(_MINUTES_AFTER_MIDNIGHT))
    minutes = _minutes_until_change(start_of_half_year, zone) + rng.choice(_MINUTES_AFTER_A_CHANGE)
    return start_of_half_year + dt.timedelta(minutes=minutes)


def _usual_day_of_change(start_of_half_year: dt.datetime, rng: random.Random) -> dt.datetime:
    """Draws the Sunday of a half year on which, by today's laws, either America or Europe changes its clocks."""
    if start_of_half_year.month == _JANUARY:
        # America has the second Sunday of March, and Europe the last.
        earliest = start_of_half_year.replace(month=_MARCH, day=rng.choice((8, 25)))
    else:
        # Europe has the last Sunday of October, and America the one after it.
        earliest = start_of_half_year.replace(month=_OCTOBER, day=25) + dt.timedelta(days=rng.choice((0, 7)))
    return earliest + dt.timedelta(days=_SUNDAY - earliest.weekday())


def _minutes_until_change(start: dt.datetime, zone: dt.tzinfo) -> int:
    """Gives the minutes from a moment in UTC until the zone's offset changes, or half a year's if it does not."""

    def offset_after(minutes: int) -> dt.timedelta | None:
        moment = start.replace(tzinfo=dt.UTC) + dt.timedelta(minutes=minutes)
        return moment.astimezone(zone).utcoffset()

    first_offset = offset_after(0)

    def has_changed_after(minutes: int) -> bool:
        return offset_after(minutes) != first_offset

    return bisect.bisect_left(range(_MINUTES_IN_HALF_A_YEAR), True, key=has_changed_after)
