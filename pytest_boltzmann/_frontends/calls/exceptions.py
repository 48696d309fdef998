"""Which exceptions of a method end only that call, and which end the test."""

from collections.abc import Iterable
from functools import lru_cache

from ...errors import BoltzmannError, OptionError

Allowed = type[BaseException] | Iterable[type[BaseException]]

_CATCH_ALLS = (BaseException, Exception, BaseExceptionGroup, ExceptionGroup)
_OUTCOMES_OF_RUNNERS = (
    ("_pytest.outcomes", "OutcomeException"),
    ("_pytest.outcomes", "Exit"),
    ("unittest.case", "SkipTest"),
)


class Skipped(BaseException):
    """A false `assume`. The code under test must not catch it along with its own errors."""


def allowed_classes(allow: Allowed) -> tuple[type[BaseException], ...]:
    classes = (allow,) if isinstance(allow, type) or not isinstance(allow, Iterable) else tuple(allow)
    if not all(isinstance(cls, type) and issubclass(cls, BaseException) for cls in classes):
        raise OptionError(f"allow takes classes of exceptions, not {allow!r}. Write allow=(KeyError,).")
    return classes


def is_an_assertion(error: BaseException | None) -> bool:
    """A task group hands on a failed assertion inside a group."""
    if isinstance(error, BaseExceptionGroup):
        return error.subgroup(AssertionError) is not None
    return isinstance(error, AssertionError)


def is_a_group_of_skips(error: BaseException) -> bool:
    """Likewise for a false `assume`."""
    return isinstance(error, BaseExceptionGroup) and error.split(Skipped)[1] is None


def is_allowed(error: BaseException, allowed: tuple[type[BaseException], ...]) -> bool:
    """`allow=Exception` does not cover a verdict on the test, such as a failed assertion. That must be named."""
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
    cls: type = type(error)
    return _is_a_verdict_of_a_runner(cls)


@lru_cache(maxsize=256)
def _is_a_verdict_of_a_runner(cls: type) -> bool:
    """These are Ctrl-C, and the `skip`, `fail` and timeouts of pytest and unittest."""
    if issubclass(cls, KeyboardInterrupt):
        return True
    return any((base.__module__, base.__name__) in _OUTCOMES_OF_RUNNERS for base in cls.__mro__)
