"""Reads numpy's arrays and scalars. numpy is never imported here: a hint that names it has done so already.

A scalar such as `np.int8` is a leaf. An array is a collection of its elements, so they count toward the size. It is
read in two steps:

1. `stand_in` replaces the hint by a union of *settled* arrays. The two arguments of a settled array are the lengths of
   its axes and one scalar type. A length of None is a *free* axis, which grows with the size.
2. `read_array` gives the recipe of a settled array, which draws a flat list and reshapes it.

`numpy_shapes.py` and `numpy_axes.py` work out which shapes a hint allows.
"""

import math
import re
import sys
from typing import Any

from ..._base.constraints import BOUNDS, Demands
from ..._base.unsupported import NoGenerator
from ..._leaves import ordered, parsed
from ..._leaves.catalogue import Factory
from ..._leaves.contract import Leaf
from ..._leaves.integers import Integers
from ..._leaves.wrappers import Filtered
from ..hints.terms import Tag, Term, Terms
from .numpy_shapes import AxisLengths, constrained_members, shapes_of
from .records import Owner, Reader, Recipe, collected

# An abstract type such as `np.floating` stands for those of these that are its subclasses, in this order.
_CONCRETE_SCALARS = (
    "float64",
    "int64",
    "bool_",
    "uint8",
    "float32",
    "int32",
    "int8",
    "int16",
    "uint16",
    "uint32",
    "uint64",
    "float16",
    "complex128",
    "complex64",
)
_ABSTRACT_SCALARS = {
    "generic",
    "number",
    "integer",
    "signedinteger",
    "unsignedinteger",
    "inexact",
    "floating",
    "complexfloating",
}
# A `timedelta64` is at most this long, and a `datetime64` is at most this far from 1970.
_SECONDS_IN_TWO_CENTURIES = 200 * 365 * 86_400

# The values of `dtype.kind`.
_INTEGER_KINDS = ("i", "u")
_TIME_KINDS = ("m", "M")
_BOOL_KIND = "b"
_FLOAT_KIND = "f"
_COMPLEX_KIND = "c"


def _numpy() -> Any:
    return sys.modules["numpy"]


def _is_array(cls: Any) -> bool:
    return (cls.__module__, cls.__name__) == ("numpy", "ndarray")


def _is_scalar(cls: Any) -> bool:
    """Says whether this reader makes the scalar. Those that are a `float`, `str` or `bytes` too are leaves already."""
    is_from_numpy = getattr(cls, "__module__", None) == "numpy" and issubclass(cls, _numpy().generic)
    return is_from_numpy and not issubclass(cls, float | str | bytes)


def _concrete_scalars(cls: Any) -> list[Any]:
    """Gives the scalar types that an abstract one, or `Any`, stands for. A concrete type stands for itself."""
    numpy = _numpy()
    if cls is Any:
        cls = numpy.generic
    if cls.__name__ not in _ABSTRACT_SCALARS:
        return [cls]
    scalars = [getattr(numpy, name) for name in _CONCRETE_SCALARS]
    return [scalar for scalar in scalars if issubclass(scalar, cls)]


def leaf(cls: type) -> Factory | None:
    if not _is_scalar(cls):
        return None
    return lambda demands: _scalar_leaf(cls, demands)


def _scalar_leaf(cls: Any, demands: Demands) -> Leaf:
    numpy = _numpy()
    kind = numpy.dtype(cls).kind
    if kind in _INTEGER_KINDS:
        limits = numpy.iinfo(cls)
        low, high = ordered.span_of(demands, int, int(limits.min), int(limits.max))
        return Integers(low, high, make=cls)
    if kind == _BOOL_KIND:
        return Integers(0, 1, make=cls)
    if kind in _TIME_KINDS:
        return Integers(
            -_SECONDS_IN_TWO_CENTURIES, _SECONDS_IN_TWO_CENTURIES, make=lambda seconds: cls(seconds, "s"), spread=True
        )
    if kind in (_FLOAT_KIND, _COMPLEX_KIND):
        return _inexact_leaf(cls, kind, demands)
    raise NoGenerator(cls.__name__)


def _inexact_leaf(cls: Any, kind: str, demands: Demands) -> Leaf:
    """Draws Python's floats or complex numbers, and converts them. One that overflows is refused."""
    numpy = _numpy()
    # A number may round to the other side of a bound, so the bounds are checked again after the conversion.
    bounds = []
    for name, compare in BOUNDS.items():
        bounds += [(compare, bound) for bound in demands.peek(name)]

    if kind == _FLOAT_KIND:
        python_leaf = ordered.floats(demands)
    else:
        python_leaf = parsed.complex_numbers(finite=not demands.explores)

    def make(payload: object) -> object:
        number = python_leaf.value(payload)
        with numpy.errstate(over="raise"):
            return cls(number)

    def is_within_bounds(scalar: Any) -> bool:
        return all(compare(scalar.item(), bound) for compare, bound in bounds)

    leaf = Filtered(python_leaf, is_within_bounds, cls.__name__, "its range")
    leaf.make = make
    return leaf


