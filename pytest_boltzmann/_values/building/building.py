"""From a derivation to the object, through each class's own constructor.

A predicate may change its argument, so it judges an object of its own, from an earlier pass over the derivation. That
says nothing of the object that is handed out if the user's code has made the two differ. The value is then built in one
pass, in which the predicates judge copies.
"""

import gc
import random
from collections.abc import Callable, Sequence
from functools import cache, partial
from operator import length_hint
from typing import Any, NamedTuple

from ..._base import global_generators
from ..._leaves.leaf import Leaf, Payload, Randomness
from ..._model.specification.schema import END, Constructor, Derivation, Kind
from ..._model.specification.system import System
from ...errors import BoltzmannError
from ..tree.nodes import Node, place_at, tree_anywhere
from .judging import Judging, judging_a_copy, judging_a_stand_in, judging_if_immutable, judging_itself
from .likeness import are_alike
from .retrying import Retrying
from .users_code import is_a_function_call, is_made_by_users_code

# A record's opcode is its number of fields.
_PAYLOAD, _CONSTANT, _END, _LIST, _COLLECTION, _DISTINCT, _SCRIPT, _LEAF, _KEY = range(-1, -10, -1)
_MOST_PASSES = 4
"""With more predicates than this in one type, they all judge one value."""
_SPARE_KEY_TRIES, _TRIES_FOR_A_KEY = 200, 20
"""The last free key of a small type is hit about once in as many tries as there are keys."""
# So many builds must come out alike for a value to be taken to owe nothing to chance.
_BUILDS_THAT_AGREE = 10


class Drawn(NamedTuple):
    derivation: Derivation
    value: Any


class DuplicateKeys(ValueError):
    """A dict or a set would come out shorter than its derivation."""

    def __init__(self) -> None:
        super().__init__("its keys or members are not all distinct")


class PartsRefused(ValueError):
    """A constructor refuses for a reason that lies in a few small parts, somewhere below it."""

    def __init__(self, message: str, faults: Sequence[Sequence[object]]) -> None:
        """Each fault is given as the objects that may be to blame for it."""
        super().__init__(message)
        self.faults = faults


class collector_paused:
    """Collections would walk the growing value again and again, and find no garbage in it."""

    def __enter__(self) -> None:
        self._was_enabled = gc.isenabled()
        gc.disable()

    def __exit__(self, *_: object) -> None:
        if self._was_enabled:
            gc.enable()


