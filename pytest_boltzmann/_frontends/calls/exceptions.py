"""Sorts the exceptions that come out of a method: which end only that call, and which end the test.

- An ordinary exception is an *outcome* of the method. `compare` holds it against the model's, and under `run` it fails
  the test unless `allow` covers it.
- A failed assertion is an outcome too, but only an `allow` that names its class covers it.
- Ctrl-C, `pytest.skip`, `pytest.fail` and the like are about the test. They pass through, unless `allow` names them.
- `Skipped` stands for a false `assume`, and ends only that call.
"""

from collections.abc import Iterable
from functools import lru_cache

from ...errors import BoltzmannError, OptionError

Allowed = type[BaseException] | Iterable[type[BaseException]]
"""What a user may pass as `allow`."""

# In `allow`, these do not cover a failed assertion or an exception that is about the test.
_CATCH_ALLS = (BaseException, Exception, BaseExceptionGroup, ExceptionGroup)
# The module and the name of each base class by which pytest or unittest ends a test.
_OUTCOMES_OF_RUNNERS = (
    ("_pytest.outcomes", "OutcomeException"),
    ("_pytest.outcomes", "Exit"),
    ("unittest.case", "SkipTest"),
)


class Skipped(BaseException):
    """What a false `assume` raises while the calls are made.

    It is no Exception, so that the code under test does not catch it along with its own errors.
    """


def allowed_classes(allow: Allowed) -> tuple[type[BaseException], ...]:
    """Gives the user's `allow` as a tuple. Raises OptionError if it holds anything but classes of exceptions."""
    # Anything that is neither a class nor iterable is wrapped too, and is then refused below.
    classes = (allow,) if isinstance(allow, type) or not isinstance(allow, Iterable) else tuple(allow)
    if not all(isinstance(cls, type) and issubclass(cls, BaseException) for cls in classes):
        raise OptionError(f"allow takes classes of exceptions, not {allow!r}. Write allow=(KeyError,).")
    return classes


def is_an_assertion(error: BaseException | None) -> bool:
    """Says whether it is a failed assertion, or a group that holds one, as a task group raises."""
    if isinstance(error, BaseExceptionGroup):
        return error.subgroup(AssertionError) is not None
    return isinstance(error, AssertionError)


def is_a_group_of_skips(error: BaseException) -> bool:
    """Says whether it is a group that holds nothing but `Skipped`, as a task group raises for a false `assume`."""
    if not isinstance(error, BaseExceptionGroup):
        return False
    _skips, other_errors = error.split(Skipped)
    return other_errors is None


def is_allowed(error: BaseException, allowed: tuple[type[BaseException], ...]) -> bool:
    """Says whether one of the allowed classes covers the error.

    `allow=Exception` does not cover a verdict on the test, such as a failed assertion. That must be named.
    """
    if is_an_assertion(error) or _is_about_the_test(error):
        allowed = tuple(cls for cls in allowed if cls not in _CATCH_ALLS)
    return isinstance(error, allowed)


def is_an_outcome(error: BaseException, allowed: tuple[type[BaseException], ...]) -> bool:
    """Says whether it is what a method did, and so may be allowed or compared.

    A cancellation that both sides met is no agreement, so it only counts where it is allowed.
    """
    if isinstance(error, (BoltzmannError, Skipped)):
        return False
    if isinstance(error, (Exception, SystemExit)) and not _is_about_the_test(error):
        return True
    return is_allowed(error, allowed)


def _is_about_the_test(error: BaseException) -> bool:
    # The annotation is for mypy, which does not take `type[BaseException]` to be hashable.
    cls: type = type(error)
    return _is_a_verdict_of_a_runner(cls)


@lru_cache(maxsize=256)
def _is_a_verdict_of_a_runner(cls: type) -> bool:
    """Says whether the class is that of Ctrl-C, or of a `skip`, `fail` or timeout of pytest or unittest."""
    if issubclass(cls, KeyboardInterrupt):
        return True
    return any((base.__module__, base.__name__) in _OUTCOMES_OF_RUNNERS for base in cls.__mro__)
