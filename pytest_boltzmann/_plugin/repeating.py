"""Writes the command that repeats a failure in a fresh checkout, or says why there is none.

    Repeat with: pytest test_a.py::test_it --boltzmann-seed=7 --boltzmann-examples=500

A command can come to the failure in two ways:

- By the seed. Beside that it needs the options of the run that found the failure, which are the example's `Origin`.
- By `--boltzmann-replay`, whose word holds the failure's values (see `carried.py`).

The seed is used wherever it leads to the failure. The word is added for a timed search under `explore`, which may go
another way each time. It stands alone if the origin is unknown, or if the run went on from kept examples.
"""

import math
import os
import shlex
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

from .._base.folders import real_files
from .._inputs.readers.draw_logs import DRAWS
from ..errors import BoltzmannError
from .carried import word_for
from .context import Context
from .origin import Origin
from .saved import Saved, SavedFailures

# A timed run is repeated up to a count of examples. It needs a time as well, since timed runs choose their examples in
# another way. That time is at least an hour, and enough for a machine that is SLOWEST_MACHINE times slower.
LEAST_SECONDS = 3600
SLOWEST_MACHINE = 100

# pytest may take the folder of any of these files for its root.
_CONFIG_FILES = ("pytest.toml", ".pytest.toml", "pytest.ini", ".pytest.ini", "pyproject.toml", "tox.ini", "setup.cfg")


@real_files()
def how_to_repeat(
    context: Context, seed: int, origin: Origin | None, failure: Saved | None = None, *, is_replay: bool = False
) -> list[str]:
    """Gives the lines with which the report of a failure ends.

    `origin` is None for a failure that an earlier release has saved. `failure` is None if no value is to blame.
    `is_replay` says that this run has not found the failure itself, but read it from a file.
    """
    if origin is None:
        reason = f"An earlier release found this with the seed {seed}, and did not save that run's budget"
        return _without_the_seed(context, failure, reason)
    if origin.resumed:
        return _without_the_seed(context, failure, "The run that found this went on from kept examples")

    arguments = [
        *_selection_of_the_test(context),
        f"--boltzmann-seed={seed}",
        *_options_for_values(context, origin),
        *_options_for_duration(context, origin),
    ]
    remarks = []
    if failure is not None and _was_guided(origin, failure):
        word = word_for(context.nodeid, failure)
        if word is not None:
            arguments.append(f"--boltzmann-replay={word}")
        else:
            remarks.append("A timed search may go another way, and these values are too large for a command. Pin them.")
    elif is_replay:
        remarks.append("That is the run that first found it. After a change to the code it may try other examples.")
    return [f"Repeat with: {_command(arguments)}", *remarks]


def _was_guided(origin: Origin, failure: Saved) -> bool:
    """Whether the branches of the code under test may have had a part in choosing the failure's values."""
    if origin.seconds is None:
        return False
    # The log of a test's draws may hold samples that were explored, so it always counts.
    return DRAWS in failure.values or any(record.get("explore") for record in failure.values.values())


def _without_the_seed(context: Context, failure: Saved | None, reason: str) -> list[str]:
    """Gives a command that carries the failure. If none can, it gives the `reason` why no seed helps, and advice."""
    word = None if failure is None else word_for(context.nodeid, failure)
    selection = _selection_of_the_test(context)
    if word is not None:
        command = _command([*selection, f"--boltzmann-replay={word}"])
        return [f"Repeat with: {command}"]
    path = SavedFailures(context.item.config, context.nodeid).path
    return [
        f"{reason}, so no command is sure to repeat it in a fresh checkout.",
        f"There, pin the values with the marker's `pinned`, or copy the saved failure, {path}.",
        f"Replay it here with: {_command(selection)}",
    ]


def _command(arguments: list[str]) -> str:
    """Writes a call of pytest, quoted for this platform."""
    words = ["pytest", *arguments]
    if sys.platform == "win32":
        return subprocess.list2cmdline(words)
    return shlex.join(words)


# The arguments that select the test.


def _selection_of_the_test(context: Context) -> list[str]:
    """Gives the test's path and name, and the root folder if pytest might otherwise take another.

    The values depend on the node id, and that on the root folder. So the command must lead to the same root.
    """
    config = context.item.config
    _, _, name_within_the_file = context.nodeid.partition("::")
    arguments = [f"{_path_as_an_argument(context, context.item.path)}::{name_within_the_file}"]
    was_root_given = config.getoption("rootdir") or config.getoption("inifilename")
    if was_root_given or _has_a_nearer_config_file(context):
        arguments.append(f"--rootdir={_path_as_an_argument(context, config.rootpath)}")
        if config.inipath:
            arguments += ["-c", _path_as_an_argument(context, config.inipath)]
    return arguments


def _has_a_nearer_config_file(context: Context) -> bool:
    """Whether a folder between the root and the test has a config file. Given this test alone, pytest may take that."""
    root = context.item.config.rootpath
    for folder in context.item.path.parents:
        is_below_the_root = root in folder.parents
        if is_below_the_root and any((folder / name).is_file() for name in _CONFIG_FILES):
            return True
    return False


def _path_as_an_argument(context: Context, path: Path) -> str:
    """Writes a path relative to the folder in which pytest was started."""
    # On Windows, no relative path leads to another drive.
    with suppress(ValueError):
        path = Path(os.path.relpath(path, context.item.config.invocation_params.dir))
    text = path.as_posix()
    if text.startswith(("-", "@")):
        # pytest would take it for an option, or for a file of arguments.
        return f"./{text}"
    return text


# The arguments that restore the origin.


def _options_for_values(context: Context, origin: Origin) -> list[str]:
    """Gives the arguments that set `explore` and `mean_size` as they were.

    Ini options are spelled out too, since they may have come from `-o`, or have been changed since. One that is set now
    but was not then is turned off.
    """
    ini = context.settings.ini
    arguments = []
    if origin.explore:
        arguments.append("--boltzmann-explore")
    elif origin.explore is False or ini.get("explore"):
        arguments += ["-o", "boltzmann_explore=false"]
    if origin.mean_size is not None:
        arguments += ["-o", f"boltzmann_mean_size={origin.mean_size}"]
    elif "mean_size" in ini:
        arguments += ["-o", "boltzmann_mean_size="]
    return arguments


def _options_for_duration(context: Context, origin: Origin) -> list[str]:
    """Gives the arguments that make the run long enough to come to the example."""
    if origin.examples is None:
        return []
    count_option = f"--boltzmann-examples={origin.examples}"
    if origin.seconds is not None:
        seconds = max(LEAST_SECONDS, math.ceil(SLOWEST_MACHINE * origin.seconds))
        return [count_option, f"--boltzmann-seconds={seconds}"]
    if _is_the_tests_own_count(context, origin.examples):
        return []
    return [count_option]


def _is_the_tests_own_count(context: Context, examples: int) -> bool:
    """Whether the test runs just this many examples by its markers or by default, so that no flag is needed."""
    settings = context.settings
    is_set_by_a_flag = settings.examples or settings.seconds
    is_set_by_an_ini_option = "examples" in settings.ini or "seconds" in settings.ini
    if is_set_by_a_flag or is_set_by_an_ini_option:
        return False
    try:
        plan = context.plan
    except BoltzmannError:
        # A marker is wrong, which is reported elsewhere.
        return False
    return plan.examples == examples and plan.seconds is None
