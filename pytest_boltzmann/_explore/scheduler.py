"""Chooses the examples of one test under `explore`. It offers values, and is told what became of them.

Each example comes from one of `sources.SOURCES`. The scheduler shares the work among those that are ready, by their
weights. Shifting the shares toward the sources that have found most was measured, and gains nothing.
"""

import itertools
import random
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from .._editing.growing.dictionary import Dictionary
from .._engine.engine import Engine
from .._model.specification.schema import Derivation
from .._values.building.building import Drawn, collector_paused
from .._values.tree.nodes import derivation_of, smallest
from .._values.writing.encoding import encode
from . import sources
from .corpus import COST_OF_A_RUN, Entry, Reason, cost_of
from .repeats import Repeats
from .search import Search
from .sources import Enumerated, Grown, Source, filled
from .spaces import Space

# After so many proposals in a row that are refused or have been run before, the type may be running out of values.
TRIES_FOR_A_NEW_EXAMPLE = 8
# The enumeration is then followed past so many more in a row, to find one that is left or to come to the end.
MAX_PASSED_OVER = 3000
# Shares are worked out again after so many examples, since sources become ready and examples grow.
PERIOD = 10
# The cost of a source's earlier examples then counts for a little less.
FADING = 0.98
# Valid examples are worth mutating once `assume` has dropped so many, and a fifth of all.
COMMON_DROPS = 10

Values = dict[str, Drawn]


@dataclass
class Account:
    source: Source
    turns: float = 1
    work: float = COST_OF_A_RUN


