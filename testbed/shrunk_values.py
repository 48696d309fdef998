"""Finds a failing value of a sampler and shrinks it, without a run of pytest."""

from pytest_boltzmann._editing.shrinking.progress import Budget
from pytest_boltzmann._editing.shrinking.shrinker import shrink
from pytest_boltzmann._explore.streams import one_value
from pytest_boltzmann._sampler import generator_for


def shrunk(values, fails, seed):
    """Draw until a value fails, and shrink it. Gives the result and the runs that shrinking took."""
    engine, rng = values._engine, generator_for(seed)
    derivation = next(drawn.derivation for drawn in (one_value(engine, rng) for _ in range(2000)) if fails(drawn.value))
    build = engine.builder.build
    (least,), runs, _ = shrink([(engine.builder, derivation)], lambda each: fails(build(*each)), Budget(seconds=600))
    return build(least), runs
