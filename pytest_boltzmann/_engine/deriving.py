"""Makes an `Engine` from what the user has asked for.

`derive` reads the hint into a schema, lowers that to a system, and works out the window of sizes. It also refuses
options that name something which the type does not have, since those would silently do nothing.
"""

from collections.abc import Iterable, Sequence

from .._base.folders import real_files
from .._base.options import Options
from .._inputs.analysis.assembly import refuse_unknown_keys
from .._inputs.reading import Reading, refuse_unused_overrides
from .._leaves.logs import Logged
from .._model.specification.system import System, lower
from ..errors import OptionError
from .engine import AskedSize, Engine, Request
from .tuning import Tuning
from .window import window_of


def derive(request: Request) -> Engine:
    """Gives the engine for a request. If its values come from a model, that is tuned now.

    So a frequency that cannot be met is an error here, and not at the first value.
    """
    engine = derive_untuned(request)
    if not engine.options.explore or engine.follows_the_model:
        _ = engine.tuning.model
    return engine


@real_files()
def derive_untuned(request: Request) -> Engine:
    """Gives the engine for a request. It is tuned only if a value of the model is ever drawn."""
    reading = Reading(request.hint, request.caller, request.options, request.defaults)
    options = reading.options
    system = lower(reading.schema())
    if not request.is_shared:
        refuse_unknown_keys(request.options, system.schema.keys, system.where)
        _refuse_overrides_without_effect(request.options, [reading], [system], system.where)

    # The ini file's default wins over that of a front end.
    has_ini_size = request.defaults.mean_size is not None
    default_size = request.defaults.mean_size if has_ini_size else reading.default_size
    window = window_of(options, system, default_size, passes_over=_may_pass_over_the_size(request, reading))
    if options.gives_size or default_size is None:
        asked_size = AskedSize.by(options)
    else:
        asked_size = AskedSize(default_size, is_given=has_ini_size)
    return Engine(request, reading, options, Tuning(system, window, options.method), asked_size)


def _may_pass_over_the_size(request: Request, reading: Reading) -> bool:
    """Whether a type such as `bool`, which has no value of the size, is drawn all the same instead of being refused."""
    options = reading.options
    # Under `explore`, small examples are wanted too, unless the user has ruled them out.
    is_only_a_ceiling = bool(options.explore) and options.min_size is None and options.sizes != "window"
    # A marker's size is meant for those of the test's parameters that can have it.
    is_the_markers_size = request.is_shared and request.options.gives_size and not reading.own.gives_size
    return is_only_a_ceiling or is_the_markers_size


def refuse_unknown_shared_keys(options: Options, engines: Sequence[Engine]) -> None:
    """Raises if a marker's `weights` or `frequencies` name a constructor that none of the test's types has."""
    keys = frozenset().union(*(engine.system.schema.keys for engine in engines))
    refuse_unknown_keys(options, keys, _where_all(engines))


def refuse_unused_shared_overrides(options: Options, engines: Sequence[Engine]) -> None:
    """Raises if a marker's `overrides` name something that none of the test's types holds."""
    readings = [engine.reading for engine in engines]
    systems = [engine.system for engine in engines]
    _refuse_overrides_without_effect(options, readings, systems, _where_all(engines))


def _where_all(engines: Sequence[Engine]) -> str:
    return ", ".join(engine.system.where for engine in engines)


def _refuse_overrides_without_effect(
    options: Options, readings: Iterable[Reading], systems: Iterable[System], where: str
) -> None:
    """Raises for an unused override. If the type takes a Draw anywhere, it says that overrides miss its samples."""
    try:
        refuse_unused_overrides(options, readings, where)
    except OptionError as error:
        if not any(_takes_a_draw(system) for system in systems):
            raise
        raise OptionError(
            f"{error} Overrides do not reach draw.sample() in a From function or in a method under Calls: "
            "give that call the hint that you want, or overrides of its own."
        ) from None


def _takes_a_draw(system: System) -> bool:
    # A subclass would be the log of a strategy, which takes no samples.
    return any(type(leaf) is Logged for leaf in system.leaves)
