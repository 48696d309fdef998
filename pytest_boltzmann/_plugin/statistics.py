"""What was generated for one test. It travels on the teardown report, as plain data, so that xdist carries it."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

import pytest

from .._base.keys import Key, title_of
from .._base.running import Observations
from .._engine.engine import Engine
from .._explore.cases import Cases
from .._explore.spaces import Space
from .._model.specification.schema import Derivation
from .._values.tree.nodes import depth_of, tree_of
from .method_counts import MethodCounts

# With more drops than this for each example that passes, a test checks far less than its author thinks.
MAX_DROPS_FOR_A_PASS = 30
# A label may quote the example, and memory must stay flat.
MAX_EVENTS = 10_000
_FEWEST_EXAMPLES_TO_JUDGE = 10
_MOST_ENGINES = 32
"""A test that makes new types for each example must not keep them all."""
_MOST_SYMBOLS_FOR_CASES = 20_000
"""Listing the cases of a larger system would take longer than drawing from it."""


class Statistics:
    def __init__(self, *, detailed: bool) -> None:
        self.examples = self.dropped = 0
        self.is_idle = False
        """Whether the test has a marker of its own, but took no value."""
        self.ending: str | None = None
        """Why there were no more examples, if they ran out."""
        self.unfit: str | None = None
        """The file of a saved failure that has just been found not to fit the test."""
        self.is_starved = False
        """Whether it ended early because `assume` dropped so many."""
        self.ignored_rerunner: str | None = None
        self.unguided: str | None = None
        """Why the code under test could not be followed."""
        self.has_read_kept = False
        self.seconds: dict[str, float] = defaultdict(float)
        self.spaces: Mapping[Engine, Space] = {}
        """These count their own cases."""
        self._detailed = detailed
        self._branches: dict[str, float] = {}
        self._events: Counter[str] = Counter()
        self._methods = MethodCounts()
        self._tunings: Counter[str] = Counter()
        self._sizes: Counter[int] = Counter()
        self._depths: Counter[int] = Counter()
        self._counts: Counter[Key] = Counter()
        self._possible: set[Key] = set()
        self._refusals: Counter[str] = Counter()
        self._engines: dict[Engine, tuple[Counter[int], Counter[str]]] = {}
        """Recent ones, with their labels seen and their refusals before this test."""
        self._cases: dict[tuple[str, Engine], Cases] = {}
        self._closed: dict[str, Any] | None = None

    def note_engine(self, engine: Engine, is_new: bool) -> None:
        if engine in self._engines:
            return
        if len(self._engines) > _MOST_ENGINES:
            self._settle()
        self._engines[engine] = Counter(), engine.refusals.copy()
        if engine.tuning.cache_hit is not None:
            self._tunings["hits" if engine.tuning.cache_hit or not is_new else "misses"] += 1

    def note_example(self, draws: Mapping[str, tuple[Engine, Derivation]], observed: Observations) -> None:
        self.examples += 1
        if observed.scripts:
            self._methods.add(observed.scripts.values())
        events = observed.events
        if events and self._detailed and len(self._events) < MAX_EVENTS:
            self._events.update(events)
        for name, (engine, derivation) in draws.items():
            if not engine.options.explore and (cases := self._cases_of(name, engine)):
                cases.note(derivation.shape)
            if self._detailed:
                self.note_engine(engine, False)
                self._engines[engine][0].update(derivation.shape)
        if self._detailed and draws:
            self._sizes[sum(engine.system.size(derivation.shape) for engine, derivation in draws.values())] += 1
            self._depths[max(depth_of(tree_of(engine.system, each)) for engine, each in draws.values())] += 1

    def note_branches(self, new: int, seconds: float) -> None:
        reached = self._branches.get("reached", 0) + new
        self._branches = {"reached": reached, "example": self.examples + self.dropped, "seconds": seconds}

    def progress(self) -> str:
        return f"{self.examples:,} examples" + (f", {self._branches['reached']:,} branches" if self._branches else "")

    def _cases_of(self, name: str, engine: Engine) -> Cases | None:
        if (name, engine) not in self._cases:
            is_wanted = self._detailed or engine.options.explore is None
            if not is_wanted or len(self._cases) > _MOST_ENGINES or len(engine.system.slots) > _MOST_SYMBOLS_FOR_CASES:
                return None
            self._cases[name, engine] = Cases(engine.grower)
        return self._cases[name, engine]

    def close(self, seconds: float | None = None) -> dict[str, Any]:
        """What happens later is left out."""
        if self._closed is not None:
            return self._closed
        self._closed = {
            "examples": self.examples,
            "dropped": self.dropped,
            "idle": self.is_idle,
            "starved": self.is_starved or self.dropped > MAX_DROPS_FOR_A_PASS * max(self.examples, 1),
            "unfit": self.unfit,
            "rerunner": self.ignored_rerunner,
            "unguided": self.unguided,
            "gap": self._gap(),
            "useless": self._methods.describe_useless(),
            "uncalled": self._methods.uncalled(),
            "without arguments": self._methods.without_arguments(),
        }
        if self._detailed:
            self._settle()
            if seconds is not None:
                self.seconds["testing"] = max(seconds - sum(self.seconds.values()), 0)
            cases = [*self._cases.values(), *(each.shapes.cases for each in self.spaces.values())]
            self._closed |= {
                "ending": self.ending,
                "cases": [sum(each.seen for each in cases), sum(each.total for each in cases)],
                "branches": self._branches,
                "events": [list(pair) for pair in self._events.most_common()],
                "methods": self._methods.as_plain_data(),
                "sizes": [list(pair) for pair in sorted(self._sizes.items())],
                "depths": [list(pair) for pair in sorted(self._depths.items())],
                "counts": [[title_of(key[1]), count] for key, count in self._counts.most_common()],
                "unseen": sorted(title_of(key[1]) for key in self._possible if key not in self._counts),
                "refusals": [list(pair) for pair in self._refusals.most_common()],
                "seconds": dict(self.seconds),
                "tunings": dict(self._tunings),
            }
        return self._closed

    def attach(self, report: pytest.TestReport) -> None:
        vars(report)["boltzmann"] = self.close()

    def _gap(self) -> str | None:
        """`explore=False` says that the user knows."""
        advised = ((name, cases) for (name, engine), cases in self._cases.items() if engine.options.explore is None)
        gaps = (cases.most_telling_gap(name) for name, cases in advised if self.examples >= _FEWEST_EXAMPLES_TO_JUDGE)
        return next(filter(None, gaps), None)

    def _settle(self) -> None:
        for engine, (labels, refusals) in self._engines.items() if self._detailed else ():
            self._refusals += engine.refusals - refusals
            for label in engine.system.labels:
                if key := engine.system.constructors[label].form.key:
                    self._possible.add(key)
                    if labels[label]:
                        self._counts[key] += labels[label]
        self._engines.clear()
