"""The plugin's options on the command line and in the ini file, and the seed of a run.

`hooks.py` calls `add_options` when pytest starts, and `read_settings` when the session does. The result is kept in
`config.stash[SETTINGS]`. `marker.py` then combines it with the markers of each test.

A new ini option needs only an entry in `_INI_OPTIONS`, and its value appears in `Settings.ini`. A new flag needs a line
in `add_options`, a field of `Settings`, and a line in `read_settings`.

Every run of pytest loads this module, so it must import nothing heavy.
"""

import argparse
import os
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import pytest

from .._base.folders import cache_folder, write_atomically
from .._base.options import check_integer, check_number, check_options
from ..errors import OptionError
from .internals import raw_ini

# The size of a seed that the user has not given. It is short enough to be typed again.
_BYTES_IN_A_SEED = 4


@dataclass
class Settings:
    """What the command line and the ini options ask of all the tests in one run of pytest."""

    seed: int
    seed_is_given: bool
    """Whether the command line has `--boltzmann-seed`. Otherwise the seed is a random one."""
    examples: int | None
    """The number of examples from the command line, which overrides markers."""
    seconds: float | None
    """The time for each test from the command line, which overrides markers."""
    explore: bool | None
    """What the command line or the ini file says of `explore`. It holds where a test does not say."""
    shrink: bool
    """Whether failures may be shrunk. It is false under `--boltzmann-no-shrink`."""
    statistics: bool
    """Whether to print the statistics of each test at the end."""
    show: bool
    """Whether to print each example before it runs."""
    replay: str | None
    """The word of `--boltzmann-replay`, which holds a failure. `carried.py` reads it."""
    ini: dict[str, Any]
    """The values of the ini options that are set, by their names without "boltzmann_"."""
    _seed_is_saved: bool = False

    def remember_seed(self) -> None:
        """Saves the seed for `--boltzmann-seed=last`. A test that draws calls this, so other runs do not count."""
        if not self._seed_is_saved:
            self._seed_is_saved = True
            write_atomically(_seed_file(), f"{self.seed}\n")


SETTINGS = pytest.StashKey[Settings]()


def check_seconds(name: str, value: object) -> float:
    """Gives the time for a timed run, or raises OptionError. `name` is what the message calls the option."""
    seconds = check_number(name, value)
    if seconds == 0:
        raise OptionError(f"{name} must be above 0. Leave it out to run a number of examples instead.")
    return seconds


# The ini options.


class _IniOption(NamedTuple):
    """One option of the ini file. Its value is `check(convert(text))`."""

    description: str
    """The line in `pytest --help`, with the default in brackets."""
    convert: type[str] | type[int] | type[float]
    check: Callable[[Any], object]
    """It gives the value to use, or raises OptionError. The message follows the option's name, and calls it "it"."""


def _parse_flag(text: str) -> bool:
    """Reads true or false, in words that pytest takes for its own options too."""
    word = text.lower()
    if word in ("true", "yes", "on", "1"):
        return True
    if word in ("false", "no", "off", "0"):
        return False
    raise OptionError("give true or false alone, with no quotes or comment.")


_INI_OPTIONS = {
    "boltzmann_explore": _IniOption(
        "choose examples to find faults, wherever a test does not say (false)",
        convert=str,
        check=_parse_flag,
    ),
    "boltzmann_seconds": _IniOption(
        "seconds for each marked test, in place of a count",
        convert=float,
        check=lambda seconds: check_seconds("it", seconds),
    ),
    "boltzmann_examples": _IniOption(
        "examples for each marked test (100)",
        convert=int,
        check=lambda count: check_integer("it", count, 1),
    ),
    "boltzmann_mean_size": _IniOption(
        "mean size where none is given (100)",
        convert=float,
        check=lambda size: check_options({"mean_size": size}).mean_size,
    ),
    "boltzmann_shrink_runs": _IniOption(
        "most test runs for shrinking a failure (3000)",
        convert=int,
        check=lambda runs: check_integer("it", runs),
    ),
    "boltzmann_shrink_seconds": _IniOption(
        "most seconds for shrinking a failure (60)",
        convert=float,
        check=lambda seconds: check_number("it", seconds),
    ),
    "boltzmann_cache_dir": _IniOption(
        "folder for tunings and saved failures (pytest's cache)",
        convert=str,
        check=os.path.expanduser,
    ),
}


