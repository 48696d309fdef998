"""Judges what the target did in one call by what the model did. `runner.py` uses it under `compare`.

Plain values are compared by the rule in `equality.py`. This module adds what is not a value:

- An exception of the model must be matched by one of the same class, or of a subclass.
- Iterators are compared by the items that they gave, and then by how they ended.
- Context managers are compared by what `as` gave.
- What a container's interface leaves open is not held against the target: the order of items, or which one is popped.

Throughout, `actual` is the target's outcome and `expected` is the model's. `traced` is the call's entry in the trace,
from which a failure's program is written.
"""

from collections import abc
from collections.abc import Mapping
from typing import Any, NamedTuple

from . import assertions
from .assertions import shown
from .bodies import ENTERED_BODIES, ITERATED_BODIES, CallOutcome
from .call import MethodInfo
from .containers import Contract, Removal
from .equality import MAX_LISTED, Equality, endless_iterator_error, has_equality, listed, may_be_listed
from .exceptions import is_an_assertion
from .traces import Assertion, Body, Failure, TracedCall


class Disagreement(NamedTuple):
    """A call in which the two sides differ."""

    failure: Failure
    """What the program says of it."""
    error: BaseException | None = None
    """The exception that the test fails with. Where there is none, it fails with an AssertionError."""


class Comparison:
    """Judges the calls of one `compare`. It remembers which objects of the two sides stand for each other."""

    def __init__(self, target: object, model: Any, names: Mapping[str, Any]) -> None:
        """`names` are those of the test's module, which the assertion in a program may use."""
        self._model = model
        self._names = names
        self.equality = Equality()
        self.equality.pair(target, model)

    def judge(
        self, method: MethodInfo, traced: TracedCall, actual: CallOutcome, expected: CallOutcome, has_handles: bool
    ) -> Disagreement | None:
        """Gives the disagreement between the two outcomes of a call, or None if they agree.

        `has_handles` says that later calls may take objects from the result. Those need no equal if they have no `==`.
        It also amends `traced`, so that the program makes the call as it was judged.
        """
        self.equality.title = method.name
        if is_an_assertion(expected.error):
            return Disagreement(Failure(f"the model raises {shown(expected.error)}"), expected.error)
        contract = method.contract.beside(self._model)
        if _are_compared_by_items(contract, actual, expected):
            has_any_order = _has_any_order(contract, actual.value, expected.value)
            return self._judge_items(traced, actual, expected, has_any_order)
        if actual.error is not None or expected.error is not None:
            return self._judge_errors(traced, actual, expected)
        if actual.handling.body in ENTERED_BODIES and expected.handling.body in ENTERED_BODIES:
            return self._judge_managers(traced, actual, expected)

        traced.handling = traced.handling._replace(body=Body.NONE)
        # A handle needs no equal, but under `-> Handle | Error` it must not agree with an Error.
        has_handles = has_handles and not _are_different_members(method, actual.value, expected.value)
        if self.equality.agree(actual.value, expected.value, has_handles=has_handles):
            return None
        comment = _describe_both(actual, expected)
        if expected.value is self._model:
            return Disagreement(Failure(comment, Assertion("assert ", " is target")))
        if type(actual.value) is type(expected.value) and not has_equality(actual.value):
            comment += f". {type(actual.value).__name__} defines no ==, so return what can be compared"
        return Disagreement(Failure(comment, assertions.equal_to(actual.value, expected.value, self._names)))

    def _judge_errors(self, traced: TracedCall, actual: CallOutcome, expected: CallOutcome) -> Disagreement | None:
        """Judges a call in which at least one side raised. The target must raise an instance of the model's class."""
        if expected.error is not None:
            traced.raised = type(expected.error)
            if isinstance(actual.error, traced.raised):
                return None
        return Disagreement(Failure(_describe_both(actual, expected)), actual.error)

    def _judge_managers(self, traced: TracedCall, actual: CallOutcome, expected: CallOutcome) -> Disagreement | None:
        """Judges two context managers by what `as` gave. That is often a handle, such as a transaction."""
        if self.equality.agree(actual.entered, expected.entered, has_handles=True):
            return None
        comment = f"the target enters with {shown(actual.entered)}, and the model with {shown(expected.entered)}"
        assertion = assertions.equal_to(actual.entered, expected.entered, self._names)
        if actual.is_entered_listed:
            assertion = Assertion(f"{assertion.before}list(", f"){assertion.after}")
        return Disagreement(Failure(comment, assertion))

    def _judge_items(
        self, traced: TracedCall, actual: CallOutcome, expected: CallOutcome, has_any_order: bool
    ) -> Disagreement | None:
        """Judges two results by their items, and then by the exception that ended the model's, if one did."""
        items = _items_of(actual)
        expected_items = _items_of(expected)
        if traced.handling.body not in ITERATED_BODIES:
            # The target gave a collection or raised at once, but the program must list the result all the same.
            is_async = actual.value is None and expected.handling.body is Body.ITERATED_ASYNC
            traced.handling = traced.handling._replace(body=Body.ITERATED_ASYNC if is_async else Body.ITERATED)
        if actual.error is not None and (expected.error is None or len(items) < len(expected_items)):
            return Disagreement(Failure(_describe_both(actual, expected)), actual.error)

        # The program takes only as many items as it needs, since the target's may never end.
        if expected.error is not None:
            traced.handling = traced.handling._replace(limit=len(expected_items))
            items = items[: len(expected_items)]
        elif len(items) > MAX_LISTED:
            traced.handling = traced.handling._replace(limit=len(expected_items) + 1)
            items = items[: len(expected_items) + 1]

        if has_any_order and not self.equality.agree_in_any_order(items, expected_items):
            assertion = assertions.with_the_items(items, expected_items, self._names)
            return Disagreement(Failure(_describe_both(actual, expected), assertion))
        if not has_any_order and not self.equality.agree(items, expected_items):
            assertion = assertions.equal_to(items, expected_items, self._names)
            return Disagreement(Failure(_describe_both(actual, expected), assertion))
        if len(expected_items) > MAX_LISTED:
            raise endless_iterator_error(self.equality.title)
        if expected.error is None:
            return None
        return self._judge_ending(traced, actual, expected, len(expected_items))

    def _judge_ending(
        self, traced: TracedCall, actual: CallOutcome, expected: CallOutcome, item_count: int
    ) -> Disagreement | None:
        """Judges how the target's iterator went on, where the model's raised after `item_count` items that agree."""
        assert expected.error is not None
        if len(actual.items or ()) == item_count:
            traced.handling = traced.handling._replace(limit=None)
            return self._judge_errors(traced, actual, expected)
        # The target gave a further item. The program asks for that one, and expects the model's exception.
        traced.handling = traced.handling._replace(limit=item_count + 1)
        traced.raised = type(expected.error)
        return Disagreement(Failure(_describe_both(actual, expected)))

    def follow_removal(self, removal: Removal, method: MethodInfo, removed: object) -> Disagreement | None:
        """Removes from the model whichever member the target has chosen to remove, as in `popitem`.

        The model's own method is not called, since it might choose another. `removed` is the target's result. It is a
        disagreement if the model holds no such member.
        """
        self.equality.title = method.name
        chosen = removal.member_in(removed)
        for member in list(self._model):
            # Only the chosen key is looked up, since a lookup in a cache changes what that evicts next.
            is_chosen = self.equality.agree(chosen, member)
            if is_chosen and self.equality.agree(removed, removal.result_for(self._model, member)):
                removal.remove(self._model, member)
                return None
        members = [removal.result_for(self._model, member) for member in list(self._model)]
        comment = f"the target gives {shown(removed)}, and the model holds {shown(members)}"
        return Disagreement(Failure(comment, assertions.one_of(members, self._names)))


