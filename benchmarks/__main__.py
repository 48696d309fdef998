"""`python -m benchmarks [name ...]` prints the tables of docs/benchmarks.md. It needs the extra `bench`.

`python -m benchmarks soak` looks for faults of our own instead, and exits with 1 if it finds any. So does
`ablation` if a heuristic shows no loss.
"""

import argparse
import importlib
import sys

NAMES = [
    "speed",
    "start",
    "tuning",
    "shrinking",
    "challenge",
    "plugin",
    "hot_loops",
    "balance",
    "cases",
    "everyday",
    "bugs",
    "rules",
    "preconditions",
    "search",
    "ablation",
    "python_programs",
    "guided",
    "grammars",
    "calls",
]

parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument(
    "names", nargs="*", metavar="name", help=f"any of {', '.join(NAMES)}, which all run by default; or soak"
)
soak_options = parser.add_argument_group("options of the soak")
soak_options.add_argument("--minutes", type=float, default=10, help="how long to go on; 10 by default")
soak_options.add_argument("--seed", type=int, help="which signatures to try; random by default")
soak_options.add_argument("--signature", type=int, metavar="NUMBER", help="try this signature alone")
soak_options.add_argument("--jobs", type=int, default=1, help="how many processes to run at once; 1 by default")
arguments = parser.parse_args()
if arguments.minutes <= 0 or arguments.jobs < 1:
    parser.error("--minutes and --jobs must be above 0")
names = arguments.names or NAMES
if unknown := set(names) - {*NAMES, "soak"}:
    parser.error(f"no benchmark named {min(unknown)}")
status = 0
for name in names:
    benchmark = importlib.import_module(f"benchmarks.{name}")
    if name == "soak":
        has_failed = benchmark.main(arguments.minutes, arguments.seed, arguments.signature, arguments.jobs)
    else:
        has_failed = benchmark.main()
    if has_failed:
        status = 1
sys.exit(status)
