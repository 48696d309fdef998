"""A predicate may refuse a log of draws that the shrinker has changed along with an equal parameter."""

from typing import Annotated

from annotated_types import Interval, Predicate
from hypothesis import strategies

from pytest_boltzmann import sampler
from pytest_boltzmann._editing.shrinking.progress import Budget
from pytest_boltzmann._editing.shrinking.shrinker import shrink
from pytest_boltzmann._model.specification.schema import Derivation

Digit = Annotated[int, Interval(ge=0, le=9)]
DrawnAboveTwo = Annotated[int, strategies.integers(0, 9), Predicate(lambda number: number > 2)]


def test_a_refused_log_is_a_failed_attempt_and_no_crash():
    engine = sampler(tuple[Digit, DrawnAboveTwo], explore=True)._engine
    start = Derivation(engine.system.specification.smallest_shape(0), [7, (7,)])
    assert engine.builder.build(start) == (7, 7)

    def fails(derivations):
        digit, drawn = engine.builder.build(*derivations)
        return digit == drawn

    shrunk = shrink([(engine.builder, start)], fails, Budget(seconds=600))
    assert engine.builder.build(*shrunk.derivations) == (3, 3)
