"""Large, fair random test values from type hints."""

import sys
from typing import Any, Unpack

from .errors import (
    BoltzmannError,
    GenerationError,
    IllFoundedError,
    OptionError,
    TuningError,
    UnsupportedTypeError,
)
from .options import Boltzmann, Keywords
from .preconditions import assume
from .reflect.constraints import AnyFloat
from .registry import register, register_leaf
from .sampler import Sampler, sampler

__all__ = [
    "AnyFloat",
    "Boltzmann",
    "BoltzmannError",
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


def boltzmann_fixture(hint: object, /, **options: Unpack[Keywords]) -> Any:
    """Declare a fixture of generated values: `term = boltzmann_fixture(Lambda, mean_size=500)`."""
    # Imported here, so that the library works without loading pytest.
    from .plugin.fixtures import declare

    return declare(hint, options, sys._getframe(1).f_globals)
