"""Each side has arguments of its own, and gets just the earlier results that its hints allow."""

import itertools
import random
import threading
from collections.abc import Callable, Generator, Sequence
from typing import Annotated, Generic, Literal, NamedTuple, NewType, Protocol, TypeVar

import pytest
from annotated_types import Gt, MinLen, Predicate

from pytest_boltzmann import Consumed, CrashWarning, Earlier, From, GenerationError
from tests.frontends.calls.helpers import longest, sequences

T = TypeVar("T")


class Attributes(dict):
    """Copying this raises KeyError."""

    __getattr__ = dict.__getitem__


def attributes(size: int) -> Attributes:
    return Attributes(size=size + random.randrange(1000), lock=threading.Lock())


class Handle:
    is_open = True


class Eater:
    def __init__(self):
        self.eaten = set()

    def open(self) -> Handle:
        handle = Handle()
        handle.owner = self
        return handle

    def numbers(self, numbers: Generator[int, None, None]) -> int:
        return len(list(numbers))

    def settings(self, given: list[Annotated[Attributes, From(attributes)]]) -> list[int]:
        self.eaten |= {"settings" for _ in given}
        return [settings.pop("size") for settings in given]

    def lazily(self, handles: Generator[Earlier[Handle], None, None], make: Callable[[], Earlier[Handle]]) -> None:
        assert all(handle.owner is self for handle in (*handles, make()))
        self.eaten.add("lazily")

    def mixed(self, parts: dict[Earlier[Handle], tuple[Annotated[Attributes, From(attributes)], list[int]]]) -> int:
        assert all(handle.owner is self for handle in parts)
        self.eaten |= {"mixed" for _ in parts}
        return sum(settings.pop("size") + len(numbers) + (numbers.clear() or 0) for settings, numbers in parts.values())


@pytest.mark.slow
def test_arguments_that_cannot_be_copied_are_built_again_for_each_side_and_each_run():
    target = Eater()
    for calls in sequences(Eater, count=60, mean_size=200):
        calls.compare(target, Eater())
        calls.run(Eater())
    assert target.eaten == {"settings", "lazily", "mixed"}


def test_an_error_in_making_an_argument_is_not_the_methods():
    is_broken = False

    def make() -> object:
        if is_broken:
            raise OSError("used up")
        return threading.Lock()

    class Taker:
        def take(self, lock: Annotated[object, From(make)]) -> None: ...

    calls = longest(Taker)
    is_broken = True
    with pytest.warns(CrashWarning), pytest.raises(GenerationError, match=r"Taker.take: .* cannot be copied.*used up"):
        calls.run(Taker(), allow=Exception)
    is_broken = False
    calls.run(Taker())


class Entry: ...


class Note(Entry): ...


class Binder(Entry): ...


class Box(Generic[T]): ...


class IntBox(Box[int]): ...


class Named(Protocol):
    name: str


class Batch(NamedTuple):
    note: Note
    binders: list[Binder]


NoteId = NewType("NoteId", int)
BinderId = NewType("BinderId", int)


def taken(wanted, *makers):
    """Gives what a method that takes `Earlier[wanted]` gets. Each maker is a return hint, and the results in turn."""
    seen = []

    def take(self, value: Earlier[wanted]) -> None:
        seen.append(value)

    methods = {"take": take}
    for number, (hint, results) in enumerate(makers):
        turns = itertools.cycle(results)

        def make(self, *, turns=turns):
            return next(turns)

        make.__annotations__ = {"return": hint}
        methods[f"make_{number}"] = make
    cls = type("Shelf", (), methods)
    for calls in sequences(cls):
        calls.run(cls())
    return set(seen)


NOTE, BINDER, OTHER_BINDER, ENTRY, BOX = Note(), Binder(), Binder(), Entry(), IntBox()


