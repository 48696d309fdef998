"""Edits that may keep a rule. To add one, write a method of `Proposals` and list it in `_KINDS`."""

import itertools
import math
import random
from collections import Counter, deque
from collections.abc import Mapping, Sequence
from enum import Enum, auto
from typing import NamedTuple

from ..editing import edits
from ..editing.edits import Change
from ..editing.growing import Grower
from ..editing.objects import build
from ..editing.tree import Misfit, Node, Place, derivation_of, places, smallest, tree_of
from ..grammar.schema import Derivation
from . import census
from .balance import Balance
from .filling import Filling
from .odds import Odds


class Aim(Enum):
    GROW = auto()
    VARY = auto()
    SHRINK = auto()


class Edit(NamedTuple):
    changes: list[tuple[int, Change]]
    """Each with the number of the value that it is in."""
    gained: Sequence[Node] = ()
    lost: Sequence[Node] = ()

    @property
    def growth(self) -> int:
        return sum(change.node.size - change.place.node.size for _, change in self.changes)


# For each aim: the edits at any node, and those at a collection, with their weights before anything is learnt.
_KINDS: dict[Aim, tuple[dict[str, float], dict[str, float]]] = {
    Aim.GROW: (
        {"regrow": 4, "wrap": 2, "copy": 1, "copy_a_twin": 2, "regrow_as_before": 1, "wrap_as_before": 1},
        {"insert": 8, "insert_a_twin": 2, "insert_two": 1, "repeat": 0.5, "insert_in_step": 2},
    ),
    Aim.VARY: ({"regrow": 3, "copy": 1, "rotate": 1, "swap": 0.5, "recolour": 2}, {"swap": 1}),
    Aim.SHRINK: ({"regrow": 2, "unwrap": 3, "copy": 1}, {"delete": 8, "delete_in_step": 2}),
}
_AT_LEAVES: dict[str, float] = {"change_payload": 3, "shift": 1}
_PARTNERS = {"next": 1, "later": 1, "mirrored": 0.5}
_DEPTHS = {"any": 6, "shallow": 1}
"""A balanced tree has room only in its shallowest places."""
_ENDS = {"anywhere": 3, "last": 1, "first": 0.5}
_SCOPES = {"siblings": 1, "all": 1}
_COUNTERS = {False: 2, True: 1}
_RIVALS_FOR_SHALLOW = 3
_EXTRA_SIZES = (1, 2, 2, 3, 4, 5, 6, 8, 12)
"""Of a new subtree, above the smallest. The chance that it is valid falls fast with its size."""
_LARGEST_COPY = 40
_REMEMBERED = 64
_TRIES_AT_A_PART = 3
_TRIES_AT_AN_EDIT = 8
_FULL_GAPS = 15
"""After so many, payloads are spread out again."""
_GOOD_ENOUGH = 0.15
"""A place where so many edits are valid gets its turn, however much easier another is."""
_REVIEW_SHARE = 0.03
"""Prices are worked out again after edits to this share of a value."""