def _are_compared_by_items(contract: Contract, actual: CallOutcome, expected: CallOutcome) -> bool:
    """Says whether the two results are to be judged as series of items, and not as values.

    They are if one was iterated over and the other can be or has raised, or if they are sets that may have any order.
    """
    if actual.items is None and expected.items is None:
        are_sets = isinstance(actual.value, abc.Set) and isinstance(expected.value, abc.Set)
        return are_sets and contract.has_any_order
    return all(
        outcome.items is not None or outcome.error is not None or may_be_listed(outcome.value)
        for outcome in (actual, expected)
    )


def _items_of(outcome: CallOutcome) -> list[Any]:
    """Gives the items of a result, and lists them in the outcome if that has not been done.

    A list or another collection stands for an iterator over it. A call that raised has given no items.
    """
    if outcome.items is None and outcome.error is None:
        outcome.items, outcome.error = listed(outcome.value)
    return outcome.items or []


def _has_any_order(contract: Contract, *values: object) -> bool:
    """Says whether the items of these results may come in any order.

    The interface decides if it has a say. Otherwise they may if one is a built-in set, or if all are set-like. So a
    view of keys is a set to another view, but has an order beside a list or an iterator.
    """
    if contract.has_any_order or contract.has_fixed_order:
        return contract.has_any_order
    if any(isinstance(value, set | frozenset) for value in values):
        return True
    return all(isinstance(value, abc.Set) for value in values)


def _are_different_members(method: MethodInfo, result: object, expected: object) -> bool:
    """Says whether the two sides have taken different members of the union that the method returns."""
    of_target = {cls for cls in method.result_classes if isinstance(result, cls)}
    of_model = {cls for cls in method.result_classes if isinstance(expected, cls)}
    return bool(of_target and of_model) and of_target.isdisjoint(of_model)


def _describe_both(actual: CallOutcome, expected: CallOutcome) -> str:
    return f"the target {_described(actual)}, and the model {_described(expected)}"


def _described(outcome: CallOutcome) -> str:
    """Says what one side did, in words that follow "the target" or "the model"."""
    # No more items than this fit into a message.
    first_items = outcome.items and outcome.items[: assertions.LONGEST_SHOWN]
    if outcome.error is None:
        return f"gives {shown(outcome.value if first_items is None else first_items)}"
    if first_items:
        return f"gives {shown(first_items)} and then raises {shown(outcome.error)}"
    return f"raises {shown(outcome.error)}"
