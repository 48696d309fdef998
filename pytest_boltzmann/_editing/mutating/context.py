"""What every mutation is given: the values, the goal, the bandit, and the means to make new parts.

A mutation that needs a new subtree makes it in two steps:

    shape = context.new_shape(system, symbol)
    node = context.new_subtree(place, symbol, shape)

They are apart so that one shape can be put in at several places, each time with payloads that suit that place.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from enum import IntEnum, auto

from ..._leaves.payload import Payload
from ..._model.specification.schema import Derivation
from ..._model.specification.system import NOWHERE, System
from ..._values.tree.nodes import Misfit, Node, leaves_in, tree_of
from ..._values.tree.objects import build
from ..._values.tree.places import Place
from ..growing import payloads
from ..growing.choosers import Bandit, early
from ..growing.dictionary import Dictionary
from ..growing.grower import Grower
from ..growing.payloads import Payloads
from .balance import Balance
from .peers import peers_among_siblings, peers_anywhere, peers_at_the_same_depth
from .surroundings import ClassField, FieldInValue, FieldWeights, Neighbour, TreeSurroundings

# The greatest excess of a new subtree. The chance that one is valid falls fast with its size.
MAX_NEW_SIZE = 12
# How many times a new subtree gets payloads, while its own constructors refuse them. New payloads are far cheaper than
# a new mutation.
TRIES_FOR_A_PART = 3
# The bandit's weights for where else an edit is made. Rules that tie places together need the same edit at several:
# at all the rows of a table, or all the leaves of a red-black tree. `peers.py` explains each scope.
SCOPES = {"alone": 8.0, "siblings": 1.0, "same depth": 0.3, "same kind": 0.7}
# These multiply the usual weights of the ways to draw a payload. A mutant should keep a rule, so the ways that heed
# the surroundings are favoured. Otherwise the bandit gives up on a constructor, such as the use of a name, before it
# has found the one way that suits it.
EMPHASIS: dict[payloads.Way, float] = {
    payloads.repeated: 3.0,
    payloads.between: 2.0,
    payloads.special: 0.3,
    payloads.constant: 0.3,
    payloads.extreme: 0.2,
}


class Goal(IntEnum):
    """What a mutation is to do to the size of the values. One that varies them may change it either way, or keep it."""

    GROW = auto()
    VARY = auto()
    SHRINK = auto()


class MutationContext:
    """All that a mutation may use, apart from its place.

    A mutation is a plain function with no state of its own. The `Mutator` has one context for its whole life, and sets
    `roots`, `donors`, `goal` and `reach` in it before each mutation. The rest stays, and holds what has been learnt.
    """

    def __init__(
        self,
        growers: Sequence[Grower],
        rng: random.Random,
        dictionary: Dictionary,
        expected: Mapping[int, float] | None,
    ) -> None:
        """Takes the same arguments as `Mutator`."""
        self.roots: list[Place] = []
        """The values that are being mutated. The `rank` of each is its index here."""
        self.donors: Sequence[Node] = ()
        """The values that parts may be copied from."""
        self.goal = Goal.GROW
        self.reach = 0
        """How far the mutation may change the total size."""

        self.rng = rng
        self.bandit = Bandit(rng)
        self.payloads = Payloads(rng, self.bandit, dictionary, EMPHASIS)
        self.fields_by_kind = _fields_by_kind([grower.system for grower in growers])
        """For each kind of leaf, the fields that can hold one."""
        self.refusals: Counter[int] = Counter()
        """For each label, how often its constructor has refused in `accepts`."""
        self.errors: dict[int, Exception] = {}
        """For each label, the latest exception with which its constructor has refused."""
        # Values of one type may share a system. A system cannot be hashed, so its id is the key.
        self._growers = {id(grower.system): grower for grower in growers}
        self._balances = {id(grower.system): Balance(grower.system, expected) for grower in growers}

    def grower_of(self, node: Node) -> Grower:
        """Gives the grower of the node's system."""
        return self._growers[id(node.system)]

    def balance_of(self, node: Node) -> Balance:
        """Gives the prices of the constructors in the node's system."""
        return self._balances[id(node.system)]

    def accepts(self, node: Node) -> bool:
        """Builds a subtree, and says whether all its constructors accept their parts. A refusal is noted."""
        refusal = build(node)
        if refusal is None:
            return True
        self.refusals[refusal.label] += 1
        self.errors[refusal.label] = refusal.error
        return False

    # New parts.

    def new_shape(self, system: System, symbol: int, excess: int | None = None) -> list[int]:
        """Grows a shape of the symbol with up to this excess. If that is None, a small one is chosen at random.

        A try that imitates an earlier one mostly gets that one's shape again, whatever its excess.
        """

        def grow() -> list[int]:
            size = system.specification.smallest[symbol]
            if excess is None:
                size += 1 + early(MAX_NEW_SIZE, self.rng)
            else:
                size += excess
            style = self._balances[id(system)].style
            return self._growers[id(system)].shape(symbol, size, self.rng, style)

        return self.bandit.imitate(("shape", id(system), symbol), grow)

    def new_subtree(self, at: Place, symbol: int, shape: list[int], neighbours: Sequence[Neighbour] = ()) -> Node:
        """Gives a tree of the shape, with payloads that suit the place `at` where it is to stand.

        Raises Misfit if its own constructors keep refusing them.
        """
        for earlier_tries in range(TRIES_FOR_A_PART):
            # The first try shares its picks with the rest of the mutation. A later one needs a mark of its own, or the
            # bandit would give the same answers again.
            mark = None
            if earlier_tries > 0:
                mark = self.bandit.mark()
            node = unfilled(at.node.system, symbol, shape)
            self.fill(at._replace(node=node), neighbours)
            # A whole value is not checked here, since the mutator's caller is about to check it.
            if at.parent is None or self.accepts(node):
                return node
            if mark is not None:
                self.bandit.blame_since(mark)
        raise Misfit

    def fill(self, new_part: Place, neighbours: Sequence[Neighbour]) -> None:
        """Draws the payloads of a subtree in pre-order. It changes the nodes, so no other tree may share them yet."""
        drawn: list[Place] = []
        pending = [new_part]
        while pending:
            place = pending.pop()
            if place.node.payload is not None:
                place.node.payload = self.draw_payload(place, new_part, neighbours, drawn)
                drawn.append(place)
            elif place.node.children:
                pending += reversed(place.below())

    def draw_payload(
        self, place: Place, new_part: Place, neighbours: Sequence[Neighbour], drawn: Sequence[Place] = ()
    ) -> Payload:
        """Draws a payload for the leaf at `place`. `TreeSurroundings` explains the other arguments."""
        leaf = place.node.constructor.form.leaf
        assert leaf is not None
        surroundings = TreeSurroundings(
            place,
            new_part=new_part,
            drawn=drawn,
            neighbours=neighbours,
            roots=self.roots,
            fields=self.fields_by_kind[leaf.kind],
            payloads=self.payloads,
        )
        return self.payloads.draw(leaf, surroundings)

    # The same edit at several places.

    def peers(self, place: Place, edit: str, *, in_any_system: bool) -> list[Place]:
        """Picks one of the `SCOPES`, and gives all the places at which to make an edit. Raises Misfit.

        Mostly that is `place` alone. `edit` names the edit, so that the bandit learns a scope for each one apart.

        Each type of parameter has a system of its own, which numbers its labels and symbols in its own way. So only an
        edit that carries none of those from place to place may be made `in_any_system`.
        """
        system = place.node.system
        scope = self.bandit.pick(("scope", edit, self.goal, id(system), place.node.label), SCOPES)
        if scope == "alone":
            return [place]

        if scope == "siblings":
            peers = peers_among_siblings(place)
        elif scope == "same depth":
            peers = peers_at_the_same_depth(place)
        else:
            roots = [root for root in self.roots if in_any_system or root.node.system is system]
            peers = peers_anywhere(place, roots)

        # A scope that finds one place is no better than "alone", and must not get the credit for it.
        is_alone = len(peers) < 2
        would_grow_too_much = self.goal is Goal.GROW and len(peers) > self.reach
        if is_alone or would_grow_too_much:
            raise Misfit
        return peers


