"""`Alphabet` limits the characters of text and bytes. An empty collection of them is not the same as none given."""

import re
import unicodedata
from typing import Annotated

import pytest
from annotated_types import Len, MaxLen

from pytest_boltzmann import (
    Alphabet,
    OptionError,
    sampler,
)
from tests.frontends.helpers import drawn, values


def characters_of(alphabet):
    return set("".join(sampler(Annotated[str, alphabet], explore=True).samples(60, seed=1)))


@pytest.mark.parametrize(
    "arguments",
    [
        *({"characters": empty} for empty in ([], "", b"", set(), iter(()))),
        *({"categories": empty} for empty in ([], (), iter(()))),
        {"characters": [], "categories": []},
        {"characters": [], "exclude": "a"},
        {"categories": [], "encoding": "ascii"},
    ],
)
def test_an_empty_collection_is_refused(arguments):
    with pytest.raises(OptionError, match=r"empty collection.*pass neither"):
        Alphabet(**arguments)


def test_with_neither_it_starts_from_all():
    found = characters_of(Alphabet(exclude="a"))
    assert len(found) > 100
    assert "a" not in found


def test_an_empty_collection_adds_nothing_to_the_rest():
    assert characters_of(Alphabet([], include="xy")) == {"x", "y"}
    assert characters_of(Alphabet("xy", categories=[])) == {"x", "y"}
    assert all(character.isspace() for character in characters_of(Alphabet("", categories=["Zs"])))


def test_names_tell_none_from_all_and_are_otherwise_as_saved():
    assert Alphabet([], include="x") != Alphabet(include="x")
    assert repr(Alphabet(include="x")) == "Alphabet(include='x')"
    assert repr(Alphabet("", categories=["Lu"])) == "Alphabet(categories=['Lu'])"


def test_the_released_defaults_may_be_passed_beside_another_keyword():
    assert Alphabet("", categories=(), exclude="x") == Alphabet(exclude="x")


@pytest.mark.parametrize("explore", [False, True])
@pytest.mark.parametrize(
    ("hint", "is_allowed"),
    [
        (Annotated[str, Alphabet("ACGT"), Len(4, 6)], "ACGT".__contains__),
        (Annotated[bytes, Alphabet(b"\x00\xff")], {0, 255}.__contains__),
        (Annotated[str, Alphabet(encoding="koi8-r")], lambda each: each.encode("koi8-r")),
        (Annotated[str, Alphabet(exclude="a\n")], lambda each: each not in "a\n"),
        (Annotated[str, Alphabet("ab12"), re.compile(r"^\d+$")], "12".__contains__),
        (
            Annotated[str, Alphabet(categories=["Lu", "N"], include="_", exclude="A")],
            lambda each: each == "_" or (unicodedata.category(each).startswith(("Lu", "N")) and each != "A"),
        ),
    ],
)
def test_alphabets(hint, is_allowed, explore):
    found = values(hint, explore=explore)
    assert all(is_allowed(each) for text in found for each in text)
    assert len(set(found)) > 40


def test_a_small_alphabet_is_exhausted():
    assert sorted(values(Annotated[str, Alphabet("xy"), MaxLen(2)], 7, explore=True)) == sorted(
        ["x", "y", "xx", "xy", "yx", "yy", ""]
    )


def test_two_alphabets_both_hold():
    assert set("".join(drawn(Annotated[str, Alphabet("abc"), Alphabet("bcd")]))) == {"b", "c"}
