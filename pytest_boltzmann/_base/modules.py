"""Whose code a module or a file is, and which classes a test can be said to know."""

import importlib.util
import inspect
import os
import re
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import lru_cache
from types import FrameType, ModuleType
from typing import Any

from .running import running

_INSTALLED = (f"{os.sep}site-packages{os.sep}", f"{os.sep}dist-packages{os.sep}")
_IMPORT = re.compile(r"(?:^|[;:])[ \t]*(?:from\s+([.\w]+)\s+)?import\s+(\([^)]*\)|(?:\\\n|[^\n#;])*)", re.M)
_IMPORT_BY_NAME = re.compile(r"\b(?:import_module|__import__|exec_module|pytest_plugins|importorskip)\b")


def is_standard(module: str) -> bool:
    return module.partition(".")[0] in sys.stdlib_module_names


def is_installed_file(path: str) -> bool:
    return any(folder in path for folder in _INSTALLED)


def is_installed(module: str) -> bool:
    """Whether it is part of Python or of a library, rather than written in the project at hand."""
    return is_standard(module) or is_installed_file(_file_of(module))


def subclasses_of(cls: type) -> list[Any]:
    """Gives the direct subclasses, but under pytest not those that are only there since another test was collected."""
    found: list[type] = type.__subclasses__(cls)
    loaded_early = running.session.modules_before_collection
    if loaded_early is None or is_standard(cls.__module__):
        return found
    return [each for each in found if _is_known(each.__module__, cls.__module__, loaded_early)]


def _is_known(module: str, home: str, loaded_early: frozenset[str]) -> bool:
    """Whether the code that is running imports the module, directly or not. `home` is the module of the base class."""
    if module == home or is_standard(module) or not _file_of(module):
        return True
    if module in loaded_early and not module.endswith("conftest"):
        return True
    package, pending = module.partition(".")[0], [home, *_running_modules()]
    reached = set(pending)
    for name in pending:
        # A library does not import the project's own modules, and reading all libraries would take seconds.
        if module not in reached and (not is_installed(name) or name.partition(".")[0] == package):
            new = set(_imports_of(name)) - reached
            reached |= new
            pending += new
    return module in reached


def _running_modules() -> Iterator[str]:
    """Gives those on the stack, the running test's, and the conftest.py files above any of these."""
    names = []
    if running.test.module is not None:
        names.append(running.test.module.__name__)
    frame: FrameType | None = sys._getframe()
    while frame:
        names.append(frame.f_globals.get("__name__", ""))
        frame = frame.f_back
    yield from names
    files = {_file_of(name) for name in names}
    for name in [each for each in sys.modules if each.endswith("conftest")]:
        if any(file.startswith(os.path.dirname(_file_of(name)) + os.sep) for file in files):
            yield name


def _imports_of(name: str) -> Iterator[str]:
    if (module := sys.modules.get(name)) is None:
        return
    named, imports_by_name = _read_imports(module)
    for each in (name, *named):
        parts = each.split(".")
        yield from (".".join(parts[:count]) for count in range(1, len(parts) + 1))
    if imports_by_name:
        # The source does not say which modules it loads, so any of its package but a test file may be among them.
        members = (each for each in list(sys.modules) if each.partition(".")[0] == name.partition(".")[0])
        yield from (each for each in members if not re.search(r"\.test_\w*$|_test$|conftest$", each))


@lru_cache(maxsize=10_000)
def _read_imports(module: ModuleType) -> tuple[list[str], bool]:
    """A pattern reads a large project far sooner than `ast` does, and a name too many does little harm."""
    try:
        source = inspect.getsource(module)
    except (OSError, TypeError):
        return [], False
    names: list[str] = []
    for origin, listed in _IMPORT.findall(source):
        with suppress(ImportError, ValueError):
            base = importlib.util.resolve_name(origin, module.__package__) if origin else ""
            members = re.findall(r"[\w.]+", listed)
            names += [base, *(f"{base}.{each}" for each in members)] if origin else members
    if not _IMPORT_BY_NAME.search(source):
        return names, False
    return [*names, *re.findall(r"""["']([\w.]+)["']""", source)], True


def _file_of(module: str) -> str:
    return getattr(sys.modules.get(module), "__file__", None) or ""
