"""What a reader is, what it is given, and what it gives."""

import copy
import typing
from collections.abc import Callable, Iterable
from keyword import iskeyword
from typing import Any, NamedTuple, get_args, get_origin

from ..._base.keys import key_of
from ..._leaves.catalogue import Factory
from ..._model.specification.schema import ABSENT, UNKNOWN, Form, Kind, Syntax
from ..hints.annotations import annotations_of
from ..hints.names import Scope
from ..hints.terms import Term, Terms


class Field(NamedTuple):
    name: str
    """The attribute that holds it. A container's parts have the step of a path instead, such as `[]`."""
    term: Term
    has_default: bool = False
    keyword: str = ""
    passing: str = "either"
    """Or "position" or "keyword", where the constructor allows only that."""
    default: Any = UNKNOWN
    is_replaced: bool = False
    """By `register` or `overrides`."""
    is_asked_for: bool = False
    """Whether it is generated without `explore` though it has a default and its type is on request."""
    allows: Callable[[object], bool] | None = None
    """Whether its hint is known to allow a value. Only the form of a recipe that `changes_fields` is given this."""

    def replaced(self, term: Term) -> "Field":
        return self._replace(term=term, is_replaced=True, is_asked_for=True)

    @property
    def step(self) -> str:
        """How a path in a message goes on to it."""
        return self.name if self.name.startswith("[") else f".{self.name}"


class Recipe(NamedTuple):
    """What a constructor is made of, and how."""

    fields: list[Field]
    form: Callable[[list[Field]], Form]
    """Given the fields that are generated. One that cannot be, and has a default, is left out."""
    lineage: tuple[type, ...] = ()
    """The class and its bases, the nearest first. `kinds.py` fills it in."""
    takes_lengths: bool = False
    """Whether it is a collection whose elements `len` counts."""
    with_more: Callable[[list[Field]], "Recipe"] | None = None
    """If the class takes any keyword, this gives the recipe with more fields."""
    changes_fields: bool = False
    """Whether a field may be set to another value than was generated."""


class Reader(NamedTuple):
    """What is known of one library. Each function answers False or None for a class that is not the library's."""

    is_record: Callable[[Any], bool] = lambda _: False
    read: Callable[["Owner"], Recipe | None] = lambda _: None
    stand_in: Callable[[Term, Terms], object] = lambda term, terms: None
    """The hint or term to generate in place of a class that is not made itself."""
    leaf: Callable[[Any], Factory | None] = lambda _: None
    is_on_request: Callable[[Any], bool] = lambda _: False
    """Whether a field of this class keeps its default unless `explore` is on. So it must, for every class that an
    earlier release could not generate: tests may rely on that default."""
    holding: Callable[[Recipe, Terms], Recipe] = lambda recipe, terms: recipe
    """Given the recipe of any list, set or dict. It may see to a rule between the library's objects in it."""


class Owner:
    """A class that is being read, with its type arguments. Each annotation is read in the base that wrote it."""

    def __init__(self, term: Term, terms: Terms) -> None:
        self.cls: Any = term.head
        self.terms = terms
        self.term = term
        self._arguments: dict[type, tuple[Term, ...]] = {self.cls: term.arguments}
        self._annotations: dict[type, dict[str, Any]] = {}
        self.lineage = [self.cls]
        # A TypedDict's bases are not in its MRO.
        for heir in self.lineage:
            for base in vars(heir).get("__orig_bases__", heir.__bases__):
                origin = get_origin(base) or base
                if isinstance(origin, type) and origin not in (object, typing.Generic, *self._arguments):
                    self._arguments[origin] = tuple(terms.of(each, self.scope(heir)) for each in get_args(base))
                    self.lineage.append(origin)

    def arguments_of(self, base: type) -> tuple[Term, ...]:
        return self._arguments.get(base, ())

    def scope(self, base: type) -> Scope:
        bindings = self.terms.bind(_type_parameters(base), self.arguments_of(base), base.__module__)
        return Scope(base.__module__, base, (*bindings, (typing.Self, self.term)))

    def annotations(self, base: Any) -> dict[str, Any]:
        if base not in self._annotations:
            self._annotations[base] = annotations_of(base)
        return self._annotations[base]

    def annotated(self, name: str, fallback: object = Any) -> Term:
        """The term of a class-level annotation, read in the class that wrote it."""
        for base in self.cls.__mro__[:-1]:
            if name in self.annotations(base):
                return self.terms.of(self.annotations(base)[name], self.scope(base))
        return self.terms.of(fallback, self.scope(self.cls))


