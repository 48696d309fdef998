"""An empty collection of characters is not the same as none given."""

from typing import Annotated

import pytest

from pytest_boltzmann import Alphabet, OptionError, sampler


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
