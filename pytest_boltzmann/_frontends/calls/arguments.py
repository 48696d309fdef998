"""Gives each side of a call (the target, and the model if there is one) arguments of its own.

A method may change or keep its argument. If both sides got the same list, the model would see what the target did to
it. So each argument is treated in one of these ways:

- A scalar is passed as it is.
- Another object is deep-copied. One that cannot be, such as a generator, is built again from its tree.
- A `Reference`, the placeholder for an `Earlier[T]`, is replaced by that side's own earlier result.
- A container that holds references is put together anew, with that side's results in their place:

    generated     [(<Earlier[Handle]>, [1, 2])]
    for a side    [(that side's handle, a copy of [1, 2])]

`runner.py` makes an `Arguments` for each call that has more than scalars.
"""

import copy
from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any, NamedTuple

from ..._base.preconditions import dropping_with
from ..._leaves.logs import Unopened
from ..._model.specification.schema import ABSENT, Form
from ..._values.building.building import Builder
from ..._values.building.repeatable import repeatable
from ..._values.tree.nodes import Node, derivation_of
from ...errors import BoltzmannError, GenerationError
from .call import SCALAR_TYPES, Call
from .equality import has_equality
from .references import Reference


class PicksRefused(Exception):
    """A container's own constraint or predicate refuses the earlier results that were picked for it."""


class CallTrees:
    """The tree that a sequence of calls was built from, with a way to build any part of it again.

    The root has a child for each generated call, and a call has a child for each generated parameter. Most sequences
    never need their tree, so it is only made when it is first asked for.
    """

    def __init__(self, make_root: Callable[[], Node]) -> None:
        self._make_root = make_root

    @cached_property
    def root(self) -> Node:
        return self._make_root()

    @cached_property
    def builder(self) -> Builder:
        return Builder(self.root.system)

    def of_argument(self, rank: int, index: int) -> Node:
        """Gives the tree of one argument. `rank` is the call's index among all that were generated."""
        return self.root.children[rank].children[index]

    def built(self, node: Node, key: str) -> object:
        """Builds a new object from a node.

        With the same key, code that uses the global `random` gives the same value, and so the two sides agree.
        """
        with dropping_with(None):
            return repeatable(self.builder, key).build(derivation_of(node))


def is_a_reference(node: Node) -> bool:
    return node.constructor.form.instance_of is Reference


class _Part(NamedTuple):
    """One node of an argument that holds references.

    It is a reference, a container with a reference somewhere below it, or a whole subtree that has none.
    """

    node: Node
    holds_references: bool
    """Whether it is a reference, or has one below it."""
    original: object = None
    """The object of a subtree without references. Each side gets a copy of it."""


