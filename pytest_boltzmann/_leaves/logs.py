"""Values that are drawn step by step. Their payload is a log: the answers to those draws, in order.

Some code asks for values as it goes: a test or a function with a `Draw`, a Hypothesis strategy, or a function given to
`register_leaf`. What it asks next may depend on the answers so far, so no tree can be made for it beforehand. Instead
each draw names a leaf, and takes the next entry of the log. With the log (2, 7, 9), this code makes the list [7, 9]:

    length = draw.integer(0, 5)
    numbers = [draw.integer(0, 9) for _ in range(length)]

An entry that does not suit its leaf is bent to the nearest that does, and a log that runs out is padded with the
simplest payloads. So (3, 70) makes [9, 0, 0]. Almost any edit of a log thus gives some value, and a log can be mutated
and shrunk without knowing the code. This is the internal reduction of MacIver and Donaldson (ECOOP 2020).

`Log` answers the draws of one run. `Logged` is the leaf whose payloads are logs, and `Replayed` is such a leaf that
runs the drawing code itself. `log_layout.py` knows how a log is laid out as a tuple, `_editing/shrinking/logs.py`
shrinks one, and `_frontends/draws/stored_logs.py` makes one fit to be saved.
"""

import random
from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

from ..errors import BoltzmannError, GenerationError
from .contract import Leaf, Step
from .log_layout import (
    LogPayload,
    edit_request_in,
    is_a_log,
    is_seeded,
    is_tagged,
    seed_of,
    with_seed,
    without_seed,
    without_tag,
)
from .log_mutation import mutated_entries
from .payload import Payload
from .randomness import Randomness

# One example may make this many draws. A test that never stops drawing meets the limit within seconds.
MAX_DRAWS = 1_000_000
# A log is padded with at most this many simplest payloads, since a loop may be waiting for any other answer.
MAX_PADDING = 2000
# A leaf remembers the steps of this many logs, which is more than one example is likely to have.
MAX_REMEMBERED_LOGS = 2000
# It keeps this many for the shrinker. That is more, so that one `adopt` cannot push out all that the last has kept.
MAX_ADOPTED_LOGS = 2 * MAX_REMEMBERED_LOGS
# The steps of a log with more entries than this take much memory. So it takes the place of an older log,
# unless the leaf remembers only a few.
LONG_LOG = 2000
FEW_LOGS = 2
# The seed of a new log has this many bits, so that two logs hardly ever share one.
SEED_BITS = 48
# How many logs are drawn and compared, where a function gives no value for the empty log.
CANDIDATES_FOR_THE_SIMPLEST = 4


class Overrun(ValueError):
    """A log gives no value: the code draws far beyond its end, or refuses what it holds."""


class Log:
    """Answers the draws of one run from the entries of a log, and notes each as a `Step`."""

    def __init__(
        self,
        entries: Sequence[Payload],
        new: Callable[[Leaf, Hashable], Payload] | None,
        rng: random.Random | None = None,
    ) -> None:
        """The `entries` hold neither a seed nor a tag.

        `new` is given the leaf and the site of a draw for which there is no entry, and gives its payload. Without it,
        that is the leaf's simplest. `rng` makes the mutants that entries ask for.
        """
        self._entries = entries
        self._new = new
        self._rng = rng
        self.steps: list[Step] = []
        self.cost = 0
        """What counts toward `MAX_DRAWS`. Each draw adds 1, and the caller adds more for a sample."""

    def take(self, leaf: Leaf, site: Hashable = None) -> Payload:
        """Answers the next draw with a payload of the leaf. This runs for every draw, so it is kept in one piece."""
        index = len(self.steps)
        self.cost += 1
        if self.cost > MAX_DRAWS:
            raise GenerationError(
                f"one example made more than {MAX_DRAWS:,} draws, the most supported. A sample counts for several. "
                "Give the loop that draws an end."
            )
        entry = self._entries[index] if index < len(self._entries) else None
        # Most entries are plain numbers, which cannot be requests.
        if type(entry) is tuple:
            entry = self._edited_if_requested(entry, leaf)

        if entry is not None:
            payload = entry if leaf.accepts(entry) else leaf.nearest(entry)
        elif self._new:
            payload = self._new(leaf, site)
        elif index > len(self._entries) + MAX_PADDING:
            raise Overrun
        else:
            payload = leaf.simplest()
        self.steps.append(Step(leaf, payload, site))
        return payload

    def _edited_if_requested(self, entry: Payload, leaf: Leaf) -> Payload | None:
        """Gives the mutant that an entry asks for, or None if none can be made. Any other entry stays as it is."""
        request = edit_request_in(entry)
        if request is None:
            return entry
        if self._rng is None or not leaf.accepts(request.old_entry):
            return None
        return leaf.edited(request.old_entry, request.old_entry, request.words, self._rng)


