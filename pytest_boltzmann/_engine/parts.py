"""One type within an engine's system, under the tuning of the whole. `Sampler.of` and `probabilities` ask for this.

The paper derives a sampler for each type of a system from one tuning. So does this: the part's system is the whole's,
with another symbol as its root, and its model has the same probabilities.
"""

from .._base.keys import title_of
from .._base.options import Options
from .._model.specification.sizes import find_gap
from .._model.specification.system import System
from .._model.tuning.model import Model
from ..errors import OptionError
from .engine import AskedSize, Engine
from .tuning import BorrowedTuning
from .window import DEFAULT_TOLERANCE, Window, around, no_such_size


def part_of(whole: Engine, hint: object, size_options: Options) -> Engine:
    """Gives an engine that draws values of `hint`.

    It keeps the request and the reading of the whole. So it can have no twins, and needs none: only a `Sampler` draws
    from it, and that saves no failures.
    """
    system, model = rooted_at(whole, hint)
    window = _window_of_a_part(system, whole.window, size_options)
    inherited = Options(method=whole.options.method, explore=whole.options.explore)
    options = size_options.over(inherited)
    tuning = BorrowedTuning(system, window, options.method, model)
    return Engine(whole.request, whole.reading, options, tuning, AskedSize.by(options))


def rooted_at(whole: Engine, hint: object) -> tuple[System, Model]:
    """Gives the system and the model of the whole, with the type `hint` as their root."""
    location = whole.system.find(hint)
    if location is None:
        raise OptionError(
            f"{whole.system.where}: {title_of(hint)} is no type of this system. Pass a type that it holds, "
            "or make a sampler of its own."
        )
    system, old_symbols = whole.system.rooted_at(*location)
    return system, whole.tuning.model.rooted_at(system.specification, old_symbols)


def _window_of_a_part(system: System, whole_window: Window, options: Options) -> Window:
    """Without options, a part may have any size up to that of the whole."""
    low = system.specification.smallest[0]
    high = max(whole_window.high, low)
    if options.mean_size is not None:
        tolerance = DEFAULT_TOLERANCE if options.tolerance is None else options.tolerance
        low, high, _ = around(options.mean_size, tolerance)
    if options.min_size is not None:
        low = options.min_size
    if options.max_size is not None:
        high = options.max_size
    elif low > high:
        # The user has given only the lower end, so the upper one makes room.
        high = 2 * low
    gap = find_gap(system.specification, low, high)
    if gap is not None:
        raise no_such_size(system, low, high, gap)
    return Window(low, high, options.mean_size)
