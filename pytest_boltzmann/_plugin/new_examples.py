"""Examples whose values are drawn now. `supply.py` makes them, one after another."""

import random
from collections.abc import Callable

from .._editing.growing.dictionary import Dictionary
from .._engine.engine import Engine
from .._engine.replay import Value
from .._explore.scheduler import Scheduler
from .._inputs.readers.draw_logs import DRAWS
from .._leaves.payload import Payload
from .._values.building.building import Drawn
from .context import Context
from .example import Example, Handout


class NewExample(Example):
    """An example that has not run before.

    A fair value is drawn when the test asks for it. Under `explore` the scheduler chooses the values together and in
    advance, since it aims at combinations. The example then hands out what it was `offered`.
    """

    def __init__(self, context: Context, number: int) -> None:
        super().__init__(context, context.settings.seed, number, context.origin)
        self.scheduler: Scheduler | None = None
        """The test's scheduler, if the test explores. The values that were not offered come from it too."""
        self.offered: dict[tuple[str, Engine], Drawn] = {}
        """What the scheduler has chosen, by name and engine. The test may turn out to ask for other values."""

    def _choose(self, name: str, engine: Engine) -> Handout:
        offered = self.offered.pop((name, engine), None)
        if offered is None:
            return self._new_handout(name, engine)
        drawn = self._made_repeatable(name, engine, offered)
        return Handout(Value(engine, drawn.derivation), drawn.value)

    def _first_entries(self) -> tuple[Payload, ...]:
        offered = self.offered.pop((DRAWS, self.context.log_engine), None)
        if offered is None:
            return ()
        entries: tuple[Payload, ...] = offered.derivation.payloads[0]
        return entries

    def _explore(self, engine: Engine, rng: random.Random) -> Drawn:
        if self.scheduler is None:
            return super()._explore(engine, rng)
        return self.scheduler.draw(engine)

    @property
    def dictionary(self) -> Dictionary:
        if self.scheduler is None:
            return super().dictionary
        return self.scheduler.search.dictionary


class FirstExample(NewExample):
    """The first new example of a test. It is filled in only when pytest sets it up.

    Which example comes first depends on the marker, whose mistakes are to be raised in the test's setup. And a test
    that is skipped before its setup should read and tune no type.
    """

    def __init__(self, context: Context, fill_in: Callable[[NewExample], None]) -> None:
        super().__init__(context, 0)
        self._fill_in = fill_in
        self._is_filled_in = False

    def _prepare(self) -> None:
        # A plugin that retries sets the example up a second time.
        if not self._is_filled_in:
            self._is_filled_in = True
            self._fill_in(self)
