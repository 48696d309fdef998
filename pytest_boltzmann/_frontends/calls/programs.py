"""Writes a run as a program that can be pasted into a test, below a line that makes `target`."""

import ast
import inspect
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any

from ..._base.keys import shortened
from ..._base.scripts import FAILURE_MARK
from ..._model.specification.schema import ABSENT
from ..._values.tree.nodes import Node
from ..._values.writing.printing import Expressions
from ..draws.answers import choices_among, spelled_steps
from ..names import expression_for, module_to_import
from .arguments import Arguments, is_a_reference
from .bodies import ENTERED_BODIES
from .call import Call, Method
from .live_results import LiveResults, Origin, Result
from .operators import operator_for
from .running import Plan
from .steps import Assertion, Body, Failure, Handling, Record, Step

LONGEST_COMMENT = 160
INDENT = "    "

_MARKS = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}


def planned(plan: Plan) -> Record:
    """Gives the record of calls that have not run. It supposes that each of them returns what it is annotated to."""
    record = Record()
    live = LiveResults()
    for number, call in enumerate(plan.calls):
        references = Arguments(call, plan.ranks[number], plan.trees).references
        references = [reference._replace(requirement=None) for reference in references]
        picked = live.picks(references)
        if picked is None:
            continue
        live.consume(references, picked)
        step = Step(number, [result.origin for result in picked])
        step.handling = _planned_handling(call._method)
        record.steps.append(step)
        for route in call._method.routes:
            path = tuple(hop.place or 0 for hop in route.hops)
            result = Result(Origin(number, path), call._tag, object())
            result.kinds.add(route.kind)
            live.add([result])
    return record


def _planned_handling(method: Method) -> Handling:
    function = method.function
    if function is None:
        return Handling()
    is_awaited = inspect.iscoroutinefunction(function)
    if method.routes:
        return Handling(is_awaited)
    if inspect.isgeneratorfunction(function):
        return Handling(body=Body.ITERATED)
    if inspect.isasyncgenfunction(function):
        return Handling(body=Body.ITERATED_ASYNC)
    # A decorator that turns a generator into something else is most likely `contextmanager`.
    if inspect.isgeneratorfunction(inspect.unwrap(function)):
        return Handling(body=Body.ENTERED)
    if inspect.isasyncgenfunction(inspect.unwrap(function)):
        return Handling(body=Body.ENTERED_ASYNC)
    return Handling(is_awaited)


class Program:
    """The text of one run."""

    def __init__(self, plan: Plan, record: Record) -> None:
        self._plan = plan
        self._record = record
        self._expressions = Expressions(plan.trees.builder)
        self._modules: set[str] = set()
        """Those that the program needs, and the test's module has not imported."""
        self._variables: dict[int, dict[Origin, str]] = {}
        """For the number of each call, the variables for the parts of its result that later calls took."""
        taken = sorted({origin for step in record.steps for origin in step.picked}.union(record.kept_alive))
        for count, origin in enumerate(taken, 1):
            self._variables.setdefault(origin.call, {})[origin] = f"v{count}"

    def lines(self) -> list[str]:
        failure = self._record.failure
        steps = self._record.steps
        lines = []
        for step in steps:
            is_failing = failure is not None and failure.check is None and step is steps[-1]
            lines += self._lines_of_call(step, failure if is_failing else None)
        if failure and failure.check:
            call = f"{self._name_of(failure.check)}(target)"
            statements = _statements(call, failure.handling_of_check, failure.assertion)
            lines += _commented(statements, [_mark(failure)])
        imports = [f"import {module}" for module in sorted(self._modules)]
        return [*imports, *lines]

    def _lines_of_call(self, step: Step, failure: Failure | None) -> list[str]:
        call = self._plan.calls[step.number]
        texts = self._texts_of_values(step, call)
        assertion = failure.assertion if failure else None
        variables = self._variables.get(step.number, {})
        is_a_value_needed = assertion is not None or bool(variables) or step.handling != Handling()
        text = self._text_of_call(step, call, texts, is_a_value_needed)

        if variables:
            statements = _assignments(_consumed(text, step.handling), variables)
        else:
            statements = _statements(text, step.handling, assertion)
        comments = [_mark(failure)] if failure else []
        if step.is_skipped:
            # Outside a marked test, a false `assume` raises an exception.
            statements = _within("with pytest.raises(Exception)", statements)
            comments.append("assume() ends this call")
        elif step.raised:
            statements = _within(f"with pytest.raises({self._name_of(step.raised)})", statements)
        choices = [choice for steps in (step.draws or {}).values() for choice in choices_among(steps)]
        if choices:
            comments.append(f"chose {', '.join(choices)}")
        return [*self._expressions.take_statements(), *_commented(statements, comments)]

    def _texts_of_values(self, step: Step, call: Call) -> list[object]:
        """Gives the Python for each generated parameter, or ABSENT."""
        variables = (self._variables[origin.call][origin] for origin in step.picked)
        texts: list[object] = []
        for place in range(len(call._values)):
            node = self._plan.trees.of_argument(self._plan.ranks[step.number], place)
            if node.constructor.form.is_absent:
                texts.append(ABSENT)
            elif step.draws and place in step.draws:
                texts.append(spelled_steps(step.draws[place]))
            else:
                references: dict[Node, str] = {part: next(variables) for part in node.nodes() if is_a_reference(part)}
                texts.append(self._expressions.of(node, references))
        return texts

    def _text_of_call(self, step: Step, call: Call, texts: list[object], is_a_value_needed: bool) -> str:
        arguments = []
        for parameter, text in call._method.passed(texts):
            if parameter.kind is parameter.KEYWORD_ONLY:
                arguments.append(f"{parameter.name}={text}")
            elif parameter.kind not in _MARKS:
                arguments.append(text)
            elif text not in ("[]", "{}"):
                arguments.append(f"{_MARKS[parameter.kind]}{text}")

        operator = operator_for(call.name, len(call.args), len(call.kwargs))
        if operator and operator.is_a_statement and is_a_value_needed:
            operator = None
        if operator and operator.is_in_place and step.rebinds_the_target and not step.raised:
            operator = None
        if operator is None or any(argument.startswith("*") for argument in arguments):
            function = "target" if call.name == "__call__" else f"target.{call.name}"
            return f"{function}({', '.join(arguments)})"
        if call.name == "__iter__" and step.handling.body is Body.ITERATED:
            return "target"
        if operator.module and operator.module not in self._plan.names:
            self._modules.add(operator.module)
        if operator.syntax.startswith("({1}"):
            # As the left operand of `**`, -1 would lose its sign.
            arguments = [_as_an_operand(argument) for argument in arguments]
        return operator.syntax.format("target", *arguments)

    def _name_of(self, thing: Any) -> str:
        if module := module_to_import(thing, self._plan.names):
            self._modules.add(module)
        return expression_for(thing, self._plan.names)


