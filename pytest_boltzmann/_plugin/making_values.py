"""A block of our own work in the midst of a test's run, in which values are chosen, built or printed.

That work calls the user's constructors, predicates and `From` functions. What those do is not the test's doing:

- A false `assume` refuses that one object, and does not drop the example.
- If the process dies, the journal does not blame the example.
- The answers of their Draws are not shown, as those in the test are under --boltzmann-show.
- An exception that gets out of the block is a bug of ours, unless it is one of our own errors.
"""

from types import TracebackType

from .._base.own_crashes import is_unexpected, own_crash
from .._base.running import running
from .journal import Journal


class making_values:
    """The block. `work` says what we are doing in it, for the message in case we crash.

    It does the jobs of `dropping_with`, `Journal.no_blame` and `own_work` itself. Each example enters it twice, and
    three blocks would add a twentieth to the time of a quick test.
    """

    def __init__(self, journal: Journal, work: str = "making a value") -> None:
        self._journal = journal
        self._work = work

    def __enter__(self) -> None:
        running.drops.append(None)
        self._was_blaming = self._journal.is_blaming
        if self._was_blaming:
            self._journal.blame(False)
        self._observed = running.example
        if self._observed is not None:
            self._on_answer = self._observed.on_answer
            self._observed.on_answer = None

    def __exit__(self, kind: object, error: BaseException | None, frames: TracebackType | None) -> None:
        __tracebackhide__ = True
        running.drops.pop()
        # After Ctrl-C the runner will ask the journal where that came.
        if self._was_blaming and not isinstance(error, KeyboardInterrupt):
            self._journal.blame(True)
        if self._observed is not None:
            self._observed.on_answer = self._on_answer
        if error is not None and is_unexpected(error):
            raise own_crash(error, self._work) from None
