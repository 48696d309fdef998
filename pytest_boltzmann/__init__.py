"""Large, fair random test values from type hints."""

import importlib
import sys
from typing import TYPE_CHECKING, Any, Unpack

from ._base.constraints import AnyFloat
from ._base.crash_warning import CrashWarning
from ._base.folders import real_files
from ._base.functions import Function
from ._base.manual import with_options
from ._base.observations import event, note
from ._base.options import Boltzmann, Keywords
from ._base.preconditions import assume
from ._base.registry import register, register_leaf
from ._leaves.draw import Draw
from ._sampler import Sampler, sampler
from .errors import BoltzmannError, GenerationError, IllFoundedError, OptionError, TuningError, UnsupportedTypeError

if TYPE_CHECKING:
    from ._frontends.alphabet import Alphabet
    from ._frontends.calls.calls import Calls
    from ._frontends.calls.references import Consumed, Earlier
    from ._frontends.computed import From
    from ._frontends.grammars.grammar import Grammar
    from ._frontends.near import Near
    from ._frontends.one_of import OneOf
else:
    # Every run of pytest loads this package, so the front ends are loaded only when they are asked for.
    _FRONT_ENDS = {
        "Alphabet": "alphabet",
        "Calls": "calls.calls",
        "Consumed": "calls.references",
        "Earlier": "calls.references",
        "From": "computed",
        "Grammar": "grammars.grammar",
        "Near": "near",
        "OneOf": "one_of",
    }

    def __getattr__(name: str) -> object:
        if name not in _FRONT_ENDS:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        with real_files():
            return getattr(importlib.import_module(f"._frontends.{_FRONT_ENDS[name]}", __name__), name)

    def __dir__() -> list[str]:
        return [*globals(), *_FRONT_ENDS]


__all__ = [
    "Alphabet",
    "AnyFloat",
    "Boltzmann",
    "BoltzmannError",
    "Calls",
    "Consumed",
    "CrashWarning",
    "Draw",
    "Earlier",
    "From",
    "Function",
    "GenerationError",
    "Grammar",
    "IllFoundedError",
    "Near",
    "OneOf",
    "OptionError",
    "Sampler",
    "TuningError",
    "UnsupportedTypeError",
    "assume",
    "boltzmann_fixture",
    "event",
    "note",
    "register",
    "register_leaf",
    "sampler",
]


@with_options
def boltzmann_fixture(hint: object, /, **options: Unpack[Keywords]) -> Any:
    """Declare a fixture of generated values, in a module or a conftest.py. A marked test gets one for each example.

    Example:
        tree = boltzmann_fixture(Tree, mean_size=500)
    """
    # Imported here, so that the library works without loading pytest.
    from ._plugin.fixtures import declare

    return declare(hint, options, sys._getframe(1).f_globals)
