"""Builds the same object from a derivation every time, even if the user's code draws from the global generators.

A `From` function, a constructor or a predicate may use `random` or `numpy.random`. While a value is being chosen, they
are called any number of times, so the state that the last call saw cannot be had again. A `GeneratorWatch` notices
such use. The value is then built once more by a `SeededBuilder`, which starts from a seed that a replay knows too.
Types that run none of the user's code pay nothing for this.
"""

import hashlib
import random
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from functools import lru_cache
from typing import Any

from ..._base import global_generators
from ..._leaves.logs import Replayed
from ..._model.specification.schema import Derivation
from ...errors import BoltzmannError, GenerationError
from .building import Builder, Drawn
from .retrying import has_given_up
from .users_code import may_run_users_code

# How many seeds are tried on code that refuses by chance. This is enough if it accepts a tenth of the time.
SEEDS_FOR_A_BUILD = 100
# A call that has been refused again and again under one seed counts for this many seeds.
SEEDS_FOR_A_HOPELESS_CALL = 20


@lru_cache(maxsize=64)
def runs_users_code(builder: Builder) -> bool:
    return any(may_run_users_code(constructor.form) for constructor in builder.system.constructors)


class GeneratorWatch:
    """Notices whether the global generators are used while values are chosen, and undoes that use."""

    def __init__(self) -> None:
        self._has_seen_use = False
        self._has_loaded_numpy = False

    @property
    def suspects_use(self) -> bool:
        return self._has_seen_use or self._has_loaded_numpy

    def begin_an_example(self) -> None:
        """Whatever loaded numpy's generator may have drawn from it. In later examples such use can be seen."""
        self._has_loaded_numpy = False

    def over(self, builders: Iterable[Builder]) -> AbstractContextManager[None]:
        if any(map(runs_users_code, builders)):
            return self._watching()
        return nullcontext()

    @contextmanager
    def _watching(self) -> Iterator[None]:
        before = global_generators.present_states()
        try:
            yield
        finally:
            after = global_generators.present_states()
            if before.numpy is None and after.numpy is not None:
                self._has_loaded_numpy = True
                after = after._replace(numpy=None)
            if not before.equals(after):
                self._has_seen_use = True
                global_generators.restore(before)


def seed_from(key: str) -> int:
    return int.from_bytes(hashlib.blake2b(key.encode(errors="replace"), digest_size=8).digest())


class SeededBuilder(Builder):
    """A builder whose every build starts from the same state of the global generators, and leaves them as they were.

    The state depends on `key` alone, and not on the derivation, so that it stays the same while a value shrinks.
    """

    def __init__(self, builder: Builder, key: str) -> None:
        vars(self).update(vars(builder))
        self._key = key
        self.left_to_chance: list[Derivation] = []
        """The derivations whose builds have used the global generators."""

    def build(self, derivation: Derivation, rng: random.Random | None = None) -> Any:
        outer = global_generators.present_states()
        try:
            return self._first_accepted(derivation)
        finally:
            global_generators.restore(outer)

    def _first_accepted(self, derivation: Derivation) -> Any:
        attempt = 0
        while True:
            start = self._start_of_a_pass = self._start(attempt)
            try:
                value = super().build(derivation)
            except BoltzmannError:
                raise
            except Exception as error:
                attempt += SEEDS_FOR_A_HOPELESS_CALL if has_given_up(error) else 1
                if attempt >= SEEDS_FOR_A_BUILD or not global_generators.were_used_since(start):
                    raise
                continue
            end = global_generators.present_states()
            if start.numpy is None and end.numpy is not None:
                # The build has only just loaded numpy's generator, which so had no seed.
                continue
            if not start.equals(end):
                self.left_to_chance.append(derivation)
            return value

    def _begin_another_pass(self) -> None:
        global_generators.restore(self._start_of_a_pass)

    def _start(self, attempt: int) -> global_generators.States:
        for leaf in self.system.leaves:
            if leaf and isinstance(leaf.log, Replayed):
                leaf.log.forget_unused()
        global_generators.seed(seed_from(f"{self._key}:{attempt}"))
        return global_generators.present_states()


def drawn_repeatably(builder: Builder, key: str, draw: Callable[[], Drawn]) -> Drawn:
    """Chooses and builds a value outside a test, where nothing else seeds the global generators."""
    with global_generators.borrowed(seed_from(key)):
        for _ in range(SEEDS_FOR_A_BUILD):
            start = global_generators.present_states()
            drawn = draw()
            if not global_generators.were_used_since(start):
                return drawn
            if rebuilt := SeededBuilder(builder, key).if_valid(drawn.derivation):
                return rebuilt
    raise GenerationError(
        f"{builder.system.where}: a constructor or a predicate refuses nearly every value by the global random "
        "numbers, so no value can be built twice. Give that code a Draw, or generated arguments, in their place."
    )


def repeatable(builder: Builder, key: str) -> Builder:
    """Gives a builder whose objects depend on nothing but the derivation and the key."""
    return SeededBuilder(builder, key) if runs_users_code(builder) else builder
