"""A table of the special methods that a sequence can hold: how each is called, and how a program writes it.

A call of `__getitem__` is made as `target[key]`, and not as `target.__getitem__(key)`. That is how the class's users
call it, and it lets Python's own rules apply, such as its fallbacks. `members.py` leaves out any special method that is
not in `OPERATORS`, apart from `__call__`.
"""

import math
import operator
from collections.abc import Callable
from functools import cache
from typing import Any, NamedTuple


class Operator(NamedTuple):
    """A special method, which is called through Python's syntax or a built-in function, as its users call it."""

    call: Callable[..., Any]
    """The function that makes the call. It takes the target, and then the method's arguments."""
    syntax: str
    """How a program writes the call: a format in which {0} is the target and {1} and {2} are the arguments."""
    is_a_statement: bool = False
    """Whether that syntax has no value, so that it cannot stand in an assertion or an assignment."""
    is_in_place: bool = False
    """Whether its syntax also assigns the result to the target's variable, as `+=` does."""
    fallbacks: tuple[str, ...] = ()
    """The methods that Python falls back on, as it does on `__len__` for `bool()`."""
    module: str | None = None
    """The module that its syntax needs."""
    needs_a_protocol: bool = False
    """Whether it is called only if a Protocol declares it. A model would seldom match it by chance."""


def _reflected(function: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """Gives the function with its operands swapped, for a method such as `__radd__`, whose target is on the right."""
    return lambda target, other: function(other, target)


ORDERINGS = {"__lt__": "<", "__le__": "<=", "__gt__": ">", "__ge__": ">="}
_EQUALITIES = {"__eq__": "==", "__ne__": "!="}
_ARITHMETIC = {
    "add": "+", "sub": "-", "mul": "*", "matmul": "@", "truediv": "/", "floordiv": "//", "mod": "%", "pow": "**",
    "lshift": "<<", "rshift": ">>", "and": "&", "or": "|", "xor": "^",
}  # fmt: skip

OPERATORS = {
    "__getitem__": Operator(operator.getitem, "{0}[{1}]"),
    "__setitem__": Operator(operator.setitem, "{0}[{1}] = {2}", is_a_statement=True),
    "__delitem__": Operator(operator.delitem, "del {0}[{1}]", is_a_statement=True),
    "__contains__": Operator(operator.contains, "({1} in {0})", fallbacks=("__iter__", "__getitem__")),
    "__len__": Operator(len, "len({0})"),
    "__bool__": Operator(bool, "bool({0})", fallbacks=("__len__",)),
    "__iter__": Operator(iter, "iter({0})", fallbacks=("__getitem__",)),
    "__reversed__": Operator(reversed, "reversed({0})", fallbacks=("__getitem__",)),
    "__next__": Operator(next, "next({0})"),
    "__abs__": Operator(abs, "abs({0})"),
    "__neg__": Operator(operator.neg, "(-{0})"),
    "__pos__": Operator(operator.pos, "(+{0})"),
    "__invert__": Operator(operator.invert, "(~{0})"),
    "__divmod__": Operator(divmod, "divmod({0}, {1})"),
    "__rdivmod__": Operator(_reflected(divmod), "divmod({1}, {0})"),
    "__int__": Operator(int, "int({0})", fallbacks=("__index__",)),
    "__float__": Operator(float, "float({0})", fallbacks=("__index__",)),
    "__complex__": Operator(complex, "complex({0})", fallbacks=("__float__", "__index__")),
    "__index__": Operator(operator.index, "operator.index({0})", module="operator"),
    "__round__": Operator(round, "round({0})"),
    "__trunc__": Operator(math.trunc, "math.trunc({0})", module="math"),
    "__floor__": Operator(math.floor, "math.floor({0})", fallbacks=("__float__",), module="math"),
    "__ceil__": Operator(math.ceil, "math.ceil({0})", fallbacks=("__float__",), module="math"),
    "__hash__": Operator(hash, "hash({0})", needs_a_protocol=True),
    "__str__": Operator(str, "str({0})", needs_a_protocol=True),
    "__repr__": Operator(repr, "repr({0})", needs_a_protocol=True),
    "__bytes__": Operator(bytes, "bytes({0})", needs_a_protocol=True),
    "__format__": Operator(format, "format({0}, {1})", needs_a_protocol=True),
    "__aiter__": Operator(aiter, "aiter({0})", needs_a_protocol=True),
    "__anext__": Operator(anext, "anext({0})", needs_a_protocol=True),
}
for _name, _sign in (_EQUALITIES | ORDERINGS).items():
    OPERATORS[_name] = Operator(getattr(operator, _name), f"({{0}} {_sign} {{1}})")
for _word, _sign in _ARITHMETIC.items():
    _function = getattr(operator, f"__{_word}__")
    _in_place = getattr(operator, f"__i{_word}__")
    OPERATORS[f"__{_word}__"] = Operator(_function, f"({{0}} {_sign} {{1}})")
    OPERATORS[f"__r{_word}__"] = Operator(_reflected(_function), f"({{1}} {_sign} {{0}})")
    OPERATORS[f"__i{_word}__"] = Operator(_in_place, f"{{0}} {_sign}= {{1}}", is_a_statement=True, is_in_place=True)


@cache
def operator_for(name: str, positional_count: int, keyword_count: int) -> Operator | None:
    """Gives the operator for a call with this many arguments, or None if it must be made as an ordinary method.

    That is so for an ordinary name, and where the syntax has no room for the arguments, as for `__pow__` with a
    modulus.
    """
    special = OPERATORS.get(name)
    if special is None or keyword_count:
        return None
    operand_count = special.syntax.count("{")
    return special if operand_count == 1 + positional_count else None
