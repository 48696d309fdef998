"""Build a value whose constructors may refuse, redrawing only around each refusal.

A refused node is replaced by a fresh value of the same size. Its large descendants, which have been accepted
already, are planted back into the fresh value: drawing them again at every level would take exponential time.
Where nothing of that size is accepted, a size nearby will do, and a later node makes up for the difference.
"""

import random
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from ..errors import BoltzmannError, GenerationError
from ..grammar.system import System
from ..leaves.leaf import Payload, Source
from ..schema import END, Derivation, Kind
from .building import DuplicateKeys
from .outline import Misfit, Outline, steps_of

TryDraw = Callable[[int, int, int, random.Random], list[int] | None]

_UNBUILT = object()
_SMALL = 8
_TRIES_AT_A_NODE = 400
_TRIES_AT_ITS_SIZE = 6
_MOST_STUCK_NODES = 12


@dataclass(eq=False, slots=True)
class _Node:
    label: int
    symbol: int
    payload: Payload
    size: int
    children: list["_Node"] = field(default_factory=list)
    value: Any = _UNBUILT
    tries: int = 0
    replaced: "_Node | None" = None
    """The refused node that this one stands in for, until it is accepted itself."""


class Repair:
    """The making of one value. It may run over several fresh shapes, and gives up when the work gets out of hand."""

    def __init__(self, system: System, try_draw: TryDraw, rng: random.Random, refusals: Counter[str]) -> None:
        self._system, self._try_draw, self._rng, self._totals = system, try_draw, rng, refusals
        self._constructors = system.constructors
        self._refusals: Counter[int] = Counter()
        self._errors: dict[int, Exception] = {}
        self._stuck = self._work = self._budget = self._drift = 0

    def run(self, derivation: Derivation) -> tuple[Derivation, Any] | None:
        """A derivation like the given one that builds, and its value. None if it must be drawn anew."""
        self._budget = max(self._budget, 100_000 + 150 * len(derivation.shape))
        if self._work > self._budget:
            raise self._failure()
        self._drift = 0
        root = self._tree(derivation, 0)
        path = [(root, iter(root.children))]
        while path:
            node, children = path[-1]
            child = next((child for child in children if child.value is _UNBUILT), None)
            if child is not None:
                path.append((child, iter(child.children)))
            elif self._build(node):
                path.pop()
            else:
                while not self._redraw(node):
                    # Nothing of this size is accepted here, so the fault may lie with the parent.
                    self._note_dead_end()
                    path.pop()
                    if not path:
                        return None
                    node = path[-1][0]
                path[-1] = node, iter(node.children)
        result = self._derivation(root)
        try:
            Outline(self._system, steps_of(self._system, result))
        except Misfit:
            self._note_dead_end()
            return None
        return result, root.value

    def _note_dead_end(self) -> None:
        self._stuck += 1
        if self._stuck > _MOST_STUCK_NODES + self._budget // 20_000 - 5:
            raise self._failure()

    def _failure(self) -> GenerationError:
        if not self._refusals:
            return GenerationError(f"{self._system.where}: no value of this size could be built. Lower the size.")
        label, count = self._refusals.most_common(1)[0]
        constructor, error = self._constructors[label], self._errors[label]
        message = " ".join(str(error).split())[:400]
        failure = GenerationError(
            f"{constructor.where}: {constructor.title} refused {count:,} values, the last with "
            f"{type(error).__name__}: {message}. Say what it needs with Annotated constraints, "
            "register(..., fields=...), register(..., adjust=...) or register_leaf(), or lower the size."
        )
        failure.__cause__ = error
        return failure

    def _build(self, node: _Node) -> bool:
        constructor = self._constructors[node.label]
        form = constructor.form
        self._measure(node)
        try:
            if form.distinct:
                self._check_keys(node)
            values = [child.value for child in node.children]
            if form.kind is Kind.COLLECTION:
                node.value = form.make(values)
            else:
                node.value = form.make(node.payload) if form.leaf else form.make(*values)
        except BoltzmannError:
            raise
        except Exception as error:
            self._refusals[node.label] += 1
            self._totals[constructor.title] += not isinstance(error, DuplicateKeys)
            self._errors[node.label] = error
            return False
        node.replaced = None
        return True

    def _measure(self, node: _Node) -> None:
        node.size = self._constructors[node.label].weight + sum([child.size for child in node.children])

    def _check_keys(self, node: _Node) -> None:
        keys = [child.value for child in node.children[:: len(self._constructors[node.label].fields)]]
        if len(set(keys)) < len(keys):
            raise DuplicateKeys

    def _redraw(self, node: _Node) -> bool:
        """Change the node in place. False when its tries are used up."""
        clashed = self._constructors[node.label].form.distinct and isinstance(
            self._errors.get(node.label), DuplicateKeys
        )
        self._measure(node)
        original = node.replaced or _Node(node.label, node.symbol, node.payload, node.size, node.children)
        node.replaced = original
        while node.tries < _TRIES_AT_A_NODE:
            node.tries += 1
            if self._work > self._budget:
                raise self._failure()
            if clashed and all(child.value is not _UNBUILT for child in node.children):
                self._redraw_keys(node)
                return True
            if fresh := self._resized(node, original) or self._variation(original, node.tries):
                self._drift += fresh.size - node.size
                node.label, node.payload, node.children = fresh.label, fresh.payload, fresh.children
                return True
        return False

    def _resized(self, node: _Node, original: _Node) -> _Node | None:
        """Now and then, once its own size looks hopeless: a value of another, toward undoing the drift so far."""
        if node.tries <= _TRIES_AT_ITS_SIZE or node.tries % 2:
            return None
        drift = self._drift - (node.size - original.size)
        step = self._rng.randint(1, 1 + node.tries // 4)
        # A node at its smallest size cannot shrink, so the wrong way must be open too.
        falls = self._rng.random() < (0.5 if not drift else 0.9 if drift > 0 else 0.1)
        return self._replanted(original, 1, original.size + (-step if falls else step))

    def _variation(self, node: _Node, tries: int) -> _Node | None:
        """The mildest change first, so that the shape stays as it was drawn if new payloads will do."""
        self._work += 1 + len(node.children)
        stuck = any(child.value is _UNBUILT for child in node.children)
        if node.children and not stuck and (tries <= 4 or tries % 2):
            kept = 1 + _SMALL * (tries > 2)
            children = [
                (self._same_shape(child) if tries % 4 != 3 else self._fresh(child.symbol, child.size)) or child
                if child.size <= kept and (tries % 8 != 1 or tries == 1 or self._rng.random() < 0.3)
                else child
                for child in node.children
            ]
            if any(new is not old for new, old in zip(children, node.children)):
                return _Node(node.label, node.symbol, None, node.size, children)
        return self._replanted(node, 1 + int(tries**0.5) // 2, node.size)

    def _replanted(self, node: _Node, depth: int, size: int) -> _Node | None:
        """A fresh value of that size that holds the node's large, accepted descendants at `depth`."""
        level = [node]
        for _ in range(depth):
            level = [child for parent in level for child in parent.children if child.size > _SMALL]
        kept = [each for each in level if each.value is not _UNBUILT]
        smallest = self._system.grammar.smallest
        fresh = self._fresh(node.symbol, size - sum(each.size - smallest[each.symbol] for each in kept))
        if fresh is None or not kept:
            return fresh
        nodes = [fresh]
        for parent in nodes:
            nodes += parent.children
        holes = [each for each in nodes if each.size == smallest[each.symbol]]
        self._rng.shuffle(holes)
        for each in kept:
            hole = next((hole for hole in holes if hole.symbol == each.symbol), None)
            if hole is None:
                return None
            holes.remove(hole)
            hole.label, hole.payload, hole.children, hole.value = each.label, each.payload, each.children, each.value
            hole.size = each.size
        for parent in reversed(nodes):
            self._measure(parent)
        # One hole may have lain inside another, and been lost with it.
        return fresh if fresh.size == size else None

    def _redraw_keys(self, node: _Node) -> None:
        """Redraw each repeated key. Where small keys have run out, pool the repeats' sizes into fewer, larger ones."""
        constructor = self._constructors[node.label]
        width = len(constructor.fields)
        entries = [node.children[start : start + width] for start in range(0, len(node.children), width)]
        self._work += len(entries) // 4
        seen: set[object] = set()
        kept: list[list[_Node]] = []
        spare, count = 0, len(entries)
        for entry in entries:
            key = entry[0]
            if key.value not in seen:
                seen.add(key.value)
            elif node.tries > 2 and count > constructor.form.min_length and self._rng.random() < 0.5:
                spare += sum(part.size for part in entry)
                count -= 1
                continue
            elif fresh := self._fresh(key.symbol, key.size + spare):
                entry, spare = [fresh, *entry[1:]], 0
            kept.append(entry)
        for _ in range(20 if spare else 0):
            entry = self._rng.choice(kept)
            place = self._rng.randrange(width)
            if fresh := self._fresh(entry[place].symbol, entry[place].size + spare):
                entry[place] = fresh
                break
        node.children = [part for entry in kept for part in entry]

    def _same_shape(self, node: _Node) -> _Node | None:
        shape = self._derivation(node).shape
        if not any(self._constructors[label].form.leaf for label in shape):
            return None
        return self._filled(shape, node.symbol)

    def _fresh(self, symbol: int, size: int) -> _Node | None:
        shape = self._try_draw(symbol, size, size, self._rng)
        return None if shape is None else self._filled(shape, symbol)

    def _filled(self, shape: list[int], symbol: int) -> _Node:
        source = Source(self._rng)
        leaves = (self._constructors[label].form.leaf for label in shape)
        return self._tree(Derivation(shape, [source.draw(leaf) for leaf in leaves if leaf]), symbol)

    def _tree(self, derivation: Derivation, symbol: int) -> _Node:
        self._work += len(derivation.shape)
        outline = Outline(self._system, steps_of(self._system, derivation), symbol)
        nodes: dict[int, _Node] = {}
        for position in reversed(range(len(outline.steps))):
            label, payload = outline.steps[position]
            if label != END:
                children = [nodes.pop(child) for child in outline.children(position)]
                size = self._constructors[label].weight + sum([child.size for child in children])
                nodes[position] = _Node(label, outline.symbols[position], payload, size, children)
        return nodes[0]

    def _derivation(self, root: _Node) -> Derivation:
        derivation = Derivation([], [])
        pending: list[_Node | None] = [root]
        while pending:
            node = pending.pop()
            derivation.shape.append(node.label if node else END)
            if node:
                if node.payload is not None:
                    derivation.payloads.append(node.payload)
                if self._constructors[node.label].form.kind is Kind.COLLECTION:
                    pending.append(None)
                pending += reversed(node.children)
        return derivation
