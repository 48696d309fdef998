"""One generated call, and what became of it."""

import copy
from collections import ChainMap
from collections.abc import Callable, Mapping, Sequence
from inspect import Parameter
from typing import Any, NamedTuple

from ...grammar.schema import ABSENT
from ...leaves.logs import Unopened
from .references import Reference

IMMUTABLE = frozenset([type(None), bool, int, float, complex, str, bytes])


class Method(NamedTuple):
    name: str
    title: str
    parameters: Sequence[Parameter]
    """All but `self`, in order."""
    generated: Sequence[str]
    """The names of those that have a value in a `Call`."""
    result_kind: int | None
    """It is set if later calls may take its result, whose tag is then the last of a call's values."""
    is_plain: bool
    """Whether every call passes all its values by position."""
    shared: Mapping[int, object]
    """The objects that are never copied, by their ids."""

    def arranged(self, values: Sequence[Any]) -> tuple[tuple[Any, ...], dict[str, Any]]:
        """Once an argument has been left out, the later ones go by keyword."""
        given, args, kwargs, is_after_a_gap = dict(zip(self.generated, values)), list[Any](), {}, False
        for each in self.parameters:
            if (value := given.get(each.name, ABSENT)) is ABSENT:
                is_after_a_gap = True
            elif each.kind is each.KEYWORD_ONLY or (is_after_a_gap and each.kind is each.POSITIONAL_OR_KEYWORD):
                kwargs[each.name] = value
            elif not is_after_a_gap:
                args += value if each.kind is each.VAR_POSITIONAL else [value]
        return tuple(args), kwargs


class Call:
    """A method's `name`, with its `args` and `kwargs`. An earlier result shows as a placeholder among them."""

    __slots__ = ("_method", "_tag", "args", "kwargs", "name")

    def __init__(self, method: Method, *values: Any) -> None:
        self._method, self.name = method, method.name
        self._tag: int = 0 if method.result_kind is None else values[-1]
        self.args, self.kwargs = (values, {}) if method.is_plain else method.arranged(values)

    def __repr__(self) -> str:
        keywords = (f"{name}={value!r}" for name, value in self.kwargs.items())
        return f"{self.name}({', '.join([*map(repr, self.args), *keywords])})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Call) and all(
            getattr(self, each) == getattr(other, each) for each in ("name", "args", "kwargs", "_tag")
        )

    def _copied(
        self, resolve: Callable[[Reference], object], open_draw: Callable[[Unopened], object]
    ) -> tuple[list[Any], dict[str, Any]]:
        """Gives arguments that a method may change or keep."""

        def own(value: Any) -> object:
            if type(value) in IMMUTABLE:
                return value
            if type(value) is Reference:
                return resolve(value)
            if type(value) is Unopened:
                return open_draw(value)
            memo: Any = ChainMap({Reference: resolve}, self._method.shared)  # type: ignore[arg-type]
            try:
                return copy.deepcopy(value, memo)
            except (TypeError, RecursionError, copy.Error):
                return value

        return list(map(own, self.args)), {name: own(value) for name, value in self.kwargs.items()}


class Step(NamedTuple):
    """A call that was made."""

    number: int
    picked: Sequence[int] = ()
    """The numbers of the calls whose results it took."""
    raised: type[BaseException] | None = None
    is_listed: bool = False
    """Whether its result was turned into a list."""


class Failure(NamedTuple):
    """Why the last step was the last."""

    comment: str
    expected: str | None = None
    """The text of the model's result, where the target's differs."""
    check: Callable[[Any], object] | None = None
    """The check, if that is what failed."""