def _type_parameters(cls: type) -> Iterable[object]:
    """Without `Generic` among its bases, `class Stack(list[T])` has them in its base alone."""
    bases = vars(cls).get("__orig_bases__", ())
    inherited = dict.fromkeys(each for base in bases for each in getattr(base, "__parameters__", ()))
    return getattr(cls, "__parameters__", inherited)


def default_from(factory: object) -> object:
    """A factory of the user's is not called, since it may count or keep what it makes."""
    return factory() if factory in (list, tuple, dict, set, frozenset, str, bytes, int, float, bool) else UNKNOWN


def _has_a_mutable_default(field: Field) -> bool:
    if not field.has_default or field.passing == "position" or type(field.default).__hash__ is not None:
        return False
    try:
        copy.deepcopy(field.default)
    except Exception:
        return False
    return True


def collected(
    cls: type, elements: list[Term], make: Callable[[list[Any]], object], syntax: Syntax | None, **details: Any
) -> Recipe:
    """A collection that is made from the list of its elements' parts. `details` are further fields of its Form."""
    form = Form(Kind.COLLECTION, key_of(cls), make, cls, syntax=syntax)._replace(**details)
    return Recipe([Field("[]", each) for each in elements], lambda _: form)


def called(
    cls: type,
    fields: list[Field],
    *,
    converts: bool = False,
    key: object = None,
    knows_unset: bool = False,
    call: Callable[..., object] | None = None,
) -> Recipe:
    """A record that is made by calling its class, or by `call` with the same arguments."""
    construct = call or cls

    def form(kept: list[Field]) -> Form:
        leading = 0
        while leading < len(kept) and kept[leading].name == fields[leading].name and kept[leading].passing != "keyword":
            leading += 1
        keywords = [each.keyword for each in kept[leading:]]
        names = [each.name for each in kept]

        # A default such as `items=[]` is one object for all values, so a test that changed it would spoil the next.
        shared = {} if knows_unset else {f.keyword: f.default for f in fields if _has_a_mutable_default(f)}
        left_out = {keyword: each for keyword, each in shared.items() if all(f.keyword != keyword for f in kept)}

        def make(*values: object) -> object:
            given = dict(zip(keywords, values[leading:]))
            return construct(*values[:leading], **(given | copy.deepcopy(left_out) if left_out else given))

        def make_with_defaults(*values: object) -> object:
            by_position = [value for each, value in zip(kept, values) if each.passing == "position"]
            pairs = zip(kept[len(by_position) :], values[len(by_position) :])
            given = {each.keyword: value for each, value in pairs if value is not ABSENT}
            for keyword in shared.keys() - given.keys() if shared else ():
                given[keyword] = copy.deepcopy(shared[keyword])
            return construct(*by_position, **given)

        def parts(value: object) -> Iterable[object]:
            return [getattr(value, name, UNKNOWN) for name in names]

        title = "" if cls is object else getattr(key or cls, "__qualname__", "").rpartition("<locals>.")[2]
        if all(each.keyword.isidentifier() and not iskeyword(each.keyword) for each in kept):
            syntax = Syntax(f"{title}(", ")", tuple("" if f.passing == "position" else f"{f.keyword}=" for f in kept))
        else:
            syntax = Syntax(f"{title}(**{{", "})", tuple(f"{each.keyword!r}: " for each in kept))
        hasher = getattr(cls.__hash__, "__code__", None)
        return Form(
            Kind.RECORD,
            key_of(key or cls),
            make if keywords or left_out else construct,
            key if isinstance(key, type) else cls,
            parts=parts,
            syntax=syntax,
            converts=converts,
            make_with_defaults=make_with_defaults,
            knows_unset=knows_unset,
            hashable=cls.__hash__ is not None,
            hashes_parts=issubclass(cls, tuple) or (hasher is not None and hasher.co_filename.startswith("<")),
        )

    return Recipe(fields, form)
