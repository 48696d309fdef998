"""Says whose code a module or a file is: Python's, a library's or the project's own."""

import os
import sys

_FOLDERS_OF_LIBRARIES = (f"{os.sep}site-packages{os.sep}", f"{os.sep}dist-packages{os.sep}")


def package_of(module: str) -> str:
    """Gives the name of the topmost package, such as "os" for "os.path"."""
    return module.partition(".")[0]


def file_of(module: str) -> str:
    """Gives the path of a loaded module's file, or "" if it has none."""
    return getattr(sys.modules.get(module), "__file__", None) or ""


def is_standard(module: str) -> bool:
    return package_of(module) in sys.stdlib_module_names


def is_installed_file(path: str) -> bool:
    return any(folder in path for folder in _FOLDERS_OF_LIBRARIES)


def is_installed(module: str) -> bool:
    """Whether it is part of Python or of a library, rather than written in the project at hand."""
    return is_standard(module) or is_installed_file(file_of(module))
