"""`boltzmann_fixture`, and the way from an item to its example."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pytest

from .._base.folders import real_files
from .._base.options import check_options
from ..errors import BoltzmannError
from .parameters import DECLARED
from .stash import EXAMPLE

if TYPE_CHECKING:
    from .example import Example


def example_of(item: pytest.Item) -> "Example":
    """An unmarked test gets its one example when it first asks."""
    if EXAMPLE not in item.stash:
        # Imported here, since it brings all the stages, and most runs of pytest have no use for it.
        with real_files():
            from . import reports  # noqa: F401 (it is needed later, when pyfakefs may be on)
            from .context import Context
            from .new_examples import NewExample

            item.stash[EXAMPLE] = NewExample(Context(item), 0)
        item.stash[EXAMPLE].is_reported = True
        item.stash[EXAMPLE].listen()
    return item.stash[EXAMPLE]


def declare(hint: object, keywords: Mapping[str, object], caller: Mapping[str, Any]) -> Any:
    """The options are checked on use, so that a wrong one fails the tests that ask for the fixture, and no others."""

    def generated(request: pytest.FixtureRequest) -> Any:
        """A generated value."""
        __tracebackhide__ = True
        example = example_of(request.node)
        try:
            return example.value(
                str(request.fixturename), example.context.engine(hint, check_options(keywords), caller)
            )
        except BoltzmannError as error:
            raise error.with_traceback(None) from error.__cause__

    vars(generated)[DECLARED] = True
    return pytest.fixture(generated)
