"""The paper's samplers for lambda terms."""

from collections import Counter

import pytest

from pytest_boltzmann import sampler

from .lambda_terms import Abs, App, BinLambda, Index, Lambda, S, Z, encode, nodes


def census(term):
    return Counter(map(type, nodes(term)))


@pytest.mark.boltzmann(mean_size=1000)
def test_every_constructor_weighs_one(term: Lambda):
    counts = census(term)
    assert 900 <= counts.total() <= 1100
    assert counts[Index] == counts[Z] == counts[App] + 1


@pytest.mark.boltzmann(mean_size=1000, weights={Index: 0})
def test_a_weightless_index(term: Lambda):
    counts = census(term)
    assert 900 <= counts[Abs] + counts[App] + counts[S] + counts[Z] <= 1100


@pytest.mark.slow
@pytest.mark.boltzmann(mean_size=10_000, weights={Index: 0}, frequencies={Abs: 4_000}, examples=20)
def test_four_in_ten_are_abstractions(term: Lambda):
    counts = census(term)
    assert counts[Abs] / (counts.total() - counts[Index]) == pytest.approx(0.4, abs=0.04)


@pytest.mark.slow
@pytest.mark.boltzmann(mean_size=100, examples=20)
def test_a_newtype_has_a_sampler_of_its_own(small: Lambda, binary: BinLambda):
    assert census(small).total() <= 110
    assert 10_800 <= len(encode(binary)) <= 13_200


@pytest.mark.slow
def test_the_size_of_a_binary_term_is_the_length_of_its_encoding():
    terms = sampler(BinLambda)
    assert all(terms.size(term) == len(encode(term)) for term in terms.samples(10, seed=1))
