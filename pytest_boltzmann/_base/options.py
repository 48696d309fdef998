"""Checks and merges the options: the keywords of the marker, `sampler`, `register`, `Boltzmann` and the fixtures.

`check_options` turns a user's keywords into `Options`, or raises an error that says what is wrong. What can be judged
only with the type at hand, such as a key that names nothing in it, is checked when the engine is made.

The options from one place are a layer. `Options.over` merges two layers, and the one nearer to the value wins. For the
type that is asked for, the order from near to far is: its `Annotated` hint, the keywords of the call or the markers,
`register`, and pytest's configuration. A layer on a part of that type is applied by `_inputs/analysis/`, by its own
rules: there the smallest `max_depth` wins, for one.

To add an option:
1. Give it a line in `Keywords`, in `Options` and in `_CHECKS`, and its help in `manual.py`.
2. If it is a dict, or must agree with another option, say in `Options.over` how two layers of it are merged. Two
   options that disagree within one layer are refused in `check_options`.
3. Act on it. Sizes are read in `_engine/window.py`, and weights and depths in `_inputs/analysis/assembly.py`.
4. If it is to have an ini option or a flag, see `_plugin/settings.py` and `_cli/arguments.py`.
"""

import math
import numbers
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Literal, TypedDict, Unpack

from ..errors import OptionError
from .keys import Key, key_of, title_of
from .manual import with_options

# The largest size that may be asked for. One value of this size takes some gigabytes of memory.
LARGEST_SIZE = 20_000_000
# How alike a misspelt name and a known one must be for us to suggest it, from 0 to 1.
_LEAST_LIKENESS = 0.5
# How many known names an error lists, where none is alike.
_MOST_NAMES_LISTED = 20


class Keywords(TypedDict, total=False):
    """The options as users write them, for type checkers and editors."""

    explore: bool | None
    overrides: Mapping[Any, Any] | None
    mean_size: float | None
    tolerance: float | None
    min_size: int | None
    max_size: int | None
    weights: Mapping[Any, int] | None
    frequencies: Mapping[Any, float] | None
    balanced: bool | None
    max_depth: int | None
    sizes: Literal["window", "growing"] | None
    method: Literal["auto", "rejection"] | None
    namespace: Mapping[str, Any] | None


