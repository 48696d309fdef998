"""`Draw`, through which a test or a function asks for values as it goes. Every run of pytest loads this module."""

import itertools
import random
import sys
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Protocol, TypeVar, Unpack, overload

from .._base.manual import with_options
from .._base.options import Keywords, Options, check_options
from .._base.preconditions import drop_example
from ..errors import BoltzmannError, OptionError

if TYPE_CHECKING:
    from typing_extensions import TypeForm

T = TypeVar("T")

# Each element takes one draw, and an example may make no more draws than this.
MAX_SHUFFLED = 1_000_000

CallSite = tuple[str, int]
"""The file and the line that made a draw."""


class Answers(Protocol):
    """Where a Draw gets its answers."""

    seed: int

    def integer(self, low: int, high: int, site: CallSite, among: Sequence[object] | None = None) -> int:
        """With `among`, the answer is an index into that."""

    def order(self, items: list[Any], site: CallSite) -> None:
        """Shuffles the items in place."""

    def sample(self, hint: object, options: Options, caller: Mapping[str, Any], site: CallSite) -> Any: ...

    def generator(self) -> random.Random: ...


class Draw:
    """Draws values as a test goes. They shrink and replay with the test's parameters.

    The fixture `boltzmann` is one, and so is a parameter of this type in a marked test, a `From` function, or a method
    under `Calls`. A report writes one as `Draw([3, 0])`, which gives those answers in order.

    Example:
        def test_pop(items: Annotated[list[int], MinLen(1)], draw: Draw):
            items.pop(draw.integer(0, len(items) - 1))
    """

    def __init__(self, answers: Iterable[object] = ()) -> None:
        self._answers: Answers | None = _Scripted(answers)
        self._random: random.Random | None = None

    @classmethod
    def _of(cls, answers: Answers) -> "Draw":
        draw = cls()
        draw._answers = answers
        return draw

    def _close(self) -> None:
        self._answers = None

    @property
    def _open(self) -> Answers:
        if self._answers is None:
            raise OptionError(
                "this Draw was used after its example or its function had ended, so its values could not be replayed. "
                "Use the one that each example is given, and do not keep it."
            )
        return self._answers

    @overload
    def sample(self, hint: "TypeForm[T]", /, **options: Unpack[Keywords]) -> T: ...
    @overload
    def sample(self, hint: object, /, **options: Unpack[Keywords]) -> Any: ...
    @with_options
    def sample(self, hint: object, /, **options: Unpack[Keywords]) -> Any:
        """Gives a value of a type.

        Example:
            other = draw.sample(Tree, mean_size=10)
        """
        __tracebackhide__ = True
        caller = sys._getframe(1)
        try:
            return self._open.sample(
                hint, check_options(options), caller.f_globals, (caller.f_code.co_filename, caller.f_lineno)
            )
        except BoltzmannError as error:
            raise error.with_traceback(None) from error.__cause__

    def integer(self, low: int, high: int) -> int:
        """Gives an int from `low` to `high`, both included."""
        __tracebackhide__ = True
        if type(low) is not int or type(high) is not int:
            low, high = _whole(low), _whole(high)
        if low > high:
            raise OptionError(
                f"integer({_text_of(low)}, {_text_of(high)}) has no value. "
                "Swap the ends, or pass over this case with assume()."
            )
        caller = sys._getframe(1)
        return self._open.integer(low, high, (caller.f_code.co_filename, caller.f_lineno))

    def choice(self, sequence: Sequence[T]) -> T:
        """Gives one element. If there is none, it acts as a false `assume`."""
        __tracebackhide__ = True
        answers, caller = self._open, sys._getframe(1)
        items = sequence if type(sequence) in (list, tuple, range, str) else _indexable(sequence)
        try:
            length = len(items)
        except OverflowError:
            length = _vast_length(items)
        if not length:
            drop_example(caller)
        return items[answers.integer(0, length - 1, (caller.f_code.co_filename, caller.f_lineno), items)]

    def shuffled(self, sequence: Iterable[T]) -> list[T]:
        """Gives a new list of the same elements. It shrinks toward the given order."""
        __tracebackhide__ = True
        items = _listed(sequence)
        caller = sys._getframe(1)
        self._open.order(items, (caller.f_code.co_filename, caller.f_lineno))
        return items

    @property
    def random(self) -> "random.Random":
        """A generator of this example's own. Its numbers replay, but in a test they do not shrink."""
        self._random = self._random or self._open.generator()
        return self._random

    @property
    def seed(self) -> int:
        """The run's seed, as given to --boltzmann-seed."""
        return self._open.seed


def _text_of(value: object) -> str:
    """Python refuses to write a vast int in decimal."""
    try:
        return repr(value)
    except ValueError:
        return hex(value) if isinstance(value, int) else f"a {type(value).__name__}"


def _whole(number: Any) -> int:
    if not hasattr(number, "__index__"):
        raise OptionError(
            f"integer() takes two ints, not {_text_of(number)}. For other numbers, use sample() with bounds."
        )
    return int(number.__index__())


def _refuse_a_set(items: object, method: str) -> None:
    if isinstance(items, set | frozenset):
        raise OptionError(f"{method}() was given a set, whose order changes from run to run. Pass sorted(...) of it.")


def _indexable(items: Iterable[T]) -> Sequence[T]:
    _refuse_a_set(items, "choice")
    if not hasattr(items, "__len__"):
        raise OptionError(f"choice() takes a sequence, not a {type(items).__name__}. Pass list(...) of it.")
    return items if isinstance(items, Sequence) else list(items)


def _vast_length(items: Sequence[object]) -> int:
    """`len` refuses a length that does not fit a machine word."""
    if isinstance(items, range):
        return items.index(items[-1]) + 1
    return items.__len__()


def _listed(items: Iterable[T]) -> list[T]:
    _refuse_a_set(items, "shuffled")
    if not isinstance(items, Iterable) and not hasattr(items, "__getitem__"):
        raise OptionError(f"shuffled() takes an iterable, not a {type(items).__name__}. Pass a list of the elements.")
    listed = list(itertools.islice(items, MAX_SHUFFLED + 1))
    if len(listed) > MAX_SHUFFLED:
        raise OptionError(
            f"shuffled() was given more than {MAX_SHUFFLED:,} elements, the most supported. "
            "Pass fewer, or take single ones with choice()."
        )
    return listed


class _Scripted:
    """The answers of a Draw that was written out, as a report does."""

    seed = 0

    def __init__(self, answers: Iterable[Any]) -> None:
        self._next: Callable[[], Any] = iter(answers).__next__

    def integer(self, low: int, high: int, site: CallSite, among: Sequence[object] | None = None) -> int:
        return int(self.sample())

    def order(self, items: list[Any], site: CallSite) -> None:
        for place in range(len(items) - 1):
            other = place + self.sample()
            items[place], items[other] = items[other], items[place]

    def sample(self, *_: object) -> Any:
        try:
            return self._next()
        except StopIteration:
            raise OptionError("this Draw has no more answers. Add one to its list for each draw.") from None

    def generator(self) -> "random.Random":
        return random.Random(self.sample())
