"""What users have said about types beyond their hints, through `register` and `register_leaf`.

This module only checks and keeps it, for the whole process. `_inputs/` asks for each hint's `registration_of`.
"""

import random
from collections.abc import Callable, Iterable, Mapping
from typing import Any, NamedTuple, Unpack

from ..errors import OptionError
from .keys import title_of
from .manual import with_options
from .options import Keywords, Options, check_options


class Registration(NamedTuple):
    """The arguments of one call of `register`, or in `draw` that of `register_leaf`. None means not given."""

    options: Options | None = None
    alternatives: tuple[object, ...] | None = None
    fields: Mapping[str, object] | None = None
    adjust: Callable[[Any], Any] | None = None
    draw: Callable[[random.Random], object] | None = None


_registrations: dict[object, Registration] = {}
_revision = 0


@with_options
def register(
    hint: object,
    /,
    *,
    alternatives: Iterable[object] | None = None,
    fields: Mapping[str, object] | None = None,
    adjust: Callable[[Any], Any] | None = None,
    **options: Unpack[Keywords],
) -> None:
    """Set the options of a NewType, class or alias. A later call for the same type replaces this one.

    Three more keywords say what the hints do not, wherever the type occurs: `alternatives` are the types
    that a base class stands for, `fields` replaces the hints of some fields, and `adjust` maps each value.

    Example:
        Wide = NewType("Wide", Tree)
        register(Wide, mean_size=500, frequencies={Fork: 0.3})
        register(Order, fields={"note": None})
    """
    name = title_of(hint)
    if alternatives is not None:
        if isinstance(alternatives, str) or not isinstance(alternatives, Iterable):
            raise OptionError(f"register({name}): alternatives must be a list of types, not {alternatives!r}.")
        alternatives = tuple(alternatives)
        if not alternatives:
            raise OptionError(f"register({name}): alternatives is empty. List at least one type.")
    if fields is not None:
        if not isinstance(fields, Mapping) or not isinstance(hint, type):
            raise OptionError(f"register({name}): fields takes a class, and a dict from its field names to types.")
        fields = dict(fields)
    if adjust is not None and not callable(adjust):
        raise OptionError(f"register({name}): adjust must be a function of one value, not {adjust!r}.")
    checked = check_options(options, also=["alternatives", "fields", "adjust"])
    _store(hint, Registration(checked if options else None, alternatives, fields, adjust))


def register_leaf(hint: object, draw: Callable[[random.Random], object], /) -> None:
    """Make a type a leaf whose values come from `draw(rng)`. It must take all its randomness from `rng`."""
    if not callable(draw):
        raise OptionError(f"register_leaf({title_of(hint)}): give a function of a random.Random, not {draw!r}.")
    _store(hint, Registration(draw=draw))


def registration_of(hint: object) -> Registration | None:
    if not _registrations:
        # Hashing a large hint is slow, and most programs register nothing.
        return None
    try:
        return _registrations.get(hint)
    except TypeError:
        # A hint that cannot be hashed cannot have been registered.
        return None


def revision() -> int:
    """Gives a number that changes with every registration, so that engines which are kept for reuse go stale."""
    return _revision


def _store(hint: object, registration: Registration) -> None:
    global _revision
    if isinstance(hint, str):
        raise OptionError(f"cannot register the string {hint!r}. Pass the type itself.")
    try:
        _registrations[hint] = registration
    except TypeError:
        raise OptionError(f"cannot register {hint!r}, which is not hashable. Wrap it in a NewType.") from None
    _revision += 1
