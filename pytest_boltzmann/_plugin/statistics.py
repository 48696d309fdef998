"""Counts what is generated for one test, for the lines that `summary.py` prints at the end of the run.

Every test counts what the advice needs: how many examples were dropped, which cases never came up, and what became of
generated calls. Sizes, depths, constructors and events take time for each example. So they are counted only under
--boltzmann-statistics, which makes the statistics `detailed`.

When the test ends, `close` sums it all up as a `Tally`, and `attach` puts that on the teardown report.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

import pytest

from .._base.keys import Key, title_of
from .._base.running import Observations
from .._engine.engine import Engine
from .._explore.cases import Cases
from .._explore.spaces import Space
from .._model.specification.schema import Derivation
from .._values.tree.nodes import depth_of, tree_of
from .method_counts import MethodCounts
from .tallies import BranchTally, DetailedTally, ExampleCount, MethodTally, NameCount, Tally

# With more drops than this for each example that passes, a test checks far less than its author thinks.
MAX_DROPS_FOR_A_PASS = 30
# Events are counted until there are this many different labels. A label may quote the example, and so never repeat.
MAX_EVENTS = 10_000
# With fewer examples than this, it is no surprise that some case was missed, and no advice is given.
_FEWEST_EXAMPLES_TO_JUDGE = 10
# About this many engines are held at a time. A test that makes new types for each example must not keep them all.
_MOST_ENGINES = 32
# Listing the cases of a system with more symbols would take longer than drawing from it.
_MOST_SYMBOLS_FOR_CASES = 20_000


class _EngineCounts(NamedTuple):
    """What is counted for one engine, until it is added to the test's totals."""

    labels: Counter[int]
    """How often each label came up in the test's values."""
    earlier_refusals: Counter[str]
    """The engine's refusals when the test met it. Tests share engines, so only the later ones are this test's."""


