"""`Calls`, the value that a stateful test is given, and the hint that generates it."""

from collections import Counter
from collections.abc import Callable, Coroutine, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Generic, TypeVar

from ..._base.keys import key_of
from ..._base.running import running
from ..._base.scripts import Repertoire, Script
from ..._inputs.hints.notes import Custom, GenericFrontEnd
from ..._inputs.hints.overrides import Overrides
from ..._inputs.hints.terms import Term, Terms
from ..._inputs.readers.records import Field, Recipe
from ..._model.specification.schema import Form, Kind
from ..._values.tree.nodes import Node, derivation_of
from ...errors import OptionError
from ..names import expression_for
from .arguments import Trees
from .call import TAG_FIELD, Call
from .exceptions import Allowed, allowed_classes
from .methods import AnyMethod
from .programs import Program, planned
from .references import Reference
from .running import Plan, Run
from .steps import Record

__tracebackhide__ = True

C = TypeVar("C")
Target = TypeVar("Target")

# Many faults need hundreds of live entries, and calls are cheap.
DEFAULT_MEAN_SIZE = 1000
# The repr shows this many calls.
CALLS_SHOWN = 3


def _no_tree() -> Node:
    raise OptionError("these calls were not generated. Annotate a parameter of a marked test with Calls[...].")


