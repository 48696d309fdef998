"""`boltzmann_fixture`, the object behind the `boltzmann` fixture, and the way from an item to its example."""

import random
import sys
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any, TypeVar, Unpack, overload

import pytest

from ..errors import BoltzmannError
from ..manual import with_options
from ..options import Keywords, check_options
from ..shared.folders import real_files
from .parameters import DECLARED
from .stash import EXAMPLE

if TYPE_CHECKING:
    from .example import Example

T = TypeVar("T")


def example_of(item: pytest.Item) -> "Example":
    """An unmarked test gets its one example when it first asks."""
    if EXAMPLE not in item.stash:
        # Imported here, since it brings all the stages, and most runs of pytest have no use for it.
        with real_files():
            from . import reports  # noqa: F401 (it is needed later, when pyfakefs may be on)
            from .context import Context
            from .example import Example

            item.stash[EXAMPLE] = Example(Context(item), 0)
    return item.stash[EXAMPLE]


def _draw(
    item: pytest.Item, name: str | None, hint: object, keywords: Mapping[str, object], caller: Mapping[str, Any]
) -> Any:
    __tracebackhide__ = True
    example = example_of(item)
    try:
        engine = example.context.engine(hint, check_options(keywords), caller)
        return example.value(name or f"sample({engine.system.title})", engine)
    except BoltzmannError as error:
        raise error.with_traceback(None) from error.__cause__


def declare(hint: object, keywords: Mapping[str, object], caller: Mapping[str, Any]) -> Any:
    """The options are checked on use, so that a wrong one fails the tests that ask for the fixture, and no others."""

    def generated(request: pytest.FixtureRequest) -> Any:
        """A generated value."""
        return _draw(request.node, request.fixturename, hint, keywords, caller)

    vars(generated)[DECLARED] = True
    return pytest.fixture(generated)


class Draws:
    """The `boltzmann` fixture."""

    def __init__(self, item: pytest.Item) -> None:
        self._item = item
        self.seed: int = example_of(item).seed
        """The run's seed, as given to --boltzmann-seed."""

    @overload
    def sample(self, hint: type[T], /, **options: Unpack[Keywords]) -> T: ...
    @overload
    def sample(self, hint: object, /, **options: Unpack[Keywords]) -> Any: ...
    @with_options
    def sample(self, hint: object, /, **options: Unpack[Keywords]) -> Any:
        """A value that shrinks and replays with the test's parameters.

        Example:
            other = boltzmann.sample(Tree, mean_size=10)
        """
        __tracebackhide__ = True
        return _draw(self._item, None, hint, options, sys._getframe(1).f_globals)

    @cached_property
    def random(self) -> random.Random:
        """A generator of this example's own. Its numbers replay, but do not shrink."""
        return example_of(self._item).generator("boltzmann.random")
