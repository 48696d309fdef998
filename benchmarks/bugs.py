"""Seeded faults, through the marker and beside Hypothesis and its fuzzer: the same types, properties and clock."""

import math
import statistics
import tempfile
from pathlib import Path

from .common import table
from .faults import PROGRAMS, faults
from .running import run_tests
from .tools import FUZZER, HYPOTHESIS, ours

TEST = """
from benchmarks.programs.{program} import check as correct
from benchmarks.programs.cases import {root}
from benchmarks.trial import Trial
from faulty_{number} import check

trial = Trial(check, correct, {seconds}, assume)

def setup_module():
    trial.clock.arm()

def teardown_module():
    trial.clock.stop()

@tool
def test_{number}(value: {root}):
    trial.run(value)
"""
OUR_SECONDS, PEERS_SECONDS = 2, 10
# The trial's own clock ends these, so the marker's is only there to switch guidance on.
TOOLS = {
    "100 examples": (ours("mean_size=1000"), math.inf),
    "100 examples, growing": (ours("mean_size=1000, sizes='growing'"), math.inf),
    "100 examples, explore": (ours("mean_size=1000, explore=True"), math.inf),
    "2 s, growing": (ours("mean_size=1000, sizes='growing', seconds=60, examples=10**9"), OUR_SECONDS),
    "2 s, explore": (ours("mean_size=1000, explore=True, seconds=60"), OUR_SECONDS),
    "Hypothesis, 10 s": (HYPOTHESIS, PEERS_SECONDS),
    "its fuzzer, 10 s": (FUZZER, PEERS_SECONDS),
}
PEERS = ["Hypothesis, 10 s", "its fuzzer, 10 s"]


def seconds_to_failure(tool, seconds, numbered, seed):
    if not numbered:
        return {}
    with tempfile.TemporaryDirectory() as folder:
        for number, fault in numbered.items():
            Path(folder, f"faulty_{number}.py").write_text(fault.source.replace("from .", "from benchmarks.programs."))
            words = {"program": fault.program, "root": PROGRAMS[fault.program], "seconds": f"float('{seconds}')"}
            Path(folder, f"test_{number}.py").write_text(tool.header + TEST.format(number=number, **words))
        results = run_tests(folder, f"{tool.seed_flag}={seed}", plugin=tool.plugin)
    texts = {number: results[f"test_{number}"].text for number in numbered}
    # Only a precondition that too few examples meet may end a test in another way.
    assert all("assume" in each.text for each in results.values() if each.failed), results
    return {n: float(text.split()[-1]) if text.startswith("found after") else math.inf for n, text in texts.items()}


def times_of(name):
    """For each fault, the median of three seeds. Where two agree on whether it is found, the slower of those."""
    numbered = dict(enumerate(faults()))
    first, second = (seconds_to_failure(*TOOLS[name], numbered, seed) for seed in (1, 2))
    undecided = {n: fault for n, fault in numbered.items() if math.isinf(first[n]) != math.isinf(second[n])}
    third = seconds_to_failure(*TOOLS[name], undecided, 3)
    return [statistics.median([first[n], second[n], third.get(n, math.inf)]) for n in numbered]


def report(times):
    seeded = list(faults())
    found = {name: {n for n, seconds in enumerate(each) if seconds < math.inf} for name, each in times.items()}
    by_peers = set().union(*(found[name] for name in PEERS))
    by_all = found["2 s, explore"].intersection(*(found[name] for name in PEERS))
    rows = [
        (
            name,
            *(sum(seeded[n].program == program for n in found[name]) for program in PROGRAMS),
            len(found[name]),
            len(by_peers - found[name]),
            1000 * statistics.median(times[name][n] for n in by_all),
        )
        for name in times
    ]
    programs = [f"{each}, of {sum(fault.program == each for fault in seeded)}" for each in PROGRAMS]
    header = ["tool", *programs, "in all", "missed, though a peer found it", "median time to a failure, ms"]
    table("Faults found", header, rows)
    lost = [(seeded[n].program, seeded[n].title) for n in sorted(by_peers - found["2 s, explore"])]
    table("Found by a peer, and not by explore in 2 s", ["program", "fault"], lost)


def main():
    report({name: times_of(name) for name in TOOLS})
