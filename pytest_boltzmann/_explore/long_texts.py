"""Now and then makes one text of a value as long as the value is meant to be large.

A text has size 1 however long it is. So without this, `mean_size=3000` would do nothing for a test of one `str`.
"""

import random
from collections.abc import Sequence

from .._leaves.contract import Leaf
from .._leaves.payload import Payload
from .._leaves.randomness import Randomness

# In this share of the grown values, one leaf is asked for a long text. More would find faults of length sooner, and
# would make the examples slower to run.
LONG_TEXT_SHARE = 0.15


def put_in_a_long_text(
    payloads: list[Payload], leaves: Sequence[Leaf], asked_size: float, scale: float, rng: random.Random
) -> None:
    """Replaces the payload of one random leaf by a long text. If that leaf takes no such text, nothing changes.

    The length grows with the `scale` by a fixed factor, from 1 at scale 0 to the size that was asked for at scale 1.

    This is no way of `WAYS` in `_editing/growing/payloads.py`, for two reasons. A way sees only its leaf and the
    payloads around it, and knows neither the size nor the scale. And a swarm keeps to a few ways for a whole example,
    so a list of a thousand strings could get a thousand long ones, where here a value gets one at most.
    """
    index = rng.randrange(len(leaves))
    leaf = leaves[index]
    text = leaf.of_length(int(asked_size**scale), Randomness(rng))
    if text is not None and leaf.accepts(text):
        payloads[index] = text
