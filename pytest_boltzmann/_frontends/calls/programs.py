"""Writes the trace of a `run` or a `compare` as a program that can be pasted into a test, below a line that makes
`target`.

    v1 = target.open('a')
    with pytest.raises(KeyError): target.remove('b')
    assert list(target.read(v1)) == []  # <-- fails: the target gives [0], and the model gives []

The program must do just what the runner did. The trace (see `traces.py`) says which calls were begun, which earlier
results they took, what was done with their results and what they raised. The arguments are written from the generated
tree. `Calls._program` uses this module.
"""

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
from .call import Call, MethodInfo
from .live_results import EarlierResult, LiveResults, ResultOrigin
from .operators import operator_for
from .plans import CallPlan
from .traces import Assertion, Body, Failure, Handling, Trace, TracedCall

# The comments on one line share this many characters.
LONGEST_COMMENT = 160
INDENT = "    "

_STARS = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}


def predicted_trace(plan: CallPlan) -> Trace:
    """Makes up a trace for calls that have not been made, so that they can be printed too.

    It supposes that each returns what it is annotated to, and that every result meets the constraints on it.
    """
    trace = Trace()
    live = LiveResults()
    for number, call in enumerate(plan.calls):
        references = Arguments(call, plan.ranks[number], plan.trees).references
        references = [reference._replace(requirement=None) for reference in references]
        picked = live.picks(references)
        if picked is None:
            continue
        live.consume(references, picked)
        traced = TracedCall(number, [result.origin for result in picked])
        traced.handling = _predicted_handling(call._method)
        trace.calls.append(traced)
        for route in call._method.routes:
            # Of a list, whose length is not known, only the first item is offered to later calls.
            path = tuple(hop.item_index or 0 for hop in route.hops)
            result = EarlierResult(ResultOrigin(number, path), call._tag, object())
            result.pools.add(route.pool)
            live.add([result])
    return trace


def _predicted_handling(method: MethodInfo) -> Handling:
    """Guesses from a method's declaration what the runner would do with its result."""
    function = method.function
    if function is None:
        return Handling()
    is_awaited = inspect.iscoroutinefunction(function)
    if method.routes:
        # The result is left to the later calls that take it.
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


class ProgramWriter:
    """Writes the program for one trace. A result gets a variable (`v1`, `v2`, ...) only if it is needed later."""

    def __init__(self, plan: CallPlan, trace: Trace) -> None:
        self._plan = plan
        self._trace = trace
        self._expressions = Expressions(plan.trees.builder)
        self._modules: set[str] = set()
        """The modules that the program needs, and that the test's module has not imported."""
        self._variables: dict[int, dict[ResultOrigin, str]] = {}
        """For the number of each call, the variables for the parts of its result that later calls took."""
        needed = set(trace.kept_alive)
        for traced in trace.calls:
            needed.update(traced.picked)
        for count, origin in enumerate(sorted(needed), 1):
            self._variables.setdefault(origin.call, {})[origin] = f"v{count}"

    def lines(self) -> list[str]:
        """Gives the whole program: its imports, the calls, and the check if that is what failed."""
        failure = self._trace.failure
        traced_calls = self._trace.calls
        lines = []
        for traced in traced_calls:
            is_failing = failure is not None and failure.check is None and traced is traced_calls[-1]
            lines += self._lines_of_call(traced, failure if is_failing else None)
        if failure and failure.check:
            call = f"{self._name_of(failure.check)}(target)"
            statements = _statements(call, failure.handling_of_check, failure.assertion)
            lines += _commented(statements, [_failure_comment(failure)])
        imports = [f"import {module}" for module in sorted(self._modules)]
        return [*imports, *lines]

    def _lines_of_call(self, traced: TracedCall, failure: Failure | None) -> list[str]:
        """Writes one call, after any statements that its arguments need. `failure` is given if this call failed."""
        call = self._plan.calls[traced.number]
        texts = self._texts_of_values(traced, call)
        assertion = failure.assertion if failure else None
        variables = self._variables.get(traced.number, {})
        is_a_value_needed = assertion is not None or bool(variables) or traced.handling != Handling()
        text = self._text_of_call(traced, call, texts, is_a_value_needed)

        if variables:
            statements = _assignments(_awaited_and_listed(text, traced.handling), variables)
        else:
            statements = _statements(text, traced.handling, assertion)
        comments = [_failure_comment(failure)] if failure else []
        if traced.is_skipped:
            # Outside a marked test, a false `assume` raises an exception.
            statements = _inside_with("with pytest.raises(Exception)", statements)
            comments.append("assume() ends this call")
        elif traced.raised:
            statements = _inside_with(f"with pytest.raises({self._name_of(traced.raised)})", statements)
        choices: list[str] = []
        if traced.draws:
            for steps in traced.draws.values():
                choices += choices_among(steps)
        if choices:
            comments.append(f"chose {', '.join(choices)}")
        return [*self._expressions.take_statements(), *_commented(statements, comments)]

    def _texts_of_values(self, traced: TracedCall, call: Call) -> list[object]:
        """Gives the Python for each generated parameter, or ABSENT."""
        # The picks are in the order of the references, so each reference takes the next of these.
        variables = (self._variables[origin.call][origin] for origin in traced.picked)
        texts: list[object] = []
        for index in range(len(call._values)):
            node = self._plan.trees.of_argument(self._plan.ranks[traced.number], index)
            if node.constructor.form.is_absent:
                texts.append(ABSENT)
            elif traced.draws and index in traced.draws:
                texts.append(spelled_steps(traced.draws[index]))
            else:
                references: dict[Node, str] = {part: next(variables) for part in node.nodes() if is_a_reference(part)}
                texts.append(self._expressions.of(node, references))
        return texts

    def _text_of_call(self, traced: TracedCall, call: Call, texts: list[object], is_a_value_needed: bool) -> str:
        """Writes the call itself, with an operator's syntax where that can be used, and else as `target.name(...)`."""
        arguments = _written_arguments(call._method, texts)
        operator = operator_for(call.name, len(call.args), len(call.kwargs))
        if operator and operator.is_a_statement and is_a_value_needed:
            operator = None
        if operator and operator.is_in_place and traced.rebinds_the_target and not traced.raised:
            # `target += x` would go on with the new object, while the runner went on with the old one.
            operator = None
        if operator is None or any(argument.startswith("*") for argument in arguments):
            function = "target" if call.name == "__call__" else f"target.{call.name}"
            return f"{function}({', '.join(arguments)})"
        if call.name == "__iter__" and traced.handling.body is Body.ITERATED:
            # The caller makes `list(target)` of this.
            return "target"
        if operator.module and operator.module not in self._plan.names:
            self._modules.add(operator.module)
        if operator.syntax.startswith("({1}"):
            # As the left operand of `**`, -1 would lose its sign.
            arguments = [_as_an_operand(argument) for argument in arguments]
        return operator.syntax.format("target", *arguments)

    def _name_of(self, class_or_function: Any) -> str:
        """Gives the expression for a class or a function, and notes the import that this needs, if any."""
        module = module_to_import(class_or_function, self._plan.names)
        if module:
            self._modules.add(module)
        return expression_for(class_or_function, self._plan.names)


