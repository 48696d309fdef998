"""Reads the `boltzmann` markers of a test, and makes one `Plan` of them, the command line and the ini options.

A marker may stand on the test, on its class and on its module. For each keyword the nearest marker that gives it wins,
except that the pinned examples of all of them are run. The ini options fill in what no marker says. The command line's
`--boltzmann-examples`, `--boltzmann-seconds` and `--boltzmann-no-shrink` override the markers.

A marker has two sorts of keywords. Those in `_RUN_KEYWORDS` say how the test is run. All others are `Options`, which
say what values are generated. Its positional arguments name parameters: `parameters.py` acts on those, and here they
are only checked.
"""

from collections.abc import Callable, Collection, Mapping
from typing import Any, NamedTuple

import pytest

from .._base.options import Options, check_flag, check_integer, check_number, check_options, closest
from .._editing.shrinking.progress import Budget
from .._inputs.hints.annotations import annotations_of, parameters_of
from ..errors import OptionError
from .parameters import declared_fixtures
from .pinned import check_pinned, pins_for
from .settings import SETTINGS, Settings, check_seconds

DEFAULT_EXAMPLES = 100

# Each keyword has a check, which takes its name and its value. The check gives the value to use, or raises OptionError.
_RUN_KEYWORDS: dict[str, Callable[[str, object], object]] = {
    "examples": check_integer,
    "seconds": check_seconds,
    "pinned": check_pinned,
    "shrink": check_flag,
    "shrink_runs": check_integer,
    "shrink_seconds": check_number,
}


class Plan(NamedTuple):
    """How one marked test is to be run."""

    options: Options
    """The options of all its markers together."""
    own_options: Options | None
    """The options of a marker on the test itself, which must suit it. Other markers serve other tests too."""
    examples: int | None
    """How many examples to generate. This or `seconds` is set, and if both are, the test ends at the first."""
    seconds: float | None
    """For how long to generate examples."""
    pinned: list[Mapping[str, object]]
    """The pinned examples, each as its values by the names of their parameters."""
    budget: Budget | None
    """How long a failure may be shrunk. It is None if shrinking is turned off."""


def plan_of(item: pytest.Function, parameters: Collection[str]) -> Plan:
    """Gives the plan of a test with these generated parameters. Raises OptionError if a marker is wrong."""
    settings = item.config.stash[SETTINGS]
    generated_names = [*parameters, *declared_fixtures(item)]
    options = Options()
    own_options = None
    run_keywords: dict[str, Any] = {}
    pinned: list[Mapping[str, object]] = []

    # pytest gives the nearest marker first, so what is known already wins over each further one.
    for node, marker in item.iter_markers_with_node("boltzmann"):
        is_on_the_test = node is item
        run_keywords = _run_keywords_of(marker) | run_keywords
        options = options.over(_options_of(marker))
        if is_on_the_test:
            own_options = options
        pinned += pins_for(item, node, marker.kwargs.get("pinned") or (), generated_names)
        for name in marker.args:
            if not isinstance(name, str):
                raise OptionError(
                    f"the marker's arguments are names of parameters, not {name!r}. Give options as keywords."
                )
            # The marker of a class or a module may name a parameter that only other tests have.
            if is_on_the_test and name not in parameters:
                raise OptionError(_why_it_is_not_generated(item, name))

    examples, seconds = _examples_and_seconds(settings, run_keywords)
    if examples == 0 and not pinned:
        raise OptionError("examples=0 runs the pinned examples alone, but this test has none. Pin one, or raise it.")
    return Plan(options, own_options, examples, seconds, pinned, _shrinking_budget(settings, run_keywords))


def _run_keywords_of(marker: pytest.Mark) -> dict[str, Any]:
    """Gives the checked values of a marker's keywords that say how to run the test. None counts as not given."""
    values = {}
    for name, check in _RUN_KEYWORDS.items():
        value = marker.kwargs.get(name)
        if value is not None:
            values[name] = check(name, value)
    return values


def _options_of(marker: pytest.Mark) -> Options:
    keywords = {name: value for name, value in marker.kwargs.items() if name not in _RUN_KEYWORDS}
    return check_options(keywords, also=_RUN_KEYWORDS)


def _examples_and_seconds(settings: Settings, run_keywords: Mapping[str, Any]) -> tuple[int | None, float | None]:
    """Decides how long the test runs. Either flag on the command line replaces both numbers, whatever markers say."""
    if settings.examples or settings.seconds:
        return settings.examples, settings.seconds
    examples = run_keywords.get("examples")
    seconds = run_keywords.get("seconds")
    if examples is None and seconds is None:
        # The ini file's number of examples is for the usual runs, so it does not cut short a marker's time.
        examples = settings.ini.get("examples")
    if seconds is None:
        seconds = settings.ini.get("seconds")
    if examples is None and seconds is None:
        examples = DEFAULT_EXAMPLES
    return examples, seconds


def _shrinking_budget(settings: Settings, run_keywords: Mapping[str, Any]) -> Budget | None:
    """Gives None if the command line or a marker has turned shrinking off."""
    if not settings.shrink or not run_keywords.get("shrink", True):
        return None
    given = {**settings.ini, **run_keywords}
    default = Budget()
    return Budget(given.get("shrink_runs", default.runs), given.get("shrink_seconds", default.seconds))


def _why_it_is_not_generated(item: pytest.Function, name: str) -> str:
    """Gives the message for a name in the test's marker that is none of its generated parameters."""
    parameters = parameters_of(item.function)
    if name not in parameters:
        return f"the marker names {name!r}, which is no parameter of the test. {closest(name, list(parameters))}"
    if name not in annotations_of(item.function):
        return f"the marker names {name!r}, which has no annotation. Give it a type hint."
    return f"the marker names {name!r}, which gets its value elsewhere. Remove one of the two."