@dataclass(frozen=True)
class Options:
    """One layer of checked options. `manual.py` has the defaults, which are applied where an option is used.

    An option that the layer does not set is None, or `()` for the three dicts that are held as tuples of pairs.
    Options are hashed as part of the key of a cached engine. The hash leaves out `overrides` and `namespace`, whose
    values are the user's objects and may have no hash.
    """

    explore: bool | None = None
    overrides: tuple[tuple[Any, Any], ...] = field(default=(), hash=False)
    """Each thing to replace, beside the hint that is generated in its place."""
    mean_size: float | None = None
    tolerance: float | None = None
    """How far the window reaches to each side of `mean_size`, as a fraction of it."""
    min_size: int | None = None
    max_size: int | None = None
    weights: tuple[tuple[Key, int], ...] = ()
    """What each constructor adds to the size, which may be 0. A `Key` holds a constructor so that it can be hashed."""
    frequencies: tuple[tuple[Key, float], ...] = ()
    """How many of each constructor a value holds on average. Below 1 it is a share of the size, and 0 leaves it out."""
    balanced: bool | None = None
    """Whether to spread the size over all constructors, so that each turns up."""
    max_depth: int | None = None
    """The most constructors that may be nested in each other. A lone leaf has depth 1."""
    sizes: str | None = None
    """With "window", every size lies in the window. With "growing", they climb from the smallest up to it."""
    method: str | None = None
    """With "rejection", shapes are drawn until one fits the window. With "auto", the engine chooses the method."""
    namespace: Mapping[str, Any] | None = field(default=None, hash=False)
    """What the names in forward references stand for. It is the user's own dict, and not a copy."""
    hints_alone: bool | None = None
    """Whether to read a class by its hints alone, without what else its library, such as pydantic, knows of it.

    Users cannot set it. Failures in the first format of the saved files were made so, and a twin sets it to open them.
    """

    @property
    def gives_size(self) -> bool:
        """Whether the layer sets the mean or an end of the window."""
        return self.mean_size is not None or self.min_size is not None or self.max_size is not None

    @property
    def keys(self) -> list[Key]:
        """The constructors that `weights` and `frequencies` name."""
        return [key for key, _ in (*self.weights, *self.frequencies)]

    def over(self, farther: "Options") -> "Options":
        """Gives these options, with those that they do not set taken from a farther layer.

        If this layer gives a size, and the merged sizes would break `min_size <= mean_size <= max_size`, it inherits
        none of the three. So `max_size=10` over `min_size=2, mean_size=50` gives `max_size=10` alone.
        """
        merged: dict[str, Any] = {}
        for option in fields(self):
            nearer_value = getattr(self, option.name)
            merged[option.name] = getattr(farther, option.name) if nearer_value is None else nearer_value

        # Dicts are merged key by key instead, which replaces what the loop above chose for them.
        for name in ("weights", "frequencies", "overrides"):
            entries = dict(getattr(farther, name))
            entries.update(getattr(self, name))
            merged[name] = tuple(entries.items())
        if self.namespace and farther.namespace:
            merged["namespace"] = {**farther.namespace, **self.namespace}

        merged_sizes = [merged[name] for name in ("min_size", "mean_size", "max_size") if merged[name] is not None]
        sizes_contradict = merged_sizes != sorted(merged_sizes)
        if self.gives_size and sizes_contradict:
            merged.update(min_size=self.min_size, mean_size=self.mean_size, max_size=self.max_size)
        return Options(**merged)


def check_options(keywords: Mapping[str, object], *, also: Iterable[str] = ()) -> Options:
    """Gives a user's keywords as one layer, or raises OptionError. A keyword that is None counts as not given.

    `also` names further keywords that the caller accepts and has already taken out, such as the marker's `examples`.
    They serve only as suggestions for a misspelt name.
    """
    checked: dict[str, Any] = {}
    for name, value in keywords.items():
        if name not in _CHECKS:
            raise OptionError(f"unknown option {name!r}. {closest(name, [*_CHECKS, *also])}")
        if value is not None:
            checked[name] = _CHECKS[name](name, value)
    options = Options(**checked)
    # `mean_size` is not compared with the ends. It may lie outside them, as long as the window is not empty.
    if options.min_size is not None and options.max_size is not None and options.min_size > options.max_size:
        raise OptionError(f"min_size={options.min_size} is above max_size={options.max_size}. Swap or change them.")
    return options


def closest(name: str, known: list[str]) -> str:
    """Gives a sentence that suggests the known name which was probably meant, or else lists the known ones."""
    # This is imported here, since every run of pytest loads this module, and few make a mistake.
    from difflib import get_close_matches

    matches = get_close_matches(name, known, n=1, cutoff=_LEAST_LIKENESS)
    if matches:
        return f"Did you mean {matches[0]!r}?"
    listed = known[:_MOST_NAMES_LISTED]
    if len(known) > _MOST_NAMES_LISTED:
        listed.append("...")
    return f"Choose from: {', '.join(listed)}."


# The decorator appends the help on the options to the docstring.
@with_options
class Boltzmann:
    """Options for one use of a type.

    Example:
        def test_it(large: Tree, small: Annotated[Tree, Boltzmann(mean_size=10)]): ...
    """

    def __init__(self, **options: Unpack[Keywords]) -> None:
        self._keywords = options
        # This is hidden from users, and read by `_inputs/hints/conversion.py`.
        self._options = check_options(options)

    def __repr__(self) -> str:
        arguments = ", ".join(f"{name}={value!r}" for name, value in self._keywords.items())
        return f"Boltzmann({arguments})"


