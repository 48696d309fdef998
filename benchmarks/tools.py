"""Each tool as the text of a decorator, for the test files that the benchmarks write."""

from typing import NamedTuple

_PEER = """\
import hypothesis
from hypothesis import assume
from hypothesis.database import InMemoryExampleDatabase
hypothesis.settings.register_profile(
    "long", max_examples=10**9, deadline=None, phases=["generate"], backend={!r},
    database=InMemoryExampleDatabase(), suppress_health_check=list(hypothesis.HealthCheck),
)
hypothesis.settings.load_profile("long")
tool = hypothesis.given(...)
"""
_OURS = """\
import pytest
from pytest_boltzmann import assume
tool = pytest.mark.boltzmann(shrink=False, {})
"""


class Tool(NamedTuple):
    header: str
    """It defines `tool` and `assume`."""
    plugin: str
    seed_flag: str


def ours(keywords):
    return Tool(_OURS.format(keywords), "boltzmann", "--boltzmann-seed")


HYPOTHESIS = Tool(_PEER.format("hypothesis"), "hypothesispytest", "--hypothesis-seed")
FUZZER = Tool(_PEER.format("hypofuzz"), "hypothesispytest", "--hypothesis-seed")
