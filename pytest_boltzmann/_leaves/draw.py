"""`Draw`, through which a test or a function asks for values as it goes.

A `Draw` only checks its arguments and notes the line that has called it. It passes each question on to its `Answers`.
In a generated example those come from a log of draws (see `_frontends/draws/answers.py`). In a `Draw([3, 0])` that was
pasted from a report, they come from that list.

Every run of pytest loads this module, so it imports little.
"""

import itertools
import random
import sys
from collections.abc import Iterable, Mapping, Sequence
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
    """Where a Draw gets its answers. The arguments have been checked, and `site` is the line that asks."""

    seed: int
    """The seed of the whole run of pytest, or 0 where that is not known."""

    def integer(self, low: int, high: int, site: CallSite, among: Sequence[object] | None = None) -> int:
        """Gives an int from `low` to `high`. For `choice` it is an index into `among`, so a report can show that."""

    def order(self, items: list[Any], site: CallSite) -> None:
        """Shuffles the items in place."""

    def sample(self, hint: object, options: Options, caller: Mapping[str, Any], site: CallSite) -> Any:
        """Gives a value of a type. `caller` holds the globals in which forward references are looked up."""

    def generator(self) -> random.Random:
        """Gives the generator for `Draw.random`."""


class Draw:
    """Draws values as a test goes. They shrink and replay with the test's parameters.

    The fixture `boltzmann` is one, and so is a parameter of this type in a marked test, a `From` function, or a method
    under `Calls`. A report writes one as `Draw([3, 0])`, which gives those answers in order.

    Example:
        def test_pop(items: Annotated[list[int], MinLen(1)], draw: Draw):
            items.pop(draw.integer(0, len(items) - 1))
    """

    def __init__(self, answers: Iterable[object] = ()) -> None:
        self._answers: Answers | None = _ListedAnswers(answers)
        """This is None once the Draw has been closed."""
        self._random: random.Random | None = None

    @classmethod
    def _of(cls, answers: Answers) -> "Draw":
        """Makes the Draw that we hand to a test or a function."""
        draw = cls()
        draw._answers = answers
        return draw

    def _close(self) -> None:
        """Makes any further draw an error. It is called when the example or the function has ended."""
        self._answers = None

    @property
    def _open_answers(self) -> Answers:
        """The answers, provided that the Draw has not been closed."""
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
        site = (caller.f_code.co_filename, caller.f_lineno)
        try:
            return self._open_answers.sample(hint, check_options(options), caller.f_globals, site)
        except BoltzmannError as error:
            # The message says what is wrong with the hint or the options. Our own frames would only bury it.
            raise error.with_traceback(None) from error.__cause__

    def integer(self, low: int, high: int) -> int:
        """Gives an int from `low` to `high`, both included."""
        __tracebackhide__ = True
        if type(low) is not int or type(high) is not int:
            low = _as_int(low)
            high = _as_int(high)
        if low > high:
            raise OptionError(
                f"integer({_text_of(low)}, {_text_of(high)}) has no value. "
                "Swap the ends, or pass over this case with assume()."
            )
        caller = sys._getframe(1)
        site = (caller.f_code.co_filename, caller.f_lineno)
        return self._open_answers.integer(low, high, site)

    def choice(self, sequence: Sequence[T]) -> T:
        """Gives one element. If there is none, it acts as a false `assume`."""
        __tracebackhide__ = True
        answers = self._open_answers
        caller = sys._getframe(1)
        # The common types need no checks, and a test may draw very often.
        if type(sequence) in (list, tuple, range, str):
            items = sequence
        else:
            items = _as_sequence(sequence)
        try:
            length = len(items)
        except OverflowError:
            length = _vast_length(items)
        if not length:
            drop_example(caller)
        site = (caller.f_code.co_filename, caller.f_lineno)
        index = answers.integer(0, length - 1, site, items)
        return items[index]

    def shuffled(self, sequence: Iterable[T]) -> list[T]:
        """Gives a new list of the same elements. It shrinks toward the given order."""
        __tracebackhide__ = True
        items = _as_new_list(sequence)
        caller = sys._getframe(1)
        site = (caller.f_code.co_filename, caller.f_lineno)
        self._open_answers.order(items, site)
        return items

    @property
    def random(self) -> "random.Random":
        """A generator of this example's own. Its numbers replay, but in a test they do not shrink."""
        if self._random is None:
            self._random = self._open_answers.generator()
        return self._random

    @property
    def seed(self) -> int:
        """The run's seed, as given to --boltzmann-seed."""
        return self._open_answers.seed


def _text_of(value: object) -> str:
    """Gives the repr of an argument for a message, or a stand-in if it holds an int that is too long to write."""
    try:
        return repr(value)
    except ValueError:
        return hex(value) if isinstance(value, int) else f"a {type(value).__name__}"


def _as_int(number: Any) -> int:
    """Converts an end that was given to `integer`, such as a bool or an int of NumPy."""
    if not hasattr(number, "__index__"):
        raise OptionError(
            f"integer() takes two ints, not {_text_of(number)}. For other numbers, use sample() with bounds."
        )
    return int(number.__index__())


def _refuse_a_set(items: object, method: str) -> None:
    if isinstance(items, set | frozenset):
        raise OptionError(f"{method}() was given a set, whose order changes from run to run. Pass sorted(...) of it.")


def _as_sequence(items: Iterable[T]) -> Sequence[T]:
    """Checks the argument of `choice`. A collection that is no sequence, such as the keys of a dict, is listed."""
    _refuse_a_set(items, "choice")
    if not hasattr(items, "__len__"):
        raise OptionError(f"choice() takes a sequence, not a {type(items).__name__}. Pass list(...) of it.")
    return items if isinstance(items, Sequence) else list(items)


def _vast_length(items: Sequence[object]) -> int:
    """Gives a length that does not fit a machine word, which `len` refuses."""
    if isinstance(items, range):
        return items.index(items[-1]) + 1
    return items.__len__()


def _as_new_list(items: Iterable[T]) -> list[T]:
    """Checks the argument of `shuffled`, and lists its elements. An endless iterator is read only up to the limit."""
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


class _ListedAnswers:
    """The answers of a Draw that was written out, as in `Draw([3, 0])`.

    Each question takes the next item of the list as it is. A shuffle takes one for each element but the last.
    """

    seed = 0

    def __init__(self, answers: Iterable[Any]) -> None:
        self._remaining = iter(answers)

    def integer(self, low: int, high: int, site: CallSite, among: Sequence[object] | None = None) -> int:
        return int(self._next_answer())

    def order(self, items: list[Any], site: CallSite) -> None:
        """Each answer says how far ahead the element lies that is swapped into the next position."""
        for index in range(len(items) - 1):
            partner = index + self._next_answer()
            items[index], items[partner] = items[partner], items[index]

    def sample(self, hint: object, options: Options, caller: Mapping[str, Any], site: CallSite) -> Any:
        return self._next_answer()

    def generator(self) -> random.Random:
        """The answer is the generator's seed."""
        return random.Random(self._next_answer())

    def _next_answer(self) -> Any:
        try:
            return next(self._remaining)
        except StopIteration:
            raise OptionError("this Draw has no more answers. Add one to its list for each draw.") from None
