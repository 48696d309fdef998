"""An error lists each field that cannot be generated once."""

import threading
from dataclasses import dataclass

import pytest

from pytest_boltzmann import UnsupportedTypeError, sampler


@pytest.mark.parametrize("module", ["shop", "shop.models"])
def test_the_field_of_a_recursive_class_is_listed_once(module):
    @dataclass
    class Link:
        worker: threading.Thread
        rest: "Link"

    Link.__module__ = module
    with pytest.raises(UnsupportedTypeError, match=r"^Link\.worker: there is no way to generate Thread"):
        sampler(Link)
