"""Shrinks a log of draws, by the passes of MacIver and Donaldson (ECOOP 2020).

A run of entries is deleted together with lowering the earlier entry that counted them. Entries are also made the
simplest in runs, simplified alone or with their equals, moved in pairs, and put in order.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence

from ..leaves.leaf import Leaf, Payload, least_failing
from ..leaves.logs import MAX_PADDING, Logged, Step, entries_of, is_seeded

# Each number is paired with so many later ones. All pairs would take a square number of runs.
NEIGHBOURS = 4
# One element of a loop is taken to have at most so many draws.
MAX_PERIOD = 8


class LogShrinker:
    def __init__(self, leaf: Logged, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        """`fails` runs the test with another log, and adopts that if the failure is the same."""
        self._leaf, self._fails, self._payload = leaf, fails, payload
        self._steps: Sequence[Step] = ()
        self._entries: list[Payload] = []

    def run(self) -> None:
        self._read_steps()
        if is_seeded(self._payload) and not self._try(self._entries):
            return
        if not self._try([]):
            self._delete_runs()
            self._flatten(0, len(self._entries))
            self._simplify_entries()

    def polish(self) -> None:
        """These passes gain less for a run, so they come when the others have ended."""
        self._read_steps()
        for first in range(len(self._entries)):
            for second in range(first + 1, first + 1 + NEIGHBOURS):
                self._swap(first, second)
                for sign in (1, -1):
                    self._shift(first, second, sign)

    def _read_steps(self) -> None:
        self._steps = self._leaf.steps_of(self._payload, adopted=True) or ()
        self._entries = list(entries_of(self._steps))

    def _try(self, entries: list[Payload]) -> bool:
        if (payload := tuple(entries)) == self._payload or not self._fails(payload):
            return False
        self._payload = payload
        self._read_steps()
        return True

    def _try_with(self, changes: Mapping[int, Payload]) -> bool:
        is_in_range = max(changes) < len(self._entries)
        return is_in_range and self._try([changes.get(place, each) for place, each in enumerate(self._entries)])

    def _is_simplest(self, place: int) -> bool:
        leaf, payload, _ = self._steps[place]
        return leaf.complexity(payload) <= leaf.complexity(leaf.simplest())

    def _delete_runs(self) -> None:
        width = len(self._entries) // 2
        while width:
            stop = len(self._entries)
            while stop >= width:
                is_deleted = self._delete(stop - width, stop)
                stop = min(
                    stop - (width if is_deleted or width > MAX_PERIOD or width == 1 else self._stride(stop, width)),
                    len(self._entries),
                )
            width = (
                min(width // 2, len(self._entries) // 2 + 1)
                if width > MAX_PERIOD
                else min(width - 1, len(self._entries) - 1)
            )
            width = max(width, 0)

    def _stride(self, stop: int, width: int) -> int:
        """In a long log, runs that overlap are left to the next round."""
        return width if len(self._entries) > 4 * MAX_PERIOD else 1

    def _delete(self, start: int, stop: int) -> bool:
        steps, kept = self._steps, self._entries[:start] + self._entries[stop:]
        sites = [step.site for step in steps[start:stop]]
        # Whole turns of a loop are followed or preceded by another turn. Any other run would put the rest out of step.
        is_in_step = (stop < len(steps) and steps[stop].site == sites[0]) or (
            start and steps[start - 1].site == sites[-1]
        )
        if not is_in_step and stop - start > 1 and stop - start <= MAX_PERIOD and stop < len(steps):
            return False
        turns = sites.count(sites[0])
        counters = (
            place for place in reversed(range(start)) if steps[place].site not in sites and type(kept[place]) is int
        )
        counter = next((each for each in counters if steps[each].leaf.accepts(kept[each] - turns)), None)
        if counter is not None and self._try([*kept[:counter], kept[counter] - turns, *kept[counter + 1 :]]):
            return True
        # Deleting entries that are as simple as the padding would change nothing.
        changes_something = not all(map(self._is_simplest, range(start, min(len(steps), start + MAX_PADDING))))
        return changes_something and self._try(kept)

    def _flatten(self, start: int, stop: int) -> None:
        """Makes all the entries the simplest, or else each half of them."""
        changes = {
            place: step.leaf.stored(step.leaf.simplest())
            for place, step in enumerate(self._steps[start:stop], start)
            if not self._is_simplest(place)
        }
        if len(changes) > 1 and not self._try_with(changes):
            self._flatten(start, (start + stop) // 2)
            self._flatten((start + stop) // 2, stop)

    def _simplify_entries(self) -> None:
        equal: dict[Payload, list[int]] = defaultdict(list)
        for place, entry in enumerate(self._entries):
            equal[type(entry), entry].append(place)
        for group in [
            *(each for each in equal.values() if len(each) > 1),
            *([each] for each in range(len(self._entries))),
        ]:
            if group[-1] < len(self._steps) and not self._is_simplest(group[0]):
                leaf, payload, _ = self._steps[group[0]]
                self._simplify(leaf, payload, group)

    def _simplify(self, leaf: Leaf, payload: Payload, group: list[int]) -> None:
        def fails(simpler: Payload) -> bool:
            nonlocal payload
            if not leaf.accepts(simpler) or not leaf.is_simpler(simpler, payload):
                return False
            if is_adopted := self._try_with(dict.fromkeys(group, leaf.stored(simpler))):
                payload = simpler
            return is_adopted

        leaf.simplify(payload, fails)

    def _swap(self, first: int, second: int) -> None:
        if second < len(self._steps) and self._steps[first].site == self._steps[second].site:
            leaf, one, other = self._steps[first].leaf, self._steps[first].payload, self._steps[second].payload
            if leaf.accepts(other) and leaf.complexity(other) < leaf.complexity(one):
                self._try_with({first: self._entries[second], second: self._entries[first]})

    def _shift(self, first: int, second: int, sign: int) -> None:
        """Lowers one number while a later one follows it, or makes up for it: their difference or their sum stays."""
        if second >= len(self._entries) or not (type(self._entries[first]) is type(self._entries[second]) is int):
            return
        one, other, simplest = self._entries[first], self._entries[second], self._steps[first].leaf.simplest()
        distance, direction, partner = abs(one - simplest), 1 if one > simplest else -1, self._steps[second].leaf

        def fails(left: int) -> bool:
            moved = direction * (distance - left)
            return partner.accepts(other - sign * moved) and self._try_with(
                {first: one - moved, second: other - sign * moved}
            )

        if distance and not fails(0) and distance > 1 and fails(distance - 1):
            least_failing(distance - 1, fails)
