"""Tells a constructor or a predicate that has a bug from one that only refuses some values.

Any exception refuses one value. But if a misspelt name makes a constructor raise a NameError for every value, its class
would silently never appear in a test. So this module watches the refusals:

1. `is_a_crash` sorts each exception. It is a "crash" if it looks like an accident, and not like a deliberate refusal.
2. At the first crash, each constructor of the system is probed: it is built alone, from many small random values.
3. A constructor that crashes in every probe that reaches it is reported to the user, through `crash_reports.py`.
"""

import dis
import random
from collections.abc import Iterable
from functools import cached_property
from types import TracebackType

from ..._base.preconditions import StrayAssumption
from ..._model.specification.schema import Frequency
from ..._model.specification.system import System, lower
from ..._values.building.building import Builder
from ..._values.tree.nodes import tree_of
from ..._values.tree.objects import build
from ...errors import BoltzmannError
from ..growing.grower import Grower
from ..growing.growth import Growth
from ..growing.holes import Style
from .crash_reports import report_crash

# How many values one constructor is probed with. A predicate that is written as a lookup raises KeyError for most
# values, and this many seldom miss all that it accepts.
PROBES = 200
# How far a probe may lie above the constructor's smallest size. A larger value has more parts that may refuse before
# the constructor itself is reached.
LARGEST_EXCESS_OF_A_PROBE = 8

# These are never crashes. They come from validation, from a false `assume`, or from a value that is too deep.
_ALWAYS_REFUSALS = (ValueError, AssertionError, StrayAssumption, RecursionError)
# These are crashes even if a `raise` statement has chosen them.
_ALWAYS_CRASHES = (NameError, ImportError, NotImplementedError)
# If every probe crashes, these say that the code is wrong whatever it is given. After any other crash, a rare valid
# value is still looked for.
CERTAIN_BUGS = (NameError, AttributeError, TypeError, ImportError, NotImplementedError)


def is_a_crash(error: BaseException) -> bool:
    """Whether the exception looks like an accident: `raise KeyError(key)` is a refusal, but `table[key]` a crash."""
    if isinstance(error, _ALWAYS_REFUSALS) or error.__traceback__ is None:
        return False
    if isinstance(error, _ALWAYS_CRASHES):
        return True
    return not _ends_in_a_raise_statement(error.__traceback__)


def _ends_in_a_raise_statement(traceback: TracebackType) -> bool:
    innermost = traceback
    while innermost.tb_next is not None:
        innermost = innermost.tb_next
    bytecode = innermost.tb_frame.f_code.co_code
    last_opcode = bytecode[innermost.tb_lasti]
    return dis.opname[last_opcode] == "RAISE_VARARGS"


class CrashingConstructors:
    """Finds and reports the constructors of one system that crash on every value.

    An engine has one, and its builder calls `note` with the exceptions that refuse values. Nothing is probed before
    one of those is a crash, so a type without crashes pays almost nothing.
    """

    def __init__(self, system: System) -> None:
        self._system = system
        self.labels: set[int] = set()
        """The labels of the constructors that certainly cannot be built. It is empty until the probes have run."""
        self._latest_refusal_was_a_crash = False

    def note(self, error: Exception) -> None:
        """Takes the exception that has refused a value. If it is a crash, reports each constructor that always does."""
        self._latest_refusal_was_a_crash = is_a_crash(error)
        if not self._latest_refusal_was_a_crash:
            return
        # They are reported at each crash, since another test may have the engine by now.
        for label, crash in self._constant_crashes.items():
            self._report(label, crash)

    def explain_the_refusal_of(self, shape: Iterable[int]) -> bool:
        """Whether the value that was refused just now has crashed, and holds a constructor that always does.

        After any other refusal the probes may or may not have run, and the answer must not depend on earlier values.
        """
        return self._latest_refusal_was_a_crash and not self.labels.isdisjoint(shape)

    @cached_property
    def _constant_crashes(self) -> dict[int, Exception]:
        """The last exception of each constructor that always crashes. The first use probes, and fills `labels`."""
        grower = Grower(self._system)
        builder = Builder(self._system)
        crashes = {}
        for label, symbol in _first_symbol_of_each_label(self._system).items():
            crash = _probe(grower, builder, symbol, label)
            if crash is not None:
                crashes[label] = crash
            if isinstance(crash, CERTAIN_BUGS):
                self.labels.add(label)
        return crashes

    def _report(self, label: int, crash: Exception) -> None:
        constructor = self._system.constructors[label]
        text = (
            f"{constructor.where}: {constructor.title} crashes on every value that was tried, so the test never meets "
            "it. Correct its constructor or its predicate."
        )
        report_crash(constructor.form.key, crash, lambda: text)

    @cached_property
    def grower_of_the_rest(self) -> Grower | None:
        """A grower of shapes that hold none of `labels`, or None if the type has no such values.

        Its system numbers the constructors as the whole one does. Use this only once `labels` has been filled.
        """
        schema = self._system.schema
        constructors = list(schema.constructors)
        for label in self.labels:
            # A frequency of 0 leaves a constructor out, as it does for the user. The key is only a placeholder.
            never = Frequency(key=(int, label), value=0, region=0, mean_size=None)
            constructors[label] = constructors[label]._replace(frequencies=(never,))
        try:
            return Grower(lower(schema._replace(constructors=tuple(constructors))))
        except BoltzmannError:
            return None


def _first_symbol_of_each_label(system: System) -> dict[int, int]:
    """Gives, for each label, the lowest symbol that allows it."""
    symbols = {}
    # The lowest is written last, and so stays.
    for symbol in reversed(range(len(system.slots))):
        for label in system.slots[symbol]:
            symbols[label] = symbol
    return symbols


def _probe(grower: Grower, builder: Builder, symbol: int, label: int) -> Exception | None:
    """Builds small values that start with the label. Gives its constructor's last crash, if that always crashed.

    It gives None if the constructor accepted or deliberately refused a value, or was never reached.
    """
    system = grower.system
    # The probes have a generator of their own, so that they change no example.
    rng = random.Random(0)
    option = grower.options(symbol)[label]
    smallest_size = system.specification.smallest[symbol] + option.cost
    last_crash = None
    for _ in range(PROBES):
        size = smallest_size + rng.randint(0, LARGEST_EXCESS_OF_A_PROBE)
        growth = Growth(grower, symbol, size, rng, Style())
        # This puts the label at the root. The rest grows at random.
        growth.fill(growth.root, option)
        derivation = builder.with_payloads(growth.finished(), rng)
        refusal = build(tree_of(system, derivation, symbol))
        if refusal is None:
            return None
        if refusal.label != label:
            # One of the parts has refused, which says nothing of this constructor.
            continue
        if not is_a_crash(refusal.error):
            return None
        last_crash = refusal.error
    return last_crash
