"""From the user's mean size, frequencies and `balanced` to tuning variables."""

import math
from collections import Counter, defaultdict
from collections.abc import Collection

from ..._base.keys import Key, key_of, title_of
from ...errors import OptionError, TuningError
from ..specification.schema import Frequency, Kind
from ..specification.system import System
from .model import Preference, Problem, Target

# In even shares of the size. Found by trial on lsprotocol and random schemas; benchmarks/balance.py uses other seeds.
_ROOM = 500.0
"""Wide, since a class that many others lie behind must be common, and a wide record needs many Nones and leaves."""
_ROOM_OF_CONSTANTS = 5.0
_MARGIN = 1e-8
# The favoured constructors together are lifted so many times as much as all the others.
FAVOUR = 3


def size_target(system: System, mean_size: float) -> Target | None:
    """None if every value has the same size."""
    smallest, largest = system.specification.smallest[0], system.specification.largest[0]
    if smallest == largest:
        return None
    # Only z = 0 has the smallest size for its mean, so aim just inside; likewise at the other end.
    margin = min(_MARGIN * max(smallest, 1), 0.25)
    mean_size = min(max(mean_size, smallest + margin), largest * (1 - _MARGIN))
    marks = {label: float(weight) for label in (*system.labels, *system.unsets) if (weight := system.weights[label])}
    return Target(marks, mean_size, "the size")


def pose(system: System, mean_size: float | None, favoured: Collection[Key | None] = ()) -> Problem:
    """Without a mean size z stays at 1, which suits a finite type alone. `balanced` lifts the `favoured` far more."""
    counted: dict[Frequency, list[int]] = defaultdict(list)
    for label in system.labels:
        for frequency in system.constructors[label].frequencies:
            counted[frequency].append(label)
    for constructor in system.constructors:
        for frequency in constructor.frequencies:
            if frequency.value and frequency not in counted:
                raise TuningError(
                    f"{system.where}: {title_of(frequency.key[1])} has a frequency of {frequency.value:g}, "
                    "but max_depth or a frequency of 0 keeps it out of every value. Remove one of these options."
                )
    frequencies = [_frequency_target(system, frequency, labels, mean_size) for frequency, labels in counted.items()]
    size = None if mean_size is None else size_target(system, mean_size)
    preferences, bias = _balance(system, system.specification.largest[0] if mean_size is None else mean_size, favoured)
    return Problem(system.specification, system.where, size, frequencies, preferences, bias)


def _frequency_target(system: System, frequency: Frequency, labels: list[int], mean_size: float | None) -> Target:
    title = title_of(frequency.key[1])
    is_share = frequency.value < 1
    if not frequency.region and (mean_size is not None or not is_share):
        return Target(dict.fromkeys(labels, 1.0), frequency.value * ((mean_size or 0) if is_share else 1), title)
    # Where the size is not fixed in advance, as in a nested type, the share is kept: count - share * size = 0.
    own_size = mean_size if frequency.mean_size is None else frequency.mean_size
    if not is_share and not own_size:
        raise OptionError(f"{system.where}: a count of {title} in a nested type needs a mean_size above 0 beside it.")
    share = frequency.value if is_share else frequency.value / (own_size or 1)
    marks = {
        label: -share * system.weights[label]
        for label in (*system.labels, *system.unsets)
        if not frequency.region or frequency.region in system.constructors[label].regions
    }
    for label in labels:
        marks[label] += 1
    return Target(marks, 0.0, f"{title} (a share of {share:g} of the size)")


def _balance(
    system: System, mean_size: float, favoured: Collection[Key | None]
) -> tuple[list[Preference], dict[int, float]]:
    families = _families(system)
    labels: dict[Key | None, list[int]] = defaultdict(list)
    for label in system.labels:
        constructor = system.constructors[label]
        if constructor.balanced and not constructor.frequencies:
            labels[constructor.form.key].append(label)
    members = Counter(families.get(key, key) for key in labels)
    excess = mean_size - system.specification.smallest[0]
    if excess < 0.5 or not members:
        # At the smallest size there is nothing to share out.
        return [], {}
    # A stronger lift reaches fewer classes: it meets their counts in rare huge values, which no window holds.
    lift, share = excess / len(members), mean_size / len(members)
    preferences = []
    bias: dict[int, float] = {}
    for key, marked in labels.items():
        rivals = members[families.get(key, key)]
        room = (_ROOM_OF_CONSTANTS if key in families else _ROOM) * share
        emphasis = system.constructors[marked[0]].form.emphasis
        # A weaker lift would not hold down a small constructor, which is common without any.
        rarity = rivals / min(emphasis, 1)
        # Together the favoured then outweigh all the others.
        emphasis *= 1 + FAVOUR * len(members) / len(favoured) if key in favoured else 1
        preferences.append(Preference(dict.fromkeys(marked, 1.0), emphasis * lift / rivals, room / rivals))
        bias |= dict.fromkeys(marked, -math.log(rarity))
    return preferences, bias


def _families(system: System) -> dict[Key | None, Key]:
    """The members of an enum or a Literal count as one class, or a long one would take most of the size."""
    families: dict[Key | None, Key] = {}
    for choice in system.schema.choices:
        first = None
        for form in (system.constructors[label].form for label in choice.alternatives):
            if form.kind is Kind.CONSTANT and form.key and form.key != key_of(None):
                first = first or form.key
                families.setdefault(form.key, form.family or first)
    return families
