"""Builds the object of a derivation, through each class's own constructor.

One *pass* reads the shape backwards, with a stack of finished objects. Each constructor then finds its children on the
stack, the first on top. For `Pair(1, [2])`, whose shape is `Pair, int, list, int, END`:

    label   what is done                               the stack afterwards
    END     note the height of the stack
    int     push the last payload                      2
    list    replace all above that height by a list    [2]
    int     push the payload before                    [2], 1
    Pair    replace the top two by a Pair              Pair(1, [2])

A *lone key* is a leaf that is the whole key of a dict or member of a set. If one repeats, it can be drawn again in the
middle of a pass, so that the whole value need not be refused.

Most types need one pass. A predicate on a record or a collection needs more, since it may change its argument, as one
does that sorts a list or uses up an iterator:

1. Each predicate judges the objects of a *checking pass* of its own, which are then thrown away.
2. The *last pass* builds the object that is handed out. No predicate gets a chance to change it.
3. If the user's code has made those passes come out differently, the predicates have said nothing about the last
   object. The value is then built in one more pass, in which they judge copies.
"""

import gc
import random
from collections.abc import Callable, Sequence
from functools import cache, partial
from operator import length_hint
from typing import Any, NamedTuple

from ..._base import global_generators
from ..._leaves.contract import Leaf
from ..._leaves.payload import Payload
from ..._leaves.randomness import Randomness
from ..._model.specification.schema import END, Derivation
from ..._model.specification.system import System
from ...errors import BoltzmannError
from ..tree.nodes import Node, tree_anywhere
from ..tree.places import place_at
from .judging import Check, Judging, judging_a_copy, judging_a_stand_in, judging_if_immutable, judging_itself
from .likeness import are_alike
from .opcodes import (
    CONSTANT,
    DISTINCT_COLLECTION,
    END_OF_COLLECTION,
    LONE_KEY,
    LOWEST_OF_COLLECTIONS,
    PAYLOAD,
    PLAIN_LIST,
    SCRIPT,
    opcode_of,
)
from .retrying import Retrying
from .users_code import is_a_function_call, is_made_by_users_code

# A pass costs as much as a whole build. So if a type has more predicates than this, they share one checking pass.
_MOST_CHECKING_PASSES = 4

# How often a repeated key is drawn again: this many times for each key of the collection, and some spare times. The
# last free key of a small type is hit about once in as many tries as there are keys.
_TRIES_FOR_A_KEY = 20
_SPARE_KEY_TRIES = 200

# How many builds must come out alike before we take it that a value owes nothing to chance.
_BUILDS_THAT_AGREE = 10

_Makers = list[Any]
"""For each label, the function that makes its object in one pass. For a constant, it holds the object itself."""

_LoneKeys = list[tuple[int, int]]
"""For each lone key whose collection a pass has yet to reach: the index of its payload, and its label."""


class Drawn(NamedTuple):
    """A valid derivation, with the object that was built from it."""

    derivation: Derivation
    value: Any


class DuplicateKeys(ValueError):
    """A dict or a set would come out shorter than its derivation, since two of its keys are equal."""

    def __init__(self) -> None:
        super().__init__("its keys or members are not all distinct")


class PartsRefused(ValueError):
    """A constructor refuses its value because of a few small parts below it, so that a repair need redraw only those.

    `faults` has an entry for each thing that is wrong. The entry lists the objects that may be to blame for it.
    """

    def __init__(self, message: str, faults: Sequence[Sequence[object]]) -> None:
        super().__init__(message)
        self.faults = faults


class collector_paused:
    """Switches the garbage collector off for a block. It would walk a growing value again and again, for nothing."""

    def __enter__(self) -> None:
        self._was_enabled = gc.isenabled()
        gc.disable()

    def __exit__(self, *_: object) -> None:
        if self._was_enabled:
            gc.enable()


