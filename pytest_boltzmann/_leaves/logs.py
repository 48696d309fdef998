"""Values that are drawn step by step. Their payload is a log: the payloads of the steps, in order.

A log serves a test's `Draw`, a `Draw` in a function, a Hypothesis strategy and `register_leaf`. Each step names a leaf
and takes the next entry. An entry that does not suit its step is made to, so that any edit of a log gives some value.
This is the internal reduction of MacIver and Donaldson (ECOOP 2020).
"""

import itertools
import random
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

from ..errors import BoltzmannError, GenerationError
from .leaf import Leaf, Payload, Randomness
from .numbers import Integers

# A log may start with (SEED, n). Its later entries are then drawn from that seed.
SEED = "seed"
# (EDIT, entry, word) asks for a mutant of the entry, and None for a new one.
EDIT = "edit"
# A log may end with (TAG, n), which is no entry. Equal logs give different answers to different questions, and a tag
# tells them apart, so that the steps of each can be looked up after a run.
TAG = "tag"
# A test that never stops drawing meets this limit within seconds.
MAX_DRAWS = 1_000_000
# A log that has run out gives the simplest payloads, but only so many: a loop may be waiting for another.
MAX_PADDING = 2000
# The steps of so many runs are remembered, which is more than one example is likely to have.
MAX_TRACES = 2000

_tags = itertools.count()


class Overrun(ValueError):
    """The steps give no value: they go on far beyond the end of their log, or refuse what it holds."""


class Step(NamedTuple):
    leaf: Leaf
    payload: Payload
    site: Hashable
    """The place in the code that made it."""


class Range(Leaf):
    """The ints from `low` to `high`. It is far quicker to make than `Integers`, and each draw makes one."""

    def __init__(self, low: int, high: int) -> None:
        self.low, self.high = low, high

    def draw(self, randomness: Randomness) -> Payload:
        return self.low + randomness.rng.randrange(self.high - self.low + 1)

    def accepts(self, payload: object) -> bool:
        return type(payload) is int and self.low <= payload <= self.high

    def nearest(self, payload: object) -> Payload:
        return min(max(payload, self.low), self.high) if type(payload) is int else self.simplest()

    def simplest(self) -> Payload:
        return min(max(0, self.low), self.high)

    def complexity(self, payload: Payload) -> tuple[Any, ...]:
        return abs(payload - self.simplest()), payload < 0

    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        Integers(self.low, self.high, awkward=()).simplify(payload, lambda each: self.accepts(each) and fails(each))

    def wrapped(self, number: int) -> int:
        return self.low + (number - self.low) % (self.high - self.low + 1)

    def varied(self, randomness: Randomness) -> Payload:
        """Favours the two ends, and small distances from the simplest."""
        rng, chance = randomness.rng, randomness.rng.random()
        if chance < 0.3:
            return self.nearest(rng.choice((self.low, self.high, self.low, self.high, self.low + 1, self.high - 1)))
        if chance < 0.6:
            distance = rng.getrandbits(rng.randint(1, (self.high - self.low).bit_length() or 1))
            return self.nearest(self.simplest() + distance * (-1 if self.low < 0 and rng.random() < 0.5 else 1))
        return self.draw(randomness)

    def beside(self, payload: Payload, rng: random.Random) -> Payload:
        return payload + rng.choice((-1, 1))


class Log:
    """One run of some steps."""

    def __init__(
        self,
        entries: Sequence[Payload],
        new: Callable[[Leaf, Hashable], Payload] | None,
        rng: random.Random | None = None,
    ) -> None:
        """`new` gives the payloads beyond the entries. Without it they are the simplest. `rng` makes mutants."""
        self._entries, self._new, self._rng = entries, new, rng
        self.steps: list[Step] = []
        self.cost = 0

    def take(self, leaf: Leaf, site: Hashable = None) -> Payload:
        number = len(self.steps)
        self.cost += 1
        if self.cost > MAX_DRAWS:
            raise GenerationError(
                f"one example made more than {MAX_DRAWS:,} draws, the most supported. A sample counts for several. "
                "Give the loop that draws an end."
            )
        payload = self._entries[number] if number < len(self._entries) else None
        if type(payload) is tuple and payload[:1] == (EDIT,):
            old = payload[1]
            payload = leaf.edited(old, old, payload[2:], self._rng) if self._rng and leaf.accepts(old) else None
        if payload is None and self._new:
            payload = self._new(leaf, site)
        elif payload is None:
            if number > len(self._entries) + MAX_PADDING:
                raise Overrun
            payload = leaf.simplest()
        elif not leaf.accepts(payload):
            payload = leaf.nearest(payload)
        self.steps.append(Step(leaf, payload, site))
        return payload


def entries_of(steps: Sequence[Step]) -> tuple[Payload, ...]:
    return tuple([step.leaf.stored(step.payload) for step in steps])


def is_seeded(payload: Payload) -> bool:
    return bool(payload) and type(payload[0]) is tuple and payload[0][:1] == (SEED,)


def is_tagged(payload: Payload) -> bool:
    return bool(payload) and type(payload[-1]) is tuple and payload[-1][:1] == (TAG,)


def without_tag(payload: Payload) -> Payload:
    return payload[:-1] if is_tagged(payload) else payload


def with_new_tag(payload: Payload) -> Payload:
    return (*without_tag(payload), (TAG, next(_tags)))


class Unopened(NamedTuple):
    """A log whose steps are taken later, by a function or a test. It can be opened any number of times."""

    leaf: "Logged"
    payload: Payload


