"""The switches that each turn off one heuristic of the search, for the benchmarks `ablation` and `search`.

A switch is a function of a `pytest.MonkeyPatch`. It raises if what it names is no longer in the package, since a
benchmark would otherwise compare the search with itself. `python -m benchmarks.heuristics` tries every switch.

This module is also a plugin of pytest, which applies the switch that is named in the environment.
"""

import ast
import importlib
import inspect
import math
import os
import sys

import pytest

VARIABLE = "BOLTZMANN_BENCHMARK_WITHOUT"


def module(name):
    return importlib.import_module(f"pytest_boltzmann.{name}")


def require_use(where, name):
    """Raises unless a module reads a global or defines it as a function.

    Replacing a global that other modules only import from this one would change nothing.
    """
    for node in ast.walk(ast.parse(inspect.getsource(module(where)))):
        if isinstance(node, ast.FunctionDef) and node.name == name:
            return
        if isinstance(node, ast.Name) and node.id == name and isinstance(node.ctx, ast.Load):
            return
    raise LookupError(f"{where} does not use {name}")


def setting(where, name, value):
    """Makes a switch that replaces a global of a module."""

    def switch(patch):
        require_use(where, name)
        patch.setattr(module(where), name, value)

    return switch


def without_entry(where, table, name):
    """Makes a switch that deletes a function, by its name, from the keys of a dict."""

    def switch(patch):
        entries = getattr(module(where), table)
        keys = [key for key in entries if getattr(key, "__name__", key) == name]
        if not keys:
            raise LookupError(f"{where}.{table} has no {name}")
        for key in keys:
            patch.delitem(entries, key)

    return switch


def without_listed(where, table, name):
    """Makes a switch that leaves a class or a mutation, by its name, out of a list."""

    def switch(patch):
        entries = getattr(module(where), table)
        remaining = [entry for entry in entries if getattr(entry, "make", entry).__name__ != name]
        if len(remaining) == len(entries):
            raise LookupError(f"{where}.{table} has no {name}")
        patch.setattr(module(where), table, remaining)

    return switch


WAYS = ("tiny", "special", "constant", "extreme", "repeated", "beside", "between", "index")
TEXTS = ("indented_lines", "words_with_awkward_characters", "long_run")
SOURCES = ("NearCopies", "Fair", "BranchMutants", "ValidMutants")
MUTATIONS = (
    *("copy", "other_constructor", "wrap", "unwrap", "swap", "edit_payload"),
    *("insert_a_copy", "insert_a_pair", "insert_row_and_column"),
)
HEURISTICS = {
    **{name: without_entry("_editing.growing.payloads", "WAYS", name) for name in WAYS},
    **{name: without_entry("_leaves.awkward_text", "KINDS_OF_TEXT", name) for name in TEXTS},
    **{name: without_listed("_explore.sources", "SOURCES", name) for name in SOURCES},
    **{name: without_listed("_editing.mutating.mutator", "MUTATIONS", name) for name in MUTATIONS},
    "payload_swarms": setting("_editing.growing.choosers", "SWARM_SIZES", (100,)),
    "constructor_swarms": setting("_explore.shapes", "OFF_SHARES", (0,)),
    "phases": setting("_explore.shapes", "PHASED_SHARE", 0),
    "foci": setting("_explore.shapes", "FOCUSED_SHARE", 0),
    "filled_collections": lambda patch: patch.setattr(
        module("_explore.shapes").Shapes, "_aims_for_root_collections", lambda *_: []
    ),
    "aims": setting("_explore.shapes", "MAX_AIMS", 0),
    "long_texts": setting("_explore.search", "LONG_TEXT_SHARE", 0),
    "called_first": setting("_plugin.exploration", "WATCHED_EXAMPLES", 0),
    "hits": lambda patch: patch.setattr(
        module("_editing.mutating.mutator").Mutator, "with_arguments_that_hit", lambda *_: None
    ),
    "richness": lambda patch: patch.setattr(
        module("_explore.corpus").Entry, "log_richness", property(lambda e: math.log(e.size + 1))
    ),
    "imitation": setting("_editing.mutating.mutator", "IMITATION_SHARE", 0),
    "balance": setting("_editing.mutating.balance", "FORCE", 0),
    "peers": setting("_editing.mutating.context", "SCOPES", {"alone": 1}),
    "counters": setting("_editing.mutating.subtrees", "counter_changes", lambda *_: []),
    "relabelling": setting("_editing.mutating.mutator", "MAX_FULL_GAPS", float("inf")),
}


def pytest_configure():
    if name := os.environ.get(VARIABLE):
        HEURISTICS[name](pytest.MonkeyPatch())


def check_switches():
    """Applies and undoes each switch, names those that fail, and gives the exit status."""
    failed = 0
    for name, switch in HEURISTICS.items():
        try:
            with pytest.MonkeyPatch.context() as patch:
                switch(patch)
        except (ImportError, AttributeError, LookupError) as error:
            print(f"{name}: {error}")
            failed += 1
    print(f"{len(HEURISTICS) - failed} of {len(HEURISTICS)} switches apply.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(check_switches())
