"""Gives each side arguments of its own, which its method may change or keep.

An argument is copied where that works. One that cannot be, such as a generator, is built again from its tree. So is one
that holds earlier results, with those in the place of their references.
"""

import copy
from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

from ..._base.preconditions import dropping_with
from ..._leaves.logs import Unopened
from ..._model.specification.schema import ABSENT
from ..._values.building.building import Builder
from ..._values.building.repeatable import repeatable
from ..._values.tree.nodes import Node, derivation_of
from ...errors import BoltzmannError, GenerationError
from .call import IMMUTABLE, Call
from .equality import has_equality
from .references import Reference


class Refused(Exception):
    """A container's own constraint or predicate refuses the earlier results that were picked for it."""


class Trees:
    """The trees that the calls of a sequence were built from. They are only worked out when they are needed."""

    def __init__(self, root: Callable[[], Node]) -> None:
        self._root = root

    @cached_property
    def root(self) -> Node:
        return self._root()

    @cached_property
    def builder(self) -> Builder:
        return Builder(self.root.system)

    def of_argument(self, rank: int, place: int) -> Node:
        """`rank` is that of the call among all that were generated."""
        return self.root.children[rank].children[place]

    def built(self, node: Node, key: str) -> object:
        """With the same key, code that uses the global `random` gives the same value, and so the two sides agree."""
        with dropping_with(None):
            return repeatable(self.builder, key).build(derivation_of(node))


def is_a_reference(node: Node) -> bool:
    return node.constructor.form.instance_of is Reference


class _Part(NamedTuple):
    """A node of an argument that holds references."""

    node: Node
    holds_references: bool
    original: object = None
    """The value of a subtree that has none."""


class Arguments:
    """The arguments of one call."""

    def __init__(self, call: Call, rank: int, trees: Trees) -> None:
        self._call = call
        self._rank = rank
        self._trees = trees
        self._parts: dict[int, list[_Part]] = {}
        """For the place of each container that holds references, its parts in pre-order."""
        self.references: list[Reference] = []
        """In the order in which a program writes them."""
        self.copies: list[list[object]] = []
        """For each side so far, the objects without `==` that were made for it. They correspond by their places."""

        method = call._method
        if not method.with_references:
            return
        for place, value in enumerate(call._values):
            if type(value) is Reference:
                self.references.append(value)
            elif method.generated[place] in method.with_references and value is not ABSENT:
                self._take_apart(place)

    def _take_apart(self, place: int) -> None:
        root = self._trees.of_argument(self._rank, place)
        holders: set[Node] = set()
        for node in reversed(list(root.nodes())):
            if is_a_reference(node) or not holders.isdisjoint(node.children):
                holders.add(node)
        parts = self._parts[place] = []
        pending = [root]
        while pending:
            node = pending.pop()
            if node not in holders:
                parts.append(_Part(node, False, self._built_again(node, len(parts))))
                continue
            parts.append(_Part(node, True))
            pending += reversed(node.children)
            if is_a_reference(node):
                self.references.append(node.constructor.form.make(node.payload))

    def check(self, earlier: Sequence[object]) -> None:
        """Raises Refused. While the call was generated, its containers' constraints could only see placeholders."""
        forms = (part.node.constructor.form for parts in self._parts.values() for part in parts)
        if any(form.check or (form.distinct and form.min_length) for form in forms):
            # A predicate may change what it is given, so it gets values that are then thrown away.
            self._values(earlier, [], are_checked=True)

    def for_one_side(self, earlier: Sequence[object]) -> list[Any]:
        """Gives a value for each generated parameter. `earlier` has that side's object for each reference."""
        copies: list[object] = []
        self.copies.append(copies)
        return self._values(earlier, copies, are_checked=False)

    def _values(self, earlier: Sequence[object], copies: list[object], *, are_checked: bool) -> list[Any]:
        unplaced = iter(earlier)
        values = []
        for place, value in enumerate(self._call._values):
            if type(value) is Reference:
                value = next(unplaced)
            elif place in self._parts:
                value = self._assembled(self._parts[place], unplaced, copies, are_checked)
            elif type(value) is not Unopened:
                value = self._own(value, lambda: self._trees.of_argument(self._rank, place), copies)  # noqa: B023
            values.append(value)
        return values

    def _assembled(
        self, parts: list[_Part], unplaced: Iterator[object], copies: list[object], are_checked: bool
    ) -> object:
        earlier = [next(unplaced) for part in parts if is_a_reference(part.node)]
        # Backwards, each container finds its finished children on the stack, the first one on top.
        stack: list[object] = []
        for part in reversed(parts):
            if not part.holds_references:
                stack.append(self._own(part.original, lambda: part.node, copies))  # noqa: B023
            elif is_a_reference(part.node):
                stack.append(earlier.pop())
            else:
                children = [stack.pop() for _ in part.node.children]
                stack.append(self._container(part.node, children, are_checked))
        return stack.pop()

    def _container(self, node: Node, children: list[object], is_checked: bool) -> object:
        form = node.constructor.form
        try:
            with dropping_with(None):
                container = form.make(children) if node.is_collection else form.make(*children)
        except Exception as error:
            raise GenerationError(
                f"{self._call._method.title}: the earlier results do not go into a {node.constructor.title}, "
                f"which raises {error!r}. Take them in a list."
            ) from error
        if not is_checked:
            return container
        # Two references may have picked one object, which a set holds only once.
        if form.distinct and len(container) < form.min_length:
            raise Refused
        try:
            with dropping_with(None):
                if form.check:
                    form.check(container)
        except Exception:
            raise Refused from None
        return container

    def _own(self, original: object, tree: Callable[[], Node], copies: list[object]) -> object:
        if type(original) in IMMUTABLE or original is ABSENT:
            return original
        if type(original) is list and IMMUTABLE.issuperset(map(type, original)):
            return original.copy()
        # Copying runs code that was never meant for it, such as a `__getattr__` that raises KeyError.
        with suppress(Exception):
            return _copied(original, self._call._method.shared, copies)
        rebuilt = self._built_again(tree(), len(copies))
        if not has_equality(rebuilt):
            copies.append(rebuilt)
        return rebuilt

    def _built_again(self, node: Node, number: int) -> object:
        """`number` tells the parts of one call apart."""
        try:
            return self._trees.built(node, f"{self._rank}:{number}")
        except BoltzmannError:
            raise
        except Exception as error:
            raise GenerationError(
                f"{self._call._method.title}: an argument cannot be copied, and building its {node.constructor.title} "
                f"again raises {error!r}. Let it be made more than once, or give it a __deepcopy__."
            ) from error


def _copied(original: object, shared: Mapping[int, object], copies: list[object]) -> object:
    made: dict[int, Any] = {}
    memo: Any = ChainMap(made, shared) if shared else made  # type: ignore[arg-type]
    result = copy.deepcopy(original, memo)
    copies += [value for value in made.values() if not has_equality(value)]
    return result