# A check takes the name of an option and the user's value. It gives the value to keep, or raises OptionError. Below
# are the checks, and the functions that make checks. The public ones also serve other settings, such as `examples`.


def check_number(name: str, value: object, least: float = 0) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not least <= _as_float(value) < math.inf:
        raise OptionError(f"{name} must be a finite number of at least {least}, not {value!r}.")
    return float(value)


def _as_float(number: numbers.Real) -> float:
    """Gives the number as a float, or NaN, which lies in no range, if a float cannot hold it."""
    try:
        return float(number)
    except OverflowError:
        return math.nan


def check_integer(name: str, value: object, least: int = 0) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or int(value) < least:
        raise OptionError(f"{name} must be an integer of at least {least}, not {value!r}.")
    return int(value)


def check_flag(name: str, value: object) -> bool:
    if not isinstance(value, bool):
        raise OptionError(f"{name} must be True or False, not {value!r}.")
    return value


def _up_to_largest_size(check: Callable[[str, object], float]) -> Callable[[str, object], float]:
    """Gives a check that also refuses a size above `LARGEST_SIZE`. An int stays an int."""

    def check_size(name: str, value: object) -> float:
        size = check(name, value)
        if size > LARGEST_SIZE:
            raise OptionError(f"{name}={round(size):,} is too large: the largest supported size is {LARGEST_SIZE:,}.")
        return size

    return check_size


def _tolerance(name: str, value: object) -> float:
    tolerance = check_number(name, value)
    if tolerance > 1:
        raise OptionError(f"{name} is a fraction from 0 to 1, not {value!r}. For a window of 10%, give 0.1.")
    return tolerance


def _mapping(name: str, value: object) -> Mapping[Any, Any]:
    if not isinstance(value, Mapping):
        raise OptionError(f"{name} must be a dict, not {value!r}.")
    return value


def _each_constructor(check: Callable[[str, object], float]) -> Callable[[str, object], object]:
    """Gives the check for a dict from constructors to numbers, of which each must pass `check`."""

    def check_items(name: str, value: object) -> object:
        items = _mapping(name, value).items()
        return tuple((key_of(key), check(f"{name}[{title_of(key)}]", number)) for key, number in items)

    return check_items


def _overrides(name: str, value: object) -> object:
    """Checks that each key which is a tuple names a field, of a class or a function, and gives the dict as pairs.

    Any other key is a type, or the name of a grammar's production or terminal. Those keys and the values are judged
    later, when the hints are read.
    """
    for key in _mapping(name, value):
        is_field = isinstance(key, tuple) and len(key) == 2 and callable(key[0]) and isinstance(key[1], str)
        if isinstance(key, tuple) and not is_field:
            raise OptionError(f'a key of overrides is a type, (Class, "field") or the name of a rule, not {key!r}.')
    return tuple(_mapping(name, value).items())


def _one_of(*allowed: str) -> Callable[[str, object], object]:
    """Gives the check for an option that is one of a few words."""

    def check_word(name: str, value: object) -> object:
        if value not in allowed:
            raise OptionError(f"{name} must be {' or '.join(map(repr, allowed))}, not {value!r}.")
        return value

    return check_word


# The check of each option. A name that is not here is refused as unknown.
_CHECKS: dict[str, Callable[[str, object], object]] = {
    "explore": check_flag,
    "overrides": _overrides,
    "mean_size": _up_to_largest_size(check_number),
    "tolerance": _tolerance,
    "min_size": _up_to_largest_size(check_integer),
    # It is only a ceiling, so it may be above `LARGEST_SIZE`. `_engine/window.py` limits the mean that follows from it.
    "max_size": check_integer,
    "weights": _each_constructor(check_integer),
    "frequencies": _each_constructor(check_number),
    "balanced": check_flag,
    "max_depth": lambda name, value: check_integer(name, value, least=1),
    "sizes": _one_of("window", "growing"),
    "method": _one_of("auto", "rejection"),
    "namespace": _mapping,
}
