"""`Call`, which is one generated call, and `MethodInfo`, which is what all the calls of one method have in common.

`methods.py` makes a `MethodInfo` for each method, once. Building a sequence then makes a `Call` from it and a value for
each generated parameter. An optional parameter that is left out has the value ABSENT:

    def put(self, key: str, ttl: int = 0, force: bool = False): ...

    values ("a", ABSENT, True)   ->   args ("a",), kwargs {"force": True}
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from inspect import Parameter
from typing import Any, NamedTuple

from ..._leaves.logs import Unopened
from ..._model.specification.schema import ABSENT
from .containers import Contract
from .routes import ResultRoute

SCALAR_TYPES = frozenset([type(None), bool, int, float, complex, str, bytes])
"""The classes whose objects are immutable and have no parts, so they need no copying and no taking apart."""

TAG_FIELD = "(tag)"
"""The name of the extra, last field of a call whose result later calls may take. Saved failures hold this name.

Its value is the call's tag: a random number by which `live_results.py` picks among results.
"""


class MethodInfo(NamedTuple):
    """What is known of one method, or of one overload of it, before any call is made."""

    name: str
    title: str
    """What messages and statistics call it, such as `Store.get (overload 2)`."""
    function: Callable[..., object] | None
    """The function that declares it, which need not be the target's. A container's own signatures have none."""
    contract: Contract
    """What a container's interface says of it, such as the errors that it may raise."""
    parameters: Sequence[Parameter]
    """All its parameters but `self`, in order."""
    generated: Sequence[str]
    """The names of the parameters that have a value in a `Call`."""
    is_all_positional: bool
    """Whether every call passes all its values by position."""
    with_references: Collection[str]
    """The names of the parameters whose hints have an `Earlier` or a `Consumed` in them."""
    pools_taken: Collection[int | None]
    """The numbers of the pools of earlier results that those parameters pick from."""
    needs_a_result: bool
    """Whether every call of it takes an earlier result."""
    routes: tuple[ResultRoute, ...]
    """Where in its result the objects are that later calls may take. It is empty if they take none."""
    result_classes: tuple[type, ...]
    """The classes in its return annotation."""
    promises_a_manager: bool
    """Whether it is annotated to return a `ContextManager`."""
    shared: Mapping[int, object]
    """The objects that are never copied for a side, such as those of a `OneOf`, by their ids."""

    def passed(self, values: Sequence[Any]) -> list[tuple[Parameter, Any]]:
        """Gives each value that is passed, with its parameter. `values` has one for each name in `generated`.

        A parameter that is left out makes a gap, after which nothing can go by position. So a later parameter is given
        as keyword-only, or is left out too if it cannot be passed by name.
        """
        value_by_name = dict(zip(self.generated, values))
        passed = []
        is_after_a_gap = False
        for parameter in self.parameters:
            value = value_by_name.get(parameter.name, ABSENT)
            if value is ABSENT:
                is_after_a_gap = True
            elif not is_after_a_gap or parameter.kind in (parameter.KEYWORD_ONLY, parameter.VAR_KEYWORD):
                passed.append((parameter, value))
            elif parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
                passed.append((Parameter(parameter.name, Parameter.KEYWORD_ONLY), value))
        return passed

    def arranged(self, values: Sequence[Any]) -> tuple[tuple[Any, ...], dict[str, Any]]:
        """Turns the values of the generated parameters into the `args` and `kwargs` of a call."""
        if self.is_all_positional:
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

    def __init__(self, method: MethodInfo, *values: Any) -> None:
        self._method = method
        self._tag = 0
        """A random number by which later calls pick this one's result. It is 0 if none can take it."""
        if method.routes:
            self._tag = values[-1]
            values = values[:-1]
        self._values = values
        """A value for each generated parameter, or ABSENT where it is left out."""
        self.name = method.name
        self.args, self.kwargs = method.arranged(values)

    def __repr__(self) -> str:
        texts = [_argument_text(value) for value in self.args]
        texts += [f"{name}={_argument_text(value)}" for name, value in self.kwargs.items()]
        return f"{self.name}({', '.join(texts)})"

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Call):
            return False
        return (self.name, self.args, self.kwargs, self._tag) == (other.name, other.args, other.kwargs, other._tag)


def _argument_text(argument: object) -> str:
    return "<Draw>" if type(argument) is Unopened else repr(argument)
