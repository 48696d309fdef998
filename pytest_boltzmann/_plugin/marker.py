"""What the markers on a test, its class and its module ask for together."""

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

_OWN_KEYWORDS: dict[str, Callable[[str, object], object]] = {
    "examples": check_integer,
    "seconds": check_seconds,
    "pinned": check_pinned,
    "shrink": check_flag,
    "shrink_runs": check_integer,
    "shrink_seconds": check_number,
}


class Plan(NamedTuple):
    options: Options
    own_options: Options | None
    """The options of a marker on the test itself, which must suit it. Other markers serve other tests too."""
    examples: int | None
    seconds: float | None
    """Whichever of the two ends first. At least one is set."""
    pinned: list[Mapping[str, object]]
    budget: Budget | None


def plan_of(item: pytest.Function, parameters: Collection[str]) -> Plan:
    settings = item.config.stash[SETTINGS]
    generated = [*parameters, *declared_fixtures(item)]
    options, own_options = Options(), None
    chosen: dict[str, Any] = {}
    pinned: list[Mapping[str, object]] = []
    for node, marker in item.iter_markers_with_node("boltzmann"):
        keywords = dict(marker.kwargs)
        for name, check in _OWN_KEYWORDS.items():
            if (value := keywords.pop(name, None)) is not None:
                chosen.setdefault(name, check(name, value))
        options = options.over(check_options(keywords, also=_OWN_KEYWORDS))
        own_options = options if node is item else own_options
        pinned += pins_for(item, node, marker.kwargs.get("pinned") or (), generated)
        for argument in marker.args:
            if not isinstance(argument, str) or (node is item and argument not in parameters):
                raise _wrong_name(item, argument)
    examples, seconds = _duration(settings, chosen)
    if examples == 0 and not pinned:
        raise OptionError("examples=0 runs the pinned examples alone, but this test has none. Pin one, or raise it.")
    chosen = {"shrink": True} | settings.ini | chosen
    usual = Budget()
    budget = Budget(chosen.get("shrink_runs", usual.runs), chosen.get("shrink_seconds", usual.seconds))
    shrinks = settings.shrink and chosen["shrink"]
    return Plan(
        options,
        own_options,
        examples,
        seconds,
        pinned,
        budget if shrinks else None,
    )


def _duration(settings: Settings, chosen: Mapping[str, Any]) -> tuple[int | None, float | None]:
    """Gives the number of examples and the seconds. Either flag replaces both, whatever markers say."""
    if settings.examples or settings.seconds:
        return settings.examples, settings.seconds
    examples, seconds = chosen.get("examples"), chosen.get("seconds")
    if examples is None and seconds is None:
        # The ini file's number of examples is for the usual runs, so it does not cut short a marker's time.
        examples = settings.ini.get("examples")
    seconds = seconds or settings.ini.get("seconds")
    return DEFAULT_EXAMPLES if examples is None and seconds is None else examples, seconds


def _wrong_name(item: pytest.Function, name: object) -> OptionError:
    if not isinstance(name, str):
        return OptionError(f"the marker's arguments are names of parameters, not {name!r}. Give options as keywords.")
    parameters = parameters_of(item.function)
    if name not in parameters:
        return OptionError(
            f"the marker names {name!r}, which is no parameter of the test. {closest(name, list(parameters))}"
        )
    if name not in annotations_of(item.function):
        return OptionError(f"the marker names {name!r}, which has no annotation. Give it a type hint.")
    return OptionError(f"the marker names {name!r}, which gets its value elsewhere. Remove one of the two.")
