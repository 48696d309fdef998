"""A URL that the leaf proposes never names a host outside example.com, where a test might really send a request."""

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
def test_another_host_is_not_proposed_wherever_example_com_stands(text):
    assert pydantic.HttpUrl(text).host == "other.test"
    assert LEAF.payload_of(text) is None


def test_shrinking_offers_no_other_host():
    hosts = set()

    def fails(text):
        hosts.add(pydantic.HttpUrl(text).host)
        return False

    LEAF.simplify("http://a-b.example.com:80/c?d=e#f", fails)
    LEAF.simplify("http://ab?c.example.com/d", fails)
    assert len(hosts) > 1
    assert [host for host in hosts if not host.endswith(".example.com")] == []


def test_a_url_that_an_earlier_release_has_saved_is_still_accepted():
    assert LEAF.accepts("http://A?ahsje.example.com")


@pytest.mark.parametrize(
    "text",
    ["http://a.example.com", "http://a.example.com:80/b?c=d#e", "http://a.example.com:80#e", "http://b@a.example.com/"],
)
def test_a_host_under_example_com_is_accepted(text):
    assert LEAF.accepts(text)
