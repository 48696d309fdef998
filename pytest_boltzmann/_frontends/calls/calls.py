"""`Calls`, the value that a stateful test is given, and the hint that generates it.

To the engine, `Calls[C]` is a list whose elements are calls of any method of `C`. `_CallsHead` says so, and building
that list gives a `Calls` object. When the test calls `run` or `compare`, a `CallRunner` makes the calls. The `Calls`
keeps the trace and the counts that this leaves, and the plugin, the report and the shrinker read those through the
protocol `Script`.
"""

from collections import Counter
from collections.abc import Callable, Coroutine, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Generic, TypeVar

from ..._base.keys import key_of
from ..._base.running import running
from ..._base.scripts import Repertoire, Script
from ..._inputs.front_ends import FrontEndHead, GenericFrontEnd
from ..._inputs.hints.overrides import Overrides
from ..._inputs.hints.terms import Term, Terms
from ..._inputs.readers.records import Field, Recipe
from ..._model.specification.schema import Form, Kind
from ..._values.tree.nodes import Node, derivation_of
from ...errors import OptionError
from ..names import expression_for
from .arguments import CallTrees
from .call import TAG_FIELD, Call
from .exceptions import Allowed, allowed_classes
from .methods import AnyMethod
from .plans import CallPlan, plan_for
from .programs import ProgramWriter, predicted_trace
from .runner import CallRunner
from .traces import Trace

__tracebackhide__ = True

C = TypeVar("C")
TargetT = TypeVar("TargetT")

# Many faults need hundreds of live entries, and calls are cheap.
DEFAULT_MEAN_SIZE = 1000
# The repr shows this many calls.
CALLS_SHOWN = 3


def _no_tree() -> Node:
    """Stands for the tree of a `Calls` that the user has made by hand."""
    raise OptionError("these calls were not generated. Annotate a parameter of a marked test with Calls[...].")