class Builder:
    def __init__(self, system: System, on_refusal: Callable[[Exception], None] = lambda _: None) -> None:
        self.system, self.on_refusal = system, on_refusal
        schema = system.schema
        self._constructors = schema.constructors
        self._opcodes = [_opcode(constructor) for constructor in schema.constructors]
        self._makers: list[Any] = [
            constructor.form.make() if opcode == _CONSTANT else constructor.form.make
            for opcode, constructor in zip(self._opcodes, schema.constructors)
        ]
        self._leaves: list[Leaf | None] = [constructor.form.leaf for constructor in schema.constructors]
        self._has_leaves = any(self._leaves)
        forms = [constructor.form for constructor in schema.constructors]
        self.may_vary = any(map(is_made_by_users_code, forms))
        """Whether two builds of one derivation may differ, for all that the types say."""
        self._function_calls = {label: Retrying() for label, form in enumerate(forms) if is_a_function_call(form)}
        harmless = [label for label, form in enumerate(forms) if form.check and form.check_is_harmless]
        checked = [label for label, form in enumerate(forms) if form.check and not form.check_is_harmless]
        self._makers = self._checking(harmless, judging_itself)
        self._checked = checked
        groups = [[label] for label in checked] if len(checked) <= _MOST_PASSES else [checked]
        judging = judging_a_stand_in if self._function_calls else judging_itself
        self._checking_passes = [self._pass(group, judging) for group in groups]
        self._last_pass = self._pass(checked if self.may_vary else [], judging_if_immutable)

    def _pass(self, checked: list[int], judging: Judging) -> list[Any]:
        """Gives the makers for one pass over a derivation."""
        makers = self._checking(checked, judging)
        for label, retrying in self._function_calls.items():
            makers[label] = partial(retrying.call, makers[label])
        return makers

    def _checking(self, labels: list[int], judging: Judging) -> list[Any]:
        """The makers, with the predicates of some constructors after them."""

        def make_and_check(make: Callable[..., Any], check: Any, *arguments: object) -> object:
            value = make(*arguments)
            check(value)
            return value

        makers = self._makers.copy()
        for label in labels:
            check = self._constructors[label].form.check
            assert check is not None
            makers[label] = partial(make_and_check, makers[label], judging(check))
        return makers

    def with_payloads(self, shape: list[int], rng: random.Random) -> Derivation:
        """Takes no randomness for a system without leaves, so that a shape's bits can be counted."""
        if not self._has_leaves:
            return Derivation(shape, [])
        return Derivation(shape, list(map(Randomness(rng).draw, filter(None, map(self._leaves.__getitem__, shape)))))

    def if_valid(self, derivation: Derivation, rng: random.Random | None = None) -> Drawn | None:
        """This is the one check of validity. It gives None if a constructor or a predicate refuses."""
        try:
            return Drawn(derivation, self.build(derivation, rng))
        except BoltzmannError:
            raise
        except Exception as error:
            self.on_refusal(error)
            return None

    def accepts(self, derivation: Derivation) -> bool:
        return self.if_valid(derivation) is not None

    def build(self, derivation: Derivation, rng: random.Random | None = None) -> Any:
        """Raises whatever a constructor raises. With `rng`, keys that repeat are redrawn in the derivation."""
        with collector_paused():
            judged = []
            for makers in self._checking_passes:
                judged.append(self._build(derivation, makers, rng))
                self._begin_another_pass()
            value = self._build(derivation, self._last_pass, rng)
            if not self.may_vary or all(are_alike(value, other) for other in judged):
                return value
            return self._judged_as_it_is_built(derivation, value)

    def _begin_another_pass(self) -> None:
        """A builder that seeds the global generators gives each pass the same random numbers."""

    def _judged_as_it_is_built(self, derivation: Derivation, unjudged: object) -> Any:
        """`unjudged` differs from what the predicates have seen, be it by chance or since they have changed that."""
        self._begin_another_pass()
        is_determined = cache(partial(self._always_builds, derivation, unjudged))
        judging = partial(judging_a_copy, is_determined=is_determined)
        return self._build(derivation, self._pass(self._checked, judging), None)

    def _always_builds(self, derivation: Derivation, value: object) -> bool:
        before = global_generators.present_states()
        for _ in range(_BUILDS_THAT_AGREE):
            again = self._build(derivation, self._last_pass, None)
            if global_generators.were_used_since(before) or not are_alike(value, again):
                return False
        return True

    def _build(self, derivation: Derivation, makers: list[Any], rng: random.Random | None) -> Any:
        opcodes, payloads = self._opcodes, derivation.payloads
        payload, constant, end, plain_list, script = _PAYLOAD, _CONSTANT, _END, _LIST, _SCRIPT
        unread = len(payloads)
        # Backwards, every constructor finds its finished children on the stack, the first one on top.
        stack: list[Any] = []
        ends: list[int] = []
        key_places: list[int] = []
        labels = reversed(derivation.shape)
        for label in labels:
            opcode = opcodes[label]
            if opcode >= 0:
                if opcode == 1:
                    stack[-1] = makers[label](stack[-1])
                elif opcode == 2:
                    stack[-1] = makers[label](stack.pop(), stack[-1])
                elif opcode == 0:
                    stack.append(makers[label]())
                else:
                    stack[-opcode:] = [makers[label](*stack[: -opcode - 1 : -1])]
            elif opcode == payload:
                unread -= 1
                stack.append(payloads[unread])
            elif opcode == constant:
                stack.append(makers[label])
            elif opcode == end:
                ends.append(len(stack))
            elif opcode > _LEAF:
                start = ends.pop()
                if start == len(stack) and opcode != script:
                    stack.append([] if opcode == plain_list else makers[label]([]))
                    continue
                items = stack[start:]
                del stack[start:]
                items.reverse()
                if opcode == _DISTINCT:
                    self._separate_keys(label, items, key_places, payloads, rng)
                if opcode == plain_list:
                    stack.append(items)
                elif opcode == script:
                    # The labels that are still to be read are those before this one.
                    stack.append(makers[label](items, partial(self._subtree, derivation, length_hint(labels))))
                else:
                    stack.append(makers[label](items))
            else:
                unread -= 1
                stack.append(makers[label](payloads[unread]))
                if opcode == _KEY:
                    key_places += (unread, label)
        return stack[0]

    def _subtree(self, derivation: Derivation, index: int) -> Node:
        """Gives the node of the label at this index. The derivation may be that of a part of a value."""
        root = tree_anywhere(self.system, derivation)
        return place_at(root, index - derivation.shape[:index].count(END)).node

    def _separate_keys(
        self, label: int, items: list[Any], key_places: list[int], payloads: list[Payload], rng: random.Random | None
    ) -> None:
        constructor = self._constructors[label]
        width = len(constructor.fields)
        keys = items[::width]
        places: list[int] = []
        if constructor.has_lone_keys:
            places = key_places[-2 * len(keys) :]
            del key_places[-2 * len(keys) :]
        if len(set(keys)) == len(keys):
            return
        leaf = self._leaves[places[1]] if places else None
        if leaf is None or rng is None:
            raise DuplicateKeys
        randomness, seen = Randomness(rng), set()
        randomness.narrow = False
        for index, key in enumerate(keys):
            tries = 0
            while key in seen:
                if (tries := tries + 1) > _SPARE_KEY_TRIES + _TRIES_FOR_A_KEY * len(keys):
                    raise DuplicateKeys
                payload = payloads[places[-2 - 2 * index]] = leaf.draw(randomness)
                key = items[index * width] = self._makers[places[1]](payload)
            seen.add(key)


def _opcode(constructor: Constructor) -> int:
    form = constructor.form
    if form.kind is Kind.END:
        return _END
    if form.is_a_script:
        return _SCRIPT
    if form.kind is Kind.COLLECTION:
        return _DISTINCT if form.distinct else _LIST if form.make is list and not form.check else _COLLECTION
    if form.kind is Kind.CONSTANT and not form.converts:
        return _CONSTANT
    if form.leaf is not None:
        return _KEY if constructor.is_lone_key else _LEAF if form.leaf.make or form.converts else _PAYLOAD
    return len(constructor.fields)
