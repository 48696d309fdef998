"""Large, fair random test values from type hints.

In a test, mark the function and annotate its parameters. Anywhere else, make a `sampler`.

Example:
    @pytest.mark.boltzmann(mean_size=1000)
    def test_sorting(numbers: list[int]): ...

    numbers = sampler(list[int], mean_size=1000).sample()

The public names are those in `__all__` here, and the hints in `pytest_boltzmann.python`. Every module whose name
starts with an underscore is private.
"""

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
    # Every run of pytest loads this package, so the front ends are loaded only when they are asked for. This table has
    # the module of each, below `_frontends`. A new one goes here, in the imports for type checkers, and in `__all__`.
    _FRONT_END_MODULES = {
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
        """Loads a front end. Python calls this for any name that the package does not have."""
        if name not in _FRONT_END_MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        # A test may have put a fake file system in place, where the module would not be found.
        with real_files():
            module = importlib.import_module(f"._frontends.{_FRONT_END_MODULES[name]}", __name__)
        return getattr(module, name)

    def __dir__() -> list[str]:
        return [*globals(), *_FRONT_END_MODULES]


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
    """Declares a fixture whose values are generated from a type hint.

    Assign the result to a name in a test module or a conftest.py. A marked test that asks for that name gets a new
    value for each example.

    Example:
        tree = boltzmann_fixture(Tree, mean_size=500)
    """
    # Imported here, so that the library works without loading pytest.
    from ._plugin.fixtures import declare

    # Forward references in the hint are looked up in the module that has called us.
    caller_globals = sys._getframe(1).f_globals
    return declare(hint, options, caller_globals)