class Calls(GenericFrontEnd, Generic[C]):
    """A generated sequence of calls of a class's methods, to be made on an object that the test provides.

    Example:
        @pytest.mark.boltzmann(explore=True)
        def test_like_a_dict(calls: Calls[MutableMapping[int, str]]):
            calls.compare(BTree(), {})
    """

    def __init__(
        self, generated: Sequence[Call] = (), tree: Callable[[], Node] = _no_tree, hint: "_CallsHead | None" = None
    ) -> None:
        self._generated = generated
        """All the generated calls. `_plan` has those that can be made."""
        self._trees = CallTrees(tree)
        self._hint = hint
        self._trace: Trace | None = None
        """The trace of the latest `run` or `compare`."""
        self._has_run = False
        # The protocol `Script` describes the next three.
        self._outcomes: Counter[tuple[str, str]] = Counter()
        self._unawaited = 0
        self._has_dropped_a_call = False
        self._calls_until_failure: int | None = None
        """How many of the generated calls it took to fail, in the latest run that failed."""

    @classmethod
    def _term(cls, terms: Terms, argument: Term) -> Term:
        """Gives the term for the hint `Calls[argument]`."""
        return terms.custom(_CallsHead(argument))

    def run(self, target: TargetT, *, check: Callable[[TargetT], object] | None = None, allow: Allowed = ()) -> None:
        """Makes the calls on `target`. An exception of a class in `allow` ends only that call.

        `check(target)` runs before the first call and after each, and fails by raising or by returning False.
        """
        self._run_at_once(self._new_runner([target], check, allow, is_async=False))

    def compare(self, target: TargetT, model: object, *, check: Callable[[TargetT], object] | None = None) -> None:
        """Makes each call on both. They must return equal values, or `target` must raise what `model` does."""
        self._run_at_once(self._new_runner([target, model], check, (), is_async=False))

    def run_async(
        self, target: TargetT, *, check: Callable[[TargetT], object] | None = None, allow: Allowed = ()
    ) -> Coroutine[Any, Any, None]:
        """Like `run`, for methods that may be async. It must be awaited."""
        return self._to_be_awaited([target], check, allow)

    def compare_async(
        self, target: TargetT, model: object, *, check: Callable[[TargetT], object] | None = None
    ) -> Coroutine[Any, Any, None]:
        """Like `compare`, for methods that may be async. It must be awaited."""
        return self._to_be_awaited([target, model], check, ())

    def __len__(self) -> int:
        self._note_use()
        return len(self._plan.calls)

    def __iter__(self) -> Iterator[Call]:
        self._note_use()
        return iter(self._plan.calls)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Calls) and self._plan.calls == other._plan.calls

    def __repr__(self) -> str:
        texts = [repr(call) for call in self._plan.calls[:CALLS_SHOWN]]
        if len(self._plan.calls) > CALLS_SHOWN:
            texts.append("...")
        return f"<Calls: {', '.join(texts)}>"

    def __deepcopy__(self, memo: object) -> "Calls[C]":
        """Gives a `Calls` with the same calls, which has not been run.

        Nothing is copied, since the calls never change and their tree leads to the whole schema.
        """
        return Calls(self._generated, lambda: self._trees.root, self._hint)

    @cached_property
    def _plan(self) -> CallPlan:
        names = self._hint.names if self._hint else {}
        return plan_for(self._generated, self._trees, names)

    def _note_use(self) -> None:
        """Tells the running example that the test has used these calls. It is an error if a test never does."""
        if running.example is not None:
            running.example.scripts[id(self)] = self

    def _new_runner(self, receivers: list[Any], check: Any, allow: Allowed, *, is_async: bool) -> CallRunner:
        """Checks what the user has passed, and makes a runner. `receivers` are the target, and the model if any."""
        allowed = allowed_classes(allow)
        if check is not None and not callable(check):
            raise OptionError(f"check takes a function of the target, not {check!r}. Pass it without calling it.")
        for receiver in receivers:
            if isinstance(receiver, type):
                raise OptionError(f"the calls are made on an object, not on a class. Pass {receiver.__name__}().")
        if len(receivers) == 2 and receivers[0] is receivers[1]:
            raise OptionError("the target and the model are one object. Make one for each.")
        self._note_use()
        runner = CallRunner(self._plan, receivers, check, allowed, is_async=is_async)
        self._trace = runner.trace
        self._has_run = True
        return runner

    def _run_at_once(self, runner: CallRunner) -> None:
        """Makes the calls without an event loop, and raises the error that ends them, if there is one.

        The runner is a coroutine. It has nothing to wait for here, so the first `send` takes it to its end.
        """
        try:
            runner.first_error().send(None)
        except StopIteration as stop:
            error = stop.value
        finally:
            self._note_end(runner)
        if error is not None:
            raise error

    def _to_be_awaited(self, receivers: list[Any], check: Any, allow: Allowed) -> Coroutine[Any, Any, None]:
        """Gives the coroutine that makes the calls, and counts it as unawaited until it starts.

        This is no coroutine itself, so that it can note one that the test forgets to await.
        """
        self._note_use()
        self._unawaited += 1
        return self._run_async(receivers, check, allow)

    async def _run_async(self, receivers: list[Any], check: Any, allow: Allowed) -> None:
        self._unawaited -= 1
        runner = self._new_runner(receivers, check, allow, is_async=True)
        try:
            error = await runner.first_error()
        finally:
            self._note_end(runner)
        if error is not None:
            raise error

    def _note_end(self, runner: CallRunner) -> None:
        """Takes over what a finished runner has counted, and notes how far it came if it failed."""
        ranks = self._plan.ranks
        if len(ranks) < len(self._generated):
            unplanned_ranks = set(range(len(self._generated))).difference(ranks)
            for rank in unplanned_ranks:
                method = self._generated[rank]._method
                runner.outcomes[method.title, "skipped"] += 1
                runner.count_optional_pick(method, is_found=False)
        self._outcomes += runner.outcomes
        traced_calls = runner.trace.calls
        if any(traced.is_skipped for traced in traced_calls):
            self._has_dropped_a_call = True
        if not runner.trace.failure:
            return
        if traced_calls:
            self._calls_until_failure = ranks[traced_calls[-1].number] + 1
        else:
            # The check failed before the first call.
            self._calls_until_failure = 0

    # The rest is the protocol `Script`, through which the plugin, the report and the shrinker see a sequence.

    def _reached(self, used: Iterable[Script]) -> int | None:
        """Gives how many calls it took for a like sequence among `used` to fail, or None if none failed.

        A sequence counts as like this one if it calls the same methods in the same order.
        """
        names = [call.name for call in self._generated]
        for script in used:
            if not isinstance(script, Calls) or script._calls_until_failure is None:
                continue
            if names == [call.name for call in script._generated]:
                return script._calls_until_failure
        return None

    def _repertoire(self) -> Repertoire | None:
        """Gives the methods that such a sequence can call, or None unless this one has been run."""
        if not self._has_run or self._hint is None:
            return None
        return self._hint.repertoire(self._trees)

    def _program(self, name: str, used: Iterable[Script]) -> list[str]:
        """Writes the calls as lines of Python under a heading. `name` is the test's parameter."""
        trace = self._trace_among(used)
        writer = ProgramWriter(self._plan, trace or predicted_trace(self._plan))
        lines = []
        for text in writer.lines():
            lines += text.split("\n")
        heading = f"# {name}: {len(lines):,} {'line' if len(lines) == 1 else 'lines'} on target"
        if trace is not None and trace.check is not None and len(trace.calls) > 1:
            # A check may change the target, as a lookup in a cache does.
            heading += f", with the check {expression_for(trace.check, self._plan.names)} between the calls"
        if trace is not None and trace.used_the_global_random:
            heading += ". They used the global random generator, so only a replay is sure to fail"
        return [heading, *lines]

    def _trace_among(self, used: Iterable[Script]) -> Trace | None:
        """Gives the trace of a sequence that was built from the same tree. One that failed comes first."""
        derivation = derivation_of(self._trees.root)
        traces = []
        for script in used:
            if isinstance(script, Calls) and script._trace and derivation_of(script._trees.root) == derivation:
                traces.append(script._trace)
        for trace in traces:
            if trace.failure is not None:
                return trace
        return traces[0] if traces else None