class Builder:
    """Turns the derivations of one system into objects, and so decides which derivations are valid.

    Sampling, mutation and shrinking work on derivations, which fit the types but may still be refused by a constructor
    or a predicate. A derivation is valid if building it raises nothing. Each build calls the constructors anew, so a
    test may change the object that it gets. Were objects kept in place of derivations, such a test would spoil the
    value that is then shrunk, printed and saved.

    A builder works out beforehand all that it can for each label, so make one for a system and keep it.
    """

    def __init__(self, system: System, on_refusal: Callable[[Exception], None] = lambda _: None) -> None:
        """`on_refusal` is called with each exception that `if_valid` takes for a refusal."""
        self.system = system
        self._on_refusal = on_refusal
        self._constructors = system.constructors
        self._opcodes = [opcode_of(constructor) for constructor in self._constructors]
        forms = [constructor.form for constructor in self._constructors]
        self._leaves: list[Leaf | None] = [form.leaf for form in forms]
        self._has_leaves = any(self._leaves)
        self.may_vary = any(is_made_by_users_code(form) for form in forms)
        """Whether two builds of one derivation may differ, since some constructor runs the user's code."""
        self._function_calls = {label: Retrying() for label, form in enumerate(forms) if is_a_function_call(form)}

        self._makers: _Makers = []
        """What all passes start from. A check that is known to change nothing is part of these already."""
        self._checks: dict[int, Check] = {}
        """The other checks, by label. They may change their arguments."""
        for label, form in enumerate(forms):
            maker = form.make() if self._opcodes[label] == CONSTANT else form.make
            if form.check and form.check_is_harmless:
                maker = partial(_make_and_check, maker, form.check)
            elif form.check:
                self._checks[label] = form.check
            self._makers.append(maker)

        self._checking_passes = self._makers_for_checking_passes()
        # The last object may differ from those that were judged. What no predicate can change is safe to judge again.
        labels_to_judge_again = list(self._checks) if self.may_vary else []
        self._last_pass = self._makers_for_a_pass(labels_to_judge_again, judging_if_immutable)

    def _makers_for_checking_passes(self) -> list[_Makers]:
        if len(self._checks) <= _MOST_CHECKING_PASSES:
            label_groups = [[label] for label in self._checks]
        else:
            label_groups = [list(self._checks)]
        judging = judging_a_stand_in if self._function_calls else judging_itself
        return [self._makers_for_a_pass(labels, judging) for labels in label_groups]

    def _makers_for_a_pass(self, checked_labels: list[int], judging: Judging) -> _Makers:
        """Gives the makers of a pass in which the objects of some labels are checked, in the given way."""
        makers = self._makers.copy()
        for label in checked_labels:
            makers[label] = partial(_make_and_check, makers[label], judging(self._checks[label]))
        # The retrying goes around the check, so that a function is also called again if its result is refused.
        for label, retrying in self._function_calls.items():
            makers[label] = partial(retrying.call, makers[label])
        return makers

    def with_payloads(self, shape: list[int], rng: random.Random) -> Derivation:
        """Makes a shape into a derivation, by drawing a payload for each of its leaves."""
        if not self._has_leaves:
            # This takes no random numbers, so that the bits which a shape has used can be counted.
            return Derivation(shape, [])
        # This runs for every label. With `map` and `filter`, the loop is in C.
        leaf_or_none_for_each_label = map(self._leaves.__getitem__, shape)
        leaves = filter(None, leaf_or_none_for_each_label)
        payloads = list(map(Randomness(rng).draw, leaves))
        return Derivation(shape, payloads)

    def if_valid(self, derivation: Derivation, rng: random.Random | None = None) -> Drawn | None:
        """Builds as `build` does, but gives None if a constructor or a predicate refuses."""
        try:
            return Drawn(derivation, self.build(derivation, rng))
        except BoltzmannError:
            # An error of ours is no refusal. It must reach the user.
            raise
        except Exception as error:
            self._on_refusal(error)
            return None

    def accepts(self, derivation: Derivation) -> bool:
        """Whether the derivation is valid."""
        return self.if_valid(derivation) is not None

    def build(self, derivation: Derivation, rng: random.Random | None = None) -> Any:
        """Gives a new object for the derivation. Raises whatever a constructor or a predicate raises.

        With `rng`, a lone key that repeats is drawn again, and its payload is replaced in `derivation` itself.
        """
        with collector_paused():
            judged_values = []
            for makers in self._checking_passes:
                judged_values.append(self._run_pass(derivation, makers, rng))
                self._begin_another_pass()
            value = self._run_pass(derivation, self._last_pass, rng)
            if not self.may_vary or all(are_alike(value, judged) for judged in judged_values):
                return value
            return self._build_while_judging_copies(derivation, value)

    def _begin_another_pass(self) -> None:
        """Is called between two passes. `SeededBuilder` overrides it, to give each pass the same random numbers."""

    def _build_while_judging_copies(self, derivation: Derivation, unjudged_value: object) -> Any:
        """Builds the value in a single pass, in which each predicate judges a copy of its object.

        `unjudged_value` is the object of the last pass. It differs from an object that a predicate has seen, either by
        chance or because the predicate has changed that one.
        """
        self._begin_another_pass()
        # Finding this out takes many builds, so it is done only if an object cannot be copied, and only once.
        is_determined = cache(partial(self._always_builds, derivation, unjudged_value))
        judging = partial(judging_a_copy, is_determined=is_determined)
        makers = self._makers_for_a_pass(list(self._checks), judging)
        return self._run_pass(derivation, makers, None)

    def _always_builds(self, derivation: Derivation, value: object) -> bool:
        """Whether further builds all come out like `value`, and none of them uses the global generators."""
        states = global_generators.present_states()
        for _ in range(_BUILDS_THAT_AGREE):
            rebuilt = self._run_pass(derivation, self._last_pass, None)
            if global_generators.were_used_since(states) or not are_alike(value, rebuilt):
                return False
        return True

    def _run_pass(self, derivation: Derivation, makers: _Makers, rng: random.Random | None) -> Any:
        """Runs one pass over the derivation, as the top of this module shows, and gives the root's object.

        The loop runs for every node of every example. So it stays one function, the commonest cases come first, and
        the commonest opcodes are copied into local variables, which are quicker to read than globals.
        """
        payload_opcode = PAYLOAD
        constant_opcode = CONSTANT
        end_opcode = END_OF_COLLECTION
        plain_list_opcode = PLAIN_LIST
        script_opcode = SCRIPT
        opcodes = self._opcodes
        payloads = derivation.payloads
        # The payloads are read backwards too. This is the index of the one that was read last.
        payload_index = len(payloads)
        stack: list[Any] = []
        # For each collection whose END has been read but not its label: where its items start on the stack.
        item_starts: list[int] = []
        lone_keys: _LoneKeys = []

        labels = reversed(derivation.shape)
        for label in labels:
            opcode = opcodes[label]
            if opcode >= 0:
                # It is a record, and the opcode is its number of fields. Small records are made without slicing.
                if opcode == 1:
                    stack[-1] = makers[label](stack[-1])
                elif opcode == 2:
                    stack[-1] = makers[label](stack.pop(), stack[-1])
                elif opcode == 0:
                    stack.append(makers[label]())
                else:
                    # The slice is the top `opcode` objects, from the top down.
                    record = makers[label](*stack[: -opcode - 1 : -1])
                    stack[-opcode:] = [record]
            elif opcode == payload_opcode:
                payload_index -= 1
                stack.append(payloads[payload_index])
            elif opcode == constant_opcode:
                stack.append(makers[label])
            elif opcode == end_opcode:
                item_starts.append(len(stack))
            elif opcode >= LOWEST_OF_COLLECTIONS:
                start = item_starts.pop()
                if start == len(stack) and opcode != script_opcode:
                    # Empty collections are common, and need no slicing.
                    if opcode == plain_list_opcode:
                        stack.append([])
                    else:
                        stack.append(makers[label]([]))
                    continue
                items = stack[start:]
                del stack[start:]
                items.reverse()
                if opcode == plain_list_opcode:
                    stack.append(items)
                elif opcode == script_opcode:
                    # The labels that are still to be read are those before this one, so their number is its index.
                    get_tree = partial(self._tree_of_script, derivation, length_hint(labels))
                    stack.append(makers[label](items, get_tree))
                else:
                    if opcode == DISTINCT_COLLECTION:
                        self._make_keys_distinct(label, items, lone_keys, payloads, rng)
                    stack.append(makers[label](items))
            else:
                # It is a MADE_LEAF or a LONE_KEY.
                payload_index -= 1
                stack.append(makers[label](payloads[payload_index]))
                if opcode == LONE_KEY:
                    lone_keys.append((payload_index, label))
        return stack[0]

    def _tree_of_script(self, derivation: Derivation, index: int) -> Node:
        """Gives the node of the label at this index of the shape. The derivation may be that of a part of a value."""
        root = tree_anywhere(self.system, derivation)
        # An END has an index in the shape, but no position in the tree.
        position = index - derivation.shape[:index].count(END)
        return place_at(root, position).node

    def _make_keys_distinct(
        self, label: int, items: list[Any], lone_keys: _LoneKeys, payloads: list[Payload], rng: random.Random | None
    ) -> None:
        """Draws the repeated keys of a dict or a set again, and puts the new ones into `items` and `payloads`.

        That is possible only with `rng`, and only for lone keys. Otherwise a repeat raises DuplicateKeys. In any case
        the collection's own entries are taken off `lone_keys`.
        """
        constructor = self._constructors[label]
        # A dict's items are its keys and values in turn.
        width = len(constructor.fields)
        keys = items[::width]
        own_lone_keys: _LoneKeys = []
        if constructor.has_lone_keys:
            own_lone_keys = lone_keys[-len(keys) :]
            del lone_keys[-len(keys) :]
        if len(set(keys)) == len(keys):
            return
        if rng is None or not own_lone_keys:
            raise DuplicateKeys

        # All lone keys of one collection have the same label.
        _, key_label = own_lone_keys[0]
        leaf = self._leaves[key_label]
        assert leaf is not None
        # The pass has met the keys from the last to the first.
        own_lone_keys.reverse()
        randomness = Randomness(rng)
        # Narrow payloads lie close together, and so would repeat again.
        randomness.narrow = False
        most_tries = _SPARE_KEY_TRIES + _TRIES_FOR_A_KEY * len(keys)
        seen_keys = set()
        for index, key in enumerate(keys):
            tries = 0
            while key in seen_keys:
                tries += 1
                if tries > most_tries:
                    raise DuplicateKeys
                payload = leaf.draw(randomness)
                payload_index, _ = own_lone_keys[index]
                payloads[payload_index] = payload
                key = self._makers[key_label](payload)
                items[index * width] = key
            seen_keys.add(key)


def _make_and_check(make: Callable[..., object], check: Check, *arguments: object) -> object:
    value = make(*arguments)
    check(value)
    return value
