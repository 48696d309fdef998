"""The marked tests that the soak runs, and the record that they keep of what they were given."""

import inspect
import json
from pathlib import Path
from typing import NamedTuple

import pytest

from pytest_boltzmann import Draw, assume
from testbed.signatures.kind import WrongValue, require
from testbed.signatures.signature import CROWD, Signature, signature

# A timed run mutates from its 100th example on. It ends at this count, unless its time is up before.
TIMED_EXAMPLES = 250
# Behind `assume` it mutates from the start, and runs several examples for each that counts.
ASSUMING_EXAMPLES = 80
# The planted failure needs at least this length of the crowd, and at least this value of the parameter `limit`.
FAILING_CROWD = 2
FAILING_LIMIT = 7
# By its number, every fourth test also draws as it goes, and every fifth planted failure is sought among fair values.
DRAWING_PERIOD = 4
FAIR_PERIOD = 5


class Planted(Exception):
    """The failure that a run must find."""


class Sighting(NamedTuple):
    """One call of a test with a planted failure."""

    sizes: dict[str, int]
    crowd: int
    limit: int
    complaint: str | None = None
    """What was wrong with the values. While shrinking, the plugin would pass over that as another failure."""

    @property
    def fails(self):
        return self.crowd >= FAILING_CROWD and self.limit >= FAILING_LIMIT


def record_of(folder, number):
    return Path(folder) / f"sightings_{number}.jsonl"


def take_sightings(folder, number) -> list[Sighting]:
    """Reads the record of a test, and removes it for the next run."""
    path = record_of(folder, number)
    if not path.exists():
        return []
    lines = path.read_text(encoding="utf-8").splitlines()
    path.unlink()
    return [Sighting(*json.loads(line)) for line in lines]


def timed_test(number, seconds):
    return _test_that_cannot_fail(signature(number), seconds, has_a_precondition=False)


def assuming_test(number, seconds):
    return _test_that_cannot_fail(signature(number), seconds, has_a_precondition=True)


def _test_that_cannot_fail(chosen: Signature, seconds, *, has_a_precondition):
    def test(draw=None, **values):
        chosen.check([values[parameter.name] for parameter in chosen.parameters])
        if draw is not None:
            _draw_and_check(draw, chosen)
        if has_a_precondition:
            assume(len(values[CROWD]) % 3 == 1)

    more_hints = {"draw": Draw} if chosen.number % DRAWING_PERIOD == 0 else {}
    examples = ASSUMING_EXAMPLES if has_a_precondition else TIMED_EXAMPLES
    options = {"explore": True, "examples": examples, "seconds": seconds}
    return _marked(test, chosen, more_hints, options)


def planted_test(number):
    chosen = signature(number)

    def test(limit, draw=None, **values):
        sizes = {}
        complaint = None
        try:
            # Shrinking may leave the window, so the sizes are only noted.
            sizes = {name: kind.measure(values[name]).size for name, kind, _ in chosen.parameters}
        except WrongValue as error:
            complaint = str(error)
        if draw is not None:
            draw.choice(range(draw.integer(1, 50)))
        # A limit of any length could not be written down.
        sighting = Sighting(sizes, len(values[CROWD]), max(min(limit, 10**9), -1), complaint)
        with record_of(".", number).open("a", encoding="utf-8") as record:
            print(json.dumps(sighting), file=record)
        if sighting.fails:
            raise Planted

    more_hints = {"limit": int}
    if number % DRAWING_PERIOD == 0:
        more_hints["draw"] = Draw
    options = {"explore": True, "examples": 1000}
    if number % FAIR_PERIOD == 0:
        options = {"explore": False, "examples": 1000, "min_size": 1}
        # Most fair values of a wide window lie at its lower end, where the crowd would nearly always be empty.
        crowd = next(parameter for parameter in chosen.parameters if parameter.name == CROWD)
        more_hints[CROWD] = crowd._replace(min_size=1 + FAILING_CROWD * chosen.member.least_size).hint
    return _marked(test, chosen, more_hints, options)


def _draw_and_check(draw, chosen):
    for _ in range(draw.integer(0, 2)):
        member = draw.sample(chosen.member.hint, explore=True, max_size=chosen.max_size)
        require(chosen.member.measure(member).size <= chosen.max_size, "a sample is above max_size")


def _marked(test, chosen, more_hints, options):
    """Gives the function the parameters of the signature, as if they had been written out, and the marker."""
    hints = {parameter.name: parameter.hint for parameter in chosen.parameters} | more_hints
    keyword = inspect.Parameter.KEYWORD_ONLY
    test.__signature__ = inspect.Signature([inspect.Parameter(name, keyword, annotation=hints[name]) for name in hints])
    test.__annotations__ = hints
    return pytest.mark.boltzmann(max_size=chosen.max_size, **options)(test)