class Arguments:
    """Makes the arguments of one call, once for each side.

    The caller picks an earlier result for each of `references`, calls `check` with the target's, and then calls
    `for_one_side` for the target and for the model.
    """

    def __init__(self, call: Call, rank: int, trees: CallTrees) -> None:
        self._call = call
        self._rank = rank
        self._trees = trees
        self._parts: dict[int, list[_Part]] = {}
        """For the index of each argument that is a container with references, its parts in pre-order."""
        self.references: list[Reference] = []
        """All the references in the arguments, in the order in which a program writes them."""
        self.copies: list[list[object]] = []
        """For each side so far, the objects without `==` that were made for it.

        The two lists are in the same order, so the caller can tell which of the model's objects stands for which of the
        target's.
        """

        method = call._method
        if not method.with_references:
            return
        for index, value in enumerate(call._values):
            if type(value) is Reference:
                self.references.append(value)
            elif method.generated[index] in method.with_references and value is not ABSENT:
                self._take_apart(index)

    def _take_apart(self, index: int) -> None:
        """Splits a container argument into its parts, and notes the references among them."""
        root = self._trees.of_argument(self._rank, index)
        # The holders are the references and all the nodes above them. Backwards, children come before their parents.
        holders: set[Node] = set()
        for node in reversed(list(root.nodes())):
            if is_a_reference(node) or not holders.isdisjoint(node.children):
                holders.add(node)
        parts: list[_Part] = []
        self._parts[index] = parts
        pending = [root]
        while pending:
            node = pending.pop()
            if node not in holders:
                original = self._built_again(node, len(parts))
                parts.append(_Part(node, holds_references=False, original=original))
                continue
            parts.append(_Part(node, holds_references=True))
            pending += reversed(node.children)
            if is_a_reference(node):
                self.references.append(node.constructor.form.make(node.payload))

    def check(self, earlier: Sequence[object]) -> None:
        """Raises PicksRefused if a container's constraints do not hold with these earlier results in it.

        While the call was generated, those constraints could only see placeholders.
        """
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
        """Makes a value for each generated parameter, and appends the new objects without `==` to `copies`.

        The log of a `Draw` is left as it is, since each side opens it for itself.
        """
        unused_results = iter(earlier)
        values = []
        for index, value in enumerate(self._call._values):
            if type(value) is Reference:
                value = next(unused_results)
            elif index in self._parts:
                value = self._assembled(self._parts[index], unused_results, copies, are_checked)
            elif type(value) is not Unopened:
                value = self._copy_for_side(value, lambda: self._trees.of_argument(self._rank, index), copies)  # noqa: B023
            values.append(value)
        return values

    def _assembled(
        self, parts: list[_Part], unused_results: Iterator[object], copies: list[object], are_checked: bool
    ) -> object:
        """Puts a container argument together from its parts. Each reference gets the next unused result."""
        earlier = [next(unused_results) for part in parts if is_a_reference(part.node)]
        # Backwards, each container finds its finished children on the stack, the first one on top.
        stack: list[object] = []
        for part in reversed(parts):
            if not part.holds_references:
                stack.append(self._copy_for_side(part.original, lambda: part.node, copies))  # noqa: B023
            elif is_a_reference(part.node):
                stack.append(earlier.pop())
            else:
                children = [stack.pop() for _ in part.node.children]
                stack.append(self._container(part.node, children, are_checked))
        return stack.pop()

    def _container(self, node: Node, children: list[object], is_checked: bool) -> object:
        """Makes the container of a node from its finished children. If `is_checked`, it may raise PicksRefused."""
        form = node.constructor.form
        try:
            with dropping_with(None):
                container = form.make(children) if node.is_collection else form.make(*children)
        except Exception as error:
            raise GenerationError(
                f"{self._call._method.title}: the earlier results do not go into a {node.constructor.title}, "
                f"which raises {error!r}. Take them in a list."
            ) from error
        if is_checked:
            _check_container(form, container)
        return container

    def _copy_for_side(self, original: object, get_node: Callable[[], Node], copies: list[object]) -> object:
        """Gives an object like `original` that one side may change. `get_node` gives its tree, should copying fail."""
        if type(original) in SCALAR_TYPES or original is ABSENT:
            return original
        if type(original) is list and SCALAR_TYPES.issuperset(map(type, original)):
            return original.copy()
        # Copying runs code that was never meant for it, such as a `__getattr__` that raises KeyError.
        with suppress(Exception):
            return _copied(original, self._call._method.shared, copies)
        rebuilt = self._built_again(get_node(), len(copies))
        if not has_equality(rebuilt):
            copies.append(rebuilt)
        return rebuilt

    def _built_again(self, node: Node, number: int) -> object:
        """Builds a part of an argument from its tree.

        `number` tells the parts of one call apart, so that each gets other numbers from the global `random`.
        """
        try:
            return self._trees.built(node, f"{self._rank}:{number}")
        except BoltzmannError:
            raise
        except Exception as error:
            raise GenerationError(
                f"{self._call._method.title}: an argument cannot be copied, and building its {node.constructor.title} "
                f"again raises {error!r}. Let it be made more than once, or give it a __deepcopy__."
            ) from error


def _check_container(form: Form, container: Any) -> None:
    """Raises PicksRefused if the container is too short, or fails a check of its hint."""
    # Two references may have picked one object, which a set holds only once.
    if form.distinct and len(container) < form.min_length:
        raise PicksRefused
    try:
        with dropping_with(None):
            if form.check:
                form.check(container)
    except Exception:
        raise PicksRefused from None


def _copied(original: object, shared: Mapping[int, object], copies: list[object]) -> object:
    """Gives a deep copy, and appends the new objects without `==` to `copies`. Those in `shared` are not copied."""
    # `deepcopy` takes what it finds in its memo for a finished copy. It adds its own copies to the first of the maps.
    new_objects: dict[int, Any] = {}
    memo: Any = ChainMap(new_objects, shared) if shared else new_objects  # type: ignore[arg-type]
    result = copy.deepcopy(original, memo)
    copies += [value for value in new_objects.values() if not has_equality(value)]
    return result
