"""Judges what the target did in one call by what the model did.

Values are compared by the rule in `equality.py`. This module adds what is not a value: an exception, the items that an
iterator gave before it ended or raised, a context manager, and what an interface leaves open.
"""

from collections import abc
from collections.abc import Mapping
from typing import Any, NamedTuple

from . import assertions
from .assertions import shown
from .bodies import ENTERED_BODIES, ITERATED_BODIES, Outcome
from .call import Method
from .containers import Contract, Removal
from .equality import MAX_LISTED, Equality, endless, has_equality, listed, may_be_listed
from .exceptions import is_an_assertion
from .steps import Assertion, Body, Failure, Step


class Disagreement(NamedTuple):
    """A call in which the two sides differ."""

    failure: Failure
    error: BaseException | None = None
    """The exception that the test fails with. Where there is none, it fails with an AssertionError."""


class Comparison:
    """The judge of one run."""

    def __init__(self, target: object, model: Any, names: Mapping[str, Any]) -> None:
        """`names` are those of the test's module."""
        self._model = model
        self._names = names
        self.equality = Equality()
        self.equality.pair(target, model)

    def judge(
        self, method: Method, step: Step, actual: Outcome, expected: Outcome, has_handles: bool
    ) -> Disagreement | None:
        """It amends the step, so that the program makes the call as it was judged."""
        self.equality.title = method.name
        if is_an_assertion(expected.error):
            return Disagreement(Failure(f"the model raises {shown(expected.error)}"), expected.error)
        contract = method.contract.beside(self._model)
        if _are_compared_by_items(contract, actual, expected):
            has_any_order = _has_any_order(contract, actual.value, expected.value)
            return self._judge_items(step, actual, expected, has_any_order)
        if actual.error is not None or expected.error is not None:
            return self._judge_errors(step, actual, expected)
        if actual.handling.body in ENTERED_BODIES and expected.handling.body in ENTERED_BODIES:
            return self._judge_managers(step, actual, expected)

        step.handling = step.handling._replace(body=Body.NONE)
        has_handles = has_handles and not _are_different_members(method, actual.value, expected.value)
        if self.equality.agree(actual.value, expected.value, has_handles=has_handles):
            return None
        comment = _both(actual, expected)
        if expected.value is self._model:
            return Disagreement(Failure(comment, Assertion("assert ", " is target")))
        if type(actual.value) is type(expected.value) and not has_equality(actual.value):
            comment += f". {type(actual.value).__name__} defines no ==, so return what can be compared"
        return Disagreement(Failure(comment, assertions.equal_to(actual.value, expected.value, self._names)))

    def _judge_errors(self, step: Step, actual: Outcome, expected: Outcome) -> Disagreement | None:
        if expected.error is not None:
            step.raised = type(expected.error)
            if isinstance(actual.error, step.raised):
                return None
        return Disagreement(Failure(_both(actual, expected)), actual.error)

    def _judge_managers(self, step: Step, actual: Outcome, expected: Outcome) -> Disagreement | None:
        """What `as` gives is often a handle, such as a transaction."""
        if self.equality.agree(actual.entered, expected.entered, has_handles=True):
            return None
        comment = f"the target enters with {shown(actual.entered)}, and the model with {shown(expected.entered)}"
        assertion = assertions.equal_to(actual.entered, expected.entered, self._names)
        if actual.is_entered_listed:
            assertion = Assertion(f"{assertion.before}list(", f"){assertion.after}")
        return Disagreement(Failure(comment, assertion))

    def _judge_items(self, step: Step, actual: Outcome, expected: Outcome, has_any_order: bool) -> Disagreement | None:
        items = _items_of(actual)
        expected_items = _items_of(expected)
        if step.handling.body not in ITERATED_BODIES:
            is_async = actual.value is None and expected.handling.body is Body.ITERATED_ASYNC
            step.handling = step.handling._replace(body=Body.ITERATED_ASYNC if is_async else Body.ITERATED)
        if actual.error is not None and (expected.error is None or len(items) < len(expected_items)):
            return Disagreement(Failure(_both(actual, expected)), actual.error)

        # The program takes only as many items as it needs, since the target's may never end.
        if expected.error is not None:
            step.handling = step.handling._replace(limit=len(expected_items))
            items = items[: len(expected_items)]
        elif len(items) > MAX_LISTED:
            step.handling = step.handling._replace(limit=len(expected_items) + 1)
            items = items[: len(expected_items) + 1]

        if has_any_order and not self.equality.agree_in_any_order(items, expected_items):
            assertion = assertions.with_the_items(items, expected_items, self._names)
            return Disagreement(Failure(_both(actual, expected), assertion))
        if not has_any_order and not self.equality.agree(items, expected_items):
            assertion = assertions.equal_to(items, expected_items, self._names)
            return Disagreement(Failure(_both(actual, expected), assertion))
        if len(expected_items) > MAX_LISTED:
            raise endless(self.equality.title)
        if expected.error is None:
            return None
        if len(actual.items or ()) == len(expected_items):
            step.handling = step.handling._replace(limit=None)
            return self._judge_errors(step, actual, expected)
        step.handling = step.handling._replace(limit=len(expected_items) + 1)
        step.raised = type(expected.error)
        return Disagreement(Failure(_both(actual, expected)))

    def follow_removal(self, removal: Removal, method: Method, removed: object) -> Disagreement | None:
        """Removes from the model whichever member the target has chosen to remove."""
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


def _are_compared_by_items(contract: Contract, actual: Outcome, expected: Outcome) -> bool:
    if actual.items is None and expected.items is None:
        are_sets = isinstance(actual.value, abc.Set) and isinstance(expected.value, abc.Set)
        return are_sets and contract.has_any_order
    return all(
        outcome.items is not None or outcome.error is not None or may_be_listed(outcome.value)
        for outcome in (actual, expected)
    )


def _items_of(outcome: Outcome) -> list[Any]:
    """A list or another collection stands for an iterator over it. A call that raised has given no items."""
    if outcome.items is None and outcome.error is None:
        outcome.items, outcome.error = listed(outcome.value)
    return outcome.items or []


def _has_any_order(contract: Contract, *values: object) -> bool:
    """A view of keys is a set to another view, but has an order beside a list or an iterator."""
    if contract.has_any_order or contract.has_fixed_order:
        return contract.has_any_order
    if any(isinstance(value, set | frozenset) for value in values):
        return True
    return all(isinstance(value, abc.Set) for value in values)


def _are_different_members(method: Method, result: object, expected: object) -> bool:
    """Says whether the two sides have taken different members of the union that the method returns."""
    of_target = {cls for cls in method.result_classes if isinstance(result, cls)}
    of_model = {cls for cls in method.result_classes if isinstance(expected, cls)}
    return bool(of_target and of_model) and of_target.isdisjoint(of_model)


def _both(actual: Outcome, expected: Outcome) -> str:
    return f"the target {_described(actual)}, and the model {_described(expected)}"


def _described(outcome: Outcome) -> str:
    # No more items than this fit into a message.
    first_items = outcome.items and outcome.items[: assertions.LONGEST_SHOWN]
    if outcome.error is None:
        return f"gives {shown(outcome.value if first_items is None else first_items)}"
    if first_items:
        return f"gives {shown(first_items)} and then raises {shown(outcome.error)}"
    return f"raises {shown(outcome.error)}"
