"""Builds the same object from a derivation every time, even if the user's code draws from the global generators.

A `From` function, a constructor or a predicate may use `random` or `numpy.random`. While a value is being chosen, such
code is called any number of times, so the state that its last call saw cannot be had again for a replay. Therefore:

1. A `GeneratorWatch` notices that the global generators were used while the value was chosen.
2. The chosen derivation is then built once more by a `SeededBuilder`, from a seed that a replay knows too.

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
# How many of those are used up at once if `Retrying` gives up on a call, since that has had many tries already.
SEEDS_FOR_A_HOPELESS_CALL = 20
# For how many builders the answer of `runs_users_code` is kept. It is asked for every example.
_BUILDERS_REMEMBERED = 64


@lru_cache(maxsize=_BUILDERS_REMEMBERED)
def runs_users_code(builder: Builder) -> bool:
    """Whether any constructor of the builder's system may run the user's code."""
    return any(may_run_users_code(constructor.form) for constructor in builder.system.constructors)


def repeatable(builder: Builder, key: str) -> Builder:
    """Gives a builder whose objects depend on the derivation and the key, and not on the global generators."""
    if runs_users_code(builder):
        return SeededBuilder(builder, key)
    return builder


def seed_from(key: str) -> int:
    """Gives a seed for a text. Unlike `hash`, it is the same in every process."""
    digest = hashlib.blake2b(key.encode(errors="replace"), digest_size=8).digest()
    return int.from_bytes(digest)


class GeneratorWatch:
    """Notices whether the global generators are used while values are chosen, and undoes that use.

    Choose the values within `with watch.over(builders):`, and then ask `watch.suspects_use`.
    """

    def __init__(self) -> None:
        self._has_seen_use = False
        self._has_loaded_numpy = False
        """Whether numpy's generator was loaded during this example. There was then no state to compare it with."""

    @property
    def suspects_use(self) -> bool:
        """Whether a use has ever been seen, or one may have gone unseen in this example."""
        return self._has_seen_use or self._has_loaded_numpy

    def begin_an_example(self) -> None:
        """Drops the suspicion against whatever loaded numpy's generator, since from now on a use can be seen."""
        self._has_loaded_numpy = False

    def over(self, builders: Iterable[Builder]) -> AbstractContextManager[None]:
        """Gives a context that watches its block. It does nothing unless a builder runs the user's code."""
        # This runs for every example, and `map` is quicker than a generator.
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
                # Only Python's generator can be compared.
                after = after._replace(numpy=None)
            if not before.equals(after):
                self._has_seen_use = True
                global_generators.restore(before)


class SeededBuilder(Builder):
    """A builder whose every build starts from the same state of the global generators, and leaves them as they were.

    The state depends on `key` alone, and not on the derivation, so that it stays the same while a value shrinks. If the
    user's code refuses the value by chance, further seeds are tried, in an order that also depends on `key` alone.
    """

    def __init__(self, builder: Builder, key: str) -> None:
        # It shares all that the plain builder has worked out, in place of working it out again.
        vars(self).update(vars(builder))
        self._key = key
        self.left_to_chance: list[Derivation] = []
        """The derivations whose builds have used the global generators."""

    def build(self, derivation: Derivation, rng: random.Random | None = None) -> Any:
        """Builds as `Builder.build` does, but ignores `rng`: the derivation has been chosen, and must not change."""
        outer_states = global_generators.present_states()
        try:
            return self._build_with_first_accepted_seed(derivation)
        finally:
            global_generators.restore(outer_states)

    def _build_with_first_accepted_seed(self, derivation: Derivation) -> Any:
        attempt = 0
        while True:
            start = self._seed_generators(attempt)
            self._start_of_a_pass = start
            try:
                value = super().build(derivation)
            except BoltzmannError:
                raise
            except Exception as error:
                attempt += SEEDS_FOR_A_HOPELESS_CALL if has_given_up(error) else 1
                # If the refusal took no random numbers, another seed would change nothing.
                if attempt >= SEEDS_FOR_A_BUILD or not global_generators.were_used_since(start):
                    raise
                continue
            end = global_generators.present_states()
            if start.numpy is None and end.numpy is not None:
                # This build has loaded numpy's generator, which therefore had no seed. Try the same seed again.
                continue
            if not start.equals(end):
                self.left_to_chance.append(derivation)
            return value

    def _begin_another_pass(self) -> None:
        global_generators.restore(self._start_of_a_pass)

    def _seed_generators(self, attempt: int) -> global_generators.States:
        """Seeds the global generators for one attempt at a build, and gives their states."""
        for leaf in self.system.leaves:
            if leaf and isinstance(leaf.log, Replayed):
                # It keeps the value that it made while it drew the log, under another state of the generators.
                leaf.log.forget_unused()
        global_generators.seed(seed_from(f"{self._key}:{attempt}"))
        return global_generators.present_states()


def drawn_repeatably(builder: Builder, key: str, draw: Callable[[], Drawn]) -> Drawn:
    """Calls `draw` to choose a value, and gives one whose object can be built again from its derivation and the key.

    This is for use outside a test, where nothing else seeds the global generators.
    """
    with global_generators.borrowed(seed_from(key)):
        for _ in range(SEEDS_FOR_A_BUILD):
            start = global_generators.present_states()
            drawn = draw()
            if not global_generators.were_used_since(start):
                return drawn
            rebuilt = SeededBuilder(builder, key).if_valid(drawn.derivation)
            if rebuilt is not None:
                return rebuilt
    raise GenerationError(
        f"{builder.system.where}: a constructor or a predicate refuses nearly every value by the global random "
        "numbers, so no value can be built twice. Give that code a Draw, or generated arguments, in their place."
    )
