"""numpy's arrays and scalars. An array is a collection of its elements, so they count toward the size."""

import math
import re
import sys
from typing import Any

from ..._base.constraints import BOUNDS, Demands
from ..._base.unsupported import NoGenerator
from ..._leaves import ordered, parsed
from ..._leaves.catalogue import Factory
from ..._leaves.leaf import Filtered, Leaf
from ..._leaves.numbers import Integers
from ..hints.terms import Tag, Term, Terms
from .numpy_shapes import alternatives_of, shapes_of
from .records import Owner, Reader, Recipe, collected

_CONCRETE = (
    *("float64", "int64", "bool_", "uint8", "float32", "int32", "int8", "int16", "uint16", "uint32", "uint64"),
    *("float16", "complex128", "complex64"),
)
"""What an abstract type such as `np.floating` stands for."""
_ABSTRACT = {
    "generic",
    "number",
    "integer",
    "signedinteger",
    "unsignedinteger",
    "inexact",
    "floating",
    "complexfloating",
}
_SECONDS_IN_TWO_CENTURIES = 200 * 365 * 86_400


def _numpy() -> Any:
    return sys.modules["numpy"]


def _is_array(cls: Any) -> bool:
    return (cls.__module__, cls.__name__) == ("numpy", "ndarray")


def _is_scalar(cls: Any) -> bool:
    """The scalars that are a `float`, a `str` or `bytes` too are leaves already."""
    is_own = getattr(cls, "__module__", None) == "numpy" and issubclass(cls, _numpy().generic)
    return is_own and not issubclass(cls, float | str | bytes)


def _concrete(cls: Any) -> list[Any]:
    numpy = _numpy()
    if cls is not Any and cls.__name__ not in _ABSTRACT:
        return [cls]
    return [
        each for name in _CONCRETE if issubclass(each := getattr(numpy, name), numpy.generic if cls is Any else cls)
    ]


def _scalars(cls: Any, demands: Demands) -> Leaf:
    numpy, kind = _numpy(), _numpy().dtype(cls).kind

    def make(number: Any) -> object:
        with numpy.errstate(over="raise"):
            return cls(number)

    if kind in "iu":
        return Integers(*ordered.span_of(demands, int, int(numpy.iinfo(cls).min), int(numpy.iinfo(cls).max)), make=cls)
    if kind == "b":
        return Integers(0, 1, make=cls)
    if kind in "mM":
        return Integers(
            -_SECONDS_IN_TWO_CENTURIES, _SECONDS_IN_TWO_CENTURIES, make=lambda count: cls(count, "s"), spread=True
        )
    if kind not in "fc":
        raise NoGenerator(cls.__name__)
    # A number may round to the other side of a bound.
    bounds = [(compare, each) for name, compare in BOUNDS.items() for each in demands.peek(name)]
    inner = ordered.floats(demands) if kind == "f" else parsed.complex_numbers(finite=not demands.explores)
    leaf = Filtered(
        inner, lambda number: all(test(number.item(), each) for test, each in bounds), cls.__name__, "its range"
    )
    leaf.make = lambda payload: make(inner.value(payload))
    return leaf


def leaf(cls: type) -> Factory | None:
    return (lambda demands: _scalars(cls, demands)) if _is_scalar(cls) else None


def stand_in(term: Term, terms: Terms) -> Term | None:
    """An array is read once it has one shape and one scalar type. In that shape, None is any length."""
    cls = term.head
    if _is_scalar(cls) and cls.__name__ in _ABSTRACT:
        return terms.union(map(terms.applied, _concrete(cls)), ordered=True)
    if not _is_array(cls) or (term.arguments and term.arguments[0].tag is Tag.VALUE):
        return None
    shape_hint, dtype_hint = (*term.arguments, terms.applied(Any), terms.applied(Any))[:2]
    elements = _elements(dtype_hint, term.title, terms)
    shapes = shapes_of(shape_hint, term.title, terms)
    arrays = (
        terms.noted(terms.applied(cls, terms.value(shape.lengths), element), shape.constraints)
        for element in elements
        for shape in shapes
    )
    return terms.union(arrays, ordered=True)


def _elements(dtype_hint: Term, title: str, terms: Terms) -> list[Term]:
    """Gives a term for each scalar type. A union may be one of dtypes, or lie within a dtype."""
    elements = []
    for dtype, _ in alternatives_of(dtype_hint, terms):
        for member in terms.members(dtype.arguments[0] if dtype.arguments else terms.applied(Any)):
            for core, constraints in alternatives_of(member, terms):
                scalar = core.head
                if scalar is not Any and not (isinstance(scalar, type) and issubclass(scalar, _numpy().generic)):
                    raise NoGenerator(title, f"{core.title} is no scalar type of numpy")
                if core is terms.bare(member) and _concrete(scalar) == [scalar]:
                    # Saved failures name it as it was written.
                    elements.append(member)
                else:
                    implied = [constraint._replace(is_implied=True) for constraint in constraints]
                    elements += [terms.noted(terms.applied(concrete), implied) for concrete in _concrete(scalar)]
    return elements


def _lengths(shape: tuple[int | None, ...], count: int) -> list[int]:
    """The free axes multiply to `count`, and are as even as its divisors allow."""
    free: list[int] = []
    for left in range(shape.count(None), 0, -1):
        even = max(round(count ** (1 / left)), 1)
        free.append(count if left == 1 else next(each for each in range(even, 0, -1) if count % each == 0))
        count //= free[-1] or 1
    # Neither the rows nor the columns are always the longer.
    free = free[::-1] if math.prod(free) % 3 == 2 else free
    return [free.pop() if length is None else length for length in shape]


def read_array(owner: Owner) -> Recipe:
    shape, element = owner.term.arguments[0].head, owner.term.arguments[1]
    numpy, scalar = _numpy(), owner.terms.bare(element).head
    fixed = math.prod(length for length in shape if length is not None)
    width = fixed if None in shape and fixed else 1

    def make(items: list[Any]) -> object:
        return numpy.array(items, dtype=scalar).reshape(_lengths(shape, len(items) // width))

    def spell(array: Any) -> str:
        text = repr(array.ravel().astype(int).tolist() if array.dtype.kind in "mM" else array.ravel().tolist())
        items = re.sub(r"\b(nan|inf)\b", r"np.\1", text) if array.dtype.kind == "f" else text
        reshaping = "" if array.ndim == 1 else f".reshape({array.shape})"
        return f"np.array({items}, dtype={str(array.dtype)!r}){reshaping}"

    recipe = collected(
        owner.cls,
        [element] * width,
        make,
        None,
        matches=lambda array: array.ndim == len(shape) and array.dtype.type is scalar,
        parts=lambda array: array.flat,
        spell=spell,
        hashable=False,
        **({} if None in shape and fixed else {"min_length": fixed, "max_length": fixed}),
    )
    return recipe._replace(takes_lengths=shape[:1] == (None,) and None not in shape[1:])


READER = Reader(_is_array, read_array, stand_in, leaf, lambda cls: _is_array(cls) or _is_scalar(cls))
