"""Writes a run as a program that can be pasted into a test, below a line that makes `target`."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ...shared.keys import shortened
from ..names import expression_for
from .call import Call, Failure, Step
from .operators import OPERATORS
from .references import PLACEHOLDER, LiveResults, NoEarlierResult

LONGEST_COMMENT = 160
Texts = tuple[Sequence[str], Mapping[str, str]]
"""The Python for a call's positional and keyword arguments."""


def planned_steps(calls: Sequence[Call]) -> list[Step]:
    """Gives the steps of calls that have not run. It supposes that each of them returns."""
    live, steps = LiveResults(), []
    for number, call in enumerate(calls):
        live.begin_call()
        try:
            call._copied(live.pick, lambda log: log)
        except NoEarlierResult:
            continue
        live.end_call()
        steps.append(Step(number, live.picked))
        if call._method.result_kind is not None:
            live.add(call._method.result_kind, call._tag, number)
    return steps


class Program:
    def __init__(
        self, steps: Sequence[Step], failure: Failure | None, awaited: set[str], names: Mapping[str, Any]
    ) -> None:
        """`names` are those of the test's module."""
        self._steps, self._failure, self._awaited, self._names = steps, failure, awaited, names
        used = sorted({number for step in steps for number in step.picked})
        self._variables = {number: f"v{rank}" for rank, number in enumerate(used, 1)}

    def lines(self, calls: Sequence[Call], texts: Sequence[Texts]) -> Iterator[str]:
        """`texts` has an item for each step."""
        failure = self._failure
        comment = f"  # <-- fails: {shortened(failure.comment, LONGEST_COMMENT)}" if failure else ""
        for step, arguments in zip(self._steps, texts):
            is_failing = failure is not None and failure.check is None and step is self._steps[-1]
            expected = failure.expected if failure and is_failing else None
            yield self._statement(step, calls[step.number].name, arguments, expected) + comment * is_failing
        if failure and failure.check:
            call = f"{'await ' * ('' in self._awaited)}{expression_for(failure.check, self._names)}(target)"
            yield f"{'assert ' * bool(failure.expected)}{call}{comment}"

    def _statement(self, step: Step, name: str, arguments: Texts, expected: str | None) -> str:
        picks = iter(step.picked)
        args, kwargs = arguments
        texts = [*args, *(f"{keyword}={text}" for keyword, text in kwargs.items())]
        texts = [re.sub(PLACEHOLDER, lambda _: self._variables.get(next(picks, -1), "None"), each) for each in texts]
        operator = OPERATORS.get(name)
        if operator and operator.syntax.count("{") == len(texts) + 1:
            text = operator.syntax.format("target", *texts)
        else:
            text = f"target{f'.{name}' * (name != '__call__')}({', '.join(texts)})"
        is_a_statement = operator is not None and operator.is_a_statement
        text = f"await {text}" if name in self._awaited else text
        if step.is_listed and not is_a_statement:
            text = f"list({'target' if name == '__iter__' else text})"
        if step.raised:
            return f"with pytest.raises({expression_for(step.raised, self._names)}): {text}"
        if is_a_statement:
            return text
        if expected is not None:
            return f"assert {text} == {expected}"
        return f"{self._variables[step.number]} = {text}" if step.number in self._variables else text
