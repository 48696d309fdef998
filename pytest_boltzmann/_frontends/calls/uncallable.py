"""Tells a method that cannot be called from one that is called and raises.

If the target and the model both lack a method, or both cannot take its arguments, they raise the same exception. That
would look like an agreement, though nothing was checked. So `sides.py` asks `has_method` before the first call, and
asks the other two public functions about each TypeError. `receiver` is the target or the model.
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


def has_method(receiver: object, name: str) -> bool:
    """Says whether the object has the method, or for a special method one that Python falls back on."""
    if name not in OPERATORS:
        return callable(getattr(receiver, name, None))
    # Python looks for a special method in the class alone.
    return any(
        callable(_class_attribute(type(receiver), candidate)) for candidate in (name, *OPERATORS[name].fallbacks)
    )


def _class_attribute(cls: type, name: str) -> object:
    """Gives an attribute that the class or one of its bases defines, or None.

    `getattr` alone would also find a method of the metaclass, such as the `|` that makes a union.
    """
    if any(name in vars(base) for base in cls.__mro__):
        return getattr(cls, name)
    return None


def lacks_the_ordering(receiver: object, name: str, error: TypeError) -> bool:
    """Says whether the error came from a comparison such as `<`, which the object does not really have.

    `has_method` cannot tell. Every class has a `__lt__`, which it may only have inherited from `object` or `dict`.
    """
    if name not in ORDERINGS or _users_frames(error):
        return False
    method = getattr(type(receiver), name)
    return isinstance(method, types.WrapperDescriptorType) and method(receiver, receiver) is NotImplemented


def cannot_take(
    receiver: object, name: str, error: TypeError, args: Sequence[object], kwargs: Mapping[str, object]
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
        inspect.signature(getattr(receiver, name)).bind(*args, **kwargs)
    except TypeError:
        return True
    except (ValueError, AttributeError):
        # There is no signature to ask.
        return False
    return False


def _users_frames(error: BaseException) -> list[types.TracebackType]:
    """Gives the entries of the error's traceback that are outside this folder."""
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
    # This is the instruction for a call such as `function(*args, **kwargs)`.
    is_at_a_starred_call = dis.opname[code.co_code[entry.tb_lasti]] == "CALL_FUNCTION_EX"
    return is_at_a_starred_call or re.search(rf"\b{name}\(\)", str(error)) is not None