class Proposals:
    """For some values that are judged together. It proposes, and is then told whether the result was valid."""

    def __init__(
        self, growers: Sequence[Grower], rng: random.Random, expected: Mapping[int, float] | None = None
    ) -> None:
        self._growers, self._rng = growers, rng
        self._odds = Odds(rng)
        self._filling = Filling(self._odds, rng)
        self._balances = [Balance(each.system, expected) for each in growers]
        self._roots: Sequence[Node] = ()
        self._labels: dict[tuple[int, int], float] = {}
        self._gains: Counter[tuple[int, int]] = Counter()
        """How much the values have grown at each constructor."""
        self._gains_on_trial: Counter[tuple[int, int]] = Counter()
        self._until_review = 0.0
        self._worked: dict[object, deque[Place]] = {}
        """New subtrees and contexts that have been valid, for each symbol. They may well be valid elsewhere."""
        self._on_trial: list[tuple[object, Place]] = []
        self._aim, self._reach = Aim.GROW, 0
        self.strictness = 1.0
        """How much prices count."""

    @property
    def needs_room(self) -> bool:
        return self._filling.full_gaps > _FULL_GAPS

    def start_from(self, roots: Sequence[Node]) -> None:
        """Unless they are the result of the last proposal."""
        self._until_review = 0
        for value, root in enumerate(roots):
            self._filling.learn_roles(value, root)

    def look_at(self, roots: Sequence[Node]) -> None:
        """Like `start_from` but quicker, for values that get only an edit or two. Prices stay as they are."""
        self._labels = {(value, label): 1 for value, root in enumerate(roots) for label in census.counts(root)}
        self._until_review = math.inf

    def propose(self, roots: Sequence[Node], aim: Aim, reach: int) -> list[Node] | None:
        """The values after one edit that changes their size by `reach` at most. None if none was found."""
        self._roots, self._aim, self._reach = roots, aim, reach
        if self._until_review <= 0:
            self._review()
        for _ in range(_TRIES_AT_AN_EDIT):
            mark, trials = self._odds.mark(), len(self._on_trial)
            try:
                value, label = self._odds.pick(
                    aim,
                    self._labels if aim is Aim.GROW else dict.fromkeys(self._labels, 1),
                    greed=2,
                    enough=_GOOD_ENOUGH,
                )
                edit = self._edit(value, label)
                if self._is_worth_a_try(value, edit):
                    self._gains_on_trial[value, label] += edit.growth
                    return self._applied(edit.changes)
            except Misfit:
                pass
            self._odds.blame_since(mark)
            del self._on_trial[trials:]
        return None

    def relabel(self, roots: Sequence[Node], *, roomy: bool) -> list[Node] | None:
        self._roots = roots
        try:
            return self._applied(self._filling.relabelling(roots, roomy=roomy))
        except Misfit:
            return None

    def settle(self, *, was_valid: bool) -> None:
        """For all that has been proposed since the last time."""
        self._odds.settle(succeeded=was_valid)
        for key, place in self._on_trial if was_valid else ():
            self._worked.setdefault(key, deque(maxlen=_REMEMBERED)).append(place)
        self._gains += self._gains_on_trial if was_valid and self._aim is Aim.GROW else Counter()
        self._gains_on_trial.clear()
        self._on_trial.clear()
        self._until_review -= was_valid

    def _review(self) -> None:
        for balance, root in zip(self._balances, self._roots):
            balance.review(root)
        # The constructor is picked first, and most often one at which the values have not grown much yet.
        labels = [(value, label) for value, each in enumerate(self._balances) for label in each.counts]
        usual = 1 + self._gains.total() / len(labels) / 4
        self._labels = {each: 1 / (usual + self._gains[each]) for each in labels}
        self._until_review = 1 + _REVIEW_SHARE * sum(root.length for root in self._roots)

    def _edit(self, value: int, label: int) -> Edit:
        place = self._place(value, label)
        node, (anywhere, in_collections) = place.node, _KINDS[self._aim]
        if self._aim is Aim.VARY and node.payload is not None:
            anywhere = _AT_LEAVES
        kind = self._odds.pick(
            (self._aim, value, label),
            anywhere | in_collections if node.is_collection else anywhere,
            enough=_GOOD_ENOUGH if self._aim is Aim.VARY else 1,
        )
        edit: Edit = getattr(self, f"_{kind}")(value, place)
        return self._with_counters(value, edit) if self._aim is not Aim.VARY and len(edit.changes) == 1 else edit

    def _place(self, value: int, label: int) -> Place:
        is_shallow = self._aim is Aim.GROW and self._odds.pick(("depth", value, label), _DEPTHS, greed=2) == "shallow"
        rivals = [
            census.random_place(self._roots[value], label, self._rng)
            for _ in range(_RIVALS_FOR_SHALLOW if is_shallow else 1)
        ]
        if rivals[0] is None:
            raise Misfit
        return (
            min(filter(None, rivals), key=lambda place: sum(1 for _ in place.ancestors())) if is_shallow else rivals[0]
        )

    def _is_worth_a_try(self, value: int, edit: Edit) -> bool:
        growth = edit.growth
        is_on_course = growth > 0 if self._aim is Aim.GROW else growth < 0 if self._aim is Aim.SHRINK else True
        if not is_on_course or abs(growth) > self._reach:
            return False
        balance = self._balances[value]
        price = self.strictness * (balance.price(edit.gained) - balance.price(edit.lost))
        # For each node, since a large edit is not worse than the small ones that would add up to it.
        nodes = min(sum(each.length for each in (*edit.gained, *edit.lost)), _LARGEST_COPY)
        return price <= 0 or self._rng.random() < math.exp(-price / max(nodes / _EXTRA_SIZES[-1], 1))

    def _applied(self, changes: list[tuple[int, Change]]) -> list[Node]:
        own = [[change for number, change in changes if number == value] for value in range(len(self._roots))]
        return [edits.edited(each) if each else root for each, root in zip(own, self._roots)]

    def _bare(self, value: int, symbol: int, extra: int) -> Node:
        """A new subtree, with the simplest payloads."""
        grower = self._growers[value]
        system = grower.system
        shape = grower.shape(symbol, system.grammar.smallest[symbol] + extra, self._rng, self._balances[value].style)
        leaves = (system.constructors[label].form.leaf for label in shape)
        return tree_of(system, Derivation(shape, [leaf.simplest() for leaf in leaves if leaf]), symbol)

    def _new(self, value: int, at: Place, symbol: int, extra: int, around: Sequence[Node] = ()) -> Node:
        """A new subtree for the place `at`, which its own constructors accept."""
        bare = self._bare(value, symbol, extra)
        for _ in range(_TRIES_AT_A_PART):
            mark = self._odds.mark()
            self._filling.fill(self._roots, value, at._replace(node=bare), around)
            # The rule for the whole value is soon asked anyway.
            if at.parent is None or build(bare) is None:
                return bare
            self._odds.blame_since(mark)
            bare = tree_of(bare.system, derivation_of(bare), symbol)
        raise Misfit

    def _extra(self) -> int:
        return self._rng.choice(_EXTRA_SIZES)

    def _regrow(self, value: int, place: Place) -> Edit:
        node = place.node
        present = node.size - node.system.grammar.smallest[node.symbol]
        if self._aim is Aim.SHRINK:
            extra = self._rng.choice((0, 0, self._extra()))
        elif present > _EXTRA_SIZES[-1]:
            raise Misfit
        else:
            extra = present + self._extra() * (self._aim is Aim.GROW)
        fresh = self._new(value, place, node.symbol, extra, [node] * (node.payload is not None))
        if self._aim is Aim.GROW:
            self._on_trial.append((("regrow", value, node.symbol), Place(fresh)))
        return Edit([(value, edits.replace(place, fresh))], [fresh], [node])

    def _regrow_as_before(self, value: int, place: Place) -> Edit:
        known = self._remembered("regrow", value, place)
        return Edit([(value, edits.copy(place, known))], [known.node], [place.node])

    def _wrap(self, value: int, place: Place) -> Edit:
        node = place.node
        context = self._bare(value, node.symbol, self._extra())
        holes = [each for each in places(context, 1) if node.may_stand_at(each.node.symbol)]
        if not holes:
            raise Misfit
        self._filling.fill(self._roots, value, place._replace(node=context), [node])
        hole = self._rng.choice(holes)
        self._on_trial.append((("wrap", value, node.symbol), hole))
        return Edit([(value, edits.wrap(place, hole))], [context], [hole.node])

    def _wrap_as_before(self, value: int, place: Place) -> Edit:
        hole = self._remembered("wrap", value, place)
        *_, top = hole.ancestors()
        return Edit([(value, edits.wrap(place, hole))], [top.node], [hole.node])

    def _remembered(self, kind: str, value: int, place: Place) -> Place:
        if known := self._worked.get((kind, value, place.node.symbol)):
            return self._rng.choice(known)
        raise Misfit

    def _source(self, value: int, place: Place) -> Node:
        label = self._rng.choice(list(self._growers[value].options(place.node.symbol)))
        for _ in range(_TRIES_AT_A_PART):
            source = census.random_place(self._roots[value], label, self._rng)
            if source and source.node is not place.node and source.node.length <= _LARGEST_COPY:
                return source.node
        raise Misfit

    def _copy(self, value: int, place: Place) -> Edit:
        source = self._source(value, place)
        return Edit([(value, edits.replace(place, source))], [source], [place.node])

    def _copy_a_twin(self, value: int, place: Place) -> Edit:
        twin = self._twin(value, place._replace(node=self._source(value, place)), ())
        return Edit([(value, edits.replace(place, twin))], [twin], [place.node])

    def _twin(self, value: int, top: Place, around: Sequence[Node]) -> Node:
        """A copy with one payload changed, for a new place."""
        leaves = [each for each in itertools.islice(places(top.node), _LARGEST_COPY) if each.node.payload is not None]
        if not leaves:
            return top.node
        spot = self._rng.choice(leaves)
        payload = self._filling.payload(self._roots, value, spot if spot.parent else top, top, around)
        return edits.edited([edits.change_payload(spot, payload)])

    def _unwrap(self, value: int, place: Place) -> Edit:
        inner = place
        while inner.node.children:
            inner = self._rng.choice(inner.below())
            if inner.node.may_stand_at(place.node.symbol):
                return Edit([(value, edits.unwrap(place, inner))])
        raise Misfit

    def _rotate(self, value: int, place: Place) -> Edit:
        """`(a + b) + c` becomes `a + (b + c)`, which keeps the order of all that lies below."""
        alike = [each for each in place.below() if each.node.label == place.node.label and not each.node.is_collection]
        if not alike:
            raise Misfit
        child = self._rng.choice(alike)
        others = [
            each
            for each in Place(child.node).below()
            if each.rank != child.rank and place.node.may_stand_at(each.node.symbol)
        ]
        if not others:
            raise Misfit
        middle = self._rng.choice(others)
        lowered = edits.splice(place, child.rank, child.rank + 1, [middle.node]).node
        return Edit([(value, edits.wrap(place._replace(node=lowered), middle)._replace(place=place))])

    def _swap(self, value: int, place: Place) -> Edit:
        parts = place.node.elements or [(child,) for child in place.node.children]
        if len(parts) < 2:
            raise Misfit
        first, second = self._rng.sample(range(len(parts)), 2)
        parts[first], parts[second] = parts[second], parts[first]
        return Edit([(value, edits.splice(place, 0, len(place.node.children), itertools.chain(*parts)))])

    def _change_payload(self, value: int, place: Place) -> Edit:
        beside = _beside(place.parent.node, place.rank, 1) if place.parent and place.parent.node.is_collection else []
        payload = self._filling.payload(
            self._roots, value, place, place, beside or [place.node][: place.parent is None]
        )
        if payload == place.node.payload:
            raise Misfit
        return Edit([(value, edits.change_payload(place, payload))])

    def _shift(self, value: int, place: Place) -> Edit:
        """Move an amount from one int to another, so that their sum stays, or move both, so that they stay equal."""
        if (
            type(place.node.payload) is not int
            or (other := self._place(value, place.node.label)).position == place.position
        ):
            raise Misfit
        amount = self._rng.randint(1, 10 ** self._rng.randint(0, 3))
        sign = self._odds.pick(("shift", place.node.label), {-1: 1, 1: 0.5})
        moves = ((place, amount), (other, sign * amount))
        return Edit([(value, edits.change_payload(each, each.node.payload + step)) for each, step in moves])

    def _recolour(self, value: int, place: Place) -> Edit:
        """Another constant in one field of a node's children, and perhaps of the node, as in a red-black tree."""
        family = [each for each in place.below() if each.node.label == place.node.label]
        fields = [rank for rank, child in enumerate(place.node.children) if child.constructor.form.family]
        if not family or not fields or place.node.is_collection:
            raise Misfit
        field = self._rng.choice(fields)
        changes = []
        for each in [*family, place][: len(family) + self._odds.pick(("recolour", place.node.label), {0: 1, 1: 1})]:
            spot = each.below()[field]
            others = [label for label in self._growers[value].options(spot.node.symbol) if label != spot.node.label]
            other = smallest(spot.node.system, spot.node.symbol, self._rng.choice(others or [spot.node.label]))
            changes.append((value, edits.replace(spot, other)))
        return Edit(changes)

    def _rank(self, place: Place) -> int:
        """Of a gap between the elements of a collection."""
        end, length = self._odds.pick(("end", self._aim, place.node.label), _ENDS), _length(place.node)
        return length if end == "last" else 0 if end == "first" else self._rng.randint(0, length)

    def _element(self, value: int, place: Place, rank: int) -> list[Node]:
        node = place.node
        if _length(node) >= self._growers[value].longest(self._growers[value].options(node.symbol)[node.label]):
            raise Misfit
        ranks = range(rank * len(node.fields), (rank + 1) * len(node.fields))
        return [
            self._new(
                value, Place(node, place, own), field, self._rng.choice((0, self._extra())), _beside(node, own, 0)
            )
            for own, field in zip(ranks, node.fields)
        ]

    def _inserting(self, value: int, place: Place, rank: int, element: Sequence[Node]) -> Edit:
        start = rank * len(place.node.fields)
        return Edit([(value, edits.splice(place, start, start, element))], element)

    def _insert(self, value: int, place: Place) -> Edit:
        rank = self._rank(place)
        return self._inserting(value, place, rank, self._element(value, place, rank))

    def _insert_a_twin(self, value: int, place: Place) -> Edit:
        if not place.node.children:
            raise Misfit
        rank, element = self._rank(place), list(self._rng.choice(place.node.elements))
        top = Place(element[0], place, rank * len(element))
        element[0] = self._twin(value, top, _beside(place.node, top.rank, 0))
        return self._inserting(value, place, rank, element)

    def _insert_two(self, value: int, place: Place) -> Edit:
        """Such as a bracket and its match."""
        first = self._rank(place)
        length, partner = _length(place.node), self._odds.pick(("partner", place.node.label), _PARTNERS)
        second = (
            first if partner == "next" else self._rng.randint(first, length) if partner == "later" else length - first
        )
        first, second = sorted((first, second))
        opening = self._element(value, place, first)
        closing = opening if partner == "mirrored" else self._element(value, place, second)
        width = len(place.node.fields)
        between = place.node.children[first * width : second * width]
        return Edit(
            [(value, edits.splice(place, first * width, second * width, [*opening, *between, *closing]))],
            opening + closing,
        )

    def _repeat(self, value: int, place: Place) -> Edit:
        """Some neighbouring elements once more, such as all from a bracket to its match."""
        elements = place.node.elements
        if len(elements) < 2:
            raise Misfit
        start = self._rng.randrange(len(elements) - 1)
        run = elements[start : start + self._rng.choice((2, 2, 3, 4, 6))]
        return self._inserting(value, place, self._rank(place), list(itertools.chain(*run)))

    def _in_step(self, value: int, place: Place) -> list[tuple[int, Place]]:
        """The collections that are as long as this one, such as the rows of a table. None lies inside another."""
        if self._odds.pick(("scope", value, place.node.label), _SCOPES) == "siblings":
            candidates = [(value, each) for each in place.parent.below()] if place.parent else []
        else:
            candidates = [(number, each) for number, root in enumerate(self._roots) for each in places(root)]
        found: list[tuple[int, Place]] = []
        for number, other in candidates:
            if other.node.is_collection and _length(other.node) == _length(place.node):
                if (
                    found
                    and found[-1][0] == number
                    and other.position < found[-1][1].position + found[-1][1].node.length
                ):
                    found.pop()
                found.append((number, other))
        if len(found) < 2:
            raise Misfit
        return found

    def _insert_in_step(self, value: int, place: Place) -> Edit:
        rank = self._rank(place)
        each = [
            self._inserting(number, at, rank, self._element(number, at, rank))
            for number, at in self._in_step(value, place)
        ]
        return Edit([change for edit in each for change in edit.changes])

    def _span(self, place: Place, copies: int = 1) -> tuple[int, int]:
        """Of some neighbouring elements, mostly few."""
        length = _length(place.node)
        if not length:
            raise Misfit
        most = min(length, max(self._reach * length // (copies * place.node.size or 1), 1))
        count = int((most + 1) ** self._rng.random())
        start = min(self._rank(place), length - count)
        return start, start + count

    def _delete(self, value: int, place: Place) -> Edit:
        start, stop = (end * len(place.node.fields) for end in self._span(place))
        return Edit([(value, edits.splice(place, start, stop))], (), place.node.children[start:stop][:_LARGEST_COPY])

    def _delete_in_step(self, value: int, place: Place) -> Edit:
        linked = self._in_step(value, place)
        start, stop = self._span(place, len(linked))
        return Edit(
            [
                (number, edits.splice(at, start * len(at.node.fields), stop * len(at.node.fields)))
                for number, at in linked
            ]
        )

    def _with_counters(self, value: int, edit: Edit) -> Edit:
        """With one int field of the nearest ancestors raised or lowered, as a stored height, size or length must be."""
        place, node = edit.changes[0][1]
        nearest = next((each.node for each in place.ancestors() if not each.node.is_collection), None)
        has_ints = nearest and any(type(child.payload) is int for child in nearest.children)
        if not has_ints or not self._odds.pick(("counters", place.node.label), _COUNTERS, greed=2):
            return edit
        counters = [
            child
            for above in place.ancestors()
            if not above.node.is_collection
            for child in above.below()
            if type(child.node.payload) is int and child.position != place.position
        ]
        if not counters:
            raise Misfit
        field = self._odds.pick(("counter", place.node.label), {each.rank: 1 for each in counters}, greed=2)
        counters = [each for each in counters if each.rank == field]
        if self._odds.pick(("all counters", place.node.label), {False: 1, True: 1}) is False:
            counters = counters[: 1 + int(self._rng.expovariate(0.5))]
        step = _length(node) - _length(place.node) if node.is_collection and place.node.is_collection else 0
        step = step or (1 if self._aim is Aim.GROW else -1)
        changes = [(value, edits.change_payload(each, each.node.payload + step)) for each in counters]
        return edit._replace(changes=edit.changes + changes)


def _length(collection: Node) -> int:
    return len(collection.children) // len(collection.fields)


def _beside(collection: Node, rank: int, taken: int) -> list[Node]:
    """The same part of the elements before and after a gap, or around an element if that is `taken`."""
    width = len(collection.fields)
    return [
        collection.children[each]
        for each in (rank - width, rank + taken * width)
        if 0 <= each < len(collection.children)
    ]
