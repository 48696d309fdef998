"""Poses the tuning problem: turns the user's mean size, `frequencies` and `balanced` into tuning variables.

`model.py` says what a variable and its marks are. With `mean_size=100`:

    the option                   the variable marks                      and on average its marks must come to
    (always)                     each label by its weight                100
    frequencies={Pair: 30}       `Pair` once                             30
    frequencies={Pair: 0.2}      `Pair` once                             0.2 * 100
    the same on a nested type    `Pair` once, less 0.2 times the         0
                                 weight of each label in that type
    balanced=True                one constructor once, for each of them  no fixed number: see `Preference`
"""

import math
from collections import Counter, defaultdict
from collections.abc import Collection

from ..._base.keys import Key, key_of, title_of
from ...errors import OptionError, TuningError
from ..specification.schema import Frequency, Kind
from ..specification.system import System
from .model import Preference, Problem, TuningTarget

# The two rooms were found by trial on lsprotocol and on random schemas. benchmarks/balance.py uses other seeds.
_ROOM = 500.0
"""The `room` of a balanced constructor, in even shares of the size. It is wide, since a class that many others lie
behind must be common, and a wide record needs many Nones and leaves."""
_ROOM_OF_CONSTANTS = 5.0
"""The same for the members of an enum or a Literal, behind which nothing lies."""
_LEAST_EXCESS_TO_BALANCE = 0.5
"""With a mean size any closer to the smallest, there is nothing to share out."""
FAVOUR = 3
"""The favoured constructors share an extra lift, which is this many times the usual lifts of all families together."""

_MARGIN = 1e-8
"""How far the mean size is kept from the smallest and the largest size, relative to them."""
_WIDEST_MARGIN = 0.25
"""The margin above the smallest size is at most this, so that it stays well short of the next size."""


def pose(system: System, mean_size: float | None, favoured: Collection[Key | None] = ()) -> Problem:
    """Makes the tuning problem for a system, whose constructors carry the options `frequencies` and `balanced`.

    Without a mean size, z stays at 1, which suits only a finite type. Balanced constructors whose keys are among the
    `favoured` are lifted far more than the others.
    """
    labels_by_frequency: dict[Frequency, list[int]] = defaultdict(list)
    for label in system.labels:
        for frequency in system.constructors[label].frequencies:
            labels_by_frequency[frequency].append(label)
    _refuse_unreachable_frequencies(system, labels_by_frequency)
    frequencies = [
        _frequency_target(system, frequency, labels, mean_size) for frequency, labels in labels_by_frequency.items()
    ]

    if mean_size is None:
        size = None
        size_to_share = system.specification.largest[0]
    else:
        size = size_target(system, mean_size)
        size_to_share = mean_size
    preferences, bias = _balance(system, size_to_share, favoured)
    return Problem(system.specification, system.where, size, frequencies, preferences, bias)


def size_target(system: System, mean_size: float) -> TuningTarget | None:
    """Makes the variable z, or gives None if every value has the same size."""
    smallest = system.specification.smallest[0]
    largest = system.specification.largest[0]
    if smallest == largest:
        return None
    # Only z = 0 has the smallest size for its mean, and only an infinite z has the largest. So aim just inside.
    lowest_mean = smallest + min(_MARGIN * max(smallest, 1), _WIDEST_MARGIN)
    highest_mean = largest * (1 - _MARGIN)
    mean_size = min(max(mean_size, lowest_mean), highest_mean)
    weights = system.weights
    marks = {label: float(weights[label]) for label in _labels_with_size(system) if weights[label]}
    return TuningTarget(marks, mean_size, "the size")


def _labels_with_size(system: System) -> list[int]:
    """Gives the labels that may add to a size: the objects, and the fields that are left at their defaults."""
    return [*system.labels, *system.unsets]


def _refuse_unreachable_frequencies(system: System, reachable: Collection[Frequency]) -> None:
    """Raises if a frequency above 0 asks for a constructor that can occur in no value."""
    for constructor in system.constructors:
        for frequency in constructor.frequencies:
            if frequency.value != 0 and frequency not in reachable:
                raise TuningError(
                    f"{system.where}: {_title_of_subject(frequency)} has a frequency of {frequency.value:g}, "
                    "but max_depth or a frequency of 0 keeps it out of every value. Remove one of these options."
                )