class Logged(Leaf):
    """The leaf of logs. Only a run shows which leaf each entry is for, so it remembers the steps of recent runs."""

    is_partial = True

    def __init__(self, *, explores: bool = False) -> None:
        self.log, self.make, self._explores = self, lambda payload: Unopened(self, payload), explores
        self._latest: dict[Payload, list[Step]] = {}
        self._adopted: dict[Payload, list[Step]] = {}
        self._longest: dict[Payload, list[Step]] = {}
        """For a tagged log, the longest run before the latest. A target and its model each open the same log."""

    def open(self, payload: Payload) -> Log:
        entries = without_tag(payload)
        if is_seeded(entries):
            randomness = Randomness(random.Random(entries[0][1]))
            log = self._new_log(randomness, entries[1:])
        else:
            log = Log(entries, None)
        if is_tagged(payload) and (earlier := self.steps_of(payload)):
            self._longest[payload] = earlier
        self.remember(payload, log.steps)
        return log

    def _new_log(self, randomness: Randomness, entries: Sequence[Payload] = ()) -> Log:
        def new_entry(leaf: Leaf, _: Hashable) -> Payload:
            is_varied = self._explores and leaf.accepts(payload := leaf.varied(randomness))
            return payload if is_varied else leaf.draw(randomness)

        return Log(entries, new_entry, randomness.rng)

    def remember(self, payload: Payload, steps: list[Step]) -> None:
        self._latest.pop(payload, None)
        self._latest[payload] = steps
        if len(self._latest) > MAX_TRACES or (len(self._latest) > 2 and len(payload) > MAX_TRACES):
            oldest = next(iter(self._latest))
            del self._latest[oldest]
            self._longest.pop(oldest, None)

    def adopt(self) -> None:
        """The shrinker calls this when the last run has become its simplest failure."""
        self._adopted |= self._latest
        self._adopted = dict(list(self._adopted.items())[-2 * MAX_TRACES :])

    def steps_of(self, payload: Payload, *, adopted: bool = False) -> list[Step] | None:
        if adopted:
            return self._adopted.get(payload)
        latest = self._latest.get(payload)
        if latest is not None and is_tagged(payload):
            return max(self._longest.get(payload, []), latest, key=len)
        return latest

    def spelled_out(self, payload: Payload) -> Payload:
        """Gives the same log without a seed, which means the same in every release."""
        steps = self.steps_of(payload) if is_seeded(payload) else None
        return payload if steps is None else entries_of(steps)

    def draw(self, randomness: Randomness) -> Payload:
        return ((SEED, randomness.rng.getrandbits(48)),)

    def accepts(self, payload: object) -> bool:
        return type(payload) is tuple

    def simplest(self) -> Payload:
        return ()

    def complexity(self, payload: Payload) -> tuple[Any, ...]:
        return is_seeded(payload), len(payload)

    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        """`_editing/shrinking/logs.py` does this, since it needs the steps of each run."""

    def edited(self, payload: Payload, other: Payload, words: Sequence[str], rng: random.Random) -> Payload:
        entries, donor = (
            list(self.spelled_out(each))[is_seeded(self.spelled_out(each)) :] for each in (payload, other)
        )
        if entries:
            start = rng.randrange(len(entries))
            stop, word = start + rng.choice((1, 1, 2, 4, 8)), rng.choices(words, k=bool(words))
            mutant = [(EDIT, entries[start], *word), *entries[start + 1 : stop]]
            runs = [
                mutant,
                mutant,
                [None, *mutant[1:]],
                [None, *mutant[1:]],
                [],
                entries[start:stop] * 2,
                donor[start:stop],
            ]
            entries[start:stop] = rng.choice(runs)
            # What follows a changed entry may have depended on it.
            del entries[rng.choice((len(entries), len(entries), stop)) :]
        return ((SEED, rng.getrandbits(48)), *entries)


class Replayed(Logged):
    """A log whose steps are taken by one function, which makes the value."""

    def __init__(
        self, function: Callable[[Log], object], where: str, tries: int = 1, *, explores: bool = False
    ) -> None:
        """The function may refuse with Overrun, and is then called up to `tries` times in all."""
        super().__init__(explores=explores)
        self._function, self._where, self._tries, self.make = function, where, tries, self._replay
        self._unused: dict[Payload, object] = {}
        """The values that were made while drawing. A function may be slow, or may write to a database."""

    def simplest(self) -> Payload:
        return self._simplest

    @cached_property
    def _simplest(self) -> Payload:
        """The function may refuse the simplest entries, or loop on them."""
        with suppress(Exception):
            self._replay(())
            return ()
        return min((self.draw(Randomness(random.Random(seed))) for seed in range(4)), key=len)

    def forget_unused(self) -> None:
        """The next value is made by a new call of the function."""
        self._unused = {}

    def _replay(self, payload: Payload) -> object:
        return self._unused.pop(payload) if payload in self._unused else self._function(self.open(payload))

    def draw(self, randomness: Randomness) -> Payload:
        for tries in reversed(range(self._tries)):
            log = self._new_log(randomness)
            try:
                value = self._function(log)
            except BoltzmannError:
                raise
            except Exception as error:
                if tries and isinstance(error, Overrun):
                    randomness = Randomness(randomness.rng)
                    continue
                raise GenerationError(
                    f"{self._where} raised {error!r}. It must give a value for most random choices."
                ) from error
            break
        self._unused = {(payload := entries_of(log.steps)): value}
        self.remember(payload, log.steps)
        return payload
