"""What the markers on a test, its class and its module ask for together."""

from collections.abc import Callable, Collection, Iterable, Mapping
from typing import Any, NamedTuple

import pytest

from ..errors import OptionError
from ..options import Options, check_flag, check_integer, check_number, check_options, closest
from ..reflect.hints.annotations import annotations_of, parameters_of
from ..shrinking.progress import Budget
from .parameters import declared_fixtures
from .settings import SETTINGS, check_seconds

DEFAULT_EXAMPLES = 100

_OWN_KEYWORDS: dict[str, Callable[[str, object], object]] = {
    "examples": lambda name, value: check_integer(name, value, 1),
    "seconds": check_seconds,
    "pinned": lambda name, value: _check_pinned(value),
    "shrink": check_flag,
    "shrink_runs": check_integer,
    "shrink_seconds": check_number,
}


class Plan(NamedTuple):
    options: Options
    own_options: Options | None
    """Those of a marker on the test itself, which must suit it. A class's or module's serve other tests too."""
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
    for node, marker in item.iter_markers_with_node("boltzmann"):
        keywords = dict(marker.kwargs)
        for name, check in _OWN_KEYWORDS.items():
            if (value := keywords.pop(name, None)) is not None:
                chosen.setdefault(name, check(name, value))
        options = options.over(check_options(keywords, also=_OWN_KEYWORDS))
        own_options = options if node is item else own_options
        if node is item:
            _refuse_unknown_pins(item, marker.kwargs.get("pinned") or (), generated)
        for argument in marker.args:
            if not isinstance(argument, str) or (node is item and argument not in parameters):
                raise _wrong_name(item, argument)
    seconds = settings.seconds or chosen.get("seconds")
    # The ini file's number of examples is for the usual runs, so it does not cut short a time that is given nearer.
    examples = settings.examples or chosen.get("examples") or (None if seconds else settings.ini.get("examples"))
    seconds = seconds or settings.ini.get("seconds")
    # A class's or module's pinned values serve those of its tests that have the parameters.
    pinned = [each for each in chosen.get("pinned", ()) if each.keys() <= {*generated}]
    chosen = {"shrink": True} | settings.ini | chosen
    usual = Budget()
    budget = Budget(chosen.get("shrink_runs", usual.runs), chosen.get("shrink_seconds", usual.seconds))
    shrinks = settings.shrink and chosen["shrink"]
    return Plan(
        options,
        own_options,
        examples or (None if seconds else DEFAULT_EXAMPLES),
        seconds,
        pinned,
        budget if shrinks else None,
    )


def _check_pinned(pinned: object) -> object:
    if not isinstance(pinned, list | tuple) or not all(isinstance(each, Mapping) for each in pinned):
        raise OptionError(f'pinned must be a list of dicts by parameter name, such as [{{"xs": []}}], not {pinned!r}.')
    return pinned


def _refuse_unknown_pins(item: pytest.Function, pinned: Iterable[Mapping[str, object]], generated: list[str]) -> None:
    for name in (name for each in pinned for name in each if name not in generated):
        advice = closest(str(name), generated) if generated else "Annotate it."
        raise OptionError(f"pinned names {name!r}, which is no generated parameter of {item.originalname}. {advice}")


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
