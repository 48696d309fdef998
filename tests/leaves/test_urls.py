"""A URL that the leaf accepts never names a host outside example.com, where a test might really send a request."""

import pydantic
import pytest

from pytest_boltzmann._leaves import parsed

LEAF = parsed.urls(pydantic.HttpUrl, ["http"])


@pytest.mark.parametrize(
    "text",
    [
        "http://other.test/",
        "http://other.test#.example.com/",
        "http://other.test?.example.com/",
        "http://other.test\\.example.com/",
        "http://a.example.com:1@other.test/",
    ],
)
def test_another_host_is_refused_wherever_example_com_stands(text):
    assert pydantic.HttpUrl(text).host == "other.test"
    assert not LEAF.accepts(text)


@pytest.mark.parametrize(
    "text",
    ["http://a.example.com", "http://a.example.com:80/b?c=d#e", "http://a.example.com:80#e", "http://b@a.example.com/"],
)
def test_a_host_under_example_com_is_accepted(text):
    assert LEAF.accepts(text)