class _CallsHead(FrontEndHead):
    """The hint `Calls[C]`: a list of calls of any of the methods of `C`."""

    is_balanced = True
    mean_size = DEFAULT_MEAN_SIZE

    def __init__(self, cls: Term) -> None:
        self.title = f"Calls[{cls.title}]"
        self.name = f"Calls[{cls.name}]"
        self.names: Mapping[str, Any] = {}
        """The names of the test's module, which a program may use."""
        self._cls = cls
        self._methods: AnyMethod | None = None
        self._repertoire: Repertoire | None = None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _CallsHead) and other._cls is self._cls

    def __hash__(self) -> int:
        return hash(self._cls)

    def recipe(self, terms: Terms, overrides: Overrides) -> Recipe:
        """Describes a collection whose elements are calls. The class is read the first time that this is asked."""
        if self._methods is None:
            self._methods = AnyMethod(terms.bare(self._cls), terms)
        self.names = terms.names.caller
        form = Form(
            Kind.COLLECTION,
            key_of(Calls),
            lambda calls, tree: Calls(calls, tree, self),
            Calls,
            hashable=False,
            is_computed=True,
            is_a_script=True,
        )
        return Recipe([Field("[]", terms.custom(self._methods))], lambda _: form)

    def repertoire(self, trees: CallTrees) -> Repertoire:
        """Gives the methods that can be called, for the notice about those that never were.

        Only the finished schema shows which methods could be generated, so it is read from a generated tree.
        """
        if self._repertoire is None:
            assert self._methods is not None
            schema = trees.root.system.schema
            # The root is the list of calls, and its one field is the choice among the methods.
            labels = schema.choices[trees.root.constructor.fields[0]].alternatives
            methods = [schema.constructors[label] for label in labels]
            has_arguments = any(set(method.field_names) - {TAG_FIELD} for method in methods)
            self._repertoire = Repertoire(
                methods=tuple(method.title for method in methods if not method.excluded),
                without_arguments=() if has_arguments else tuple(self._methods.titles_with_parameters),
            )
        return self._repertoire
