"""One generated call, and what is known of its method."""

from collections.abc import Callable, Collection, Mapping, Sequence
from inspect import Parameter
from typing import Any, NamedTuple

from ..._leaves.logs import Unopened
from ..._model.specification.schema import ABSENT
from .containers import Contract
from .routes import Route

IMMUTABLE = frozenset([type(None), bool, int, float, complex, str, bytes])

TAG_FIELD = "(tag)"
"""The name of the last field of a call whose result later calls may take. Saved failures hold it."""


class Method(NamedTuple):
    """All that the calls of one method have in common."""

    name: str
    title: str
    function: Callable[..., object] | None
    """The declaration, which need not be what the target has."""
    contract: Contract
    parameters: Sequence[Parameter]
    """All but `self`, in order."""
    generated: Sequence[str]
    """The names of those that have a value in a `Call`."""
    is_plain: bool
    """Whether every call passes all its values by position."""
    with_references: Collection[str]
    """The names of the parameters whose hints have an `Earlier` or a `Consumed` in them."""
    kinds_taken: Collection[int | None]
    """The numbers of those hints."""
    needs_a_result: bool
    """Whether every call of it takes an earlier result."""
    routes: tuple[Route, ...]
    """The ways in which later calls may take its result."""
    result_classes: tuple[type, ...]
    """The classes in its return annotation."""
    promises_a_manager: bool
    """Whether it is annotated to return a `ContextManager`."""
    shared: Mapping[int, object]
    """The objects that are never copied, by their ids."""

    def passed(self, values: Sequence[Any]) -> list[tuple[Parameter, Any]]:
        """Gives each value that is passed, with its parameter. After a gap, that has become keyword-only."""
        given = dict(zip(self.generated, values))
        found = []
        is_after_a_gap = False
        for parameter in self.parameters:
            value = given.get(parameter.name, ABSENT)
            if value is ABSENT:
                is_after_a_gap = True
            elif not is_after_a_gap or parameter.kind in (parameter.KEYWORD_ONLY, parameter.VAR_KEYWORD):
                found.append((parameter, value))
            elif parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
                found.append((Parameter(parameter.name, Parameter.KEYWORD_ONLY), value))
        return found

    def arranged(self, values: Sequence[Any]) -> tuple[tuple[Any, ...], dict[str, Any]]:
        """Gives the positional and the keyword arguments."""
        if self.is_plain:
            return tuple(values), {}
        args: list[Any] = []
        kwargs: dict[str, Any] = {}
        for parameter, value in self.passed(values):
            if parameter.kind is parameter.KEYWORD_ONLY:
                kwargs[parameter.name] = value
            elif parameter.kind is parameter.VAR_KEYWORD:
                kwargs.update(value)
            elif parameter.kind is parameter.VAR_POSITIONAL:
                args.extend(value)
            else:
                args.append(value)
        return tuple(args), kwargs


class Call:
    """A method's `name`, with its `args` and `kwargs`. An earlier result shows as a placeholder among them."""

    __slots__ = ("_method", "_tag", "_values", "args", "kwargs", "name")

    def __init__(self, method: Method, *values: Any) -> None:
        self._method = method
        self._tag = 0
        if method.routes:
            self._tag = values[-1]
            values = values[:-1]
        self._values = values
        """One for each generated parameter."""
        self.name = method.name
        self.args, self.kwargs = method.arranged(values)

    def __repr__(self) -> str:
        texts = [_text(value) for value in self.args]
        texts += [f"{name}={_text(value)}" for name, value in self.kwargs.items()]
        return f"{self.name}({', '.join(texts)})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Call):
            return False
        return (self.name, self.args, self.kwargs, self._tag) == (other.name, other.args, other.kwargs, other._tag)


def _text(argument: object) -> str:
    return "<Draw>" if type(argument) is Unopened else repr(argument)
