"""Finds out by trial whether a derivation always gives the same object, and which constructor is to blame if not.

The user's code may read a clock, count its calls or toss a coin. The search then cannot take two equal derivations for
the same example, and a report cannot promise that a replay gets the same value. The types do not show this, so the
derivation is built again and the objects are compared.
"""

from ..._base import global_generators
from ..._model.specification.schema import Derivation
from ..tree.nodes import derivation_of, tree_of
from .building import Builder, Drawn
from .likeness import are_alike
from .users_code import is_made_by_users_code

# How many further builds are compared with a first one when we look for the constructor to blame. A function that
# tosses a coin of its own gives the same side in all of them once in a few hundred times.
BUILDS_FOR_A_SUSPECT = 8


def comes_out_otherwise(builder: Builder, drawn: Drawn) -> bool:
    """Whether one more build is refused, uses the global generators, or gives an object unlike `drawn.value`.

    `drawn.value` must still be as it was built.
    """
    states = global_generators.present_states()
    rebuilt = builder.if_valid(drawn.derivation)
    if rebuilt is None or global_generators.were_used_since(states):
        return True
    return not are_alike(drawn.value, rebuilt.value)


def varies(builder: Builder, derivation: Derivation, builds: int) -> bool:
    """Builds a derivation once and then up to `builds` more times, and tells whether any build comes out otherwise.

    The derivation must have been accepted before, so that a refusal shows that it varies.
    """
    first = builder.if_valid(derivation)
    if first is None:
        return True
    return any(comes_out_otherwise(builder, first) for _ in range(builds))


def varying_constructor(builder: Builder, derivation: Derivation) -> str | None:
    """Gives the title of the innermost constructor whose object differs from build to build, if there is one."""
    if not builder.may_vary or not varies(builder, derivation, BUILDS_FOR_A_SUSPECT):
        return None
    nodes = list(tree_of(builder.system, derivation).nodes())
    tried_labels: set[int] = set()
    # All that holds a varying part varies too. In reversed pre-order, a node comes after all that lie below it.
    for node in reversed(nodes):
        if node.label in tried_labels or not is_made_by_users_code(node.constructor.form):
            continue
        tried_labels.add(node.label)
        if varies(builder, derivation_of(node), BUILDS_FOR_A_SUSPECT):
            return node.constructor.title
    return None