class Statistics:
    """The counts of one test. The rest of the plugin calls the `note_` methods, and sets the public attributes."""

    def __init__(self, *, detailed: bool) -> None:
        self._is_detailed = detailed
        self._tally: Tally | None = None
        """The result, once `close` has been called."""

        self.examples = 0
        """How many examples were run and not dropped."""
        self.dropped = 0
        self.is_idle = False
        """Whether the test has a marker of its own, but took no value."""
        self.is_starved = False
        """Whether it ended early because `assume` dropped too many examples."""
        self.ending: str | None = None
        """Why there were no more examples, if they ran out."""
        self.unfit: str | None = None
        """The file of a saved failure that has just been found not to fit the test."""
        self.ignored_rerunner: str | None = None
        """The name of a plugin that was asked to rerun the test, and cannot."""
        self.unguided: str | None = None
        """Why the branches of the code under test could not be followed."""
        self.has_read_kept = False
        """Whether the search went on from the kept examples of an earlier run."""
        self.seconds: dict[str, float] = defaultdict(float)
        """The time spent on "tuning" and on "drawing". `close` counts the rest as "testing"."""
        self.spaces: Mapping[Engine, Space] = {}
        """The spaces of the values that are explored. Each counts its own cases."""

        self._cases: dict[tuple[str, Engine], Cases] = {}
        """The cases of each value that is not explored, by its name and its engine."""
        self._methods = MethodCounts()
        self._branches: BranchTally | None = None

        # Only detailed statistics use the rest.
        self._events: Counter[str] = Counter()
        self._sizes: Counter[int] = Counter()
        self._depths: Counter[int] = Counter()
        self._tuning_hits = 0
        self._tuning_misses = 0
        self._recent_engines: dict[Engine, _EngineCounts] = {}
        # `_add_up_recent_engines` moves the counts of those into these three.
        self._constructors: Counter[Key] = Counter()
        self._possible_constructors: set[Key] = set()
        self._refusals: Counter[str] = Counter()

    # Counting.

    def note_engine(self, engine: Engine, is_new: bool) -> None:
        """Notes that the test uses an engine. `is_new` says that it was made just now, and not taken from memory."""
        if engine in self._recent_engines:
            return
        if len(self._recent_engines) > _MOST_ENGINES:
            self._add_up_recent_engines()
        self._recent_engines[engine] = _EngineCounts(labels=Counter(), earlier_refusals=engine.refusals.copy())
        was_in_the_cache = engine.tuning.cache_hit
        if was_in_the_cache is None:
            # The engine has not been tuned.
            return
        if was_in_the_cache or not is_new:
            self._tuning_hits += 1
        else:
            self._tuning_misses += 1

    def note_example(self, values: Mapping[str, tuple[Engine, Derivation]], observed: Observations) -> None:
        """Counts an example that has run. This runs for every example, so all that can wait is left to the details."""
        self.examples += 1
        if observed.scripts:
            self._methods.add(observed.scripts.values())
        for name, (engine, derivation) in values.items():
            if not engine.options.explore:
                cases = self._cases_of(name, engine)
                if cases is not None:
                    cases.note(derivation.shape)
        if self._is_detailed:
            self._note_details(values, observed)

    def _cases_of(self, name: str, engine: Engine) -> Cases | None:
        """Gives the cases of one of the test's values, or None if they are not worth counting."""
        if (name, engine) not in self._cases:
            # With `explore=False` there is no advice on cases, so only the details need them.
            is_wanted = self._is_detailed or engine.options.explore is None
            if not is_wanted:
                return None
            if len(self._cases) > _MOST_ENGINES or len(engine.system.slots) > _MOST_SYMBOLS_FOR_CASES:
                return None
            self._cases[name, engine] = Cases(engine.grower)
        return self._cases[name, engine]

    def _note_details(self, values: Mapping[str, tuple[Engine, Derivation]], observed: Observations) -> None:
        if observed.events and len(self._events) < MAX_EVENTS:
            self._events.update(observed.events)
        if not values:
            return
        # An example is as large as all its values together, and as deep as the deepest.
        size = 0
        depth = 0
        for engine, derivation in values.values():
            self.note_engine(engine, is_new=False)
            self._recent_engines[engine].labels.update(derivation.shape)
            size += engine.system.size(derivation.shape)
            depth = max(depth, depth_of(tree_of(engine.system, derivation)))
        self._sizes[size] += 1
        self._depths[depth] += 1

    def _add_up_recent_engines(self) -> None:
        """Moves the counts of the recent engines into the totals, and lets go of the engines."""
        if self._is_detailed:
            for engine, counts in self._recent_engines.items():
                self._refusals += engine.refusals - counts.earlier_refusals
                self._add_up_labels(engine, counts.labels)
        self._recent_engines.clear()

    def _add_up_labels(self, engine: Engine, label_counts: Counter[int]) -> None:
        """Counts the labels under their keys, such as their classes. Unlike a label, a key is the same in all types."""
        for label in engine.system.labels:
            key = engine.system.constructors[label].form.key
            if key is None:
                continue
            self._possible_constructors.add(key)
            if label_counts[label]:
                self._constructors[key] += label_counts[label]

    def note_branches(self, new: int, seconds: float) -> None:
        """Notes that the latest example has reached `new` branches, `seconds` after the search began."""
        reached_before = 0 if self._branches is None else self._branches["reached"]
        self._branches = BranchTally(
            reached=reached_before + new, last_example=self.examples + self.dropped, last_seconds=seconds
        )

    def progress(self) -> str:
        """Gives the counts for the line that a timed run shows while it goes on."""
        text = f"{self.examples:,} examples"
        if self._branches is not None:
            text += f", {self._branches['reached']:,} branches"
        return text

    # Summing up.

    def attach(self, report: pytest.TestReport) -> None:
        """Puts the tally on a report, where `summary.py` looks for it."""
        vars(report)["boltzmann"] = self.close()

    def close(self, seconds: float | None = None) -> Tally:
        """Sums up the test, which has taken `seconds` in all. Later calls give the same tally, unchanged."""
        if self._tally is None:
            has_dropped_too_many = self.dropped > MAX_DROPS_FOR_A_PASS * max(self.examples, 1)
            self._tally = Tally(
                examples=self.examples,
                dropped=self.dropped,
                gap=self._first_gap(),
                is_idle=self.is_idle,
                is_starved=self.is_starved or has_dropped_too_many,
                methods_without_arguments=self._methods.without_arguments(),
                useless_methods=self._methods.describe_useless(),
                uncalled_methods=self._methods.uncalled(),
                unfit_file=self.unfit,
                ignored_rerunner=self.ignored_rerunner,
                why_unguided=self.unguided,
                details=None,
            )
            # The tally is kept first, so that it can still be attached if we crash in the details.
            if self._is_detailed:
                self._tally["details"] = self._details(seconds)
        return self._tally

    def _first_gap(self) -> str | None:
        """Describes a case that no example had, from the first value that has missed any."""
        if self.examples < _FEWEST_EXAMPLES_TO_JUDGE:
            return None
        for (name, engine), cases in self._cases.items():
            # The advice is to set `explore`. A user who has written `explore=False` knows of it.
            if engine.options.explore is None:
                gap = cases.most_telling_gap(name)
                if gap:
                    return gap
        return None

    def _details(self, seconds: float | None) -> DetailedTally:
        self._add_up_recent_engines()
        if seconds is not None:
            self.seconds["testing"] = max(seconds - sum(self.seconds.values()), 0)
        all_cases = list(self._cases.values())
        all_cases += [space.shapes.cases for space in self.spaces.values()]
        unseen_keys = [key for key in self._possible_constructors if key not in self._constructors]
        return DetailedTally(
            ending=self.ending,
            cases_seen=sum(cases.seen for cases in all_cases),
            cases_in_all=sum(cases.total for cases in all_cases),
            branches=self._branches,
            sizes=_example_counts(self._sizes),
            depths=_example_counts(self._depths),
            constructors=[NameCount(name=_title(key), count=count) for key, count in self._constructors.most_common()],
            unseen_constructors=sorted(_title(key) for key in unseen_keys),
            events=_name_counts(self._events),
            methods=[_method_tally(name, outcomes) for name, outcomes in self._methods.as_plain_data()],
            refusals=_name_counts(self._refusals),
            seconds=dict(self.seconds),
            tuning_hits=self._tuning_hits,
            tuning_misses=self._tuning_misses,
        )


def _title(key: Key) -> str:
    _, constructor = key
    return title_of(constructor)


def _name_counts(counts: Counter[str]) -> list[NameCount]:
    return [NameCount(name=name, count=count) for name, count in counts.most_common()]


def _example_counts(counts: Counter[int]) -> list[ExampleCount]:
    return [ExampleCount(value=value, examples=examples) for value, examples in sorted(counts.items())]


def _method_tally(name: str, outcomes: Mapping[str, int]) -> MethodTally:
    return MethodTally(
        name=name,
        returned=outcomes.get("returned", 0),
        raised=outcomes.get("raised", 0),
        skipped=outcomes.get("skipped", 0),
    )
