"""The share of the cases of a schema's fields that 100 values show."""

import random
from collections import Counter
from dataclasses import fields, is_dataclass

import attrs
from lsprotocol import types as lsp

from pytest_boltzmann import sampler
from testbed.random_systems import schema

from .common import table

try:
    from pytest_boltzmann._explore.cases import Cases
    from pytest_boltzmann._explore.streams import many_values
except ImportError:
    # The last release is being measured.
    from pytest_boltzmann.explore.cases import Cases
    from pytest_boltzmann.explore.streams import many_values

MOST_CASES = 400


def measured(hint, seed=1, **options):
    """The cases in all, the share seen, and how often the root's least filled list or dict had elements."""
    engine = sampler(hint, **options)._engine
    cases, filled = Cases(engine.grower), Counter()
    for _, (derivation, value) in zip(range(100), many_values(engine, random.Random(seed))):
        cases.note(derivation.shape)
        names = [each.name for each in (fields(value) if is_dataclass(value) else attrs.fields(type(value)))]
        filled.update({name: bool(each) for name in names if isinstance(each := getattr(value, name), list | dict)})
    return cases.total, cases.seen / cases.total if cases.total else 1, min(filled.values(), default=100)


def summary(name, hints, **options):
    rows = [measured(hint, namespace=names, explore=True, **options) for hint, names in hints]
    rows = [each for each in rows if each[0] <= MOST_CASES]
    totals, shares, filled = zip(*rows)
    return name, len(rows), max(totals), f"{min(shares):.1%}", sum(share >= 0.99 for share in shares), min(filled)


def groups():
    classes = [each for name, each in vars(lsp).items() if isinstance(each, type) and attrs.has(each)]
    messages = [
        (each, None) for each in classes if each.__name__.endswith(("Request", "Response", "Notification", "Params"))
    ]
    randoms = [("R0", schema(random.Random(7000 + seed), count)) for count in (5, 10, 20, 30) for seed in range(15)]
    for options in ({}, {"mean_size": 1000}):
        size = f", size {options.get('mean_size', 100):,}"
        yield summary(f"lsprotocol's messages{size}", messages, **options)
        yield summary(f"random schemas{size}", randoms, **options)


def by_counts(seed):
    """Gives the percentage of cases that are seen in wide schemas, plus that of the least filled collection."""
    hints = [(lsp.InitializeParams, None), *(("R0", schema(random.Random(7000 + each), 30)) for each in range(10))]
    _, shares, filled = zip(*(measured(hint, seed, namespace=names, explore=True) for hint, names in hints))
    return 100 * min(shares) + min(filled)


def main():
    header = [
        "schemas",
        "count",
        "most cases",
        "least share seen",
        "at 99% or more",
        "least filled collection of a root",
    ]
    table("Cases of fields seen under explore", header, groups())
    rows = [
        (name, *measured(lsp.InitializeParams, **options)[:2])
        for name, options in [
            ("default", {}),
            ("size 1,000", {"mean_size": 1000}),
            ("explore", {"explore": True}),
            ("explore, size 1,000", {"explore": True, "mean_size": 1000}),
        ]
    ]
    table(
        "InitializeParams",
        ["options", "cases", "share seen"],
        [(name, total, f"{share:.0%}") for name, total, share in rows],
    )