def _written_arguments(method: MethodInfo, texts: list[object]) -> list[str]:
    """Gives each argument as it stands between the brackets of a call, such as `1`, `key=1` or `*[1, 2]`."""
    arguments = []
    for parameter, text in method.passed(texts):
        if parameter.kind is parameter.KEYWORD_ONLY:
            arguments.append(f"{parameter.name}={text}")
        elif parameter.kind not in _STARS:
            arguments.append(text)
        elif text not in ("[]", "{}"):
            arguments.append(f"{_STARS[parameter.kind]}{text}")
    return arguments


def _as_an_operand(text: str) -> str:
    """Puts brackets around an expression that an operator after it might split."""
    with suppress(SyntaxError, ValueError, RecursionError):
        is_compound = isinstance(ast.parse(text, mode="eval").body, ast.UnaryOp | ast.BinOp | ast.Lambda)
        if is_compound and not text.startswith("("):
            return f"({text})"
    return text


def _awaited_and_listed(call: str, handling: Handling) -> str:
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
    """Writes a call whose result needs no variable: awaited, listed or entered as it was, and with its assertion."""
    expression = _awaited_and_listed(call, handling)
    if handling.body not in ENTERED_BODIES:
        return [_asserted(expression, assertion) if assertion else expression]
    opening = "with" if handling.body is Body.ENTERED else "async with"
    if assertion:
        return [f"{opening} {expression} as entered: {_asserted('entered', assertion)}"]
    return [f"{opening} {expression}: pass"]


def _asserted(expression: str, assertion: Assertion) -> str:
    """Puts an expression into an assertion. An `await` gets brackets if an attribute follows it."""
    if expression.startswith("await ") and assertion.after.startswith("."):
        expression = f"({expression})"
    return f"{assertion.before}{expression}{assertion.after}"


def _assignments(expression: str, variables: Mapping[ResultOrigin, str]) -> list[str]:
    """Writes a call whose result, or items of it, later calls take. `variables` is sorted by path.

    The items are named at once, since the target may change its list later.
    """
    first_origin = next(iter(variables))
    if not first_origin.path:
        whole = variables[first_origin]
    elif len(variables) == 1 and not expression.startswith("await "):
        return [f"{variables[first_origin]} = {expression}{_subscripts(first_origin)}"]
    else:
        whole = "result"
    statements = [f"{whole} = {expression}"]
    for origin, variable in variables.items():
        if origin.path:
            statements.append(f"{variable} = {whole}{_subscripts(origin)}")
    return statements


def _subscripts(origin: ResultOrigin) -> str:
    return "".join(f"[{index}]" for index in origin.path)


def _inside_with(opening: str, statements: Sequence[str]) -> list[str]:
    """Puts a single statement under `opening`, such as `with pytest.raises(KeyError)`, on one line if Python allows."""
    (statement,) = statements
    if statement.startswith(("with ", "async with ")):
        return [f"{opening}:", f"{INDENT}{statement}"]
    return [f"{opening}: {statement}"]


def _failure_comment(failure: Failure) -> str:
    return f"{FAILURE_MARK}: {failure.comment}"


def _commented(statements: list[str], comments: list[str]) -> list[str]:
    """Adds the comments to the last statement, each shortened to an equal share of the room."""
    if not comments:
        return statements
    share = LONGEST_COMMENT // len(comments)
    comment = "; ".join(shortened(" ".join(text.splitlines()), share) for text in comments)
    return [*statements[:-1], f"{statements[-1]}  # {comment}"]
