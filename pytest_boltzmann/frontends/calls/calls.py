"""`Calls`, the value that a stateful test is given."""

from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, Generic, TypeVar

from ...errors import OptionError
from ...grammar.schema import ABSENT, Form, Kind
from ...observations import observers
from ...reflect.hints.notes import Custom, GenericFrontEnd
from ...reflect.hints.overrides import Overrides
from ...reflect.hints.terms import Term, Terms
from ...reflect.readers.records import Field, Recipe
from ...shared.keys import key_of
from .call import IMMUTABLE, Call
from .methods import AnyMethod
from .programs import Program, Texts, planned_steps
from .references import Reference
from .running import Run

__tracebackhide__ = True

C = TypeVar("C")
Target = TypeVar("Target")
Allowed = type[BaseException] | Iterable[type[BaseException]]

# Many faults need hundreds of live entries, and calls are cheap.
DEFAULT_MEAN_SIZE = 1000
# The report builds its values anew, and looks among so many of the latest ones for the run that they had.
REMEMBERED = 8

_latest: deque["Calls[Any]"] = deque(maxlen=REMEMBERED)


class Calls(GenericFrontEnd, Generic[C]):
    """A generated sequence of calls of a class's methods, to be made on an object that the test provides.

    Example:
        @pytest.mark.boltzmann(explore=True)
        def test_like_a_dict(calls: Calls[Map]):
            calls.compare(BTree(), {})
    """

    def __init__(self, generated: Sequence[Call] = (), names: Mapping[str, Any] | None = None) -> None:
        self._generated, self._names = generated, names or {}
        self._run: Run | None = None
        self._outcomes: Counter[tuple[str, str]] = Counter()

    @classmethod
    def _term(cls, terms: Terms, argument: Term) -> Term:
        return terms.custom(_Sequence(argument))

    def run(self, target: Target, *, check: Callable[[Target], object] | None = None, allow: Allowed = ()) -> None:
        """Makes the calls on `target`. An exception of a class in `allow` ends only that call.

        `check(target)` runs before the first call and after each, and fails by raising or by returning False.
        """
        self._finish(self._started([target], check, allow, is_async=False))

    def compare(self, target: Target, model: object, *, check: Callable[[Target], object] | None = None) -> None:
        """Makes each call on both. They must return equal values, or `target` must raise what `model` does."""
        self._finish(self._started([target, model], check, (), is_async=False))

    async def run_async(
        self, target: Target, *, check: Callable[[Target], object] | None = None, allow: Allowed = ()
    ) -> None:
        """Like `run`, for methods that may be async."""
        self._end(await self._started([target], check, allow, is_async=True).first_error())

    async def compare_async(
        self, target: Target, model: object, *, check: Callable[[Target], object] | None = None
    ) -> None:
        """Like `compare`, for methods that may be async."""
        self._end(await self._started([target, model], check, (), is_async=True).first_error())

    def __len__(self) -> int:
        self._note_use()
        return len(self._calls)

    def __iter__(self) -> Iterator[Call]:
        self._note_use()
        return iter(self._calls)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Calls) and self._calls == other._calls

    def __repr__(self) -> str:
        return f"<Calls: {', '.join([*map(repr, self._calls[:3]), *['...'] * (len(self._calls) > 3)])}>"

    @cached_property
    def _ranks(self) -> Sequence[int]:
        """The places of the generated calls that count: one that takes an earlier result needs a call that gives it."""
        ranks, given = [], set[int | None]()
        for rank, call in enumerate(self._generated):
            arguments = (*call.args, *call.kwargs.values()) if call.kwargs else call.args
            if Reference in map(type, arguments) and any(
                type(a) is Reference and a.kind not in given for a in arguments
            ):
                self._outcomes[call._method.title, "skipped"] += 1
            else:
                ranks.append(rank)
                given.add(call._method.result_kind)
        return ranks

    @cached_property
    def _calls(self) -> list[Call]:
        return [self._generated[rank] for rank in self._ranks]

    def _note_use(self) -> None:
        for each in observers:
            each.scripts[id(self)] = self

    def _started(self, things: list[Any], check: Any, allow: Allowed, *, is_async: bool) -> Run:
        allowed = tuple(allow) if isinstance(allow, Iterable) else (allow,)
        if not all(isinstance(each, type) and issubclass(each, BaseException) for each in allowed):
            raise OptionError(f"allow takes classes of exceptions, not {allow!r}. Write allow=(KeyError,).")
        if check is not None and not callable(check):
            raise OptionError(f"check takes a function of the target, not {check!r}. Pass it without calling it.")
        if cls := next((each for each in things if isinstance(each, type)), None):
            raise OptionError(f"the calls are made on an object, not on a class. Pass {cls.__name__}().")
        if len(things) == 2 and things[0] is things[1]:
            raise OptionError("the target and the model are one object. Make one for each.")
        self._note_use()
        self._run = Run(self._calls, things, check, allowed, is_async=is_async)
        _latest.appendleft(self)
        return self._run

    def _finish(self, run: Run) -> None:
        """Without anything to wait for, a coroutine ends at its first step."""
        try:
            run.first_error().send(None)
        except StopIteration as stop:
            error = stop.value
        self._end(error)

    def _end(self, error: BaseException | None) -> None:
        assert self._run is not None
        self._outcomes += self._run.outcomes
        if error:
            raise error

    # The rest is the protocol `Script`, through which the report and the shrinker see a sequence.

    @cached_property
    def _fingerprint(self) -> list[object]:
        plain = (*IMMUTABLE, Reference)
        return [(c.name, c._tag, [a for a in c.args if type(a) in plain and a == a]) for c in self._generated]

    def _latest_run(self) -> Run | None:
        alike = (each for each in _latest if len(each._generated) == len(self._generated))
        return next((each._run for each in alike if each._fingerprint == self._fingerprint), None)

    def _reached(self) -> int | None:
        run = self._latest_run()
        if run is None or run.failure is None:
            return None
        return self._ranks[run.steps[-1].number] + 1 if run.steps else 0

    def _program(self, spell: Callable[[int], list[Any]]) -> Iterator[str]:
        run = self._latest_run()
        steps = run.steps if run else planned_steps(self._calls)
        program = Program(steps, run.failure if run else None, run.awaited if run else set(), self._names)
        return program.lines(self._calls, [self._texts(step.number, spell) for step in steps])

    def _texts(self, number: int, spell: Callable[[int], list[Any]]) -> Texts:
        method = self._calls[number]._method
        variadic = {each.name for each in method.parameters if each.kind is each.VAR_POSITIONAL}
        texts = [
            ABSENT if text is None else ([] if text == "[]" else [f"*{text}"]) if name in variadic else text
            for name, text in zip(method.generated, spell(self._ranks[number]))
        ]
        return method.arranged(texts)


class _Sequence(Custom):
    is_balanced, mean_size = True, DEFAULT_MEAN_SIZE

    def __init__(self, cls: Term) -> None:
        self._cls, self.title, self.name = cls, f"Calls[{cls.title}]", f"Calls[{cls.name}]"
        self._call: Term | None = None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, _Sequence) and other._cls is self._cls

    def __hash__(self) -> int:
        return hash(self._cls)

    def recipe(self, terms: Terms, overrides: Overrides) -> Recipe:
        self._call = self._call or terms.custom(AnyMethod(terms.bare(self._cls), terms))
        names = terms.names.caller
        form = Form(Kind.COLLECTION, key_of(Calls), lambda calls: Calls(calls, names), Calls, hashable=False)
        return Recipe([Field("[]", self._call)], lambda _: form._replace(is_computed=True, is_a_script=True))
