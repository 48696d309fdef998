"""Whose code a module or a file is."""

import os
import sys

_INSTALLED = (f"{os.sep}site-packages{os.sep}", f"{os.sep}dist-packages{os.sep}")


def is_standard(module: str) -> bool:
    return module.partition(".")[0] in sys.stdlib_module_names


def is_installed_file(path: str) -> bool:
    return any(folder in path for folder in _INSTALLED)


def is_installed(module: str) -> bool:
    """As part of Python or of a library, rather than written in the project at hand."""
    return is_standard(module) or is_installed_file(getattr(sys.modules.get(module), "__file__", None) or "")
