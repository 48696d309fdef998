"""Chooses the examples of one test under `explore`. `_plugin/supply.py` and `streams.py` drive it like this:

    scheduler = Scheduler(rng)
    values = scheduler.offer({"order": engine}, are_all=True)
    ...  # The test runs with values["order"].value.
    scheduler.tell({"order": (engine, values["order"].derivation)}, passed=True)

Each example comes from one of the sources in `sources/`. A source that is urgent goes first. Otherwise the scheduler
picks at random among those that are ready, by their weights. Shifting the shares toward the sources that have found
most was measured, and gains nothing.
"""

import itertools
import random
from bisect import bisect
from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

from .._editing.growing.dictionary import Dictionary
from .._engine.engine import Engine
from .._model.specification.schema import Derivation
from .._values.building.building import Drawn, collector_paused
from .._values.tree.nodes import derivation_of, smallest
from .._values.writing.encoding import encode
from .corpus import COST_OF_A_RUN, Entry, Reason, cost_of
from .repeats import Repeats
from .search import Search
from .sources import Enumerated, Grown, Source, new_sources
from .spaces import Space

# After this many proposals in a row that are refused or have been run before, the type may be running out of values.
TRIES_FOR_A_NEW_EXAMPLE = 8
# The enumeration is then followed past at most this many more in a row, to find one that is left or to come to the end.
MAX_PASSED_OVER = 3000
# The shares of the sources are worked out anew after this many examples, since sources become ready and examples grow.
EXAMPLES_BETWEEN_REVIEWS = 10
# At each review, a source's earlier turns and work are multiplied by this, so that its latest examples count most.
FADING = 0.98
# Drops count as common once `assume` has dropped this many examples, so that a few early ones do not decide.
FEWEST_COMMON_DROPS = 10
# It must also have dropped at least one example in this many.
EXAMPLES_FOR_A_COMMON_DROP = 5

_SourceT = TypeVar("_SourceT", bound=Source)


class _Account:
    """A source, with a record of what its examples have cost."""

    def __init__(self, source: Source) -> None:
        self.source = source
        # It starts as if it had had one cheap turn, so that the ratio of these two is defined.
        self.turns: float = 1
        """How often it has been asked for an example."""
        self.work: float = COST_OF_A_RUN
        """What those turns have cost in all, in the units of `cost_of`."""