@pytest.mark.parametrize(
    ("wanted", "makers", "expected"),
    [
        (Entry, [(Note, [NOTE]), (Binder | None, [BINDER, None])], {NOTE, BINDER}),
        (Entry, [(Entry, [ENTRY]), (Note, [NOTE]), (list[Entry], [[BINDER]])], {ENTRY}),
        (Note, [(Entry, [NOTE])], set()),
        (Note | Binder, [(Note, [NOTE]), (Binder, [BINDER]), (Entry, [ENTRY])], {NOTE, BINDER}),
        (Note, [(Note | Binder | str, [NOTE, BINDER, "no"])], {NOTE}),
        (Binder, [(list[Binder], [[], [BINDER, OTHER_BINDER]])], {BINDER, OTHER_BINDER}),
        (Binder, [(tuple[Note, Binder], [(NOTE, BINDER)])], {BINDER}),
        (Entry, [(tuple[Note | int, ...] | None, [(1, NOTE), None])], {NOTE}),
        (Binder, [(Sequence[tuple[int, Binder]], [[(1, BINDER)]])], {BINDER}),
        (Binder, [(Batch, [Batch(NOTE, [BINDER])])], {BINDER}),
        (Binder, [(Binder | list[Binder], [BINDER, [OTHER_BINDER]])], {BINDER, OTHER_BINDER}),
        (Box[int], [(IntBox, [BOX])], {BOX}),
        (Box[str], [(IntBox, [BOX])], set()),
        (int, [(NoteId, [1])], {1}),
        (NoteId, [(int, [1])], set()),
        (NoteId, [(NoteId | BinderId, [1, 2])], set()),
        (NoteId, [(tuple[BinderId, NoteId], [(1, 2)]), (NoteId | str, [3, "no"])], {2, 3}),
        (Named, [(Named | str, [NOTE, "no"])], {NOTE}),
        (str, [(Literal["a", 1], ["a", 1])], {"a"}),
        (Annotated[int, Gt(0)], [(int, [-1, 0, 1, 2])], {1, 2}),
        (Annotated[int, Gt(1)] | Annotated[str, MinLen(1)], [(int, [1, 2]), (str, ["", "a"])], {2, "a"}),
        (tuple[Annotated[int, Gt(0)], ...], [(tuple[int, ...], [(1, 0), (1, 2)])], {(1, 2)}),
    ],
)
def test_which_results_count(wanted, makers, expected):
    assert taken(wanted, *makers) == expected


class Pool:
    def __init__(self):
        self.used = 0

    def open(self) -> Handle:
        return Handle()

    def close(self, handle: Annotated[Earlier[Handle], Predicate(lambda handle: handle.is_open)]) -> None:
        assert handle.is_open
        handle.is_open = False

    def join(self, handles: Annotated[set[Earlier[Handle]], MinLen(2)]) -> None:
        assert len(handles) >= 2
        self.used += 1


def test_constraints_see_the_live_object():
    target = Pool()
    for calls in sequences(Pool):
        calls.run(target)
    assert target.used > 5


@pytest.mark.parametrize("make", [lambda number: Handle(), lambda number: f"handle {number}"])
def test_a_handle_that_two_calls_returned_is_consumed_once(make):
    class Files:
        def __init__(self):
            self.open_handles, self.count, self.closed = {}, 0, 0

        def open(self, name: bool) -> Handle:
            self.count += 1
            handle = self.open_handles.setdefault(name, make(self.count))
            # An equal string is the same handle, though it is another object.
            return "".join(handle) if isinstance(handle, str) else handle

        def close(self, first: Consumed[Handle], *others: Consumed[Handle]) -> None:
            for handle in (first, *others):
                (name,) = (name for name, known in self.open_handles.items() if known == handle)
                del self.open_handles[name]
                self.closed += 1

    closed = 0
    for calls in sequences(Files):
        calls.run(target := Files())
        closed += target.closed
    assert closed > 20


class Jobs:
    def __init__(self):
        self.jobs = []

    def submit(self, count: Literal[0, 1, 3]) -> list[Entry]:
        self.jobs += [Entry() for _ in range(count)]
        return self.jobs[len(self.jobs) - count :]

    def cancel(self, job: Consumed[Entry]) -> int:
        place = self.jobs.index(job)
        del self.jobs[place]
        return place


def test_each_side_gets_its_own_items():
    class Greedy(Jobs):
        def submit(self, count):
            return super().submit(count + 1)

    for calls in sequences(Jobs):
        calls.compare(Jobs(), Jobs())
    with pytest.raises(AssertionError, match="submit"):
        longest(Jobs).compare(Greedy(), Jobs())


def test_handles_of_different_members_of_a_union_disagree():
    class Lookup:
        def __init__(self, result):
            self.result = result

        def find(self) -> Handle | str:
            return self.result

        def use(self, handle: Earlier[Handle]) -> None: ...

    with pytest.raises(AssertionError, match="the model gives 'missing'"):
        for calls in sequences(Lookup):
            calls.compare(Lookup(Handle()), Lookup("missing"))


class Stack:
    def __init__(self, end=-1, handle=Handle):
        self.handles, self.end, self.handle = [], end, handle

    def push(self, is_fine: bool) -> Handle | str:
        if not is_fine:
            return "refused"
        self.handles.append(self.handle())
        return self.handles[-1]

    def top(self) -> Handle | str:
        return self.handles[self.end] if self.handles else "empty"

    def use(self, handle: Earlier[Handle]) -> bool:
        return handle in self.handles


def test_a_known_handle_must_be_the_same_one_though_a_target_may_have_its_own_class():
    for calls in sequences(Stack):
        calls.compare(Stack(handle=Entry), Stack())
    with pytest.raises(AssertionError, match="top"):
        for calls in sequences(Stack):
            calls.compare(Stack(end=0), Stack())


def test_an_override_for_starred_arguments_gives_all_of_them_or_one():
    class Adder:
        def add(self, *items: int) -> None: ...

    for hint, expected in [(Literal["ab"], {("ab",)}), (tuple[None, None], {(None, None)})]:
        generated = sequences(Adder, overrides={(Adder.add, "items"): hint})
        assert {call.args for calls in generated for call in calls} == expected
