"""The values of one run of a test."""

import copy
import random
from collections import Counter
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple, NoReturn

from ..drawing.engine import Engine
from ..drawing.fair import FairSeries
from ..drawing.valid import Drawn
from ..editing.tree import Misfit, derivation_of, smallest
from ..exploring.streams import one_value
from ..grammar.schema import Derivation
from ..preconditions import dropping_with
from ..shared.unfrozen import now
from ..writing.encoding import decode, translated
from . import internals
from .context import Context


class Draw(NamedTuple):
    engine: Engine
    derivation: Derivation


class Example:
    def __init__(
        self, context: Context, number: int, *, seed: int | None = None, given: Mapping[str, object] | None = None
    ) -> None:
        """`given` holds the values to use instead of new ones: draws of another run, or saved records.

        Generated examples are numbered from 0, and pinned ones from -1 down.
        """
        self.context, self.number = context, number
        self.seed = context.settings.seed if seed is None else seed
        self.draws: dict[str, Draw] = {}
        self.dropped_at: str | None = None
        """The place of the `assume` that was false."""
        self.is_stale = False
        self.error: BaseException | None = None
        """To be raised in place of running the test."""
        self.prepare: Callable[[Example], object] | None = None
        """Called before the first value is drawn, so that a test that is skipped tunes nothing."""
        self.progress: float | None = None
        """The way up to the window, for sizes="growing"."""
        self.offered: dict[tuple[str, Engine], Drawn] = {}
        """What `explore` has chosen in advance."""
        self.explored: Callable[[Engine], Drawn] | None = None
        """Where further values under `explore` come from."""
        self.pinned_copies: dict[str, object] = {}
        """Of the pinned values as they were before the test could change them."""
        self._given = given
        self._calls: Counter[str] = Counter()

    def again(self, draws: Mapping[str, Draw]) -> "Example":
        example = Example(self.context, self.number, seed=self.seed, given=draws)
        example.progress, example.pinned_copies = self.progress, self.pinned_copies
        return example

    def rewind(self) -> None:
        """Hand out the same values again, newly built."""
        self._calls.clear()
        self.dropped_at = None

    def drop(self, place: str) -> NoReturn:
        """Noted here, so that the drop counts even if the test swallows the exception."""
        __tracebackhide__ = True
        self.dropped_at = self.dropped_at or place
        raise internals.Dropped(f"dropped at {place}")

    def generator(self, name: str) -> random.Random:
        """Each value has its own, so that it does not depend on which others are drawn, or in what order."""
        return random.Random(f"{self.seed}:{self.context.nodeid}:{self.number}:{name}".encode(errors="replace"))

    def draw_arguments(self) -> dict[str, object]:
        if prepare := self.prepare:
            self.prepare = None
            prepare(self)
        if self.error:
            raise self.error
        return {name: self.value(name, engine) for name, engine in self.context.parameters.items()}

    def value(self, name: str, engine: Engine) -> Any:
        calls = self._calls[name] = self._calls[name] + 1
        name = f"{name} #{calls}" if calls > 1 else name
        if self.number < 0 and name in (pinned := self._pinned()):
            return self._pinned_value(name, pinned[name])
        if offered := self.offered.pop((name, engine), None):
            self.draws[name] = Draw(engine, offered.derivation)
            return offered.value
        started = now()
        # In a constructor or a predicate, a false `assume` refuses that one object.
        with dropping_with(None):
            draw, value = self._replayed(name, engine) or self._new(name, engine)
        self.draws[name] = draw
        self.context.statistics.seconds["drawing"] += now() - started
        return value

    def _pinned(self) -> Mapping[str, object]:
        listed = self.context.plan.pinned
        if ~self.number >= len(listed):
            self._drop_as_stale()
        return listed[~self.number]

    def _pinned_value(self, name: str, value: object) -> object:
        """The object itself at first. The runs after a failure get copies of what it was then."""
        if name in self.pinned_copies:
            return _copy_of(self.pinned_copies[name])
        self.pinned_copies[name] = _copy_of(value)
        return value

    def _new(self, name: str, engine: Engine) -> tuple[Draw, Any]:
        if engine.options.explore:
            drawn = self.explored(engine) if self.explored else one_value(engine, self.generator(name))
        else:
            series = self.context.walks.get((name, engine)) or FairSeries(engine)
            drawn = series.draw(self.generator(name), self.progress)
            if series.is_a_walk:
                self.context.walks[name, engine] = series
        return Draw(engine, drawn.derivation), drawn.value

    def _replayed(self, name: str, engine: Engine) -> tuple[Draw, Any] | None:
        if name not in self.draws and self._given is None:
            return None
        given = self.draws.get(name) or (self._given or {}).get(name)
        is_record = given is not None and not isinstance(given, Draw)
        with suppress(Exception):
            draw = _opened(given, engine) if is_record else _fitted(given if isinstance(given, Draw) else None, engine)
            return draw, draw.engine.builder.build(draw.derivation)
        return self._drop_as_stale() if is_record else None

    def _drop_as_stale(self) -> NoReturn:
        self.is_stale = True
        self.drop("a saved failure that no longer fits the types")


def _opened(record: Any, engine: Engine) -> Draw:
    """A failure that was found with or without `explore` comes back in the other kind of run too, unless the test
    says `explore=False`."""
    explore = bool(record.get("explore")) and engine.options.explore is not False
    for hints_alone in (False, True):
        twin = engine.twin(explore=explore, hints_alone=hints_alone)
        if (derivation := decode(twin.system, record)) is not None:
            return Draw(twin, derivation)
    raise Misfit


def _fitted(draw: Draw | None, engine: Engine) -> Draw:
    """A changed value may lead the test to ask for another type, or for a value that the failing run did not have."""
    if draw is not None and draw.engine.original is engine:
        return draw
    if draw is not None:
        with suppress(Misfit):
            return Draw(engine, derivation_of(translated(draw.engine.system, draw.derivation, engine.system)))
    return Draw(engine, derivation_of(smallest(engine.system, 0)))


def with_defaults(draw: Draw) -> Draw:
    """The same value where its fields may be left unset, which is what shrinking prefers."""
    options = draw.engine.options
    twin = draw.engine.twin(explore=bool(options.explore), hints_alone=bool(options.hints_alone))
    if twin is draw.engine:
        return draw
    return Draw(twin, derivation_of(translated(draw.engine.system, draw.derivation, twin.system)))


def _copy_of(value: object) -> object:
    try:
        return copy.deepcopy(value)
    except Exception:
        return value
