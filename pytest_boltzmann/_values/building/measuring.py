"""The size of a finished value, whoever made it."""

import itertools
import reprlib
from typing import Any

from ..._model.specification.schema import UNKNOWN, Constructor
from ..._model.specification.system import System
from ...errors import OptionError
from .building import collector_paused

_LEAVE = object()


class Measurer:
    """Reads a value against its type. Where members of a union look alike from outside, it follows them all."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._least = dict(zip(system.choices, system.specification.smallest))
        self._weights = {each.form.key: each.weight for each in system.constructors}
        self._candidates: dict[tuple[tuple[int, ...], type], list[Constructor]] = {}

    def size(self, value: object) -> int:
        total = 0
        ancestors: set[int] = set()
        pending: list[tuple[Any, Any, bool]] = [(value, (self._system.choices[0],), False)]
        with collector_paused():
            while pending:
                value, choices, converted = pending.pop()
                if choices is _LEAVE:
                    ancestors.remove(id(value))
                    continue
                matching = self._matching(value, choices) or self._defaults_among(choices)
                if not matching:
                    if not converted and value is not UNKNOWN:
                        raise self._misfit(value, choices[0])
                    total += self._least.get(choices[0], 1)
                    continue
                first = matching[0]
                if first.form.keys_in:
                    total += sum(self._weights.get(key, 1) for key in first.form.keys_in(value))
                    continue
                total += first.weight
                if not first.fields:
                    continue
                if id(value) in ancestors:
                    raise OptionError(f"{first.where}: this {first.title} contains itself, so it has no size.")
                ancestors.add(id(value))
                pending.append((value, _LEAVE, False))
                columns = zip(*[itertools.cycle(each.fields) for each in matching])
                converted = converted or first.form.converts
                for part, options in zip(first.form.parts(value), columns):
                    pending.append((part, options if len(options) == 1 else tuple(dict.fromkeys(options)), converted))
        return total

    def _matching(self, value: object, choices: tuple[int, ...]) -> list[Constructor]:
        schema = self._system.schema
        key = choices, type(value)
        if key not in self._candidates:
            labels = dict.fromkeys(label for choice in choices for label in schema.choices[choice].alternatives)
            forms = [(schema.constructors[label], schema.constructors[label].form.instance_of) for label in labels]
            for constructor in (each for each, _ in forms if each.form.is_computed):
                raise OptionError(
                    f"{constructor.where}: the size of a value that {constructor.title} has computed cannot be known, "
                    "since the value does not show what it was made of. Use --boltzmann-statistics to see the sizes."
                )
            exact = [constructor for constructor, cls in forms if cls is type(value)]
            loose = [constructor for constructor, cls in forms if cls is not type(value) and isinstance(value, cls)]
            self._candidates[key] = exact + loose
        candidates = self._candidates[key]
        matching = [each for each in candidates if each.form.matches is None or each.form.matches(value)]
        return matching if len(matching) < 2 else [each for each in matching if each.form.key == matching[0].form.key]

    def _defaults_among(self, choices: tuple[int, ...]) -> list[Constructor]:
        """A default may lie outside its field's type, and one that a factory made cannot be recognised."""
        schema = self._system.schema
        offered = [schema.constructors[label] for choice in choices for label in schema.choices[choice].alternatives]
        return [constructor for constructor in offered if constructor.is_unset]

    def _misfit(self, value: object, choice: int) -> OptionError:
        expected = self._system.schema.choices[choice]
        shown = reprlib.repr(value) if isinstance(value, str | int | float | None) else f"a {type(value).__name__}"
        return OptionError(
            f"{expected.where}: {shown} is no value of {expected.title}. Pass a value of the sampler's type."
        )
