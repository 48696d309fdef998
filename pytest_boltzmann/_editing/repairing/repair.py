"""Makes a refused value valid, by drawing again only the parts around each refusal.

The value is built node by node, children first. A node is "accepted" once its constructor has made its object, and
its predicate, if it has one, has passed that object. A predicate is a check apart from the constructor (`Form.check`),
such as one from `Annotated`. When either refuses, the node is replaced and built again.

Each attempt to find a replacement is a "try", and the tries at one node get more drastic as they go on. Say that
`Parcel(left, right, weight)` wants an even weight, and is given 7:

1. The first tries prefer to give new payloads to its small children, here the weight. That leaves the shape as it was
   drawn, and in this example it is soon enough. See `Repair._varied`.
2. Later tries also draw a new subtree of the same size. The large subtrees of the old one have been accepted already,
   so they are planted into the new one. Drawing them again at every level would take exponential time. See
   `Repair._replanted`.
3. Still later tries also draw a subtree of a size nearby. That changes the size of the whole value, and the sum of all
   such changes is the "drift". Later nodes lean the other way, to undo it. See `Repair._resized`.
4. A node that has used up its tries is a "dead end". The fault is then taken to lie with its parent, which is replaced
   in the same ways.

Two kinds of refusal tell which parts are at fault, so that just those can be deleted or drawn again. `DuplicateKeys`
comes from a dict or a set. `PartsRefused` comes from our own checks of a table's unique columns and of a grammar's
text. It blames objects below the node, and a subtree that is chosen around one of them is a "piece".

`Repair._replacement` chooses among all these ways, so a new one is added there. To write one, know this of nodes:

- A node with children is a record, whose children are its fields, unless it `is_collection`.
- A subtree fits wherever one of the same `symbol` stands. `Node(...)` does not check that.
- `size` is the sum of the weights in a subtree, and `length` is the number of its nodes.
- Nodes are compared by identity. They never change, except that an accepted node stores its object.

A constructor may have changed the stored objects that it was given. So the result is a derivation, which the callers,
`_engine/valid.py` and `_engine/fair.py`, build afresh.
"""

import random
from collections import Counter
from collections.abc import Callable

from ..._model.specification.schema import Derivation
from ..._values.building.building import Builder, DuplicateKeys, PartsRefused
from ..._values.tree.edits import Change, edited, replace
from ..._values.tree.nodes import Node, derivation_of, tree_of
from ..._values.tree.objects import is_built, refusal_of
from ..._values.tree.places import Place, places
from .blamed_parts import pieces_to_redraw, without_small_elements
from .refusal_errors import refusal_error
from .repeated_keys import with_new_keys

TryDraw = Callable[[int, int, int, random.Random], list[int] | None]
"""`try_draw(symbol, low, high, rng)` gives a shape with a size from `low` to `high`, or None if it finds none soon.

It may be asked for a size that no shape has, even a negative one.
"""

# A subtree up to this size is "small": it is cheaper to draw again than to keep. Any other is "large".
SMALL = 8

# The tries at one node. Unless the refusal tells which parts are at fault, the ways take turns like this:
#
#   try               what it draws                              where
#   1 to 4            payloads for the small children            `_varied_child`
#   5, 13, 21, ...    the same, for about half of them           `_varied_child`
#   9, 17, 25, ...    the same, for all of them                  `_varied_child`
#   7, 11, 15, ...    shapes and payloads for small children     `_varied_child`
#   6, 8              a subtree of the same size                 `_replanted`
#   10, 12, 14, ...   a subtree of another size                  `_resized`
#
# A try that changes no child, as at a leaf, or finds no other size, falls back on `_replanted` at the same size. So
# even try 1 may change the shape. So may try 3 at a node with a predicate: see `_varied`.

# How many tries a node gets before it is a dead end.
TRIES_AT_A_NODE = 400
# How many tries come first that prefer new payloads to a new shape. Most refusals are of payloads, and end here.
TRIES_THAT_PREFER_PAYLOADS = 4
# How many tries come first in which a dict or a set with equal keys loses no elements.
TRIES_THAT_KEEP_ALL_ELEMENTS = 4
# How many tries never call `_resized`. They include those that prefer payloads, so raise the two numbers together.
TRIES_AT_THE_SAME_SIZE = 8
# The greatest change of size is 1, and 1 more for each this many tries. So it is 3 in try 10, the first that resizes.
TRIES_FOR_A_WIDER_STEP = 4
# The chances that a try at another size takes a smaller one, when the value has grown and when it has shrunk. Neither
# is 0 or 1, since the better direction may be closed: a node at its smallest size cannot shrink.
CHANCE_TO_SHRINK_AFTER_GROWTH = 0.9
CHANCE_TO_SHRINK_AFTER_SHRINKAGE = 0.1