def unfilled(system: System, symbol: int, shape: list[int]) -> Node:
    """Gives a tree of the shape, with each leaf's simplest payload as a placeholder for `MutationContext.fill`."""
    placeholders = [leaf.simplest() for leaf in leaves_in(system, shape)]
    return tree_of(system, Derivation(shape, placeholders), symbol)


def neighbours_of(collection: Node, rank: int, *, is_inserted: bool) -> list[Neighbour]:
    """Gives the neighbours of a new child of a collection: the same part of the elements before and after it.

    So the neighbours of a dict's key are keys. If the child `is_inserted`, the one that is now at `rank` will come
    after it. Otherwise the new child replaces that one.
    """
    children = collection.children
    width = len(collection.fields)
    rank_before = rank - width
    rank_after = rank if is_inserted else rank + width
    neighbours = []
    if 0 <= rank_before < len(children):
        neighbours.append(Neighbour(children[rank_before], is_before=True))
    if rank_after < len(children):
        neighbours.append(Neighbour(children[rank_after], is_before=False))
    return neighbours


def _fields_by_kind(systems: Sequence[System]) -> Mapping[object, FieldWeights]:
    """Finds, for each kind of leaf, the fields that can hold one. It takes the system of each value of an example."""
    # All the fields have the same weight, and so has None, which stands for no one field.
    fields_by_kind: dict[object, dict[FieldInValue | None, float]] = defaultdict(lambda: {None: 1})
    for value, system in enumerate(systems):
        for field, symbol in _fields_and_their_symbols(system, value):
            for label in system.slots[symbol]:
                kind = system.leaf_kinds[label]
                if kind:
                    fields_by_kind[kind][FieldInValue(value, field)] = 1
    return fields_by_kind


def _fields_and_their_symbols(system: System, value: int) -> Iterator[tuple[ClassField, int]]:
    """Gives every field in the system of an example's value, the root first. One that has several symbols recurs."""
    yield ClassField(None, value), 0
    for slot in system.slots:
        for label, symbols in slot.items():
            for number, symbol in enumerate(symbols):
                if symbol != NOWHERE:
                    yield ClassField(system.first_of_its_class[label], number), symbol
