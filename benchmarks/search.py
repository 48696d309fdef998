"""The search, measured by counts and fixed seeds, with any one of its heuristics switched off.

    python -m benchmarks.search [--without HEURISTIC ... | --each] [--parts PART ...] [--seeds N]

To measure another release, put its package alone into a folder, and name that in BOLTZMANN_BENCHMARK_PATH.
"""

import argparse
import json
import os
import tempfile
from pathlib import Path

from . import bugs, everyday, preconditions
from .common import table
from .faults import faults
from .heuristics import HEURISTICS, VARIABLE
from .running import run_tests
from .tools import ours

GUIDED_EXAMPLES, GUIDED_RUNS = 600, 2500
IN_ONE_PROCESS = """
import json
from benchmarks import {module}

def test_it():
    open("result.json", "w").write(json.dumps({module}.by_counts({seed})))
"""


def found_in(module, seed):
    source = everyday.FAULTS.format(everyday.TOOLS["explore=True"]).replace("everyday", module)
    with tempfile.TemporaryDirectory() as folder:
        return sum(each.failed for each in everyday.run(folder, source, "ours", seed).values())


def seeded(keywords, seed):
    times = bugs.seconds_to_failure(ours(keywords), float("inf"), dict(enumerate(faults())), seed)
    return sum(each < float("inf") for each in times.values())


def by_counts(module, seed):
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "test_it.py").write_text(IN_ONE_PROCESS.format(module=module, seed=seed))
        assert not (result := run_tests(folder)["test_it"]).failed, result.text
        return json.loads(Path(folder, "result.json").read_text())


# Each part gives one figure for a seed, and says how many seeds it takes.
PARTS = {
    "everyday": (lambda seed: found_in("everyday", seed), 10),
    "rare": (lambda seed: found_in("rare_inputs", seed), 10),
    "seeded": (lambda seed: seeded("mean_size=1000, explore=True", seed), 2),
    "guided": (lambda seed: seeded(f"mean_size=1000, explore=True, seconds=600, examples={GUIDED_EXAMPLES}", seed), 1),
    "assume": (lambda seed: preconditions.solved(seed, runs=GUIDED_RUNS), 3),
    "cases": (lambda seed: by_counts("cases", seed), 1),
    "rules": (lambda seed: by_counts("rules", seed), 2),
}


def row(heuristic, parts, seeds):
    os.environ[VARIABLE] = heuristic
    cells = []
    for part in parts:
        measure, count = PARTS[part]
        figures = [measure(seed) for seed in range(1, 1 + (seeds or count))]
        spread = f" ({min(figures):,.4g} to {max(figures):,.4g})" if len(figures) > 1 else ""
        cells.append(f"{sum(figures) / len(figures):,.4g}{spread}")
    return heuristic or "nothing", *cells


def main(words=()):
    parser = argparse.ArgumentParser(prog="python -m benchmarks.search")
    parser.add_argument("--without", nargs="+", choices=HEURISTICS, default=[""], metavar="HEURISTIC")
    parser.add_argument("--each", action="store_true", help="switch off each heuristic in turn")
    parser.add_argument("--parts", nargs="+", choices=PARTS, default=list(PARTS))
    parser.add_argument("--seeds", type=int)
    arguments = parser.parse_args(words)
    rows = (
        row(each, arguments.parts, arguments.seeds)
        for each in (["", *HEURISTICS] if arguments.each else arguments.without)
    )
    table("The search: the mean and range over the seeds", ["without", *arguments.parts], rows)


if __name__ == "__main__":
    main(None)
