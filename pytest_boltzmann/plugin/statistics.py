"""What was generated for one test. It travels on the teardown report, as plain data, so that xdist carries it."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import Any

import pytest

from ..drawing.engine import Engine
from ..editing.tree import depth_of, tree_of
from ..grammar.schema import Derivation
from ..shared.keys import Key, title_of

_FEWEST_EXAMPLES_TO_JUDGE = 10


class Statistics:
    def __init__(self, *, detailed: bool) -> None:
        self.examples = self.dropped = 0
        self.is_idle = False
        """Whether the test has a marker of its own, but took no value."""
        self.ignored_rerunner: str | None = None
        self.seconds: dict[str, float] = defaultdict(float)
        self._detailed = detailed
        self._tunings: Counter[str] = Counter()
        self._sizes: Counter[int] = Counter()
        self._depths: Counter[int] = Counter()
        self._counts: Counter[Key] = Counter()
        self._families: dict[Key, Key] = {}
        """For each constructor that could appear: its enum, or itself."""
        self._is_balanced = False
        self._refusals: Counter[str] = Counter()
        self._engines: dict[Engine, tuple[Counter[int], Counter[str]]] = {}
        """Recent ones, with their labels seen and their refusals before this test."""
        self._closed: dict[str, Any] | None = None

    def note_engine(self, engine: Engine, is_new: bool) -> None:
        if engine in self._engines:
            return
        if len(self._engines) > 32:
            self._settle()
        self._engines[engine] = Counter(), engine.refusals.copy()
        self.seconds["tuning"] += engine.tuning_seconds * is_new
        if engine.cache_hit is not None:
            self._tunings["hits" if engine.cache_hit or not is_new else "misses"] += 1

    def note_example(self, draws: Mapping[str, tuple[Engine, Derivation]]) -> None:
        self.examples += 1
        for engine, derivation in draws.values():
            self.note_engine(engine, False)
            self._engines[engine][0].update(derivation.shape if self._detailed else set(derivation.shape))
        if self._detailed and draws:
            self._sizes[sum(engine.system.size(derivation.shape) for engine, derivation in draws.values())] += 1
            self._depths[
                max(depth_of(tree_of(engine.system, derivation)) for engine, derivation in draws.values())
            ] += 1

    def close(self, seconds: float | None = None) -> dict[str, Any]:
        """What happens later, in shrinking, is left out."""
        if self._closed is not None:
            return self._closed
        self._settle()
        families = set(self._families.values())
        missing = families - {self._families[key] for key in self._counts}
        self._closed = {"examples": self.examples, "idle": self.is_idle, "rerunner": self.ignored_rerunner}
        if self.examples >= _FEWEST_EXAMPLES_TO_JUDGE and 2 * len(missing) > len(families):
            self._closed |= {"missing": len(missing), "constructors": len(families), "balanced": self._is_balanced}
        if self._detailed:
            if seconds is not None:
                self.seconds["testing"] = max(seconds - sum(self.seconds.values()), 0)
            self._closed |= {
                "dropped": self.dropped,
                "sizes": [list(pair) for pair in sorted(self._sizes.items())],
                "depths": [list(pair) for pair in sorted(self._depths.items())],
                "counts": [[title_of(key[1]), count] for key, count in self._counts.most_common()],
                "unseen": sorted(title_of(key[1]) for key in self._families if key not in self._counts),
                "refusals": [list(pair) for pair in self._refusals.most_common()],
                "seconds": dict(self.seconds),
                "tunings": dict(self._tunings),
            }
        return self._closed

    def attach(self, report: pytest.TestReport) -> None:
        vars(report)["boltzmann"] = self.close()

    def _settle(self) -> None:
        for engine, (labels, refusals) in self._engines.items():
            self._refusals += engine.refusals - refusals
            self._is_balanced |= bool(engine.options.balanced)
            for label in engine.system.labels:
                form = engine.system.constructors[label].form
                if form.key is not None:
                    self._families[form.key] = form.family or form.key
                    if labels[label]:
                        self._counts[form.key] += labels[label]
        self._engines.clear()
