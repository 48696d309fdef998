"""Finds out by trial whether a derivation determines its object, and which constructor is to blame if it does not."""

from ..._base import global_generators
from ..._model.specification.schema import Derivation
from ..tree.nodes import derivation_of, tree_of
from .building import Builder, Drawn
from .likeness import are_alike
from .users_code import is_made_by_users_code

# A function that tosses a coin of its own gives the same side so often in a row once in a few hundred times.
BUILDS_FOR_A_SUSPECT = 8


def comes_out_otherwise(builder: Builder, drawn: Drawn) -> bool:
    """Whether another build uses chance or gives another object. Nothing must have changed `drawn.value`."""
    before = global_generators.present_states()
    again = builder.if_valid(drawn.derivation)
    if again is None or global_generators.were_used_since(before):
        return True
    return not are_alike(drawn.value, again.value)


def varies(builder: Builder, derivation: Derivation, builds: int) -> bool:
    """Whether any of so many further builds differs from a first one. The derivation has been accepted before."""
    first = builder.if_valid(derivation)
    return first is None or any(comes_out_otherwise(builder, first) for _ in range(builds))


def varying_constructor(builder: Builder, derivation: Derivation) -> str | None:
    """Gives the title of the innermost constructor whose object differs from build to build."""
    if not builder.may_vary or not varies(builder, derivation, BUILDS_FOR_A_SUSPECT):
        return None
    tried: set[int] = set()
    for node in reversed(list(tree_of(builder.system, derivation).nodes())):
        if node.label in tried or not is_made_by_users_code(node.constructor.form):
            continue
        tried.add(node.label)
        if varies(builder, derivation_of(node), BUILDS_FOR_A_SUSPECT):
            return node.constructor.title
    return None