def _title_of_subject(frequency: Frequency) -> str:
    """Gives the title of the constructor that a frequency is about."""
    _, named_object = frequency.key
    return title_of(named_object)


def _frequency_target(system: System, frequency: Frequency, labels: list[int], mean_size: float | None) -> TuningTarget:
    """Makes the variable for one frequency. `labels` are the constructors that it counts."""
    title = _title_of_subject(frequency)
    is_share = frequency.value < 1
    is_at_root = frequency.region == 0
    if is_at_root and not is_share:
        return TuningTarget(dict.fromkeys(labels, 1.0), frequency.value, title)
    if is_at_root and mean_size is not None:
        return TuningTarget(dict.fromkeys(labels, 1.0), frequency.value * mean_size, title)

    # The size that this frequency refers to is not fixed in advance, so it cannot be turned into a count.
    if is_share:
        share = frequency.value
    else:
        stated_size = mean_size if frequency.mean_size is None else frequency.mean_size
        if not stated_size:
            raise OptionError(
                f"{system.where}: a count of {title} in a nested type needs a mean_size above 0 beside it."
            )
        share = frequency.value / stated_size

    # The share is met when count - share * size = 0, so the marks are made to add up to that difference.
    marks = {}
    for label in _labels_with_size(system):
        if is_at_root or frequency.region in system.constructors[label].regions:
            marks[label] = -share * system.weights[label]
    for label in labels:
        marks[label] += 1
    return TuningTarget(marks, 0.0, f"{title} (a share of {share:g} of the size)")


def _balance(
    system: System, mean_size: float, favoured: Collection[Key | None]
) -> tuple[list[Preference], dict[int, float]]:
    """Makes a preference for each balanced constructor that has no frequency. Also gives the problem's `bias`.

    The size is shared evenly among *families*, and a family's share among its members. The members of an enum or a
    Literal are one family, and any other constructor is a family by itself.
    """
    labels_by_key: dict[Key | None, list[int]] = defaultdict(list)
    for label in system.labels:
        constructor = system.constructors[label]
        if constructor.balanced and not constructor.frequencies:
            labels_by_key[constructor.form.key].append(label)
    family_of_constant = _families_of_constants(system)
    family_of = {key: family_of_constant.get(key, key) for key in labels_by_key}
    member_counts = Counter(family_of.values())
    family_count = len(member_counts)

    excess = mean_size - system.specification.smallest[0]
    if excess < _LEAST_EXCESS_TO_BALANCE or family_count == 0:
        return [], {}
    # A stronger lift reaches fewer classes: it meets their counts in rare huge values, which no window holds.
    lift = excess / family_count
    even_share = mean_size / family_count

    preferences = []
    bias: dict[int, float] = {}
    for key, labels in labels_by_key.items():
        members = member_counts[family_of[key]]
        room_in_shares = _ROOM_OF_CONSTANTS if key in family_of_constant else _ROOM
        room = room_in_shares * even_share
        emphasis = system.constructors[labels[0]].form.emphasis
        # An emphasis below 1 also goes into the bias. A weaker lift alone would not hold down a small constructor,
        # which is common without any.
        rarity = members / min(emphasis, 1)
        if key in favoured:
            emphasis *= 1 + FAVOUR * family_count / len(favoured)
        preferences.append(Preference(dict.fromkeys(labels, 1.0), emphasis * lift / members, room / members))
        for label in labels:
            bias[label] = -math.log(rarity)
    return preferences, bias


def _families_of_constants(system: System) -> dict[Key | None, Key]:
    """Gives the family of each constant but None. Without families, a long enum would take most of the size.

    The family of an enum's member is the enum. That of a Literal's value is named by the first constant of its choice.
    """
    families: dict[Key | None, Key] = {}
    key_of_none = key_of(None)
    for choice in system.schema.choices:
        first_constant = None
        for label in choice.alternatives:
            form = system.constructors[label].form
            if form.kind is not Kind.CONSTANT or form.key is None or form.key == key_of_none:
                continue
            if first_constant is None:
                first_constant = form.key
            families.setdefault(form.key, form.family or first_constant)
    return families
