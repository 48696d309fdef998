"""From the user's mean size, frequencies and `balanced` to tuning variables."""

import math
from collections import Counter, defaultdict

from ..errors import OptionError, TuningError
from ..grammar.system import System
from ..keys import Key, title_of
from ..schema import Frequency
from .model import Preference, Problem, Target

# Both were found by trial on lsprotocol and on random schemas; benchmarks/balance.py uses other seeds.
_LIFT = 6.0
_ROOM = 5.0
_MARGIN = 1e-8


def size_target(system: System, mean_size: float) -> Target | None:
    """None if every value has the same size."""
    smallest, largest = system.grammar.smallest[0], system.grammar.largest[0]
    if smallest == largest:
        return None
    # Only z = 0 has the smallest size for its mean, so aim just inside; likewise at the other end.
    margin = min(_MARGIN * max(smallest, 1), 0.25)
    mean_size = min(max(mean_size, smallest + margin), largest * (1 - _MARGIN))
    marks = {label: float(system.weights[label]) for label in system.labels if system.weights[label]}
    return Target(marks, mean_size, "the size")


def pose(system: System, mean_size: float | None) -> Problem:
    """Without a mean size z stays at 1, which suits a finite type alone."""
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
    preferences = _preferences(system, system.grammar.largest[0] if mean_size is None else mean_size)
    return Problem(system.grammar, system.where, size, frequencies, preferences)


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
        for label in system.labels
        if not frequency.region or frequency.region in system.constructors[label].regions
    }
    for label in labels:
        marks[label] += 1
    return Target(marks, 0.0, f"{title} (a share of {share:g} of the size)")


def _preferences(system: System, mean_size: float) -> list[Preference]:
    labels: dict[tuple[Key | None, Key | None], list[int]] = defaultdict(list)
    for label in system.labels:
        constructor = system.constructors[label]
        if constructor.balanced and not constructor.frequencies:
            form = constructor.form
            labels[form.key, form.family or form.key].append(label)
    # The members of an enum share the room of one class, or a long enum would take most of the size.
    members = Counter(family for _, family in labels)
    excess = mean_size - system.grammar.smallest[0]
    if excess < 0.5 or not members:
        # At the smallest size there is nothing to share out.
        return []
    lift, room = _LIFT * excess / len(members), _ROOM * mean_size / len(members)
    return [
        Preference(dict.fromkeys(marked, 1.0), lift / math.sqrt(members[family]), room / members[family])
        for (_, family), marked in labels.items()
    ]
