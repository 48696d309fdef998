"""Time for one value, building included, beside the floor and the peers."""

import random
import statistics
from functools import partial
from typing import NamedTuple

from examples.lambda_terms import Abs, App, Index, Lambda, S, Z
from examples.trees import Rose
from pytest_boltzmann import sampler
from pytest_boltzmann._explore.streams import one_value
from testbed.counted_bits import CountedBits

from .common import seconds, table
from .floors import floor_for
from .systems import SYNTAX, Json, LinkedList


def lambda_terms(size, **options):
    return sampler(Lambda, mean_size=size, weights={Index: 0}, **options)


def repeats(size):
    return max(6, min(100, 2_000_000 // size))


def usainboltz_for(terms):
    """The same grammar, builders and tuned values."""
    import usainboltz as u

    chance = terms.probabilities(Lambda)
    z, term, index = u.Atom(), u.RuleName("L"), u.RuleName("D")
    values = {z: chance[Abs], index: chance[Abs] / (1 - chance[Abs]), term: chance[App] / chance[Abs]}
    grammar = u.Grammar({term: index + z * term * term + z * term, index: z + z * index})
    generator = u.Generator(grammar, term, oracle=u.OracleFromDict(values))
    generator.set_builder(term, u.union_builder(Index, lambda t: App(t[1], t[2]), lambda t: Abs(t[1])))
    generator.set_builder(index, u.union_builder(lambda _: Z(), lambda t: S(t[1])))
    u.generator.rng_seed(1)
    return lambda: generator.sample(terms._engine.window[:2]).obj


def mean_ms(actions, count):
    """The sides take turns, so that a busy moment of the machine hits all alike."""
    for action in actions:
        action()
    return [
        1000 * statistics.mean(times) for times in zip(*([seconds(each) for each in actions] for _ in range(count)))
    ]


def drawing(values, seed=1):
    rng = random.Random(seed)
    return lambda: values.sample(rng)


class Costs(NamedTuple):
    """Microseconds for each unit of size."""

    floor: float
    ours: float
    payloads: float
    first: float
    """Ours over a new sampler's first values, while it makes its tables."""


def costs(values, count):
    """Each side gets values that it has not just seen, or the processor would have learnt their branches."""
    engine, rng, recorded = values._engine, random.Random(0), []
    first = sum(seconds(lambda: recorded.append(one_value(engine, rng).derivation)) for _ in range(count))
    floor, draw = floor_for(engine, one_value(engine, rng).derivation), drawing(values)
    rows = [
        (
            seconds(partial(floor, *each)),
            seconds(draw),
            seconds(partial(engine.builder.with_payloads, other.shape, rng)),
        )
        for each, other in zip(recorded, [*recorded[count // 2 :], *recorded])
    ]
    floor, ours, payloads = map(sum, zip(*rows))
    size = sum(engine.system.size(each.shape) for each in recorded) / 1e6
    drawn = sum(map(values.size, values.samples(count, seed=1))) / 1e6
    return Costs(floor / size, ours / drawn, payloads / size, first / size)


def lambda_rows():
    for size, tolerance in ((10**3, 0.2), (10**4, 0.1), (10**5, 0.1), (10**6, 0.1)):
        terms = lambda_terms(size, tolerance=tolerance)
        floor, ours, _, first = costs(terms, repeats(size))
        rejection = lambda_terms(size, tolerance=tolerance, method="rejection")
        again, peer, slow = mean_ms([drawing(terms), usainboltz_for(terms), drawing(rejection)], repeats(size))
        yield size, floor, ours, ours / floor, first / floor, again / peer, slow / again


def other_rows():
    systems = {"rose trees": Rose, "JSON": Json, "linked list": LinkedList, "30 classes": SYNTAX["Stmt"]}
    for name, hint in systems.items():
        for size in (10**3, 10**5):
            floor, ours, payloads, first = costs(sampler(hint, mean_size=size, namespace=SYNTAX), repeats(size))
            yield name, size, floor, ours, payloads, (ours - payloads) / floor, (first - payloads) / floor


def exact_rows():
    for size in (10**3, 10**4, 10**5):
        exact = lambda_terms(size, tolerance=0)
        ours, window = mean_ms([drawing(exact), drawing(lambda_terms(size))], repeats(size))
        peer = mean_ms([usainboltz_for(exact)], 100)[0] / ours if size == 10**3 else ""
        yield size, ours, ours / window, peer


def hypothesis_rows():
    from hypothesis import HealthCheck, Phase, given, seed, settings, strategies

    terms, found = lambda_terms(1000), []

    @seed(1)
    @settings(max_examples=500, database=None, phases=[Phase.generate], suppress_health_check=list(HealthCheck))
    @given(strategies.from_type(Lambda))
    def collect(term):
        found.append(term)

    theirs = 1e6 * seconds(collect) / sum(map(terms.size, found))
    ours = 1000 * mean_ms([drawing(terms)], 300)[0] / statistics.mean(map(terms.size, terms.samples(301, seed=1)))
    yield theirs, statistics.mean(map(terms.size, found)), ours, theirs / ours


def bit_rows():
    for size in (10**3, 10**4, 10**5):
        row = [size]
        for method in ("auto", "rejection"):
            rng, count = CountedBits(1), repeats(size)
            list(map(type, lambda_terms(size, method=method).samples(count, rng)))
            row.append(rng.bits // count)
        yield row


def main():
    # A new sampler is not to pay for imports.
    lambda_terms(50).sample()
    header = ["size", "floor, µs", "ours, µs", "ours / floor", "while new", "ours / usainboltz", "rejection / ours"]
    table("Lambda terms, for each unit of size", header, lambda_rows())
    header = ["system", "size", "floor, µs", "ours, µs", "of which payloads", "the rest / floor", "while new"]
    table("Other systems, for each unit of size", header, other_rows())
    table("Exact sizes", ["size", "ours, ms", "exact / 10% window", "usainboltz / ours"], exact_rows())
    header = ["from_type, µs", "its mean size", "ours, µs", "from_type / ours"]
    table("Hypothesis, for each unit of size", header, hypothesis_rows())
    table("Random bits for one lambda term", ["size", "size tables", "rejection"], bit_rows())
