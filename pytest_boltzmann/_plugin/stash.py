"""The keys under which the running example and test are kept in pytest's stashes.

pytest gives a hook or a fixture only the item or the config, so that is where they must find our objects. Every run of
pytest loads this module, so it imports the classes of those objects for the type checker only.
"""

from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from .context import Context
    from .example import Example

EXAMPLE: "pytest.StashKey[Example]" = pytest.StashKey()
"""In the stash of an item, the example that it is running on. It is removed after the teardown."""

RUNNING_CONTEXT: "pytest.StashKey[Context | None]" = pytest.StashKey()
"""In the stash of the config, the context of the marked test that is running. Otherwise it is None or absent."""
