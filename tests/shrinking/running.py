from pytest_boltzmann.sampler import generator_for
from pytest_boltzmann.shrinking.search import Budget, Subject
from pytest_boltzmann.shrinking.shrinker import shrink


def shrunk(values, fails, seed):
    """Draw until a value fails, and shrink it. Gives the result and the runs that shrinking took."""
    engine, rng = values._engine, generator_for(seed)
    derivation = next(drawn.derivation for drawn in (engine.draw(rng) for _ in range(2000)) if fails(drawn.value))
    subject = Subject(engine.system, derivation, engine.build)
    (least,), runs, _ = shrink([subject], lambda candidate: fails(engine.build(*candidate)), Budget(seconds=600))
    return engine.build(least), runs