class Scheduler:
    """Offers one example after another for a test, and learns from what became of each.

    No single way to make examples finds every kind of fault, so the scheduler takes turns among the sources. It passes
    over an example that has been run before, and so notices when a small type has no values left. When it is told the
    outcome, it notes the cases that the example has shown, and may keep it in the corpus for the sources of mutants.

    Call `offer` and `tell` in turn. Between the two, `draw` gives any values that the test asks for as it runs.
    """

    def __init__(self, rng: random.Random, examples: int = 100, *, is_timed: bool = False) -> None:
        """`examples` is the number that an ordinary run has. A timed run may go beyond it."""
        self.search = Search(rng, examples, is_timed=is_timed)
        self.spaces: dict[Engine, Space] = {}
        """The space of each engine that has been asked for a value. Two values with one engine share it."""
        self._repeats = Repeats()
        self._passed_over = 0
        """How many enumerated examples in a row `_last_resort` has found to be refused or old."""

        self._engines_by_name: dict[str, Engine] | None = None
        """What `offer` was last given. The following are set up anew whenever that changes."""
        self._engines: list[Engine] = []
        self._accounts: list[_Account] = []
        self._accounts_that_may_be_urgent: list[_Account] = []
        self._cumulative_shares: list[float] = []
        """The running sums of the shares of `_accounts`. It is empty until the first review."""

        self._offered: Sequence[Drawn] = ()
        """The values of the example that is running."""
        self._running_account: _Account | None = None
        """The account of that example's source, or None if it came from `_last_resort`."""

    def use_constants(self, constants: Sequence[object]) -> None:
        """Sets the constants of the code under test. Those that the test is likeliest to meet must come first."""
        self.search.use_dictionary(Dictionary(constants))

    def offer(self, engines: Mapping[str, Engine], *, are_all: bool) -> dict[str, Drawn] | None:
        """Gives the next example, as a valid value for each name. Gives None if every example has been offered.

        `are_all` says whether the example consists of these values alone. If the test takes others too, a repeat of
        these is no repeat of the example, so repeats are allowed and the examples never run out.
        """
        if engines != self._engines_by_name:
            self._start_over(engines)
        self.search.offered += 1
        with collector_paused():
            example = self._next_example(are_all)
        if example is None:
            self._offered = ()
            return None
        self._offered = example
        return dict(zip(self.search.names, example))

    def draw(self, engine: Engine) -> Drawn:
        """Gives one more value for the example that is running. Its size and payloads suit the latest grown example."""
        search = self.search
        space = self._space_of(engine)
        if search.offered <= 1 and space.low == space.least:
            # The first example is to be the smallest in all its values.
            derivation = derivation_of(smallest(engine.system, 0))
        else:
            size = space.size_at(search.scale, search.rng)
            skeleton = space.skeleton(size, size, search.rng)
            derivation = search.with_pooled_payloads(space, skeleton, None)
        return space.valid(derivation, search.rng)

    def tell(self, values: Mapping[str, tuple[Engine, Derivation]], *, passed: bool, is_news: bool = False) -> None:
        """Learns from the example that has just run.

        `values` are all that it took, whether they were offered or not. `passed` says whether it got past `assume`,
        and `is_news` whether it reached a new branch.
        """
        search = self.search
        if search.offered == 1:
            # The test may have taken other values than were offered, and later examples must not repeat those.
            self._repeats.note(list(values.values()))
        if passed:
            for engine, derivation in values.values():
                space = self.spaces.get(engine)
                if space is not None and space.cases.unseen:
                    space.cases.note(derivation.shape)
        else:
            self._note_a_drop()

        # As long as nothing has been dropped, every example is valid and none is worth keeping for that.
        keeps_as_valid = passed and search.dropped > 0
        if is_news or keeps_as_valid:
            self._keep(values, for_a_branch=is_news, as_valid=keeps_as_valid)

        account = self._running_account
        if account is not None:
            account.source.learn(passed=passed)
            account.turns += 1
            if search.is_timed:
                account.work += cost_of([derivation for _, derivation in values.values()])
            else:
                account.work += COST_OF_A_RUN

    def records(self) -> list[Any]:
        """Gives the examples that reached new branches as plain data, which a later run puts in `Search.stored`."""
        search = self.search
        records = []
        for entry in search.corpus.entries[Reason.NEW_BRANCH]:
            record = {}
            for name, space, derivation in zip(search.names, search.spaces, entry.derivations):
                record[name] = encode(space.system, derivation)
            records.append(record)
        return records

    @property
    def ending(self) -> str:
        """Says to the user why `offer` has no more examples."""
        leaves_values_out = any(
            space.engine.leaves_values_out or space.low > space.least for space in self.search.spaces
        )
        if leaves_values_out or self._source_of_class(Enumerated).enumeration.has_met_the_size_limit:
            return "the types have more values, which their options or their generators leave out"
        return "exhausted: there are no others"

    def lone_value(self, engine: Engine) -> Drawn:
        """Gives a single value, in place of a series. Call it on a new scheduler.

        A series starts with the smallest value, which would be a poor one to give every time. So this grows a value
        as if the climb to the window were over.
        """
        search = self.search
        space = self._space_of(engine)
        search.start_over({"": space})
        search.grown = search.planned
        (derivation,) = Grown(search).derivations()
        return space.valid(derivation, search.rng)

    def _space_of(self, engine: Engine) -> Space:
        if engine not in self.spaces:
            self.spaces[engine] = Space(engine)
        return self.spaces[engine]

    def _source_of_class(self, source_class: type[_SourceT]) -> _SourceT:
        """Gives the first source that is an instance of the class."""
        return next(account.source for account in self._accounts if isinstance(account.source, source_class))

    def _start_over(self, engines: Mapping[str, Engine]) -> None:
        """Makes new sources, for examples that consist of these values."""
        self._engines_by_name = dict(engines)
        self._engines = list(engines.values())
        self.search.start_over({name: self._space_of(engine) for name, engine in engines.items()})
        self._accounts = [_Account(source) for source in new_sources(self.search)]
        self._cumulative_shares = []
        # Urgency is asked about for each example, so the sources that just inherit the answer "no" are left out.
        self._accounts_that_may_be_urgent = [
            account for account in self._accounts if type(account.source).is_urgent is not Source.is_urgent
        ]

    def _next_example(self, are_all: bool) -> Sequence[Drawn] | None:
        """Asks one source after another, until one proposes an example that is worth running."""
        for _ in range(TRIES_FOR_A_NEW_EXAMPLE):
            account = self._next_account()
            self._running_account = account
            source = account.source
            example = source.propose()
            if example is not None:
                if self._repeats.is_new(self._engines, example):
                    return example
                # A repeat will do if the test's other values may differ. An urgent source is asked again even so.
                if not are_all and not source.is_urgent():
                    return example
            source.learn(passed=False)
            account.turns += 1
            account.work += COST_OF_A_RUN
        self._running_account = None
        return self._last_resort(are_all)

    def _next_account(self) -> _Account:
        """Picks the source whose turn it is."""
        for account in self._accounts_that_may_be_urgent:
            if account.source.is_urgent():
                return account
        if not self._cumulative_shares or self.search.offered % EXAMPLES_BETWEEN_REVIEWS == 0:
            self._review_the_shares()
        # This is what `rng.choices` does, without the checks and the list that would slow down each example.
        sums = self._cumulative_shares
        index = bisect(sums, self.search.rng.random() * sums[-1], 0, len(sums) - 1)
        return self._accounts[index]

    def _review_the_shares(self) -> None:
        """Works out how often each source is to be asked.

        In an ordinary run the examples are counted, so a weight is a share of the examples. Late in a timed run it is
        a share of the work: a source whose examples cost twice as much is asked half as often.
        """
        is_late = self.search.is_late
        shares: list[float] = []
        for account in self._accounts:
            if not account.source.is_ready():
                shares.append(0)
                continue
            account.turns *= FADING
            account.work *= FADING
            share = account.source.weight
            if is_late:
                share *= account.turns / account.work
            shares.append(share)
        self._cumulative_shares = list(itertools.accumulate(shares))

    def _last_resort(self, are_all: bool) -> Sequence[Drawn] | None:
        """Looks through the enumeration for an example that has not been run, since the sources have found none.

        Gives None only if it is sure that there is none. In doubt it gives a grown example, though that may be old.
        """
        enumerated = self._source_of_class(Enumerated)
        enumeration = enumerated.enumeration
        while self._passed_over < MAX_PASSED_OVER:
            if enumeration.is_at_its_end:
                if are_all and enumeration.is_complete and not self._repeats.may_give_other_values():
                    return None
                break
            example = enumerated.propose()
            if example is not None and self._repeats.is_new(self._engines, example):
                self._passed_over = 0
                return example
            self._passed_over += 1
        return self._source_of_class(Grown).propose()

    def _note_a_drop(self) -> None:
        search = self.search
        search.dropped += 1
        if search.dropped >= max(FEWEST_COMMON_DROPS, search.offered / EXAMPLES_FOR_A_COMMON_DROP):
            search.drops_are_common = True

    def _keep(self, values: Mapping[str, tuple[Engine, Derivation]], *, for_a_branch: bool, as_valid: bool) -> None:
        """Gives the example that has just run to the corpus, if it took a value for each of the search's spaces."""
        search = self.search
        derivations = []
        for name, space in zip(search.names, search.spaces):
            if name not in values:
                return
            engine, derivation = values[name]
            if engine is not space.engine:
                return
            derivations.append(derivation)
        if not derivations:
            return

        # If the source has the example as trees, the entry need not work them out again.
        trees = None
        is_as_offered = all(derivation is drawn.derivation for derivation, drawn in zip(derivations, self._offered))
        if self._running_account is not None and is_as_offered:
            trees = self._running_account.source.trees

        entry = Entry([space.system for space in search.spaces], derivations, trees)
        if for_a_branch:
            search.corpus.keep_for_a_branch(entry)
        if as_valid:
            search.corpus.keep_as_valid(entry)
