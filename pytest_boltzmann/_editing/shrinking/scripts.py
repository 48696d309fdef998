"""Cuts a script off after the element at which the test failed.

A script is a collection whose elements the test runs in order, as it does the calls of a `Calls`. Those after the one
that failed were never run, so a single attempt can delete them all. `shrink` makes that attempt before any other.
"""

from collections.abc import Collection, Iterator

from ..._base.scripts import Script
from ..._values.building.building import Builder
from ..._values.tree.edits import Change, splice
from ..._values.tree.nodes import Node, derivation_of
from ..._values.tree.places import places
from .progress import Progress


def cut_scripts(progress: Progress, value_index: int, builder: Builder, used: Collection[Script]) -> None:
    """Deletes the elements that were never run from all the scripts in a value. `used` are those that ran."""
    if builder.system.has_scripts:
        progress.attempt(value_index, _without_unreached_elements(progress.trees[value_index], builder, used))


def _without_unreached_elements(root: Node, builder: Builder, used: Collection[Script]) -> Iterator[Change]:
    for place in places(root):
        if not place.node.constructor.form.is_a_script:
            continue
        # A tree does not know how far the test got. A script that is built from it can find its like among `used`.
        script: Script = builder.build(derivation_of(place.node))
        reached = script._reached(used)
        if reached is not None:
            yield splice(place, reached, len(place.node.children))
