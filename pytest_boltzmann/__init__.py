"""Large, fair random test values from type hints."""

import sys
from typing import Any, Unpack

from .errors import BoltzmannError, GenerationError, IllFoundedError, OptionError, TuningError, UnsupportedTypeError
from .manual import with_options
from .options import Boltzmann, Keywords
from .preconditions import assume
from .registry import register, register_leaf
from .sampler import Sampler, sampler
from .shared.constraints import AnyFloat
from .shared.functions import Function

__all__ = [
    "AnyFloat",
    "Boltzmann",
    "BoltzmannError",
    "Function",
    "GenerationError",
    "IllFoundedError",
    "OptionError",
    "Sampler",
    "TuningError",
    "UnsupportedTypeError",
    "assume",
    "boltzmann_fixture",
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
    from .plugin.fixtures import declare

    return declare(hint, options, sys._getframe(1).f_globals)