def entries_of(steps: Sequence[Step]) -> LogPayload:
    """Gives the log that answers the same draws in the same way, without a seed, bending or padding."""
    return tuple([step.leaf.stored(step.payload) for step in steps])


class Unopened(NamedTuple):
    """The value of a `Logged` leaf: a log that a function or a test will draw from later.

    It can be opened any number of times, and each run starts at the first entry.
    """

    leaf: "Logged"
    payload: LogPayload


class Logged(Leaf):
    """The leaf whose payloads are logs. It stands for a `Draw`.

    A new payload is only a seed, since nobody knows yet what will be asked. Even a log with entries does not say which
    leaf each is for. Only a run shows that, so this leaf remembers the steps of recent runs, each under its log.
    Shrinking, mutating, printing and saving look them up with `steps_of`.
    """

    is_partial = True

    def __init__(self, *, explores: bool = False) -> None:
        """If it `explores`, new answers come from `Leaf.varied` where they can."""
        self.log = self
        self.make = lambda payload: Unopened(self, payload)
        self._explores = explores
        self._latest_steps: dict[LogPayload, list[Step]] = {}
        """The steps of the latest run with each log. The log that was run longest ago comes first."""
        self._longest_earlier_steps: dict[LogPayload, list[Step]] = {}
        """For a tagged log, the steps of the longest run before the latest.

        Under `Calls`, a target and its model each open the same log, and the second may draw less than the first.
        """
        self._adopted_steps: dict[LogPayload, list[Step]] = {}
        """The steps of the runs that the shrinker has adopted."""

    # Running a log.

    def open(self, payload: LogPayload) -> Log:
        """Starts a run with a log. Its steps are remembered as they are taken."""
        untagged = without_tag(payload)
        if is_seeded(untagged):
            randomness = Randomness(random.Random(seed_of(untagged)))
            log = self._random_log(randomness, without_seed(untagged))
        else:
            log = Log(untagged, new=None)
        if is_tagged(payload):
            earlier_steps = self.steps_of(payload)
            if earlier_steps:
                self._longest_earlier_steps[payload] = earlier_steps
        self.remember(payload, log.steps)
        return log

    def _random_log(self, randomness: Randomness, entries: Sequence[Payload] = ()) -> Log:
        """Gives a log that answers at random once its entries have run out."""

        def new_payload(leaf: Leaf, site: Hashable) -> Payload:
            if self._explores:
                proposal = leaf.varied(randomness)
                if leaf.accepts(proposal):
                    return proposal
            return leaf.draw(randomness)

        return Log(entries, new_payload, randomness.rng)

    # Remembering the steps of runs.

    def remember(self, payload: LogPayload, steps: list[Step]) -> None:
        """Notes the steps of the latest run with a log. The list is not copied, so it may still grow."""
        # Taking the log out first moves it to the end of the dict.
        self._latest_steps.pop(payload, None)
        self._latest_steps[payload] = steps
        count = len(self._latest_steps)
        if count > MAX_REMEMBERED_LOGS or (count > FEW_LOGS and len(payload) > LONG_LOG):
            oldest = next(iter(self._latest_steps))
            del self._latest_steps[oldest]
            self._longest_earlier_steps.pop(oldest, None)

    def steps_of(self, payload: LogPayload) -> list[Step] | None:
        """Gives the steps of the latest run with a log, or for a tagged log those of its longest run.

        Gives None if no run with it is remembered.
        """
        latest = self._latest_steps.get(payload)
        if latest is None or not is_tagged(payload):
            return latest
        earlier = self._longest_earlier_steps.get(payload, [])
        return max(earlier, latest, key=len)

    def adopt(self) -> None:
        """Sets the remembered steps aside. The shrinker calls this when the last run has become its simplest failure.

        It goes on to try other values, in which the same log may be asked other questions.
        """
        self._adopted_steps.update(self._latest_steps)
        newest = list(self._adopted_steps.items())[-MAX_ADOPTED_LOGS:]
        self._adopted_steps = dict(newest)

    def adopted_steps_of(self, payload: LogPayload) -> list[Step] | None:
        """Gives the steps that a log had in the shrinker's simplest failure, if they are known."""
        return self._adopted_steps.get(payload)

    # The contract of a leaf.

    def draw(self, randomness: Randomness) -> Payload:
        return with_seed(randomness.rng.getrandbits(SEED_BITS))

    def accepts(self, payload: object) -> bool:
        return is_a_log(payload)

    def simplest(self) -> Payload:
        """Gives the empty log, which answers every draw with the simplest payload."""
        return ()

    def complexity(self, payload: Payload) -> tuple[Any, ...]:
        return is_seeded(payload), len(payload)

    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        """Does nothing. `_editing/shrinking/logs.py` shrinks logs, since that needs the steps of each run."""

    def edited(self, payload: Payload, other: Payload, words: Sequence[str], rng: random.Random) -> Payload:
        entries = mutated_entries(self._known_entries(payload), self._known_entries(other), words, rng)
        # The mutant may lead to draws for which it has no entries, and a new seed answers those.
        return with_seed(rng.getrandbits(SEED_BITS), entries)

    def _known_entries(self, payload: LogPayload) -> LogPayload:
        """Gives the entries of a log, with those that its seed has given if a run with it is remembered."""
        if not is_seeded(payload):
            return payload
        steps = self.steps_of(payload)
        return without_seed(payload) if steps is None else entries_of(steps)