def _as_an_operand(text: str) -> str:
    with suppress(SyntaxError, ValueError, RecursionError):
        is_compound = isinstance(ast.parse(text, mode="eval").body, ast.UnaryOp | ast.BinOp | ast.Lambda)
        if is_compound and not text.startswith("("):
            return f"({text})"
    return text


def _consumed(call: str, handling: Handling) -> str:
    """Gives an expression that awaits the call, and lists its items, as the run did."""
    if handling.is_awaited:
        call = f"await {call}"
    if handling.body is Body.ITERATED and handling.limit is None:
        return f"list({call})"
    if handling.body is Body.ITERATED:
        return f"[item for _, item in zip(range({handling.limit}), {call})]"
    if handling.body is Body.ITERATED_ASYNC and handling.limit is None:
        return f"[item async for item in {call}]"
    if handling.body is Body.ITERATED_ASYNC:
        return f"[await anext(items, None) for items in [{call}] for _ in range({handling.limit})]"
    return call


def _statements(call: str, handling: Handling, assertion: Assertion | None) -> list[str]:
    expression = _consumed(call, handling)
    if handling.body not in ENTERED_BODIES:
        return [_asserted(expression, assertion) if assertion else expression]
    opening = "with" if handling.body is Body.ENTERED else "async with"
    if assertion:
        return [f"{opening} {expression} as entered: {_asserted('entered', assertion)}"]
    return [f"{opening} {expression}: pass"]


def _asserted(expression: str, assertion: Assertion) -> str:
    if expression.startswith("await ") and assertion.after.startswith("."):
        expression = f"({expression})"
    return f"{assertion.before}{expression}{assertion.after}"


def _assignments(expression: str, variables: Mapping[Origin, str]) -> list[str]:
    """The items of a result are named at once, since the target may change its list later."""
    (first, first_variable), *others = variables.items()
    if not first.path:
        whole = first_variable
        statements = [f"{whole} = {expression}"]
    elif not others and not expression.startswith("await "):
        return [f"{first_variable} = {expression}{_subscripts(first)}"]
    else:
        whole = "result"
        statements = [f"{whole} = {expression}"]
    for origin, variable in variables.items():
        if origin.path:
            statements.append(f"{variable} = {whole}{_subscripts(origin)}")
    return statements


def _subscripts(origin: Origin) -> str:
    return "".join(f"[{index}]" for index in origin.path)


def _within(opening: str, statements: Sequence[str]) -> list[str]:
    (statement,) = statements
    if statement.startswith(("with ", "async with ")):
        return [f"{opening}:", f"{INDENT}{statement}"]
    return [f"{opening}: {statement}"]


def _mark(failure: Failure) -> str:
    return f"{FAILURE_MARK}: {failure.comment}"


def _commented(statements: list[str], comments: list[str]) -> list[str]:
    if not comments:
        return statements
    share = LONGEST_COMMENT // len(comments)
    comment = "; ".join(shortened(" ".join(text.splitlines()), share) for text in comments)
    return [*statements[:-1], f"{statements[-1]}  # {comment}"]
