"""Payloads for the new leaves of an edit. A rule seldom accepts a random one: a key must lie between its neighbours,
and a name must repeat a binding. Which way suits which field is learnt as the walk goes."""

import itertools
import random
from collections.abc import Iterator, Sequence

from ..editing.edits import Change, change_payload
from ..editing.tree import Misfit, Node, Place, places
from ..leaves.leaf import Leaf, Payload, Source
from . import census
from .odds import Odds

Role = tuple[int, int, int]
"""Where a leaf stands: in which of the values, under which constructor, as which field."""

_WAYS = {"new": 1, "tiny": 1, "between": 1, "beside": 0.5, "near": 1, "elsewhere": 1}
_DIRECTIONS = {"up": 1, "down": 1}
_GREED = 2
"""A new subtree is valid only if all its payloads are, so the best way counts for more here than variety."""
_MOST_ANCESTORS = 80
_MOST_LOOKED_AT = 12
"""Nodes of a neighbouring element, in search of the same field."""
_TINIEST = 4
_TRIES_FOR_EACH = 6
_ROOMY_STRIDE = 2**20


class Filling:
    def __init__(self, odds: Odds, rng: random.Random) -> None:
        self._odds, self._rng = odds, rng
        self._source = Source(rng)
        self._source.awkward, self._source.narrow = 0.02, False
        self._roles: dict[object, dict[Role, float]] = {}
        """Those met so far, for each type of leaf."""
        self._tiny: dict[Leaf, list[Payload]] = {}

    def learn_roles(self, value: int, root: Node) -> None:
        for place in places(root):
            if place.node.payload is not None:
                self._roles.setdefault(place.node.constructor.form.key, {})[_role(value, place)] = 1

    def fill(self, roots: Sequence[Node], value: int, fresh: Place, around: Sequence[Node] = ()) -> None:
        """Give payloads to a subtree that no tree shares yet. `around` are the nodes beside it, the nearest first."""
        drawn: list[Node] = []
        pending = [fresh]
        while pending:
            place = pending.pop()
            if place.node.payload is not None:
                place.node.payload = self.payload(roots, value, place, fresh, [*around, *drawn])
                drawn.append(place.node)
            elif place.node.children:
                pending += place.below()[::-1]

    def payload(self, roots: Sequence[Node], value: int, place: Place, top: Place, around: Sequence[Node]) -> Payload:
        """For the leaf at `place`, in a new subtree at `top`."""
        leaf, key, role = place.node.constructor.form.leaf, place.node.constructor.form.key, _role(value, place)
        assert leaf is not None
        roles = self._roles.setdefault(key, {})
        roles[role] = 1
        way, payload = self._odds.pick(("way", role), _WAYS, greed=_GREED), None
        if way == "tiny":
            if leaf not in self._tiny:
                self._tiny[leaf] = [
                    each for each in itertools.islice(leaf.from_the_simplest(), 2 * _TINIEST) if each is not None
                ]
            payload = (
                self._tiny[leaf][int(self._rng.random() ** 2 * len(self._tiny[leaf]))] if self._tiny[leaf] else None
            )
            payload = (
                abs(payload)
                if type(payload) is int and leaf.accepts(abs(payload)) and self._rng.random() < 0.9
                else payload
            )
        elif way == "elsewhere":
            payload = self._at_role(roots, self._odds.pick(("from", role), roles, greed=_GREED))
        elif way != "new" and (near := list(_near(place, top, around))):
            payload = self._from_near(leaf, way, near, (role, _role(value, top), bool(top.rank)))
        return payload if payload is not None and leaf.accepts(payload) else leaf.draw(self._source)

    def _from_near(self, leaf: Leaf, way: str, near: list[Payload], where: object) -> Payload | None:
        if way == "near":
            return near[int(self._rng.random() ** 2 * len(near))]
        anchor = near[0]
        if not leaf.accepts(anchor):
            return None
        is_up = self._odds.pick((way, where), _DIRECTIONS, greed=_GREED) == "up"
        if way == "beside":
            return anchor + (1 if is_up else -1) if type(anchor) is int else leaf.beside(anchor, self._rng)
        if is_up:
            return leaf.between(anchor, min((each for each in near if each > anchor), default=None), self._rng)
        return leaf.between(max((each for each in near if each < anchor), default=None), anchor, self._rng)

    def _at_role(self, roots: Sequence[Node], role: Role) -> Payload | None:
        value, label, field = role
        if label < 0:
            return roots[value].payload
        holder = census.random_place(roots[value], label, self._rng)
        children = holder.node.children[field :: len(holder.node.fields)] if holder else ()
        return self._rng.choice(children).payload if children else None

    def relabelling(self, roots: Sequence[Node], *, roomy: bool) -> list[tuple[int, Change]]:
        """New payloads for all the leaves of one type or one field, in the same order and with the same repeats.

        `roomy` ones lie far apart, so that others fit between them.
        """
        if not self._roles:
            raise Misfit
        groups = {
            (key, role): 1 / len(roles) if role else 1 for key, roles in self._roles.items() for role in (None, *roles)
        }
        key, role = self._odds.pick(("relabel", roomy), groups, greed=_GREED)
        leaves = [
            (value, place)
            for value, root in enumerate(roots)
            for place in places(root)
            if place.node.payload is not None
            and place.node.constructor.form.key == key
            and role in (None, _role(value, place))
        ]
        leaf = leaves[0][1].node.constructor.form.leaf if leaves else None
        old = sorted({place.node.payload for _, place in leaves if place.node.payload == place.node.payload})
        if leaf is None or len(new := self._distinct(leaf, len(old), roomy)) < len(old):
            raise Misfit
        renamed = dict(zip(old, new))
        return [
            (value, change_payload(place, renamed.get(place.node.payload, place.node.payload)))
            for value, place in leaves
        ]

    def _distinct(self, leaf: Leaf, count: int, roomy: bool) -> list[Payload]:
        origin = leaf.simplest()
        if roomy and type(origin) is int:
            stride = int(min(_ROOMY_STRIDE, leaf.capacity / (count + 1))) or 1
            return [origin + stride * (rank + 1) for rank in range(count)]
        source, found = Source(self._rng), set()
        for tries in range(_TRIES_FOR_EACH * count):
            # A narrow mood has only some dozens of payloads.
            source.narrow &= tries < count
            if (payload := leaf.draw(source)) == payload:
                found.add(payload)
            if len(found) == count:
                break
        return sorted(found)


def _role(value: int, place: Place) -> Role:
    if place.parent is None:
        return value, -1, 0
    return value, place.parent.node.label, place.rank % len(place.parent.node.fields)


def _near(place: Place, top: Place, around: Sequence[Node]) -> Iterator[Payload]:
    """The payloads of the same type beside a new subtree and above it, the nearest first."""
    key, holder = place.node.constructor.form.key, place.parent and place.parent.node
    for neighbour in around:
        nodes = list(itertools.islice(neighbour.nodes(), _MOST_LOOKED_AT))
        twin = next((each for each in nodes if holder and each.label == holder.label and not each.is_collection), None)
        for node in [twin.children[place.rank]] if twin and place is not top else nodes:
            if node.payload is not None and node.constructor.form.key == key:
                yield node.payload
    below = top
    for above in itertools.islice(top.ancestors(), _MOST_ANCESTORS):
        if not above.node.is_collection:
            for rank, child in enumerate(above.node.children):
                if child.payload is not None and rank != below.rank and child.constructor.form.key == key:
                    yield child.payload
        below = above
