"""Tells a constructor or a predicate that has a bug from one that refuses some values.

Any exception refuses one value. But if every value ends in the same accident, such as a NameError, the class would
silently never appear. So after an accident each constructor is tried alone, and one that always crashes is reported.
"""

import dis
import os
import random
import traceback
from functools import cached_property

from ..errors import BoltzmannError
from ..generate.grower import Grower, Growth, Style
from ..grammar.schema import Frequency
from ..grammar.system import System, lower
from ..preconditions import StrayAssumption
from ..shared import notices
from ..tree.nodes import tree_of
from ..tree.objects import build
from ..values.building import Builder

# A rule that is written as a lookup raises KeyError for most values. So many tries seldom miss all that it accepts.
PROBES = 200
# A larger value has more parts that may refuse before the constructor under suspicion is reached.
LARGEST_PROBE = 8
# These say that the code is wrong, whatever it is given. After others, a rare valid value is still looked for.
CERTAIN_BUGS = (NameError, AttributeError, TypeError, ImportError, NotImplementedError)
_OUR_FOLDER = os.path.dirname(os.path.dirname(__file__)) + os.sep


class CrashWarning(UserWarning):
    """A constructor or a predicate raises for every value, in a way that does not look meant."""


def is_a_crash(error: BaseException) -> bool:
    """Refusals are the errors of validation, and whatever a `raise` statement chooses."""
    if isinstance(error, ValueError | AssertionError | StrayAssumption | RecursionError) or not error.__traceback__:
        return False
    last = error.__traceback__
    while last.tb_next:
        last = last.tb_next
    is_raised = dis.opname[last.tb_frame.f_code.co_code[last.tb_lasti]] == "RAISE_VARARGS"
    return not is_raised or isinstance(error, NameError | ImportError | NotImplementedError)


def _users_frames(error: BaseException) -> list[traceback.FrameSummary]:
    return [each for each in traceback.extract_tb(error.__traceback__) if not each.filename.startswith(_OUR_FOLDER)]


def traceback_of(error: BaseException) -> str:
    lines = [*traceback.format_list(_users_frames(error)), *traceback.format_exception_only(error)]
    return "".join(["Traceback (most recent call last):\n", *lines]).rstrip()


class Crashes:
    def __init__(self, system: System) -> None:
        self._system = system
        self._has_probed = False
        self.labels: set[int] = set()
        """The constructors that certainly cannot be built."""

    def note(self, error: Exception) -> None:
        if self._has_probed or not is_a_crash(error):
            return
        self._has_probed = True
        grower, builder = Grower(self._system), Builder(self._system)
        symbols = {label: symbol for symbol, slot in reversed(list(enumerate(self._system.slots))) for label in slot}
        for label, symbol in symbols.items():
            if crash := _constant_crash(grower, builder, symbol, label):
                self.labels |= {label} if isinstance(crash, CERTAIN_BUGS) else set()
                self._warn(label, crash)

    def _warn(self, label: int, crash: Exception) -> None:
        constructor, frames = self._system.constructors[label], _users_frames(crash)
        text = (
            f"{constructor.where}: {constructor.title} crashes on every value that was tried, so the test never meets "
            f"it. Correct its constructor or its predicate.\n{traceback_of(crash)}"
        )
        file, line = (frames[-1].filename, frames[-1].lineno or 0) if frames else (constructor.where, 0)
        notices.warn(CrashWarning(text), file, line)

    @cached_property
    def grower_of_the_rest(self) -> Grower | None:
        """Grows shapes without the constructors that crash, under the same labels. It is None if there are none."""
        schema = self._system.schema
        constructors = list(schema.constructors)
        for label in self.labels:
            constructors[label] = constructors[label]._replace(frequencies=(Frequency((int, label), 0, 0, None),))
        try:
            return Grower(lower(schema._replace(constructors=tuple(constructors))))
        except BoltzmannError:
            return None


def _constant_crash(grower: Grower, builder: Builder, symbol: int, label: int) -> Exception | None:
    """Gives the crash, if the constructor was reached and did nothing else."""
    system, rng, crash = grower.system, random.Random(0), None
    option = grower.options(symbol)[label]
    for _ in range(PROBES):
        size = system.grammar.smallest[symbol] + option.cost + rng.randint(0, LARGEST_PROBE)
        growth = Growth(grower, symbol, size, rng, Style())
        growth.open(growth.root, option)
        refusal = build(tree_of(system, builder.with_payloads(growth.finished(), rng), symbol))
        if refusal is None or (refusal.label == label and not is_a_crash(refusal.error)):
            return None
        crash = refusal.error if refusal.label == label else crash
    return crash
