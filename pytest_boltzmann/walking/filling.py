"""Payloads for the new leaves of an edit. A rule seldom accepts a random one: a key must lie between its neighbours,
and a name must repeat a binding. Which way suits which field is learnt as the walk goes."""

import itertools
import random
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from ..editing.edits import Change, change_payload
from ..editing.tree import Misfit, Node, Place, places
from ..leaves.leaf import Leaf, Payload, Source
from . import census
from .odds import Odds

Role = tuple[int, int, int]
"""Where a leaf stands: in which of the values, under which constructor, as which field."""

_WAYS = {"new": 1, "tiny": 0.6, "between": 1, "beside": 0.4, "near": 0.5, "elsewhere": 0.7, "length": 0.2}
"""Their weights before anything is learnt. Ways that repeat a payload are valid most easily, and tell the least."""
_ANCHORS = {"same field": 1, "just before": 1}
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
        self.full_gaps = 0
        """How often there was no payload between two neighbours."""
        self._tiny: dict[Leaf, list[Payload]] = {}

    def learn_roles(self, value: int, root: Node) -> None:
        for place in places(root):
            if place.node.payload is not None:
                self._roles.setdefault(place.node.constructor.form.key, {})[_role(value, place)] = 1

    def fill(self, roots: Sequence[Node], value: int, fresh: Place, around: Sequence[Node] = ()) -> None:
        """Give payloads to a subtree that no tree shares yet. `around` are the nodes beside it, the nearest first."""
        drawn: list[Place] = []
        pending = [fresh]
        while pending:
            place = pending.pop()
            if place.node.payload is not None:
                place.node.payload = self.payload(roots, value, place, fresh, around, drawn)
                drawn.append(place)
            elif place.node.children:
                pending += place.below()[::-1]

    def payload(
        self,
        roots: Sequence[Node],
        value: int,
        place: Place,
        top: Place,
        around: Sequence[Node],
        drawn: Sequence[Place] = (),
    ) -> Payload:
        """For the leaf at `place`, in a new subtree at `top` whose leaves so far are `drawn`."""
        leaf, key, role = place.node.constructor.form.leaf, place.node.constructor.form.key, _role(value, place)
        assert leaf is not None
        roles = self._roles.setdefault(key, {})
        roles[role] = 1
        way, payload = self._odds.pick(("way", role), _WAYS, greed=_GREED), None
        if way == "tiny":
            payload = self._tiny_one(leaf)
        elif way == "elsewhere":
            payload = self._at_role(roots, self._odds.pick(("from", role), roles, greed=_GREED))
        elif way == "length":
            payload = next((len(each.node.elements) for each in top.ancestors() if each.node.is_collection), None)
        elif way != "new":
            payload = self._from_near(
                leaf, way, _Near.of(place, top, around, drawn), (role, _role(value, top), top.rank > 0)
            )
        if payload is not None and leaf.accepts(payload):
            return payload
        return leaf.draw(self._source)

    def _tiny_one(self, leaf: Leaf) -> Payload | None:
        """As an index is. Of ints, those below the simplest are left out."""
        if leaf not in self._tiny:
            first = [each for each in itertools.islice(leaf.from_the_simplest(), 2 * _TINIEST) if each is not None]
            self._tiny[leaf] = [each for each in first if type(each) is not int or each >= first[0]]
        tiny = self._tiny[leaf]
        return tiny[int(self._rng.random() ** 2 * len(tiny))] if tiny else None

    def _from_near(self, leaf: Leaf, way: str, near: "_Near", where: object) -> Payload | None:
        if not near.all:
            return None
        if way == "near":
            return near.all[int(self._rng.random() ** 2 * len(near.all))]
        anchor = (
            near.same_field
            if self._odds.pick(("anchor", way, where), _ANCHORS, greed=_GREED) == "same field"
            else near.just_before
        )
        anchor = near.all[0] if anchor is None else anchor
        if not leaf.accepts(anchor):
            return None
        is_up = self._odds.pick((way, where), _DIRECTIONS, greed=_GREED) == "up"
        if way == "beside":
            return anchor + (1 if is_up else -1) if type(anchor) is int else leaf.beside(anchor, self._rng)
        if is_up:
            payload = leaf.between(anchor, min((each for each in near.all if each > anchor), default=None), self._rng)
        else:
            payload = leaf.between(max((each for each in near.all if each < anchor), default=None), anchor, self._rng)
        self.full_gaps += payload is None and type(anchor) is int
        return payload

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
        self.full_gaps = 0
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


class _Near(NamedTuple):
    """The payloads of one type in a new subtree, beside it and above it."""

    all: list[Payload]
    """The nearest first."""
    same_field: Payload | None
    """The nearest that stands in the same field of the same constructor."""
    just_before: Payload | None

    @classmethod
    def of(cls, place: Place, top: Place, around: Sequence[Node], drawn: Sequence[Place]) -> "_Near":
        key, role = place.node.constructor.form.key, _role(0, place)

        def alike(candidates: Iterable[Place]) -> list[Place]:
            return [
                each for each in candidates if each.node.payload is not None and each.node.constructor.form.key == key
            ]

        own = alike(drawn)[::-1]
        beside = [
            alike(itertools.islice(places(each), _MOST_LOOKED_AT) if each.children else [Place(each)])
            for each in around
        ]
        above, below = [], top
        for ancestor in itertools.islice(top.ancestors(), _MOST_ANCESTORS):
            if not ancestor.node.is_collection:
                children = enumerate(ancestor.node.children)
                above += [
                    Place(child, ancestor, rank)
                    for rank, child in children
                    if child.payload is not None and rank != below.rank
                ]
            below = ancestor
        found = [*own, *itertools.chain(*beside), *alike(above)]
        same = next((each for each in found if each.parent is None or _role(0, each) == role), None)
        before = next(iter(own or (beside[0][::-1] if beside else ())), None)
        return cls([each.node.payload for each in found], same and same.node.payload, before and before.node.payload)
