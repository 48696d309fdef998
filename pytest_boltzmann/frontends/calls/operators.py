"""The operator and container methods: how each is called, and how a program writes it."""

import operator
from collections.abc import Callable
from typing import Any, NamedTuple


class Operator(NamedTuple):
    call: Callable[..., Any]
    """It takes the target, and then the method's arguments."""
    syntax: str
    """A format, in which {0} is the target."""
    is_a_statement: bool = False
    stand_ins: tuple[str, ...] = ()
    """The methods that Python falls back on, as it does on `__len__` for `bool()`."""


def _reflected(function: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    return lambda target, other: function(other, target)


_COMPARISONS = {"eq": "==", "ne": "!=", "lt": "<", "le": "<=", "gt": ">", "ge": ">="}
_ARITHMETIC = {
    "add": "+", "sub": "-", "mul": "*", "matmul": "@", "truediv": "/", "floordiv": "//", "mod": "%", "pow": "**",
    "lshift": "<<", "rshift": ">>", "and": "&", "or": "|", "xor": "^",
}  # fmt: skip

OPERATORS = {
    "__getitem__": Operator(operator.getitem, "{0}[{1}]"),
    "__setitem__": Operator(operator.setitem, "{0}[{1}] = {2}", is_a_statement=True),
    "__delitem__": Operator(operator.delitem, "del {0}[{1}]", is_a_statement=True),
    "__contains__": Operator(operator.contains, "({1} in {0})", stand_ins=("__iter__", "__getitem__")),
    "__len__": Operator(len, "len({0})"),
    "__bool__": Operator(bool, "bool({0})", stand_ins=("__len__",)),
    "__iter__": Operator(iter, "iter({0})", stand_ins=("__getitem__",)),
    "__reversed__": Operator(reversed, "reversed({0})", stand_ins=("__getitem__",)),
    "__next__": Operator(next, "next({0})"),
    "__abs__": Operator(abs, "abs({0})"),
    "__neg__": Operator(operator.neg, "(-{0})"),
    "__pos__": Operator(operator.pos, "(+{0})"),
    "__invert__": Operator(operator.invert, "(~{0})"),
}
for _name, _sign in (_COMPARISONS | _ARITHMETIC).items():
    OPERATORS[f"__{_name}__"] = Operator(getattr(operator, f"__{_name}__"), f"({{0}} {_sign} {{1}})")
for _name, _sign in _ARITHMETIC.items():
    OPERATORS[f"__r{_name}__"] = Operator(_reflected(getattr(operator, f"__{_name}__")), f"({{1}} {_sign} {{0}})")
    OPERATORS[f"__i{_name}__"] = Operator(getattr(operator, f"__i{_name}__"), f"{{0}} {_sign}= {{1}}", True)