class Calls(GenericFrontEnd, Generic[C]):
    """A generated sequence of calls of a class's methods, to be made on an object that the test provides.

    Example:
        @pytest.mark.boltzmann(explore=True)
        def test_like_a_dict(calls: Calls[MutableMapping[int, str]]):
            calls.compare(BTree(), {})
    """

    def __init__(
        self, generated: Sequence[Call] = (), tree: Callable[[], Node] = _no_tree, hint: "_Sequence | None" = None
    ) -> None:
        self._generated = generated
        self._trees = Trees(tree)
        self._hint = hint
        self._record: Record | None = None
        """That of the latest run."""
        self._outcomes: Counter[tuple[str, str]] = Counter()
        self._has_run = False
        self._unawaited = 0
        self._has_dropped_a_call = False
        self._calls_until_failure: int | None = None
        """How many of the generated calls it took to fail, in the latest run that failed."""

    @classmethod
    def _term(cls, terms: Terms, argument: Term) -> Term:
        return terms.custom(_Sequence(argument))

    def run(self, target: Target, *, check: Callable[[Target], object] | None = None, allow: Allowed = ()) -> None:
        """Makes the calls on `target`. An exception of a class in `allow` ends only that call.

        `check(target)` runs before the first call and after each, and fails by raising or by returning False.
        """
        self._run_at_once(self._new_run([target], check, allow, is_async=False))

    def compare(self, target: Target, model: object, *, check: Callable[[Target], object] | None = None) -> None:
        """Makes each call on both. They must return equal values, or `target` must raise what `model` does."""
        self._run_at_once(self._new_run([target, model], check, (), is_async=False))

    def run_async(
        self, target: Target, *, check: Callable[[Target], object] | None = None, allow: Allowed = ()
    ) -> Coroutine[Any, Any, None]:
        """Like `run`, for methods that may be async. It must be awaited."""
        return self._to_be_awaited([target], check, allow)

    def compare_async(
        self, target: Target, model: object, *, check: Callable[[Target], object] | None = None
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
        """The calls never change, and their trees lead to the whole of the generator."""
        return Calls(self._generated, lambda: self._trees.root, self._hint)

    @cached_property
    def _plan(self) -> Plan:
        """A call that takes an earlier result only counts after a call that may give one."""
        ranks = []
        given: set[int] = set()
        for rank, call in enumerate(self._generated):
            method = call._method
            if method.with_references and not _needed_kinds(call) <= given:
                continue
            ranks.append(rank)
            for route in method.routes:
                given.add(route.kind)
        names = self._hint.names if self._hint else {}
        return Plan([self._generated[rank] for rank in ranks], ranks, self._trees, names)

    def _note_use(self) -> None:
        if running.example is not None:
            running.example.scripts[id(self)] = self

    def _new_run(self, things: list[Any], check: Any, allow: Allowed, *, is_async: bool) -> Run:
        allowed = allowed_classes(allow)
        if check is not None and not callable(check):
            raise OptionError(f"check takes a function of the target, not {check!r}. Pass it without calling it.")
        for thing in things:
            if isinstance(thing, type):
                raise OptionError(f"the calls are made on an object, not on a class. Pass {thing.__name__}().")
        if len(things) == 2 and things[0] is things[1]:
            raise OptionError("the target and the model are one object. Make one for each.")
        self._note_use()
        run = Run(self._plan, things, check, allowed, is_async=is_async)
        self._record = run.record
        self._has_run = True
        return run

    def _run_at_once(self, run: Run) -> None:
        """Without anything to wait for, a coroutine ends at its first step."""
        try:
            run.first_error().send(None)
        except StopIteration as stop:
            error = stop.value
        finally:
            self._note_end(run)
        if error is not None:
            raise error

    def _to_be_awaited(self, things: list[Any], check: Any, allow: Allowed) -> Coroutine[Any, Any, None]:
        """This is no coroutine itself, so that it can note one that the test forgets to await."""
        self._note_use()
        self._unawaited += 1
        return self._run_async(things, check, allow)

    async def _run_async(self, things: list[Any], check: Any, allow: Allowed) -> None:
        self._unawaited -= 1
        run = self._new_run(things, check, allow, is_async=True)
        try:
            error = await run.first_error()
        finally:
            self._note_end(run)
        if error is not None:
            raise error

    def _note_end(self, run: Run) -> None:
        ranks = self._plan.ranks
        if len(ranks) < len(self._generated):
            for rank in set(range(len(self._generated))).difference(ranks):
                method = self._generated[rank]._method
                run.outcomes[method.title, "skipped"] += 1
                run.count_optional_pick(method, is_found=False)
        self._outcomes += run.outcomes
        steps = run.record.steps
        self._has_dropped_a_call |= any(step.is_skipped for step in steps)
        if run.record.failure:
            self._calls_until_failure = ranks[steps[-1].number] + 1 if steps else 0

    # The rest is the protocol `Script`, through which the plugin, the report and the shrinker see a sequence.

    def _reached(self, used: Iterable[Script]) -> int | None:
        """A sequence counts as like this one if it calls the same methods in the same order."""
        names = [call.name for call in self._generated]
        for script in used:
            if not isinstance(script, Calls) or script._calls_until_failure is None:
                continue
            if names == [call.name for call in script._generated]:
                return script._calls_until_failure
        return None

    def _repertoire(self) -> Repertoire | None:
        if not self._has_run or self._hint is None:
            return None
        return self._hint.repertoire(self._trees)

    def _program(self, name: str, used: Iterable[Script]) -> list[str]:
        record = self._record_among(used)
        lines = Program(self._plan, record or planned(self._plan)).lines()
        lines = [line for text in lines for line in text.split("\n")]
        heading = f"# {name}: {len(lines):,} {'line' if len(lines) == 1 else 'lines'} on target"
        if record is not None and record.check is not None and len(record.steps) > 1:
            # A check may change the target, as a lookup in a cache does.
            heading += f", with the check {expression_for(record.check, self._plan.names)} between the calls"
        if record is not None and record.used_the_global_random:
            heading += ". They used the global random generator, so only a replay is sure to fail"
        return [heading, *lines]

    def _record_among(self, used: Iterable[Script]) -> Record | None:
        """Gives the record of a sequence that was built from the same tree. One that failed comes first."""
        own = derivation_of(self._trees.root)
        records = []
        for script in used:
            if isinstance(script, Calls) and script._record and derivation_of(script._trees.root) == own:
                records.append(script._record)
        return min(records, key=lambda record: record.failure is None, default=None)


def _needed_kinds(call: Call) -> set[int]:
    arguments = (*call.args, *call.kwargs.values())
    return {argument.kind for argument in arguments if type(argument) is Reference}


class _Sequence(Custom):
    """The hint `Calls[C]`: a list of calls of any of the methods of `C`."""

    is_balanced = True
    mean_size = DEFAULT_MEAN_SIZE

    def __init__(self, cls: Term) -> None:
        self.title = f"Calls[{cls.title}]"
        self.name = f"Calls[{cls.name}]"
        self.names: Mapping[str, Any] = {}
        """Those of the test's module."""
        self._cls = cls
        self._methods: AnyMethod | None = None
        self._repertoire: Repertoire | None = None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Sequence) and other._cls is self._cls

    def __hash__(self) -> int:
        return hash(self._cls)

    def recipe(self, terms: Terms, overrides: Overrides) -> Recipe:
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

    def repertoire(self, trees: Trees) -> Repertoire:
        """Only the finished schema shows which methods could be generated."""
        if self._repertoire is None:
            assert self._methods is not None
            schema = trees.root.system.schema
            labels = schema.choices[trees.root.constructor.fields[0]].alternatives
            methods = [schema.constructors[label] for label in labels]
            has_arguments = any(set(method.field_names) - {TAG_FIELD} for method in methods)
            self._repertoire = Repertoire(
                methods=tuple(method.title for method in methods if not method.excluded),
                without_arguments=() if has_arguments else tuple(self._methods.titles_with_parameters),
            )
        return self._repertoire
