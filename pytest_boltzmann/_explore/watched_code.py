"""Says which running code `coverage.py` takes for the code under test.

All Python code that a test calls counts, also that of libraries. Two kinds do not, since they say nothing of the
example: the code of the tools that run the test, and whatever the garbage collector runs.
"""

import gc
import os
import re
import sys
from functools import cache, lru_cache

from .._base.modules import is_installed_file

_TOOL_PACKAGES = ("_pytest", "pluggy", "pytest_boltzmann", "coverage", "xdist", "execnet", "importlib")
"""The packages that run a test, or watch it."""

_STANDARD_MODULES_OF_THE_RUNNER = (
    *("random", "contextlib", "warnings", "_py_warnings", "typing", "functools", "enum", "copy"),
    *("bdb", "pdb"),
)
"""Standard modules that the runner or a debugger uses itself, and that tell nothing of the test."""

_PATH_OF_A_PLUGIN = r"-packages.pytest_(?!.*\btest_)"
"""Matches in a path such as `site-packages/pytest_mock/plugin.py`, unless it leads on to that plugin's own tests."""

# The answer is remembered for this many files. There is a limit, since generated code may have a new name each time.
_REMEMBERED_FILES = 4096


@lru_cache(maxsize=_REMEMBERED_FILES)
def is_under_test(file: str) -> bool:
    """Whether the code in a file counts.

    Tools are known by where they are installed, since a user's own folders may have the same names.
    """
    folder, name = os.path.split(file)
    is_in_the_standard_library = folder == os.path.dirname(os.__file__)
    if is_in_the_standard_library and name.removesuffix(".py") in _STANDARD_MODULES_OF_THE_RUNNER:
        return False
    if is_installed_file(file) and re.search(_PATH_OF_A_PLUGIN, file):
        return False
    return not file.startswith(("<frozen ", *_folders_of_tools()))


@cache
def _folders_of_tools() -> tuple[str, ...]:
    """Gives the folders of the tools that are loaded, each with a separator at its end."""
    folders = []
    for name in _TOOL_PACKAGES:
        file = getattr(sys.modules.get(name), "__file__", None)
        if file:
            folders.append(os.path.dirname(file) + os.sep)
    return tuple(folders)


class CollectorWatch:
    """Knows, while it is entered, whether the garbage collector is running.

    The collector runs finalisers at moments that differ between runs, so they must not steer the search.
    """

    is_collecting = False

    def __enter__(self) -> None:
        # Other callbacks, such as that of Hypothesis, must run between these two, so that they do not count either.
        gc.callbacks.insert(0, self._before_the_others)
        gc.callbacks.append(self._after_the_others)

    def __exit__(self, *_: object) -> None:
        gc.callbacks.remove(self._before_the_others)
        gc.callbacks.remove(self._after_the_others)

    # The collector calls all its callbacks with the phase "start" before it collects, and with "stop" afterwards.

    def _before_the_others(self, phase: str, details: object) -> None:
        self.is_collecting = True

    def _after_the_others(self, phase: str, details: object) -> None:
        self.is_collecting = phase == "start"