# The pieces that are drawn again after `PartsRefused`.

# A piece above this size keeps its large descendants, which are taken from at most `DEEPEST_IN_A_PIECE` levels down.
LARGEST_PIECE_DRAWN_WHOLE = 4 * SMALL
DEEPEST_IN_A_PIECE = 3
# How far the size of any other piece may change. One of these is picked at random.
SIZE_STEPS_OF_A_PIECE = (0, SMALL // 2, SMALL, SMALL)

# The budget. One unit of work is about the drawing of one node. It is a count and no time, so that a seed repeats.

# The budget has this much for each label of the value's shape, that is, for each node and each `END`.
WORK_FOR_A_NODE = 150
# The shape counts as this much longer, or a quick repair of a tiny value would have next to no budget.
SPARE_LABELS = 2 * SMALL
# This is added whatever the size. For a small value it takes about a second.
WORK_FOR_ANY_VALUE = 100_000
# A quick repair goes without that addition, and the rest of its budget is divided by this.
QUICK_BUDGET_DIVISOR = 10
# A dead end seldom does better later, so it is charged much more than its tries took. The repair of a small value
# can afford a few. A quick one gives up at the first, unless its value has many hundreds of nodes.
WORK_FOR_A_DEAD_END = 12_000
# A predicate may look at all the nodes below its own. Looking at this many is charged like drawing one.
NODES_CHECKED_FOR_A_UNIT = 4


class _Frame:
    """A node that is not accepted yet, with the state of the work on it."""

    __slots__ = ("children", "drift_at_start", "error", "next_rank", "node", "original", "tries")

    def __init__(self, node: Node, drift_at_start: int) -> None:
        self.node = node
        self.drift_at_start = drift_at_start
        """The drift of the whole value before any work on this node or below it."""
        self.children = list(node.children)
        """The node's children, in which each one that has been repaired takes the place of the old one."""
        self.next_rank = 0
        """The rank of the child that is being built. All those before it are accepted."""
        self.tries = 0
        """How many tries have been made to replace the node."""
        self.original: Node | None = None
        """The node as it was just before the first try, with the children that had been repaired by then."""
        self.error: Exception | None = None
        """The exception with which the present node has refused. It is None while its children are being built."""

    def current_node(self) -> Node:
        """Gives the node with its repaired children. A node is immutable, so that may be a new one."""
        node = self.node
        children = tuple(self.children)
        if children == node.children:
            return node
        return Node(node.system, node.symbol, node.label, children=children)

    def start_over_with(self, node: Node) -> None:
        """Takes a replacement for the node. The count of tries and the original stay."""
        self.node = node
        self.children = list(node.children)
        self.next_rank = 0
        self.error = None


class Repair:
    """The search for one valid value, by replacing the refused nodes of a value that was drawn.

    If one record in ten refuses its fields, a value with a thousand records is practically never valid, so drawing the
    whole value again would never end. A repair keeps all that was accepted, and pays only for the refused parts. The
    price is fairness: shapes that are often refused become rarer, and their neighbours more common.

    Make one for each value that is wanted, and call `run`. If its result will not do, call `run` again with a new
    derivation. All the calls share one budget of work, that of the longest derivation so far. So such a loop ends with
    a value or an error.
    """

    def __init__(
        self, builder: Builder, try_draw: TryDraw, rng: random.Random, refusals: Counter[str], *, is_quick: bool = False
    ) -> None:
        """`builder` draws new payloads, and `try_draw` new shapes.

        Each refusal is counted in `refusals` under its constructor's title, its name in the user's statistics.
        A repair that `is_quick` gives up early. It serves as a trial of whether repair suits a type.
        """
        self._builder = builder
        self._system = builder.system
        self._try_draw = try_draw
        self._rng = rng
        self._refusals_by_title = refusals
        self._is_quick = is_quick

        self._refusals_by_label: Counter[int] = Counter()
        self._last_errors: dict[int, Exception] = {}
        """For each label, the exception of its latest refusal. This and the counts go into the error on giving up."""
        self._work = 0
        self._budget = 0
        self._drift = 0
        """How much the value has grown in this call of `run`. It is negative if the value has shrunk."""

    def run(self, derivation: Derivation) -> Derivation | None:
        """Gives a derivation like this one in which every node has been accepted. Its size may differ.

        It gives None if the root is a dead end, and raises `GenerationError` once the budget is spent. A dead end is
        charged first, so it raises if the budget cannot pay for that.
        """
        self._budget = max(self._budget, self._budget_for(derivation))
        self._spend(len(derivation.shape))
        self._drift = 0

        # The path leads from the root to the node that is being built. A value may be too deep for recursion.
        path = [_Frame(tree_of(self._system, derivation), self._drift)]
        while path:
            frame = path[-1]
            # A node keeps its object once it is accepted, so `is_built` also says that it needs no repair.
            while frame.next_rank < len(frame.children) and is_built(frame.children[frame.next_rank]):
                frame.next_rank += 1

            if frame.next_rank < len(frame.children):
                path.append(_Frame(frame.children[frame.next_rank], self._drift))
            elif self._try_to_build(frame):
                path.pop()
                if not path:
                    return derivation_of(frame.node)
                parent = path[-1]
                parent.children[parent.next_rank] = frame.node
            else:
                # Replace the refused node or, if it is a dead end, the nearest ancestor that is none.
                while path and not self._try_to_replace(path[-1]):
                    self._spend(WORK_FOR_A_DEAD_END)
                    dead_end = path.pop()
                    # Its parent still holds the child as it was before the work, so the changes of size are gone too.
                    self._drift = dead_end.drift_at_start
        return None

    def _budget_for(self, derivation: Derivation) -> int:
        budget = WORK_FOR_A_NODE * (len(derivation.shape) + SPARE_LABELS)
        if self._is_quick:
            return budget // QUICK_BUDGET_DIVISOR
        return budget + WORK_FOR_ANY_VALUE

    def _spend(self, work: int) -> None:
        """Adds to the work, and gives up if that is over the budget.

        Building and drawing add to `_work` without this check, so the budget never cuts a try short.
        """
        self._work += work
        if self._work > self._budget:
            outcome = "No value of this size could be built"
            raise refusal_error(self._system, self._refusals_by_label, self._last_errors, outcome)

    def _try_to_build(self, frame: _Frame) -> bool:
        """Builds the frame's node, whose children are all accepted. Says whether it is accepted too."""
        node = frame.current_node()
        frame.node = node
        # A frame's first build, even inside a replacement, counts as part of drawing its node. Later ones are charged.
        if frame.tries:
            self._work += node.length // NODES_CHECKED_FOR_A_UNIT
        # This calls the constructor and the predicate, and stores the object in the node if both accept.
        error = refusal_of(node)
        frame.error = error
        if error is None:
            return True
        self._refusals_by_label[node.label] += 1
        self._last_errors[node.label] = error
        # Equal keys come from our own drawing, and are no refusal by the user's code.
        if not isinstance(error, DuplicateKeys):
            self._refusals_by_title[node.constructor.title] += 1
        return False

    def _try_to_replace(self, frame: _Frame) -> bool:
        """Gives the frame another node, which has yet to be built. Gives False if the frame is a dead end."""
        node = frame.current_node()
        if frame.original is None:
            frame.original = node
        while frame.tries < TRIES_AT_A_NODE:
            frame.tries += 1
            self._spend(1 + len(node.children))
            replacement = self._replacement(node, frame.original, frame.error, frame.tries)
            if replacement is not None:
                self._drift += replacement.size - node.size
                frame.start_over_with(replacement)
                return True
        return False

    # The ways to replace a node. Each gives a node of the same symbol, or None if it has found none this time.

    def _replacement(self, node: Node, original: Node, error: Exception | None, try_number: int) -> Node | None:
        """Makes one try to replace `node`, in the way that suits its error and the number of the try.

        `error` is None if the node has not refused itself, but one of its children is a dead end.
        """
        # These two improve on the latest node, so that the faults which earlier tries have mended stay mended.
        if isinstance(error, DuplicateKeys):
            return self._with_other_keys(node, try_number)
        # A small node is cheap to draw again, so it takes the ordinary ways whichever parts are blamed.
        if isinstance(error, PartsRefused) and node.size > SMALL:
            return self._with_other_parts(node, error)

        # The others start from the original each time, so that the changes of failed tries do not add up.
        if try_number > TRIES_AT_THE_SAME_SIZE and try_number % 2 == 0:
            resized = self._resized(original, node.size, try_number)
            if resized is not None:
                return resized
        return self._varied(original, try_number)

    def _varied(self, node: Node, try_number: int) -> Node | None:
        """Gives another node of the same size.

        A refusal does not say which change is needed, so these take turns. The first that applies is made:

        1. A wholly new subtree, in tries 3, 6, 9, ..., if the node has a predicate and no descendant of its own label.
        2. New small children, in the first tries and then in the odd ones, if all the children are accepted.
        3. A new subtree into which the large descendants are planted.
        """
        # The fault that a predicate sees may lie at any depth, so this keeps nothing, even in the tries that prefer
        # payloads. A node whose constructor raises, with no predicate, keeps less and less as `depth` grows below.
        if try_number % 3 == 0 and _has_a_predicate_and_is_not_nested(node):
            return self._new_subtree(node.symbol, node.size)

        # This is the mildest change. It may leave every child as it is, as when all are large.
        varies_children = try_number <= TRIES_THAT_PREFER_PAYLOADS or try_number % 2 == 1
        if varies_children and all(is_built(child) for child in node.children):
            children = tuple([self._varied_child(child, try_number) for child in node.children])
            if children != node.children:
                return Node(node.system, node.symbol, node.label, children=children)

        # The longer the node refuses, the further down the fault may lie. This is 1 at first, 2 from the 4th try on,
        # 3 from the 16th, 4 from the 36th, and so on. Once no large node lies that deep, nothing is kept.
        depth = 1 + int(try_number**0.5) // 2
        return self._replanted(node, depth, node.size)

    def _varied_child(self, child: Node, try_number: int) -> Node:
        """Gives a small child new payloads, or in some tries a new shape. A large child stays as it is."""
        if child.size > SMALL:
            return child
        # `_varied` comes here mostly in odd tries. A quarter of those leave about half of the children alone, in case
        # these are right and hard to hit again.
        if try_number % 8 == 5 and self._rng.random() < 0.5:
            return child
        # Half of the odd tries, after the first ones, draw a new shape too.
        if try_number > TRIES_THAT_PREFER_PAYLOADS and try_number % 4 == 3:
            new_child = self._new_subtree(child.symbol, child.size)
            return child if new_child is None else new_child
        shape, payloads = derivation_of(child)
        if not payloads:
            return child
        return self._with_new_payloads(shape, child.symbol)

    def _resized(self, original: Node, latest_size: int, try_number: int) -> Node | None:
        """Gives a node that is a little smaller or larger than the original, mostly so as to undo the drift."""
        # The latest node is about to go, so its own share of the drift does not count.
        drift_elsewhere = self._drift - (latest_size - original.size)
        if drift_elsewhere > 0:
            chance_to_shrink = CHANCE_TO_SHRINK_AFTER_GROWTH
        elif drift_elsewhere < 0:
            chance_to_shrink = CHANCE_TO_SHRINK_AFTER_SHRINKAGE
        else:
            chance_to_shrink = 0.5

        step = self._rng.randint(1, 1 + try_number // TRIES_FOR_A_WIDER_STEP)
        if self._rng.random() < chance_to_shrink:
            step = -step
        return self._replanted(original, 1, original.size + step)

    def _replanted(self, node: Node, depth: int, size: int) -> Node | None:
        """Gives a new subtree of `size` that holds the large, accepted nodes which lie `depth` levels below `node`.

        Those nodes are the "transplants". The "host" is a newly drawn subtree, in which they replace smallest subtrees.
        For `Add(big, huge)`, a depth of 1 and the same size, the host may be `Mul(0, 1)`, giving `Mul(huge, big)`.
        """
        level = [node]
        for _ in range(depth):
            level = [child for parent in level for child in parent.children if child.size > SMALL]
        transplants = [descendant for descendant in level if is_built(descendant)]

        # Each transplant will take the place of a smallest subtree, and so add the difference to the size.
        smallest_sizes = self._system.specification.smallest
        added_size = sum(transplant.size - smallest_sizes[transplant.symbol] for transplant in transplants)
        host = self._new_subtree(node.symbol, size - added_size)
        if host is None or not transplants:
            return host
        return _planted(host, transplants, self._rng)

    def _with_other_keys(self, node: Node, try_number: int) -> Node | None:
        """Gives a dict or a set in which each repeated key is drawn again."""
        # If keys are still equal after the first tries, there may be too few of that size.
        may_drop_elements = try_number > TRIES_THAT_KEEP_ALL_ELEMENTS
        return with_new_keys(node, self._new_subtree, self._rng, may_drop_elements=may_drop_elements)

    def _with_other_parts(self, node: Node, error: PartsRefused) -> Node | None:
        """Deletes or draws again a piece around each fault that the error names. A piece is mostly small.

        One try treats many faults, so that a large value needs few tries. It either deletes the pieces that are small
        elements of collections, and leaves the rest to the next try, or else draws all the pieces again.
        """
        pieces = pieces_to_redraw(node, error, self._rng)
        # Deleting is the surest cure, and makes up for pieces that have grown. It is skipped if the value has shrunk.
        if self._drift >= 0:
            shorter = without_small_elements(node, pieces)
            if shorter is not None:
                return shorter

        changes: list[Change] = []
        end_of_last_change = 0
        for piece in pieces:
            if piece.position < end_of_last_change:
                # The pieces come in pre-order, so this one lies inside the last that was replaced.
                continue
            new_piece = self._redrawn_piece(piece.node)
            if new_piece is not None:
                changes.append(replace(piece, new_piece))
                end_of_last_change = piece.position + piece.node.length
        # A change knows its way to the root, so `edited` gives the replacement for `node`.
        return edited(changes) if changes else None

    def _redrawn_piece(self, piece: Node) -> Node | None:
        """Gives a new subtree of about the size of the piece."""
        if piece.size > LARGEST_PIECE_DRAWN_WHOLE:
            depth = self._rng.randint(1, DEEPEST_IN_A_PIECE)
            return self._replanted(piece, depth, piece.size)

        # A range of sizes is allowed, since the next size that has a value may be some way off, as where an optional
        # part comes in. A step of 0 keeps the size. A piece below `SMALL` has little to lose, so it should grow.
        step = self._rng.choice(SIZE_STEPS_OF_A_PIECE)
        should_grow = self._drift < 0 or piece.size < SMALL
        if should_grow and step > 0:
            low = piece.size + 1
            high = piece.size + step
        else:
            low = max(piece.size - step, 0)
            high = piece.size
        shape = self._try_draw(piece.symbol, low, high, self._rng)
        if shape is None:
            return self._new_subtree(piece.symbol, piece.size)
        return self._with_new_payloads(shape, piece.symbol)

    # Drawing new nodes.

    def _new_subtree(self, symbol: int, size: int) -> Node | None:
        """Draws a shape of exactly this size, and its payloads. Gives None if no such shape was found."""
        shape = self._try_draw(symbol, size, size, self._rng)
        if shape is None:
            return None
        return self._with_new_payloads(shape, symbol)

    def _with_new_payloads(self, shape: list[int], symbol: int) -> Node:
        self._work += len(shape)
        derivation = self._builder.with_payloads(shape, self._rng)
        return tree_of(self._system, derivation, symbol)


def _has_a_predicate_and_is_not_nested(node: Node) -> bool:
    """Whether the node's constructor has a predicate, and does not occur again below the node.

    Where it does occur again, a wholly new subtree would need the same repair at each of those nodes.
    """
    if not node.constructor.form.check:
        return False
    labels = [descendant.label for descendant in node.nodes()]
    return labels.count(node.label) == 1


def _planted(host: Node, transplants: list[Node], rng: random.Random) -> Node | None:
    """Puts each transplant into a random hole of the host. Gives None if one of them finds no hole of its symbol.

    The host is complete, unlike a growing shape. A "hole" here is a subtree of the smallest size for its symbol.
    """
    smallest_sizes = host.system.specification.smallest
    holes = [place for place in places(host) if place.node.size == smallest_sizes[place.node.symbol]]
    rng.shuffle(holes)
    changes = []
    for transplant in transplants:
        fitting_holes = (hole for hole in holes if hole.node.symbol == transplant.symbol)
        chosen_hole = next(fitting_holes, None)
        if chosen_hole is None:
            return None
        changes.append(replace(chosen_hole, transplant))
        holes = [hole for hole in holes if not _overlap(hole, chosen_hole)]
    return edited(changes)


def _overlap(first: Place, second: Place) -> bool:
    """Whether two places are the same, or one lies inside the other."""
    if first.position <= second.position:
        return second.position < first.position + first.node.length
    return first.position < second.position + second.node.length