def stand_in(term: Term, terms: Terms) -> Term | None:
    """Gives the union of the concrete types for an abstract scalar, and that of the settled arrays for an array."""
    cls = term.head
    if _is_scalar(cls) and cls.__name__ in _ABSTRACT_SCALARS:
        return terms.union([terms.applied(scalar) for scalar in _concrete_scalars(cls)], ordered=True)
    if not _is_array(cls):
        return None
    is_settled = term.arguments and term.arguments[0].tag is Tag.VALUE
    if is_settled:
        return None

    anything = terms.applied(Any)
    shape_hint = term.arguments[0] if term.arguments else anything
    dtype_hint = term.arguments[1] if len(term.arguments) > 1 else anything
    elements = _element_terms(dtype_hint, term.title, terms)
    shapes = shapes_of(shape_hint, term.title, terms)
    settled_arrays = []
    for element in elements:
        for shape in shapes:
            array = terms.applied(cls, terms.value(shape.lengths), element)
            settled_arrays.append(terms.noted(array, shape.constraints))
    return terms.union(settled_arrays, ordered=True)


def _element_terms(dtype_hint: Term, array_title: str, terms: Terms) -> list[Term]:
    """Gives a term for each scalar type. A union may be one of dtypes, or lie within a dtype."""
    elements = []
    for dtype in constrained_members(dtype_hint, terms):
        scalar_hint = dtype.term.arguments[0] if dtype.term.arguments else terms.applied(Any)
        for written in terms.members(scalar_hint):
            elements += _concrete_element_terms(written, array_title, terms)
    return elements


def _concrete_element_terms(written: Term, array_title: str, terms: Terms) -> list[Term]:
    """Gives a term for each concrete scalar type that one member of a dtype's argument stands for."""
    elements = []
    for member in constrained_members(written, terms):
        cls = member.term.head
        is_a_scalar_type = isinstance(cls, type) and issubclass(cls, _numpy().generic)
        if cls is not Any and not is_a_scalar_type:
            raise NoGenerator(array_title, f"{member.term.title} is no scalar type of numpy")
        scalars = _concrete_scalars(cls)
        if member.term is terms.bare(written) and scalars == [cls]:
            # Saved failures name it as it was written.
            elements.append(written)
        else:
            implied = [constraint._replace(is_implied=True) for constraint in member.constraints]
            elements += [terms.noted(terms.applied(scalar), implied) for scalar in scalars]
    return elements


def read_array(owner: Owner) -> Recipe:
    """Gives the recipe of a settled array."""
    lengths: AxisLengths = owner.term.arguments[0].head
    element = owner.term.arguments[1]
    numpy = _numpy()
    scalar_type = owner.terms.bare(element).head

    fixed_product = math.prod(length for length in lengths if length is not None)
    can_grow = None in lengths and fixed_product > 0
    if can_grow:
        # It grows by whole blocks, such as the rows of an array of shape (n, 3). A block has a field for each scalar.
        block_length = fixed_product
        min_length = 0
        max_length = None
    else:
        block_length = 1
        min_length = fixed_product
        max_length = fixed_product

    def make(scalars: list[Any]) -> object:
        shape = _with_free_axes_filled_in(lengths, block_count=len(scalars) // block_length)
        return numpy.array(scalars, dtype=scalar_type).reshape(shape)

    recipe = collected(
        owner.cls,
        [element] * block_length,
        make,
        syntax=None,
        matches=lambda array: array.ndim == len(lengths) and array.dtype.type is scalar_type,
        parts=lambda array: array.flat,
        spell=_spell_array,
        hashable=False,
        min_length=min_length,
        max_length=max_length,
    )
    # Only if the first axis is the one free axis does `len(array)` count the blocks.
    len_counts_blocks = lengths[:1] == (None,) and None not in lengths[1:]
    return recipe._replace(takes_lengths=len_counts_blocks)


def _with_free_axes_filled_in(lengths: AxisLengths, block_count: int) -> list[int]:
    """Gives a shape whose free axes multiply to `block_count`, and are as even as its divisors allow."""
    free_lengths: list[int] = []
    remaining = block_count
    for axes_left in range(lengths.count(None), 0, -1):
        if axes_left == 1:
            free_lengths.append(remaining)
            break
        # This looks for the greatest divisor that is no more than an even share.
        divisor = max(round(remaining ** (1 / axes_left)), 1)
        while remaining % divisor != 0:
            divisor -= 1
        free_lengths.append(divisor)
        remaining //= divisor

    # The lengths are taken from the end, so the first free axis tends to be the longest. For a third of the counts the
    # order is turned round, so that arrays are not always taller than they are wide.
    if block_count % 3 == 2:
        free_lengths.reverse()
    return [free_lengths.pop() if length is None else length for length in lengths]


def _spell_array(array: Any) -> str:
    """Gives Python that makes the array. numpy's own repr rounds its numbers and leaves out those of a large array."""
    flat = array.ravel()
    if array.dtype.kind in _TIME_KINDS:
        flat = flat.astype(int)
    scalars = repr(flat.tolist())
    if array.dtype.kind == _FLOAT_KIND:
        scalars = re.sub(r"\b(nan|inf)\b", r"np.\1", scalars)
    call = f"np.array({scalars}, dtype={str(array.dtype)!r})"
    if array.ndim == 1:
        return call
    return f"{call}.reshape({array.shape})"


def _is_on_request(cls: type) -> bool:
    return _is_array(cls) or _is_scalar(cls)


READER = Reader(is_record=_is_array, read=read_array, stand_in=stand_in, leaf=leaf, is_on_request=_is_on_request)
