"""Tells a constructor or a predicate that has a bug from one that refuses some values.

Any exception refuses one value. But if every value ends in the same accident, such as a NameError, the class would
silently never appear. So after an accident each constructor is tried alone, and one that always crashes is reported.
"""

import dis
import random
from functools import cached_property

from ..._base.preconditions import StrayAssumption
from ..._model.specification.schema import Frequency
from ..._model.specification.system import System, lower
from ..._values.building.building import Builder
from ..._values.tree.nodes import tree_of
from ..._values.tree.objects import build
from ...errors import BoltzmannError
from ..growing.grower import Grower, Growth, Style
from .crash_reports import report_crash

# A rule that is written as a lookup raises KeyError for most values. So many tries seldom miss all that it accepts.
PROBES = 200
# A larger value has more parts that may refuse before the constructor under suspicion is reached.
LARGEST_PROBE = 8
# These say that the code is wrong, whatever it is given. After others, a rare valid value is still looked for.
CERTAIN_BUGS = (NameError, AttributeError, TypeError, ImportError, NotImplementedError)


def is_a_crash(error: BaseException) -> bool:
    """Refusals are the errors of validation, and whatever a `raise` statement chooses."""
    if isinstance(error, ValueError | AssertionError | StrayAssumption | RecursionError) or not error.__traceback__:
        return False
    last = error.__traceback__
    while last.tb_next:
        last = last.tb_next
    is_raised = dis.opname[last.tb_frame.f_code.co_code[last.tb_lasti]] == "RAISE_VARARGS"
    return not is_raised or isinstance(error, NameError | ImportError | NotImplementedError)


class Crashes:
    """The constructors of one system that crash on every value. It hears of each error that refuses a value."""

    def __init__(self, system: System) -> None:
        self._system = system
        self.labels: set[int] = set()
        """The constructors that certainly cannot be built."""

    def note(self, error: Exception) -> None:
        if not is_a_crash(error):
            return
        # They are reported at each accident, since another test may have the engine by now.
        for label, crash in self._constant_crashes.items():
            self._report(label, crash)

    @cached_property
    def _constant_crashes(self) -> dict[int, Exception]:
        grower = Grower(self._system)
        builder = Builder(self._system)
        symbols = {label: symbol for symbol, slot in reversed(list(enumerate(self._system.slots))) for label in slot}
        found = {}
        for label, symbol in symbols.items():
            crash = _constant_crash(grower, builder, symbol, label)
            if crash is not None:
                found[label] = crash
            if isinstance(crash, CERTAIN_BUGS):
                self.labels.add(label)
        return found

    def _report(self, label: int, crash: Exception) -> None:
        constructor = self._system.constructors[label]
        text = (
            f"{constructor.where}: {constructor.title} crashes on every value that was tried, so the test never meets "
            "it. Correct its constructor or its predicate."
        )
        report_crash(constructor.form.key, crash, lambda: text)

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
        size = system.specification.smallest[symbol] + option.cost + rng.randint(0, LARGEST_PROBE)
        growth = Growth(grower, symbol, size, rng, Style())
        growth.open(growth.root, option)
        refusal = build(tree_of(system, builder.with_payloads(growth.finished(), rng), symbol))
        if refusal is None or (refusal.label == label and not is_a_crash(refusal.error)):
            return None
        crash = refusal.error if refusal.label == label else crash
    return crash