class Scheduler:
    def __init__(self, rng: random.Random, examples: int = 100, *, is_timed: bool = False) -> None:
        self.search = Search(rng, examples, is_timed=is_timed)
        self.spaces: dict[Engine, Space] = {}
        self._engines: Mapping[str, Engine] | None = None
        self._accounts: list[Account] = []
        self._shares: list[float] = []
        """The running sums of the sources' shares."""
        self._last: Account | None = None
        """That of the source of the running example."""
        self._passed_over = 0
        self._offer: Sequence[Drawn] = ()
        self._repeats = Repeats()

    def use_constants(self, constants: Sequence[object]) -> None:
        self.search.dictionary = Dictionary(constants)
        vars(self.search).pop("mutator", None)

    def offer(self, engines: Mapping[str, Engine], *, are_all: bool) -> Values | None:
        """Gives the next example, or None if every one has been offered.

        Unless these `are_all` that the example consists of, a repeat of them is no repeat of the example.
        """
        search = self.search
        if engines != self._engines:
            self._engines = dict(engines)
            search.start_over({name: self._space(engine) for name, engine in engines.items()})
            self._accounts, self._shares = [Account(each(search)) for each in sources.SOURCES], []
        search.offered += 1
        with collector_paused():
            for _ in range(TRIES_FOR_A_NEW_EXAMPLE):
                account = self._last = self._next_account()
                drawn = account.source.propose()
                if drawn is not None and (self._is_new(drawn) or (not are_all and not account.source.is_urgent())):
                    break
                account.source.learn(passed=False)
                account.turns, account.work = account.turns + 1, account.work + COST_OF_A_RUN
            else:
                self._last, drawn = None, self._last_resort(are_all)
        self._offer = drawn or ()
        return None if drawn is None else dict(zip(search.names, drawn))

    def draw(self, engine: Engine) -> Drawn:
        """Gives one more value for the example that is running."""
        space, search = self._space(engine), self.search
        if search.offered <= 1 and space.low == space.least:
            return space.valid(derivation_of(smallest(engine.system, 0)), search.rng)
        size = space.size_at(search.scale, search.rng)
        derivation = filled(space, space.shape(size, size, search.rng), search.pool, -1, search.scale, search.rng)
        return space.valid(derivation, search.rng)

    def tell(self, values: Mapping[str, tuple[Engine, Derivation]], *, passed: bool, is_news: bool = False) -> None:
        """Takes all the values of the last example, whether it got past `assume`, and whether it reached a branch."""
        search, account = self.search, self._last
        search.passed, search.dropped = search.passed + passed, search.dropped + (not passed)
        search.drops_are_common |= search.dropped >= max(COMMON_DROPS, search.offered / 5)
        if search.offered == 1:
            self._repeats.note(list(values.values()))
        for engine, derivation in values.values() if passed else ():
            if engine in self.spaces:
                self.spaces[engine].shapes.cases.note(derivation.shape)
        if (is_news or (passed and search.dropped)) and (entry := self._entry(values)):
            if is_news:
                search.corpus.keep_for_a_branch(entry)
            if passed and search.dropped:
                search.corpus.keep_as_valid(entry)
        if account:
            account.source.learn(passed=passed)
            account.turns += 1
            account.work += cost_of([each for _, each in values.values()]) if search.is_timed else COST_OF_A_RUN

    def records(self) -> list[Any]:
        """Gives the examples that reached new branches, for a later run to start from."""
        names, systems = self.search.names, [each.system for each in self.search.spaces]
        kept = self.search.corpus.entries[Reason.NEW_BRANCH]
        return [dict(zip(names, map(encode, systems, entry.derivations))) for entry in kept]

    @property
    def ending(self) -> str:
        """Says why `offer` has no more examples."""
        is_limited = any(each.engine.leaves_values_out or each.low > each.least for each in self.search.spaces)
        if is_limited or self._source(Enumerated).enumeration.has_met_the_size_limit:
            return "the types have more values, which their options or their generators leave out"
        return "exhausted: there are no others"

    def one_without_the_climb(self, engine: Engine) -> Drawn:
        """Gives a value on its own, which should not always be the smallest."""
        self.search.start_over({"": self._space(engine)})
        self.search.grown = self.search.planned
        return self.spaces[engine].valid(Grown(self.search).derivations()[0], self.search.rng)

    def _space(self, engine: Engine) -> Space:
        if engine not in self.spaces:
            self.spaces[engine] = Space(engine)
        return self.spaces[engine]

    def _source(self, kind: type[sources.S]) -> sources.S:
        return next(each.source for each in self._accounts if isinstance(each.source, kind))

    def _next_account(self) -> Account:
        for account in self._accounts:
            if account.source.is_urgent():
                return account
        if not self._shares or self.search.offered % PERIOD == 0:
            self._shares = list(itertools.accumulate(map(self._share, self._accounts)))
        return self.search.rng.choices(self._accounts, cum_weights=self._shares)[0]

    def _share(self, account: Account) -> float:
        """Gives how often the source is asked. A source of large examples needs few turns for its part of the work."""
        if not account.source.is_ready():
            return 0
        account.turns, account.work = FADING * account.turns, FADING * account.work
        return account.source.weight * (account.turns / account.work if self.search.is_late else 1)

    def _is_new(self, drawn: Sequence[Drawn]) -> bool:
        return self._repeats.is_new([space.engine for space in self.search.spaces], drawn)

    def _last_resort(self, are_all: bool) -> Sequence[Drawn] | None:
        enumerated = self._source(Enumerated)
        while self._passed_over < MAX_PASSED_OVER:
            if enumerated.enumeration.is_at_its_end:
                if are_all and enumerated.enumeration.is_complete and not self._repeats.may_give_other_values():
                    return None
                break
            if (drawn := enumerated.propose()) is not None and self._is_new(drawn):
                self._passed_over = 0
                return drawn
            self._passed_over += 1
        return self._source(Grown).propose()

    def _entry(self, values: Mapping[str, tuple[Engine, Derivation]]) -> Entry | None:
        """Gives None unless the example took all the values that were offered."""
        pairs = [(values.get(name), space) for name, space in zip(self.search.names, self.search.spaces)]
        derivations = [value[1] for value, space in pairs if value and value[0] is space.engine]
        if not pairs or len(derivations) < len(pairs):
            return None
        is_as_offered = all(each is drawn.derivation for each, drawn in zip(derivations, self._offer))
        trees = self._last.source.trees if self._last and is_as_offered else None
        return Entry([space.system for _, space in pairs], derivations, trees)


def explored(engine: Engine, rng: random.Random) -> Iterator[Drawn]:
    """Gives the series of a sampler. When a type is exhausted, it starts again."""
    while True:
        scheduler = Scheduler(rng)
        while (values := scheduler.offer({"": engine}, are_all=True)) is not None:
            scheduler.tell({"": (engine, values[""].derivation)}, passed=True)
            yield values[""]