def _read_ini(config: pytest.Config, name: str) -> Any:
    """Gives the value of an ini option, or None if it is not set. Raises pytest's UsageError if it is wrong."""
    text = raw_ini(config, name)
    if not text:
        return None
    option = _INI_OPTIONS[name]
    try:
        return option.check(option.convert(text))
    except OptionError as error:
        reason = str(error)
    except ValueError:
        wanted = "an integer" if option.convert is int else "a number"
        reason = f"give {wanted} alone, with no quotes, unit or comment."
    raise pytest.UsageError(f"{name} = {text} in the ini options: {reason}")


# The command line.


def add_options(parser: pytest.Parser) -> None:
    """Tells pytest of our flags and our ini options."""
    group = parser.getgroup("boltzmann", "large random values from type hints")
    group.addoption(
        "--boltzmann-seed", type=_parse_seed, metavar="N|last", help="repeat the run with this seed, or the last run"
    )
    group.addoption(
        "--boltzmann-examples", type=_parse_count, metavar="N", help="examples for each test, whatever markers say"
    )
    group.addoption(
        "--boltzmann-seconds", type=_parse_seconds, metavar="N", help="seconds for each test, whatever markers say"
    )
    group.addoption(
        "--boltzmann-explore", action="store_true", help="choose examples to find faults, where a test does not say"
    )
    group.addoption("--boltzmann-no-shrink", action="store_true", help="report a failing value as it was drawn")
    group.addoption("--boltzmann-statistics", action="store_true", help="show what was generated for each test")
    group.addoption("--boltzmann-show", action="store_true", help="print each example before it runs")
    group.addoption("--boltzmann-replay", metavar="WORD", help="try this failure first; a report gives the word")
    for name, option in _INI_OPTIONS.items():
        parser.addini(name, option.description)


def _parse_seed(text: str) -> int | str:
    if text == "last":
        return text
    try:
        return int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"give an integer or 'last', not {text!r}") from None


def _parse_count(text: str) -> int:
    try:
        return check_integer("examples", int(text), 1)
    except (ValueError, OptionError):
        raise argparse.ArgumentTypeError(f"give an integer of at least 1, not {text!r}") from None


def _parse_seconds(text: str) -> float:
    try:
        return check_seconds("seconds", float(text))
    except (ValueError, OptionError):
        raise argparse.ArgumentTypeError(f"give a number above 0, not {text!r}") from None


# The settings of a run.


def read_settings(config: pytest.Config) -> Settings:
    """Reads the flags and the ini options, and chooses the seed. Raises pytest's UsageError if one is wrong."""
    seed = _seed_of_the_run(config)
    ini = {}
    for name in _INI_OPTIONS:
        value = _read_ini(config, name)
        if value is not None:
            ini[name.removeprefix("boltzmann_")] = value
    return Settings(
        seed=seed,
        seed_is_given=config.getoption("boltzmann_seed") is not None,
        examples=config.getoption("boltzmann_examples"),
        seconds=config.getoption("boltzmann_seconds"),
        explore=config.getoption("boltzmann_explore") or ini.get("explore"),
        shrink=not config.getoption("boltzmann_no_shrink"),
        statistics=config.getoption("boltzmann_statistics"),
        show=config.getoption("boltzmann_show"),
        replay=config.getoption("boltzmann_replay"),
        ini=ini,
    )


def _seed_of_the_run(config: pytest.Config) -> int:
    # A worker of xdist takes the seed that the controller has chosen, so that all workers have the same.
    from_the_controller = getattr(config, "workerinput", {})
    seed = from_the_controller.get("boltzmann_seed", config.getoption("boltzmann_seed"))
    if seed is None:
        return int.from_bytes(os.urandom(_BYTES_IN_A_SEED))
    if seed == "last":
        return _last_seed()
    return int(seed)


def _last_seed() -> int:
    try:
        return int(_seed_file().read_text(encoding="utf-8"))
    except (OSError, ValueError):
        raise pytest.UsageError("--boltzmann-seed=last: no earlier run has left its seed. Give a number.") from None


def _seed_file() -> Path:
    return cache_folder() / "last-seed"


def own_folder(config: pytest.Config) -> Path | None:
    """Gives the project's folder for our cache: the one in the ini options, or else one in pytest's cache.

    Gives None if pytest's cache is turned off or cannot be written.
    """
    chosen_folder = _read_ini(config, "boltzmann_cache_dir")
    if chosen_folder:
        return config.rootpath / str(chosen_folder)
    with suppress(AttributeError, OSError):
        return config.cache.mkdir("boltzmann")
    return None