class Replayed(Logged):
    """A leaf whose value is made by one function that draws from a log, such as a Hypothesis strategy.

    Since the function is known, `draw` runs it at once and gives the entries that it took, and no seed. To make the
    value again, the function is run with those entries.
    """

    def __init__(
        self, function: Callable[[Log], object], where: str, tries: int = 1, *, explores: bool = False
    ) -> None:
        """`where` names the function in an error.

        The function may refuse its random answers by raising `Overrun`. It is then called up to `tries` times in all.
        """
        super().__init__(explores=explores)
        self.make = self._replay
        self._function = function
        self._where = where
        self._tries = tries
        self._unused_values: dict[LogPayload, object] = {}
        """The value that the last `draw` has made, under its log, until it is handed out.

        That saves a second call of the function, which may be slow, or may write to a database.
        """

    def draw(self, randomness: Randomness) -> Payload:
        log, value = self._run_at_random(randomness)
        payload = entries_of(log.steps)
        self._unused_values = {payload: value}
        self.remember(payload, log.steps)
        return payload

    def _run_at_random(self, randomness: Randomness) -> tuple[Log, object]:
        """Calls the function with random answers until it gives a value. Gives the log of that call, and the value."""
        tries_left = self._tries
        while True:
            tries_left -= 1
            log = self._random_log(randomness)
            try:
                return log, self._function(log)
            except BoltzmannError:
                raise
            except Exception as error:
                may_try_again = isinstance(error, Overrun) and tries_left > 0
                if not may_try_again:
                    raise GenerationError(
                        f"{self._where} raised {error!r}. It must give a value for most random choices."
                    ) from error
            # The settings of this randomness, such as short text only, may be what the function refuses.
            randomness = Randomness(randomness.rng)

    def _replay(self, payload: LogPayload) -> object:
        """Gives the value of a log."""
        if payload in self._unused_values:
            return self._unused_values.pop(payload)
        return self._function(self.open(payload))

    def forget_unused(self) -> None:
        """Drops the value that `draw` has made, so that the next value comes from a new call of the function."""
        self._unused_values = {}

    def simplest(self) -> Payload:
        return self._simplest

    @cached_property
    def _simplest(self) -> LogPayload:
        """The empty log, unless the function refuses the simplest answers or loops on them. Then it is a short one."""
        with suppress(Exception):
            self._replay(())
            return ()
        candidates: list[LogPayload] = [
            self.draw(Randomness(random.Random(seed))) for seed in range(CANDIDATES_FOR_THE_SIMPLEST)
        ]
        return min(candidates, key=len)
