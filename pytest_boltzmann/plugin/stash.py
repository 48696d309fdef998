"""The way from an item to its example. This module is light, since every run of pytest loads it."""

from typing import TYPE_CHECKING

import pytest

if TYPE_CHECKING:
    from .example import Example

EXAMPLE: "pytest.StashKey[Example]" = pytest.StashKey()
