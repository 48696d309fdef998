"""Passes on names that are defined in the modules below. New code imports them from there."""

from .._base.halving import least_failing
from .contract import MAX_CAPACITY, MEMBERS, Leaf, bounded_capacity, offers_only_simpler, simplified
from .payload import MOST_BITS, Payload, is_vast
from .randomness import SPARE_BITS, Randomness
from .wrappers import DrawnFrom, Filtered, Mapped, Wrapper

__all__ = [
    "MAX_CAPACITY",
    "MEMBERS",
    "MOST_BITS",
    "SPARE_BITS",
    "DrawnFrom",
    "Filtered",
    "Leaf",
    "Mapped",
    "Payload",
    "Randomness",
    "Wrapper",
    "bounded_capacity",
    "is_vast",
    "least_failing",
    "offers_only_simpler",
    "simplified",
]
