"""Reads the annotations and signatures of the user's classes and functions.

From Python 3.14 annotations are evaluated when they are read, so the plain ways raise on a name that is imported
only under `TYPE_CHECKING`. These give a ForwardRef for such a name instead.
"""

import inspect
import sys
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from typing_extensions import Format, get_annotations


def annotations_of(owner: Any) -> dict[str, Any]:
    """Gives the annotations of a function, or those that a class wrote itself."""
    return get_annotations(owner, format=Format.FORWARDREF)


def parameters_of(function: Callable[..., object]) -> Mapping[str, inspect.Parameter]:
    if sys.version_info >= (3, 14):
        return inspect.signature(function, annotation_format=Format.FORWARDREF).parameters
    return inspect.signature(function).parameters


def names_carried_by(reference: object) -> dict[str, Any]:
    """Gives the names that a ForwardRef brings along, which are none before Python 3.14.

    From then on it holds the parts of its text that did evaluate, and the cells of the local names in it.
    """
    names = dict(getattr(reference, "__extra_names__", None) or {})
    cells = getattr(reference, "__cell__", None) or {}
    if not isinstance(cells, dict):
        # The text is a single name, and this is its cell.
        cells = {getattr(reference, "__forward_arg__", ""): cells}
    for name, cell in cells.items():
        # A cell raises if its name has no value yet.
        with suppress(ValueError):
            names[name] = cell.cell_contents
    return names
