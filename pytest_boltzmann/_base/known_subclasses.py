"""Finds the subclasses of a class that the running test can be said to know.

Python lists every subclass that the process has defined. But pytest imports all the test files before it runs any. So
a test would get a subclass from another file when the whole suite runs, and not when it runs alone. Its examples, and
its verdict, would depend on which other tests were collected.

Under pytest, a subclass therefore counts only if the test's module imports the subclass's module, directly or not.
Python keeps no record of who imported what, so the imports are read from the source.
"""

import importlib.util
import inspect
import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from types import FrameType, ModuleType
from typing import Any, NamedTuple

from .modules import file_of, is_installed, is_standard, package_of
from .running import running

# How many modules keep their imports once they are read. Few projects have more.
_MOST_MODULES_KEPT = 10_000

# A pattern reads a large project far sooner than `ast` does, and a name too many does little harm.
_IMPORT_STATEMENT = re.compile(
    r"""
    (?:^|[;:]) [ \t]*                 # The start of a statement.
    (?:from \s+ ([.\w]+) \s+)?        # The module that the names come from, if any.
    import \s+
    ( \([^)]*\) | (?:\\\n|[^\n#;])* ) # The names: in brackets, or up to the end of the statement.
    """,
    re.MULTILINE | re.VERBOSE,
)
_DOTTED_NAME = re.compile(r"[\w.]+")
_QUOTED_DOTTED_NAME = re.compile(r"""["']([\w.]+)["']""")
_IMPORT_BY_NAME = re.compile(r"\b(?:import_module|__import__|exec_module|pytest_plugins|importorskip)\b")
_TEST_MODULE = re.compile(r"\.test_\w*$|_test$|conftest$")


class _Imports(NamedTuple):
    """What the source of one module says of its imports."""

    names: list[str]
    """Each may be a module, or something in one."""
    imports_by_name: bool
    """Whether it also loads modules by names that it works out as it runs."""


def subclasses_of(cls: type) -> list[Any]:
    """Gives the direct subclasses, but under pytest not those that are only there since another test was collected."""
    subclasses: list[type] = type.__subclasses__(cls)
    loaded_early = running.session.modules_before_collection
    if loaded_early is None or is_standard(cls.__module__):
        return subclasses
    return [subclass for subclass in subclasses if _is_known(subclass.__module__, cls.__module__, loaded_early)]


def _is_known(module: str, module_of_the_base: str, loaded_early: frozenset[str]) -> bool:
    """Whether a module would be loaded even if the running test were the only one."""
    if module == module_of_the_base or is_standard(module) or not file_of(module):
        return True
    # Which conftest.py files pytest loads early depends on its arguments.
    if module in loaded_early and not module.endswith("conftest"):
        return True
    return _is_imported_from([module_of_the_base, *_running_modules()], module)


def _is_imported_from(starts: list[str], wanted: str) -> bool:
    """Searches the imports of the modules `starts`, and theirs in turn, for the module `wanted`."""
    reached = set(starts)
    pending = list(starts)
    while pending and wanted not in reached:
        name = pending.pop()
        # A library does not import the project's own modules, and reading all libraries would take seconds.
        if is_installed(name) and package_of(name) != package_of(wanted):
            continue
        newly_reached = set(_modules_loaded_by(name)) - reached
        reached |= newly_reached
        pending += newly_reached
    return wanted in reached


def _running_modules() -> list[str]:
    """Gives the running test's module, those on the stack, and the conftest.py files above any of these."""
    names = []
    if running.test.module is not None:
        names.append(running.test.module.__name__)
    frame: FrameType | None = sys._getframe()
    while frame is not None:
        names.append(frame.f_globals.get("__name__", ""))
        frame = frame.f_back

    files = {file_of(name) for name in names}
    conftests = [name for name in sys.modules if name.endswith("conftest")]
    for conftest in conftests:
        folder = os.path.dirname(file_of(conftest)) + os.sep
        if any(file.startswith(folder) for file in files):
            names.append(conftest)
    return names


def _modules_loaded_by(name: str) -> Iterator[str]:
    """Gives the modules that importing this one may load itself. Some of the names are of no module."""
    module = sys.modules.get(name)
    if module is None:
        return
    imports = _read_imports(module)
    for imported in (name, *imports.names):
        # Importing a.b.c loads a and a.b too.
        parts = imported.split(".")
        for count in range(1, len(parts) + 1):
            yield ".".join(parts[:count])
    if imports.imports_by_name:
        # The source does not say which modules it loads, so any of its package but a test file may be among them.
        for loaded in list(sys.modules):
            if package_of(loaded) == package_of(name) and not _TEST_MODULE.search(loaded):
                yield loaded


@lru_cache(maxsize=_MOST_MODULES_KEPT)
def _read_imports(module: ModuleType) -> _Imports:
    try:
        source = inspect.getsource(module)
    except (OSError, TypeError):
        return _Imports([], imports_by_name=False)

    names: list[str] = []
    for origin, listed in _IMPORT_STATEMENT.findall(source):
        members = _DOTTED_NAME.findall(listed)
        if not origin:
            names += members
            continue
        # A line in a string may look like a relative import that leads nowhere.
        with suppress(ImportError, ValueError):
            base = importlib.util.resolve_name(origin, module.__package__)
            names.append(base)
            names += [f"{base}.{member}" for member in members]

    imports_by_name = _IMPORT_BY_NAME.search(source) is not None
    if imports_by_name:
        names += _QUOTED_DOTTED_NAME.findall(source)
    return _Imports(names, imports_by_name)
