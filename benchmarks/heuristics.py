"""Switches off one heuristic of the search. As a plugin of pytest, it takes the name from the environment."""

import importlib
import math
import os

import pytest

VARIABLE = "BOLTZMANN_BENCHMARK_WITHOUT"


def module(name):
    return importlib.import_module(f"pytest_boltzmann.{name}")


def setting(where, name, value):
    return lambda patch: patch.setattr(module(where), name, value)


def without_entry(where, table, name):
    def switch(patch):
        entries = getattr(module(where), table)
        for key in [each for each in entries if getattr(each, "__name__", each) == name]:
            patch.delitem(entries, key)

    return switch


def without_listed(where, table, name):
    def switch(patch):
        kept = [each for each in getattr(module(where), table) if getattr(each, "make", each).__name__ != name]
        patch.setattr(module(where), table, kept)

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
    "filled_collections": lambda patch: patch.setattr(module("_explore.shapes").Shapes, "_fillings", lambda *_: []),
    "aims": setting("_explore.shapes", "MAX_AIMS", 0),
    "long_texts": setting("_explore.sources", "LONG_TEXT_SHARE", 0),
    "called_first": setting("_plugin.supply", "WATCHED_EXAMPLES", 0),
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
