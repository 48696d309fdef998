"""The command line and ini options, and the seed of a run."""

import argparse
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import pytest

from .._base.folders import cache_folder, write_atomically
from .._base.options import check_integer, check_number, check_options
from ..errors import OptionError
from .internals import raw_ini


def check_seconds(name: str, value: object) -> float:
    if not (seconds := check_number(name, value)):
        raise OptionError(f"{name} must be above 0. Leave it out to run a number of examples instead.")
    return seconds


def _truth(text: str) -> bool:
    """The words that pytest takes for its own options."""
    words = {"true": True, "yes": True, "on": True, "1": True, "false": False, "no": False, "off": False, "0": False}
    if text.lower() not in words:
        raise OptionError("give true or false alone, with no quotes or comment.")
    return words[text.lower()]


# Each option's description, the type of its text, and the check that gives its value.
_INI: dict[str, tuple[str, type, Callable[[Any], Any]]] = {
    "boltzmann_explore": ("choose examples to find faults, wherever a test does not say (false)", str, _truth),
    "boltzmann_seconds": ("seconds for each marked test, in place of a count", float, partial(check_seconds, "it")),
    "boltzmann_examples": ("examples for each marked test (100)", int, lambda count: check_integer("it", count, 1)),
    "boltzmann_mean_size": (
        "mean size where none is given (100)",
        float,
        lambda size: check_options({"mean_size": size}).mean_size,
    ),
    "boltzmann_shrink_runs": ("most test runs for shrinking a failure (3000)", int, partial(check_integer, "it")),
    "boltzmann_shrink_seconds": ("most seconds for shrinking a failure (60)", float, partial(check_number, "it")),
    "boltzmann_cache_dir": ("folder for tunings and saved failures (pytest's cache)", str, os.path.expanduser),
}


@dataclass
class Settings:
    seed: int
    seed_is_given: bool
    examples: int | None
    """From the command line, which overrides markers."""
    seconds: float | None
    """Likewise."""
    explore: bool | None
    """From the command line or the ini file, for where nothing else says."""
    shrink: bool
    statistics: bool
    show: bool
    replay: str | None
    """A failure that the command line carries."""
    ini: dict[str, Any]
    """The ini options that are set, without their prefix."""
    _seed_is_saved: bool = False

    def remember_seed(self) -> None:
        """Only a run that draws counts as the last."""
        if not self._seed_is_saved:
            self._seed_is_saved = True
            write_atomically(_seed_file(), f"{self.seed}\n")


SETTINGS = pytest.StashKey[Settings]()


def add_options(parser: pytest.Parser) -> None:
    group = parser.getgroup("boltzmann", "large random values from type hints")
    group.addoption(
        "--boltzmann-seed", type=_seed, metavar="N|last", help="repeat the run with this seed, or the last run"
    )
    group.addoption(
        "--boltzmann-examples", type=_count, metavar="N", help="examples for each test, whatever markers say"
    )
    group.addoption(
        "--boltzmann-seconds", type=_seconds, metavar="N", help="seconds for each test, whatever markers say"
    )
    group.addoption(
        "--boltzmann-explore", action="store_true", help="choose examples to find faults, where a test does not say"
    )
    group.addoption("--boltzmann-no-shrink", action="store_true", help="report a failing value as it was drawn")
    group.addoption("--boltzmann-statistics", action="store_true", help="show what was generated for each test")
    group.addoption("--boltzmann-show", action="store_true", help="print each example before it runs")
    group.addoption("--boltzmann-replay", metavar="WORD", help="try this failure first; a report gives the word")
    for name, (description, _, _) in _INI.items():
        parser.addini(name, description)


def _seed(text: str) -> int | str:
    with suppress(ValueError):
        return text if text == "last" else int(text)
    raise argparse.ArgumentTypeError(f"give an integer or 'last', not {text!r}")


def _count(text: str) -> int:
    with suppress(ValueError, OptionError):
        return check_integer("examples", int(text), 1)
    raise argparse.ArgumentTypeError(f"give an integer of at least 1, not {text!r}")


def _seconds(text: str) -> float:
    with suppress(ValueError, OptionError):
        return check_seconds("seconds", float(text))
    raise argparse.ArgumentTypeError(f"give a number above 0, not {text!r}")


def read_ini(config: pytest.Config, name: str) -> Any:
    text = raw_ini(config, name)
    _, kind, check = _INI[name]
    try:
        return check(kind(text)) if text else None
    except (ValueError, OptionError) as error:
        wanted = "an integer" if kind is int else "a number"
        reason = error if isinstance(error, OptionError) else f"give {wanted} alone, with no quotes, unit or comment."
        raise pytest.UsageError(f"{name} = {text} in the ini options: {reason}") from None


def read_settings(config: pytest.Config) -> Settings:
    asked = config.getoption("boltzmann_seed")
    seed = getattr(config, "workerinput", {}).get("boltzmann_seed", asked)
    if seed == "last":
        try:
            seed = int(_seed_file().read_text(encoding="utf-8"))
        except (OSError, ValueError):
            raise pytest.UsageError("--boltzmann-seed=last: no earlier run has left its seed. Give a number.") from None
    ini = {name.removeprefix("boltzmann_"): read_ini(config, name) for name in _INI}
    return Settings(
        int.from_bytes(os.urandom(4)) if seed is None else seed,
        asked is not None,
        config.getoption("boltzmann_examples"),
        config.getoption("boltzmann_seconds"),
        config.getoption("boltzmann_explore") or ini["explore"],
        not config.getoption("boltzmann_no_shrink"),
        config.getoption("boltzmann_statistics"),
        config.getoption("boltzmann_show"),
        config.getoption("boltzmann_replay"),
        {name: value for name, value in ini.items() if value is not None},
    )


def own_folder(config: pytest.Config) -> Path | None:
    if chosen := read_ini(config, "boltzmann_cache_dir"):
        return config.rootpath / str(chosen)
    with suppress(AttributeError, OSError):
        return config.cache.mkdir("boltzmann")
    return None


def _seed_file() -> Path:
    return cache_folder() / "last-seed"
