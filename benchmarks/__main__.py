"""`python -m benchmarks [name ...]` prints the tables of docs/benchmarks.md. It needs the extra `bench`."""

import argparse
import importlib

NAMES = [
    "speed",
    "start",
    "tuning",
    "shrinking",
    "challenge",
    "plugin",
    "balance",
    "cases",
    "everyday",
    "bugs",
    "rules",
    "preconditions",
    "search",
    "python_programs",
    "guided",
    "grammars",
    "calls",
]

parser = argparse.ArgumentParser(prog="python -m benchmarks")
parser.add_argument("names", nargs="*", metavar="name", help=f"any of {', '.join(NAMES)}; all by default")
names = parser.parse_args().names or NAMES
if unknown := set(names) - set(NAMES):
    parser.error(f"no benchmark named {min(unknown)}")
for name in names:
    importlib.import_module(f"benchmarks.{name}").main()
