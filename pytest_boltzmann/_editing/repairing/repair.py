"""Build a value whose constructors may refuse, redrawing only around each refusal.

Nodes are built from the leaves up. Say that `Both(left, right, weight)` wants an even weight, and is given 7:

1. Its small children get new payloads, which leaves the shape as it was drawn. Here that is soon enough.
2. Failing that, it becomes a fresh value of the same size. Its large descendants have been accepted already, and are
   planted back into the fresh value: drawing them again at every level would take exponential time.
3. Where nothing of that size is accepted, a size nearby will do, and a later node makes up for the difference.
4. If the node still refuses, the fault may lie with its parent, which is redrawn in turn.

A constructor that knows which parts are to blame raises `PartsRefused`, and then only those are redrawn.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass

from ..._model.specification.schema import Derivation
from ..._model.specification.system import System
from ..._values.building.building import Builder, DuplicateKeys, PartsRefused
from ..._values.building.users_code import is_a_function_call
from ..._values.tree.edits import Change, copy, edited, replace
from ..._values.tree.nodes import Misfit, Node, Place, derivation_of, place_at, places, places_at, tree_of
from ..._values.tree.objects import is_built, refusal_of
from ...errors import GenerationError

TryDraw = Callable[[int, int, int, random.Random], list[int] | None]
"""From a symbol and a least and a greatest size to a shape, if one can be had cheaply."""

# A subtree up to this size is cheaper to draw again than to keep.
SMALL = 8
# After so many refusals of one node, the fault is taken to lie with its parent.
TRIES_AT_A_NODE = 400
# Most refusals are of payloads, and are mended within so many tries that leave the shape as it was drawn.
TRIES_WITH_PAYLOADS_ALONE = 4
# A repair gives up after drawing so many nodes for each of the value's, which for a small value is about a second.
WORK_FOR_A_NODE = 150
WORK_FOR_ANY_VALUE = 100_000
# A node that has used up its tries seldom does better later, so that counts for much more than the tries took.
WORK_FOR_A_DEAD_END = 12_000
# Around a part that is to blame, this is the chance that the piece which is redrawn may be twice as large again.
# At more than a half, large pieces would bring in more new faults than they mend.
CHANCE_OF_A_LARGER_PIECE = 0.45
LONGEST_MESSAGE = 400


@dataclass(slots=True)
class _Frame:
    """A node on the way from the root to the one being built."""

    node: Node
    children: list[Node]
    rank: int = 0
    """The rank of the child that is being built."""
    tries: int = 0
    original: Node | None = None
    """The node as it was first refused. Every try starts from it."""
    error: Exception | None = None


class Repair:
    """The making of one value. It may run over several fresh shapes, and gives up when the work gets out of hand."""

    def __init__(
        self, builder: Builder, try_draw: TryDraw, rng: random.Random, refusals: Counter[str], *, is_quick: bool = False
    ) -> None:
        """One that `is_quick` gives up early. It is the trial of whether repair suits a type."""
        self._builder, self._system, self._is_quick = builder, builder.system, is_quick
        self._try_draw, self._rng, self._totals = try_draw, rng, refusals
        self._refusals: Counter[int] = Counter()
        self._errors: dict[int, Exception] = {}
        self._work = self._budget = 0
        self._drift = 0
        """How much the value's size has changed so far."""

    def run(self, derivation: Derivation) -> Derivation | None:
        """Gives a derivation like this one that builds, or None if it must be drawn anew."""
        budget = WORK_FOR_A_NODE * (len(derivation.shape) + 2 * SMALL)
        self._budget = max(self._budget, budget // 10 if self._is_quick else budget + WORK_FOR_ANY_VALUE)
        self._spend(len(derivation.shape))
        self._drift = 0
        root = tree_of(self._system, derivation)
        path = [_Frame(root, list(root.children))]
        while True:
            frame = path[-1]
            while frame.rank < len(frame.children) and is_built(frame.children[frame.rank]):
                frame.rank += 1
            if frame.rank < len(frame.children):
                child = frame.children[frame.rank]
                path.append(_Frame(child, list(child.children)))
            elif self._is_accepted(frame):
                path.pop()
                if not path:
                    return derivation_of(frame.node)
                path[-1].children[path[-1].rank] = frame.node
            else:
                while not self._redraw(path[-1]):
                    self._spend(WORK_FOR_A_DEAD_END)
                    path.pop()
                    if not path:
                        return None

    def _spend(self, work: int) -> None:
        self._work += work
        if self._work > self._budget:
            raise self._failure()

    def _failure(self) -> GenerationError:
        return refusal_error(self._system, self._refusals, self._errors, "No value of this size could be built")

    def _is_accepted(self, frame: _Frame) -> bool:
        node = frame.node = _current(frame)
        # A predicate may look at all that lies below, though that takes less than drawing it.
        self._work += node.length // 4 if frame.tries else 0
        error = refusal_of(node)
        frame.error = error
        if error is not None:
            self._refusals[node.label] += 1
            self._totals[node.constructor.title] += not isinstance(error, DuplicateKeys)
            self._errors[node.label] = error
        return error is None

    def _redraw(self, frame: _Frame) -> bool:
        """Give the frame another node. False when its tries are used up."""
        node = _current(frame)
        original = frame.original = frame.original or node
        while frame.tries < TRIES_AT_A_NODE:
            frame.tries += 1
            self._spend(1 + len(node.children))
            if isinstance(frame.error, DuplicateKeys) and all(map(is_built, node.children)):
                fresh: Node | None = self._with_other_keys(node, frame.tries)
            elif isinstance(frame.error, PartsRefused) and node.size > SMALL and all(map(is_built, node.children)):
                fresh = self._with_other_parts(node, frame.error)
            else:
                fresh = self._resized(original, node.size, frame.tries) or self._varied(original, frame.tries)
            if fresh:
                self._drift += fresh.size - node.size
                frame.node, frame.children, frame.rank, frame.error = fresh, list(fresh.children), 0, None
                return True
        return False

    def _resized(self, original: Node, latest_size: int, tries: int) -> Node | None:
        """Once its own size looks hopeless, every other try takes another, toward undoing the drift so far."""
        if tries <= 2 * TRIES_WITH_PAYLOADS_ALONE or tries % 2:
            return None
        drift = self._drift - (latest_size - original.size)
        step = self._rng.randint(1, 1 + tries // 4)
        # A node at its smallest size cannot shrink, so the wrong way must be open too.
        falls = self._rng.random() < (0.5 if not drift else 0.9 if drift > 0 else 0.1)
        return self._replanted(original, 1, original.size + (-step if falls else step))

    def _varied(self, node: Node, tries: int) -> Node | None:
        """Makes the mildest change first, so that the shape stays as it was drawn if new payloads will do."""
        # The fault that a predicate sees may lie at any depth, so every third try keeps nothing.
        if tries % 3 == 0 and _judges_alone(node):
            return self._fresh(node.symbol, node.size)
        if (tries <= TRIES_WITH_PAYLOADS_ALONE or tries % 2) and all(map(is_built, node.children)):
            children = tuple([self._varied_child(child, tries) for child in node.children])
            if children != node.children:
                return Node(node.system, node.symbol, node.label, None, children)
        # The longer it refuses, the further down the fault may lie.
        return self._replanted(node, 1 + int(tries**0.5) // 2, node.size)

    def _varied_child(self, child: Node, tries: int) -> Node:
        # Some tries leave half of the children alone, in case those are right and hard to hit again.
        if child.size > SMALL or (tries % 8 == 5 and self._rng.random() < 0.5):
            return child
        if tries > TRIES_WITH_PAYLOADS_ALONE and tries % 4 == 3:
            return self._fresh(child.symbol, child.size) or child
        shape, payloads = derivation_of(child)
        return self._filled(shape, child.symbol) if payloads else child

    def _replanted(self, node: Node, depth: int, size: int) -> Node | None:
        """Gives a fresh value of that size that holds the node's large, accepted descendants at `depth`."""
        level = [node]
        for _ in range(depth):
            level = [child for parent in level for child in parent.children if child.size > SMALL]
        kept = list(filter(is_built, level))
        smallest = self._system.specification.smallest
        fresh = self._fresh(node.symbol, size - sum(each.size - smallest[each.symbol] for each in kept))
        if fresh is None or not kept:
            return fresh
        holes = [place for place in places(fresh) if place.node.size == smallest[place.node.symbol]]
        self._rng.shuffle(holes)
        changes = []
        for each in kept:
            hole = next((hole for hole in holes if hole.node.symbol == each.symbol), None)
            if hole is None:
                return None
            holes = [other for other in holes if not _overlap(hole, other)]
            changes.append(copy(hole, Place(each)))
        return edited(changes)

    def _with_other_keys(self, node: Node, tries: int) -> Node | None:
        """Redraw each repeated key. Where small keys have run out, pool the repeats' sizes into fewer, larger ones."""
        entries = [list(element) for element in node.elements]
        seen: set[object] = set()
        kept: list[list[Node]] = []
        spare, count = 0, len(entries)
        for entry in entries:
            key = entry[0]
            if key.value not in seen:
                seen.add(key.value)
            elif (
                tries > TRIES_WITH_PAYLOADS_ALONE
                and count > node.constructor.form.min_length
                and self._rng.random() < 0.5
            ):
                spare += sum(part.size for part in entry)
                count -= 1
                continue
            elif fresh := self._fresh(key.symbol, key.size + spare):
                entry[0], spare = fresh, 0
            kept.append(entry)
        for _ in range(2 * len(kept) if spare else 0):
            entry = self._rng.choice(kept)
            part = self._rng.randrange(len(entry))
            if fresh := self._fresh(entry[part].symbol, entry[part].size + spare):
                entry[part] = fresh
                break
        try:
            return node.holding(part for entry in kept for part in entry)
        except Misfit:
            return None

    def _with_other_parts(self, node: Node, error: PartsRefused) -> Node | None:
        """Redraws a small piece around each fault, all in one go, so that the number of rounds stays small."""
        blamed = {id(self._rng.choice(parts)) for parts in error.faults if parts}
        positions = [position for position, each in enumerate(node.nodes()) if id(each.value) in blamed]
        pieces = sorted(map(self._piece_around, places_at(node, positions)), key=lambda each: each.position)
        # Deleting is the surest cure, and makes up for the pieces that have grown.
        if self._drift >= 0 and (shorter := _without_elements(node, pieces)):
            return shorter
        changes: list[Change] = []
        end = 0
        for place in pieces:
            if place.position < end:
                continue
            if place.node.size > 4 * SMALL:
                fresh = self._replanted(place.node, self._rng.randint(1, 3), place.node.size)
            else:
                fresh = self._of_about_its_size(place.node)
            if fresh:
                changes.append(replace(place, fresh))
                end = place.position + place.node.length
        return edited(changes) if changes else None

    def _piece_around(self, place: Place) -> Place:
        most = SMALL // 2
        while self._rng.random() < CHANCE_OF_A_LARGER_PIECE:
            most *= 2
        while place.parent and place.parent.parent and place.parent.node.size <= most:
            place = place.parent
        if most > 2 * SMALL and place.node.size < SMALL and place.parent and place.parent.parent:
            # The part stands among large ones, so it may go only if their parent changes. In a list it need not.
            return place if place.parent.node.is_collection else place.parent
        return place

    def _of_about_its_size(self, node: Node) -> Node | None:
        """The next size that has a value may be some way off, as where an optional part comes in."""
        step = self._rng.choice((0, SMALL // 2, SMALL, SMALL))
        # This tends toward undoing the drift so far.
        grows = self._drift < 0 or node.size < SMALL
        low, high = (node.size + bool(step), node.size + step) if grows else (node.size - step, node.size)
        shape = self._try_draw(node.symbol, max(low, 0), high, self._rng)
        return self._fresh(node.symbol, node.size) if shape is None else self._filled(shape, node.symbol)

    def _fresh(self, symbol: int, size: int) -> Node | None:
        shape = self._try_draw(symbol, size, size, self._rng)
        return None if shape is None else self._filled(shape, symbol)

    def _filled(self, shape: list[int], symbol: int) -> Node:
        self._work += len(shape)
        return tree_of(self._system, self._builder.with_payloads(shape, self._rng), symbol)


def refusal_error(
    system: System, refusals: Counter[int], errors: Mapping[int, Exception], outcome: str, remedy: str = ""
) -> GenerationError:
    """It names the constructor that refused most."""
    remedy = (
        f"{remedy or 'Lower the size'}, or say what the type needs with Annotated constraints, "
        "register(..., fields=...), register(..., adjust=...) or register_leaf()."
    )
    if not refusals:
        return GenerationError(f"{system.where}: {outcome[0].lower()}{outcome[1:]}. {remedy}")
    label, count = refusals.most_common(1)[0]
    constructor, error = system.constructors[label], errors[label]
    try:
        message = " ".join(str(error).split())[:LONGEST_MESSAGE]
    except Exception:
        # The error may hold the value that was refused, such as an int that is too long to write.
        message = "a message that cannot be printed"
    if is_a_function_call(constructor.form):
        remedy += " If the function refuses by chance, have it try again in a loop of its own."
    failure = GenerationError(
        f"{constructor.where}: {constructor.title} refused {count:,} values, the last with "
        f"{type(error).__name__}: {message}. {outcome}. {remedy}"
    )
    failure.__cause__ = error
    return failure


def _current(frame: _Frame) -> Node:
    node, children = frame.node, tuple(frame.children)
    return node if children == node.children else Node(node.system, node.symbol, node.label, None, children)


def _without_elements(root: Node, pieces: list[Place]) -> Node | None:
    """Deletes those pieces that are small elements of lists. It gives None if there are none."""
    ranks: dict[int, set[int]] = defaultdict(set)
    for node, parent, rank, _ in pieces:
        if parent and parent.node.is_collection and len(parent.node.fields) == 1 and node.size <= SMALL:
            ranks[parent.position].add(rank)
    shorter = root
    # A deletion moves only what comes after it.
    for position in sorted(ranks, reverse=True):
        place = place_at(shorter, position)
        kept = [child for rank, child in enumerate(place.node.children) if rank not in ranks[position]]
        with suppress(Misfit):
            shorter = edited([Change(place, place.node.holding(kept))])
    return None if shorter is root else shorter


def _judges_alone(node: Node) -> bool:
    """Whether it has a predicate that nothing below it has too."""
    return bool(node.constructor.form.check) and sum(each.label == node.label for each in node.nodes()) == 1


def _overlap(one: Place, other: Place) -> bool:
    first, second = (one, other) if one.position <= other.position else (other, one)
    return second.position < first.position + first.node.length
