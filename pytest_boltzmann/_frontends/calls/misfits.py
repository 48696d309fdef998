"""Tells a method that cannot be called from one that raises.

Two sides that both lack a method, or both cannot take its arguments, raise the same TypeError. That would look like an
agreement, though nothing was checked.
"""

import dis
import inspect
import os
import re
import types
from collections.abc import Mapping, Sequence

from .operators import OPERATORS, ORDERINGS

# This is how Python, and a function that is written in C, say that the arguments do not fit the parameters.
_WRONG_ARGUMENTS = re.compile(
    r"takes .*argument|expected .*\d+ argument|missing .*required|keyword argument|multiple values for argument"
)
_OUR_FOLDER = os.path.dirname(__file__) + os.sep
_TAKES_ANYTHING = inspect.CO_VARARGS | inspect.CO_VARKEYWORDS


def has_method(thing: object, name: str) -> bool:
    if name not in OPERATORS:
        return callable(getattr(thing, name, None))
    # Python looks for a special method in the class alone.
    return any(callable(_defined(type(thing), candidate)) for candidate in (name, *OPERATORS[name].stand_ins))


def _defined(cls: type, name: str) -> object:
    """`getattr` would also find a method of the metaclass, such as the `|` that makes a union."""
    return next((getattr(cls, name) for base in cls.__mro__ if name in vars(base)), None)


def lacks_the_ordering(thing: object, name: str, error: TypeError) -> bool:
    """Every class has a `__lt__`, which it may only have inherited from `object` or `dict`."""
    if name not in ORDERINGS or _users_frames(error):
        return False
    method = getattr(type(thing), name)
    return isinstance(method, types.WrapperDescriptorType) and method(thing, thing) is NotImplemented


def cannot_take(
    thing: object, name: str, error: TypeError, args: Sequence[object], kwargs: Mapping[str, object]
) -> bool:
    """Says whether the error came from the arguments' number or names, before any body had started."""
    frames = _users_frames(error)
    if not all(_only_forwards(frame, name, error) for frame in frames):
        return False
    if _WRONG_ARGUMENTS.search(str(error)):
        return True
    if frames:
        return False
    try:
        inspect.signature(getattr(thing, name)).bind(*args, **kwargs)
    except TypeError:
        return True
    except (ValueError, AttributeError):
        # There is no signature to ask.
        return False
    return False


def _users_frames(error: BaseException) -> list[types.TracebackType]:
    frames = []
    entry = error.__traceback__
    while entry:
        if not entry.tb_frame.f_code.co_filename.startswith(_OUR_FOLDER):
            frames.append(entry)
        entry = entry.tb_next
    return frames


def _only_forwards(entry: types.TracebackType, name: str, error: TypeError) -> bool:
    """Says whether it is a decorator's wrapper, which takes any arguments and was passing them on."""
    code = entry.tb_frame.f_code
    if not code.co_flags & _TAKES_ANYTHING:
        return False
    is_at_a_starred_call = dis.opname[code.co_code[entry.tb_lasti]] == "CALL_FUNCTION_EX"
    return is_at_a_starred_call or re.search(rf"\b{name}\(\)", str(error)) is not None
