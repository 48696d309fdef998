"""The command that repeats a failure in a fresh checkout, or the reason why there is none."""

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

_CONFIG_FILES = ("pytest.toml", ".pytest.toml", "pytest.ini", ".pytest.ini", "pyproject.toml", "tox.ini", "setup.cfg")


@real_files()
def how_to_repeat(
    context: Context, seed: int, origin: Origin | None, failure: Saved | None = None, *, is_replay: bool = False
) -> list[str]:
    """`origin` is None for a failure that an earlier release has saved. `failure` is None if no value is to blame."""
    if origin is None or origin.resumed:
        return _by_its_values_alone(context, seed, origin, failure)
    words = [*_test(context), f"--boltzmann-seed={seed}", *_options(context, origin), *_budget(context, origin)]
    remark = None
    if failure is not None and _was_guided(origin, failure):
        if word := word_for(context.nodeid, failure):
            words.append(f"--boltzmann-replay={word}")
        else:
            remark = "A timed search may go another way, and these values are too large for a command. Pin them."
    elif is_replay:
        remark = "That is the run that first found it. After a change to the code it may try other examples."
    return [f"Repeat with: {_command(words)}", *filter(None, [remark])]


def _was_guided(origin: Origin, failure: Saved) -> bool:
    """Says whether the branches of the code under test may have had a part in choosing it."""
    is_explored = DRAWS in failure.values or any(record.get("explore") for record in failure.values.values())
    return origin.seconds is not None and is_explored


def _by_its_values_alone(context: Context, seed: int, origin: Origin | None, failure: Saved | None) -> list[str]:
    if failure is not None and (word := word_for(context.nodeid, failure)):
        return [f"Repeat with: {_command([*_test(context), f'--boltzmann-replay={word}'])}"]
    if origin is None:
        reason = f"An earlier release found this with the seed {seed}, and did not save that run's budget"
    else:
        reason = "The run that found this went on from kept examples"
    return _without_a_command(context, reason)


def _without_a_command(context: Context, reason: str) -> list[str]:
    path = SavedFailures(context.item.config, context.nodeid).path
    return [
        f"{reason}, so no command is sure to repeat it in a fresh checkout.",
        f"There, pin the values with the marker's `pinned`, or copy the saved failure, {path}.",
        f"Replay it here with: {_command(_test(context))}",
    ]


def _command(words: list[str]) -> str:
    join = subprocess.list2cmdline if sys.platform == "win32" else shlex.join
    return join(["pytest", *words])


def _test(context: Context) -> list[str]:
    """The values depend on the node id, and that on the root folder. So the command must lead to the same root."""
    config = context.item.config
    words = [f"{_relative(context, context.item.path)}::{context.nodeid.partition('::')[2]}"]
    is_root_given = config.getoption("rootdir") or config.getoption("inifilename")
    if is_root_given or _has_a_nearer_config_file(context):
        words.append(f"--rootdir={_relative(context, config.rootpath)}")
        if config.inipath:
            words += ["-c", _relative(context, config.inipath)]
    return words


def _has_a_nearer_config_file(context: Context) -> bool:
    root = context.item.config.rootpath
    folders = [folder for folder in context.item.path.parents if root in folder.parents]
    return any((folder / name).is_file() for folder in folders for name in _CONFIG_FILES)


def _relative(context: Context, path: Path) -> str:
    with suppress(ValueError):
        path = Path(os.path.relpath(path, context.item.config.invocation_params.dir))
    text = path.as_posix()
    # pytest would take these for an option, and for a file of arguments.
    return f"./{text}" if text.startswith(("-", "@")) else text


def _options(context: Context, origin: Origin) -> list[str]:
    """Ini options are spelled out too, since they may have come from `-o`, or have been changed since."""
    ini = context.settings.ini
    words = []
    if origin.explore:
        words.append("--boltzmann-explore")
    elif origin.explore is False or ini.get("explore"):
        words += ["-o", "boltzmann_explore=false"]
    if origin.mean_size is not None:
        words += ["-o", f"boltzmann_mean_size={origin.mean_size}"]
    elif "mean_size" in ini:
        words += ["-o", "boltzmann_mean_size="]
    return words


def _budget(context: Context, origin: Origin) -> list[str]:
    if origin.examples is None:
        return []
    count = f"--boltzmann-examples={origin.examples}"
    if origin.seconds is not None:
        return [count, f"--boltzmann-seconds={max(LEAST_SECONDS, math.ceil(SLOWEST_MACHINE * origin.seconds))}"]
    return [] if _is_the_tests_own_count(context, origin.examples) else [count]


def _is_the_tests_own_count(context: Context, examples: int) -> bool:
    settings = context.settings
    if settings.examples or settings.seconds or settings.ini.keys() & {"examples", "seconds"}:
        return False
    try:
        return context.plan.examples == examples and context.plan.seconds is None
    except BoltzmannError:
        return False
