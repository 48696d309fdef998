"""The twins of an engine: the same type, read in the ways that a failure may need.

A value belongs to the system that it was drawn from, and one hint can give several systems:

- With `explore` a type has more constructors than without, such as NaN and subclasses. A failure that was saved in the
  one mode must come back in a run of the other.
- With `hints_alone`, what a library knows of its classes is left aside. An older release may have saved a value so.
- In a twin, a field that has a default may always be left unset. That is what the shrinker prefers, even where the
  fair values always fill the field in.

Twins are used to open, shrink and print values, so they are not tuned.
"""

from .._base.options import Options
from .._model.specification.system import lower
from .deriving import derive_untuned
from .engine import Engine, TwinKind
from .tuning import Tuning


def twin_of(engine: Engine, *, explore: bool, hints_alone: bool) -> Engine:
    """Gives the twin of this kind. It may be the engine itself, if that reads the type in just this way."""
    kind = TwinKind(explore, hints_alone)
    if kind not in engine.twins:
        twin = _with_fields_that_may_be_unset(_read_as(kind, engine))
        twin.twins = engine.twins
        engine.twins[kind] = twin
    return engine.twins[kind]


def are_twins(first: Engine, second: Engine) -> bool:
    """Whether the two are one engine, or twins of one."""
    return first.twins is second.twins


def _read_as(kind: TwinKind, engine: Engine) -> Engine:
    present_kind = TwinKind(bool(engine.options.explore), bool(engine.options.hints_alone))
    if kind == present_kind:
        return engine
    options = Options(explore=kind.explore, hints_alone=kind.hints_alone).over(engine.request.options)
    # The options were checked against the first reading, and need not suit this one.
    return derive_untuned(engine.request._replace(options=options, is_shared=True))


def _with_fields_that_may_be_unset(engine: Engine) -> Engine:
    if engine.options.explore:
        # There they always may.
        return engine
    schema = engine.reading.schema(with_defaults=True)
    if not any(constructor.is_unset for constructor in schema.constructors):
        return engine
    tuning = Tuning(lower(schema), engine.window, engine.options.method)
    return Engine(engine.request, engine.reading, engine.options, tuning, engine.asked_size)
