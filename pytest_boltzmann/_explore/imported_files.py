"""Finds the source files in which `constants.py` looks for the constants of a test.

It follows the `import` statements of the test's file, then those of the files that it has found, and so on. The files
are looked up on disk and nothing is imported. So what other tests happen to have loaded changes nothing.

The user's own modules are followed to any depth. An installed library counts only if the test's file imports it itself,
and then with those of its own modules that it imports.
"""

import importlib.machinery
import sys
from collections.abc import Sequence
from pathlib import Path

from .._base.modules import is_installed_file, is_standard
from .definitions import ImportedName, scan_file

# At most this much source is read for one test file, which takes a fraction of a second.
_MOST_BYTES = 600_000
# A module of a library that is larger than this is mostly tables.
_MOST_BYTES_OF_AN_INSTALLED_FILE = 60_000

_PACKAGES_FOR_WRITING_TESTS = {
    *("pytest", "_pytest", "pytest_boltzmann", "hypothesis", "typing_extensions", "annotated_types"),
    *("pydantic", "attr", "attrs", "msgspec", "numpy", "sqlalchemy", "sqlmodel"),
}
"""Tests import these to describe their values, not to test them."""


def files_around(test_file: Path, search_path: Sequence[str]) -> list[Path]:
    """Gives the test's file and those that it imports, the nearest first. `search_path` stands for `sys.path`."""
    files = [test_file]
    bytes_so_far = 0
    # The list grows while the loop goes through it, which makes this a breadth-first search.
    for importer in files:
        for imported in scan_file(importer).imports:
            for file in _files_of_an_import(imported, importer, search_path):
                if file in files or _is_too_far(file, imported, importer, test_file):
                    continue
                size = file.stat().st_size
                if size > _MOST_BYTES_OF_AN_INSTALLED_FILE and is_installed_file(str(file)):
                    continue
                if bytes_so_far + size <= _MOST_BYTES:
                    files.append(file)
                    bytes_so_far += size
    return files


def _is_too_far(file: Path, imported: ImportedName, importer: Path, test_file: Path) -> bool:
    """Whether an import leads to a library that the test does not import itself."""
    if is_installed_file(str(importer)):
        stays_in_its_library = imported.leading_dots > 0 or imported.top_package in importer.parts
        return not stays_in_its_library
    return importer != test_file and is_installed_file(str(file))


def _files_of_an_import(imported: ImportedName, importer: Path, search_path: Sequence[str]) -> list[Path]:
    """Gives the files that an import runs. The standard library and the packages for writing tests have none."""
    if 0 < imported.leading_dots <= len(importer.parents):
        folder = importer.parents[imported.leading_dots - 1]
        return _files_of_a_module(imported.dotted_name, [str(folder)], top_spec=None)
    if is_standard(imported.dotted_name) or imported.top_package in _PACKAGES_FOR_WRITING_TESTS:
        return []
    # The test has imported the top package, perhaps through the finder of an editable install, which no folder shows.
    top_spec = getattr(sys.modules.get(imported.top_package), "__spec__", None)
    return _files_of_a_module(imported.dotted_name, search_path, top_spec)


def _files_of_a_module(
    dotted_name: str, folders: Sequence[str], top_spec: importlib.machinery.ModuleSpec | None
) -> list[Path]:
    """Gives the Python files of a module and of the packages above it, the module first.

    The first part of the name is looked for in `folders`, unless its `top_spec` is known. The search ends at a part
    that is no module, such as the function in `from shop.cart import total`.
    """
    files = []
    for depth, part in enumerate(dotted_name.split(".")):
        spec = top_spec if depth == 0 else None
        if spec is None:
            spec = importlib.machinery.PathFinder.find_spec(part, list(folders))
        if spec is None:
            break
        if spec.origin and spec.origin.endswith(".py") and Path(spec.origin).is_file():
            files.append(Path(spec.origin))
        # A namespace package works its folders out anew from its parent, unless they are read from the list behind it.
        locations = spec.submodule_search_locations
        folders = getattr(locations, "_path", locations) or []
    files.reverse()
    return files
