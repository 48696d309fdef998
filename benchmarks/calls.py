"""Sequences of calls beside Hypothesis's state machines: speed, faults found, and shrinking."""

import ast
import re
import tempfile
from pathlib import Path

from .common import table
from .faults import sample_of_mutants, source_of
from .running import run_tests

PROGRAMS = ["btree", "cache", "store"]
MUTANTS = 15
SEEDS = (1, 2, 3)
# These are model-written, and each needs a hundred live entries or more.
LARGE = [
    ("btree", "the count has 8 bits", "self.count + 1", "(self.count + 1) % 256"),
    ("btree", "no more than 6 levels", "self.height + 1", "min(self.height + 1, 6)"),
    ("btree", "a tall tree loses two levels", "self.height - 1", "self.height - 1 - (self.height > 5)"),
    ("cache", "evicts the newest", "next(iter(self.entries))", "next(reversed(self.entries))"),
    ("cache", "a read does not refresh", "self.entries[key] = self.entries.pop(key)", "self.entries[key]"),
    ("cache", "256 deadlines at most", "heapq.heappush(", "del self.deadlines[256:]; heapq.heappush("),
    ("store", "128 writes at most", "transaction.writes.items():", "list(transaction.writes.items())[:128]:"),
    ("store", "the clock has 7 bits", "self.clock + 1", "(self.clock + 1) % 128"),
]  # fmt: skip
# Each of these shows in so many calls, and in no fewer.
SHORT = [
    ("btree", "child.keys[DEGREE - 1])", "child.keys[DEGREE])", 5),
    ("btree", "self.count - 1", "self.count", 3),
    ("cache", " and self.entries[key][1] == stamp", "", 4),
    ("store", "> transaction.start:", "> transaction.start + 1:", 6),
    ("store", "time <= transaction.start", "time < transaction.start", 5),
    ("store", "if key in transaction.writes:", "if False:", 3),
]
HEADER = """
import hypothesis, pytest, time
from hypothesis.stateful import run_state_machine_as_test
from benchmarks.programs import interfaces
from benchmarks.state_machines import machine_for
from pytest_boltzmann import Calls

checks = list(hypothesis.HealthCheck)
SETTINGS = hypothesis.settings(database=None, deadline=None, phases=["generate"], suppress_health_check=checks)
"""
FAULT = """
import faulty_{number}
from benchmarks.programs.{program} import Target as Model_{number}

@pytest.mark.boltzmann({options})
def test_ours_{number}(calls: Calls[interfaces.{interface}]):
    calls.compare(faulty_{number}.Target(), Model_{number}())

def test_theirs_{number}():
    machine = machine_for(interfaces.{interface}, faulty_{number}.Target, Model_{number})
    run_state_machine_as_test(machine, settings=SETTINGS)
"""
SPEED = """
COUNTS = {}

def count(name, calls=1):
    entry = COUNTS.setdefault(name, [time.process_time(), 0, 0])
    entry[1:] = time.process_time(), entry[2] + calls

@pytest.mark.parametrize("name", ["fair", "explore"])
def test_start(name, boltzmann):
    len(boltzmann.sample(Calls[interfaces.Map]))

def timed(name, **options):
    @pytest.mark.boltzmann(**options)
    def test(calls: Calls[interfaces.Map]):
        calls.compare({}, {})
        count(name, len(calls) * (name in COUNTS))
    return test

test_fair, test_explore = timed("size 1,000"), timed("size 1,000, explore", explore=True)
test_large = timed("size 250,000", mean_size=250_000, examples=4)

def test_theirs():
    machine = machine_for(interfaces.Map, dict, dict, lambda: count("RuleBasedStateMachine"))
    run_state_machine_as_test(machine, settings=SETTINGS)

def teardown_module():
    open("results", "w").write(repr({name: calls / (end - start) for name, (start, end, calls) in COUNTS.items()}))
"""


def edited(program, old, new):
    assert source_of(program).count(old) == 1, old
    return program, source_of(program).replace(old, new)


def results(faults, tool, seed, options="", *flags):
    with tempfile.TemporaryDirectory() as folder:
        tests = []
        for number, (program, source) in enumerate(faults):
            Path(folder, f"faulty_{number}.py").write_text(source)
            tests.append(FAULT.format(number=number, program=program, interface=program.title(), options=options))
        Path(folder, "test_it.py").write_text(HEADER + "".join(tests))
        flags = (*flags, f"--boltzmann-seed={seed}", f"--hypothesis-seed={seed}", "-k", tool, "--timeout=60")
        found = run_tests(folder, "-p", "hypothesispytest", "-p", "timeout", *flags)
    return [found[f"test_{tool}_{number}"] for number in range(len(faults))]


def found_on_most_seeds(faults, tool, options=""):
    runs = zip(*(results(faults, tool, seed, options) for seed in SEEDS))
    return {number for number, each in enumerate(runs) if 2 * sum(run.failed for run in each) > len(SEEDS)}


def speed():
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "test_it.py").write_text(HEADER + SPEED)
        run_tests(folder, "-p", "hypothesispytest")
        speeds = ast.literal_eval(Path(folder, "results").read_text())
    rows = [(name, each, each / speeds["RuleBasedStateMachine"]) for name, each in speeds.items()]
    table("A dict beside a dict", ["tool", "calls/s", "ratio"], rows)


def faults():
    mechanical = [(each, source) for each in PROGRAMS for _, source in sample_of_mutants(each, MUTANTS)]
    every = [*mechanical, *(edited(program, old, new) for program, _, old, new in LARGE)]
    large, theirs = set(range(len(mechanical), len(every))), found_on_most_seeds(every, "theirs")
    found = {
        "RuleBasedStateMachine": theirs,
        **{
            f"explore, size {size:,}": found_on_most_seeds(
                every, "ours", f"explore=True, shrink=False, mean_size={size}"
            )
            for size in (1000, 3000, 10_000)
        },
    }
    rows = [(name, len(each - large), len(each & large), len(theirs - each)) for name, each in found.items()]
    header = [
        "100 examples",
        f"of {len(mechanical)} mutants",
        f"of {len(LARGE)} large faults",
        "missed, of Hypothesis's",
    ]
    table("Faults found on 2 of 3 seeds", header, rows)
    missed = [
        each[:2] for number, each in enumerate(LARGE, len(mechanical)) if number not in found["explore, size 3,000"]
    ]
    table("Large faults that are missed at size 3,000", ["program", "fault"], missed)


def shrinking():
    faulty = [edited(*each[:3]) for each in SHORT]
    runs = zip(*(results(faulty, "ours", seed, "examples=1000", "--tb=short") for seed in range(1, 21)))
    rows = []
    for (program, old, _, fewest), each in zip(SHORT, runs):
        lengths = [int(match[1]) for run in each if (match := re.search(r"# calls: (\d+)", run.text))]
        rows.append((program, f"`{old.strip()}`", fewest, len(lengths), lengths.count(fewest), max(lengths, default=0)))
    table(
        "Shrinking from size 1,000, of 20 seeds",
        ["program", "fault in", "fewest calls", "found", "reached", "most"],
        rows,
    )


def main():
    speed()
    faults()
    shrinking()
