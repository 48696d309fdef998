"""The way from an item to its example. This module is light, since every run of pytest loads it."""

from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from .context import Context
    from .example import Example

EXAMPLE: "pytest.StashKey[Example]" = pytest.StashKey()
RUNNING_TEST: "pytest.StashKey[Context | None]" = pytest.StashKey()
"""In the stash of the config, the marked test that is running."""
