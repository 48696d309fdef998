"""How many of a schema's classes appear in 100 values of mean size 1,000."""

import random
import statistics

from lsprotocol import types as lsp

from pytest_boltzmann import sampler
from testbed.python_syntax import NAMESPACE
from testbed.random_systems import schema
from testbed.reach import coverage

from .common import cold_cache, seconds, table


def schemas():
    yield "InitializeParams", lsp.InitializeParams, None
    yield "WorkspaceEdit", lsp.WorkspaceEdit, None
    yield "Python-like syntax", "Module", NAMESPACE


def row(name, hint, namespace):
    options = {"namespace": namespace, "mean_size": 1000}
    plain = coverage(sampler(hint, **options))
    with cold_cache():
        tuning = seconds(lambda: sampler(hint, balanced=True, **options))
        balanced = coverage(sampler(hint, balanced=True, **options))
    shares = [f"{each.largest_share:.0%}" for each in (plain, balanced)]
    return name, plain.classes, plain.seen, shares[0], balanced.seen, shares[1], tuning


def random_rows():
    for count in (30, 60, 120, 200, 300):
        rows = [row("", "R0", schema(random.Random(1000 * count + seed), count)) for seed in range(10)]
        plain, balanced = ([each[place] / each[1] for each in rows] for place in (2, 4))
        shares = [f"{share:.0%}" for share in (statistics.median(plain), statistics.median(balanced), min(balanced))]
        yield count, *shares, sum(share >= 0.95 for share in balanced), max(each[6] for each in rows)


def main():
    header = ["schema", "classes", "seen", "largest share", "seen, balanced", "largest share, balanced", "tuning, s"]
    table("Balance", header, (row(*each) for each in schemas()))
    header = ["classes", "seen, median", "balanced, median", "worst", "schemas at 95%", "longest tuning, s"]
    table("Ten random schemas of each size", header, random_rows())
