"""The two leaves of plain numbers, which are defined in `integers.py` and `floats.py`."""

from .floats import Floats
from .integers import Integers

__all__ = ["Floats", "Integers"]
