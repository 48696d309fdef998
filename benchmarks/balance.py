"""How many of a schema's classes appear in 100 values of mean size 1,000."""

import random

from lsprotocol import types as lsp

from pytest_boltzmann import sampler
from tests.python_syntax import NAMESPACE
from tests.random_systems import schema
from tests.reach import coverage

from .common import cold_cache, seconds, table


def schemas():
    yield "InitializeParams", lsp.InitializeParams, None
    yield "WorkspaceEdit", lsp.WorkspaceEdit, None
    yield "Python-like syntax", "Module", NAMESPACE
    for seed, count in enumerate([50, 100, 100, 200, 200, 300], 100):
        yield f"random schema, seed {seed}", "R0", schema(random.Random(seed), count)


def row(name, hint, namespace):
    options = {"namespace": namespace, "mean_size": 1000}
    plain = coverage(sampler(hint, **options))
    with cold_cache():
        tuning = seconds(lambda: sampler(hint, balanced=True, **options))
        balanced = coverage(sampler(hint, balanced=True, **options))
    shares = [f"{each.largest_share:.0%}" for each in (plain, balanced)]
    return name, plain.classes, plain.seen, shares[0], balanced.seen, shares[1], tuning


def main():
    header = ["schema", "classes", "seen", "largest share", "seen, balanced", "largest share, balanced", "tuning, s"]
    table("Balance", header, (row(*each) for each in schemas()))
