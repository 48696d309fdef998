"""The options that may differ from place to place within one type.

In `tuple[Tree, Annotated[Tree, Boltzmann(weights={Leaf: 0})]]`, a `Leaf` has one weight on the left and another on the
right. So the assembly makes each constructor once for every `LocalOptions` that it is met under.
"""

from typing import NamedTuple

from ..._base.keys import Key, key_of
from ..._base.options import Options
from ..._model.specification.schema import Frequency

# A region is the part of a type that lies below one layer of options. Nested layers are numbered from 1.
ROOT_REGION = 0


class LocalOptions(NamedTuple):
    """The options that hold at one place in a type. They are kept in sets so that equal ones compare equal."""

    weights: frozenset[tuple[Key, int]] = frozenset()
    frequencies: frozenset[Frequency] = frozenset()
    regions: frozenset[int] = frozenset()
    """The nested regions that the place lies in, as far as they have frequencies of their own."""
    balanced: bool | None = None

    def below(self, layer: Options, region: int) -> "LocalOptions":
        """Gives the options that hold below a further layer, which wins over these. `region` is the layer's number."""
        # A weight for an enum class also replaces the weights that its members were given farther out.
        new_weights = dict(layer.weights)
        weights = {key: weight for key, weight in self.weights if key_of_class(key) not in new_weights}
        weights.update(new_weights)

        is_nested = region != ROOT_REGION
        mean_size = layer.mean_size if is_nested else None
        new_frequencies = {key: Frequency(key, value, region, mean_size) for key, value in layer.frequencies}
        frequencies = [frequency for frequency in self.frequencies if frequency.key not in new_frequencies]
        frequencies += new_frequencies.values()

        regions = self.regions
        if new_frequencies and is_nested:
            regions |= {region}
        balanced = self.balanced if layer.balanced is None else layer.balanced
        return LocalOptions(frozenset(weights.items()), frozenset(frequencies), regions, balanced)


def key_of_class(key: Key) -> Key:
    """Gives the key of the class of what a key names: that of `Colour` for that of `Colour.RED`."""
    cls, _ = key
    return key_of(cls)
