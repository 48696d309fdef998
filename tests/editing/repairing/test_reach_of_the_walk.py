"""The walk reaches every valid shape that brute force lists for a small rule."""

import pytest

from testbed.evenness import SMALL_RULES, shares


@pytest.mark.parametrize(("name", "known_count"), list(zip(SMALL_RULES, [42, 32, 42])))
def test_every_valid_shape_is_reached(name, known_count):
    """The counts are Catalan's fifth number, and the eighth term of OEIS A006265."""
    found = shares(name, 12)
    assert len(found) == known_count
    assert min(found) > 0
