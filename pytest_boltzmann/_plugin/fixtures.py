"""Gives fixtures their generated values.

`declare` makes the fixture behind the public `boltzmann_fixture`. That fixture, the `boltzmann` fixture and our hooks
all find the running example through `example_of`. Every run of pytest loads this module, so it must stay light.
"""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import pytest

from .._base.folders import real_files
from .._base.options import check_options
from ..errors import BoltzmannError
from .parameters import BOLTZMANN_FIXTURE_ATTRIBUTE
from .stash import EXAMPLE

if TYPE_CHECKING:
    from .example import Example


def example_of(item: pytest.Item) -> "Example":
    """Gives the example that a test is running on.

    The runner has put that of a marked test in the stash. Any other test gets its one example when it first asks.
    """
    if EXAMPLE not in item.stash:
        # These are imported here, since they bring all the stages, and most runs of pytest have no use for those.
        with real_files():
            from . import reports  # noqa: F401 (it is needed later, when pyfakefs may be on)
            from .context import Context
            from .new_examples import NewExample

            example = NewExample(Context(item), 0)
        item.stash[EXAMPLE] = example
        # The test runs only once, so a failure is reported from this very run.
        example.is_reported = True
        example.listen()
    return item.stash[EXAMPLE]


def declare(hint: object, keywords: Mapping[str, object], caller: Mapping[str, Any]) -> Any:
    """Makes a fixture that gives a generated value. `caller` has the names by which a hint in quotes is resolved.

    The options in `keywords` are checked on use, so that a wrong one fails only the tests that ask for the fixture.
    """

    def generated(request: pytest.FixtureRequest) -> Any:
        """A generated value."""
        __tracebackhide__ = True
        example = example_of(request.node)
        try:
            engine = example.context.engine(hint, check_options(keywords), caller)
            return example.value(str(request.fixturename), engine)
        except BoltzmannError as error:
            # The message says what is wrong, and our frames would only bury it.
            raise error.with_traceback(None) from error.__cause__

    # `parameters.declared_fixtures` knows our fixtures by this attribute.
    vars(generated)[BOLTZMANN_FIXTURE_ATTRIBUTE] = True
    return pytest.fixture(generated)
