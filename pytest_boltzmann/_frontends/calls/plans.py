"""Says which of the generated calls are to be made.

Calls are generated independently, so a sequence may begin with `write(<Earlier[Handle]>)` before any `open()`. Such a
call can never find a result to take. The plan leaves it out, and so it does not count in `len(calls)` or `iter(calls)`.
A call in the plan may still be skipped as the calls are made, if no result turns out to be there.
"""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from .arguments import CallTrees
from .call import Call
from .references import Reference


class CallPlan(NamedTuple):
    """The calls that are to be made, with what is needed to copy their arguments and to write them as Python."""

    calls: Sequence[Call]
    """The "number" of a call is its index in here."""
    ranks: Sequence[int]
    """For each of those calls, its index among all that were generated, which finds it in the tree."""
    trees: CallTrees
    names: Mapping[str, Any]
    """The names of the test's module, which a program may use."""


def plan_for(generated: Sequence[Call], trees: CallTrees, names: Mapping[str, Any]) -> CallPlan:
    """Plans all the generated calls but those that need a result which no call before them may give."""
    ranks = []
    filled_pools: set[int] = set()
    for rank, call in enumerate(generated):
        method = call._method
        if method.with_references and not _needed_pools(call) <= filled_pools:
            continue
        ranks.append(rank)
        for route in method.routes:
            filled_pools.add(route.pool)
    return CallPlan([generated[rank] for rank in ranks], ranks, trees, names)


def _needed_pools(call: Call) -> set[int]:
    """Gives the pools of earlier results that the call's arguments pick from. It does not look inside containers."""
    arguments = (*call.args, *call.kwargs.values())
    return {argument.pool for argument in arguments if type(argument) is Reference}
