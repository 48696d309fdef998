"""Classes of attrs give values without the aliases of newer versions. CI also runs this with attrs 22.1."""

import attrs

from pytest_boltzmann import sampler


@attrs.define(kw_only=True)
class Account:
    _secret: int = attrs.field(validator=attrs.validators.ge(5))


def test_a_private_attribute_is_passed_without_its_underscore():
    assert min(each._secret for each in sampler(Account).samples(100, seed=1)) == 5
