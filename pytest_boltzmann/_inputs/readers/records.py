"""What a reader is, what it is given, and what it gives.

A `Reader` is given an `Owner`, which is the class to read, and gives a `Recipe`, which lists the class's `Field`s and
says how a value is made of them. Most readers end in `called`. This would be a reader for classes with `__slots__`:

    def read(owner: Owner) -> Recipe:
        fields = [Field(name, owner.annotated(name), keyword=name) for name in owner.cls.__slots__]
        return called(owner.cls, fields)

    READER = Reader(is_record=lambda cls: hasattr(cls, "__slots__"), read=read)
"""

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

# Calling one of these has no effect but to give an empty value or a zero.
_HARMLESS_FACTORIES = (list, tuple, dict, set, frozenset, str, bytes, int, float, bool)


class Field(NamedTuple):
    """One part of a constructor: a field of a class, a parameter of a function, or the element of a container."""

    name: str
    """The attribute that holds it. A container's parts have a piece of a path instead, such as `[]`."""
    term: Term
    has_default: bool = False
    keyword: str = ""
    """The name under which it is passed to the constructor."""
    passing: str = "either"
    """It is "position" or "keyword" if the constructor allows only that way to pass it."""
    default: Any = UNKNOWN
    """The default, if it has one and that is known."""
    is_replaced: bool = False
    """Whether `register` or `overrides` has replaced its hint."""
    is_asked_for: bool = False
    """Whether it is generated without `explore` though it has a default and its type is on request."""
    allows: Callable[[object], bool] | None = None
    """Says whether its hint is known to allow a value. Only the form of a recipe that `changes_fields` gets this."""

    def replaced(self, term: Term) -> "Field":
        """Gives the field with the term that the user has put in the place of its hint."""
        return self._replace(term=term, is_replaced=True, is_asked_for=True)

    @property
    def may_be_omitted(self) -> bool:
        """Whether a call can leave it out and still pass the fields after it."""
        return self.has_default and self.passing != "position"

    @property
    def path_suffix(self) -> str:
        """What it adds to a path in a message, such as `.price` or `[]`."""
        if self.name.startswith("["):
            return self.name
        return f".{self.name}"


class Recipe(NamedTuple):
    """What a constructor is made of, and how."""

    fields: list[Field]
    form: Callable[[list[Field]], Form]
    """Gives the form, from the fields that are generated. Those are only known later: a field that has a default is
    left out if its type turns out to have no values."""
    lineage: tuple[type, ...] = ()
    """The class and its bases, the nearest first. `read_record` fills it in."""
    takes_lengths: bool = False
    """Whether it is a collection whose elements `len` counts, so that its form can meet a constraint on the length."""
    with_more: Callable[[list[Field]], "Recipe"] | None = None
    """If the class takes any keyword, this gives the recipe with more fields."""
    changes_fields: bool = False
    """Whether a field may be set to another value than was generated."""


class Reader(NamedTuple):
    """What is known of the classes of one other library, or of one kind of class.

    A reader sets the functions that it needs. Each answers False or None for a class that is not the reader's.
    """

    is_record: Callable[[Any], bool] = lambda _: False
    """Whether `read` is the one to ask about this class."""
    read: Callable[["Owner"], Recipe | None] = lambda _: None
    """Gives the recipe of a class."""
    stand_in: Callable[[Term, Terms], object] = lambda term, terms: None
    """Gives the hint or term to generate in place of a class that is not made itself."""
    leaf: Callable[[Any], Factory | None] = lambda _: None
    """Gives the function that makes the leaf, for a class whose values have no fields."""
    is_on_request: Callable[[Any], bool] = lambda _: False
    """Whether a field of this class keeps its default unless `explore` is on. That must be so for every class that an
    earlier release could not generate, since tests may rely on the default."""
    holding: Callable[[Recipe, Terms], Recipe] = lambda recipe, terms: recipe
    """Is given the recipe of every list, set or dict, and may add a rule between the library's objects in it."""


class Owner:
    """A class that is being read, with its type arguments.

    It turns the class's annotations into terms. That takes care, because an annotation must be read in the base that
    wrote it: in `class Crate(Box[int])`, the field `item: T` has the names of `Box`'s module, and `int` for `T`.
    """

    def __init__(self, term: Term, terms: Terms) -> None:
        self.cls: Any = term.head
        self.term = term
        self.terms = terms
        self.lineage = [self.cls]
        """The class and its bases, breadth first. Unlike the MRO, this has the bases of a TypedDict too."""
        self._arguments: dict[type, tuple[Term, ...]] = {self.cls: term.arguments}
        self._annotations: dict[type, dict[str, Any]] = {}
        # The list grows while it is walked.
        for subclass in self.lineage:
            for written_base in vars(subclass).get("__orig_bases__", subclass.__bases__):
                self._add_base(written_base, subclass)

    def _add_base(self, written_base: Any, subclass: type) -> None:
        """Records a base such as `Box[int]`, with its arguments as the subclass gives them."""
        base = get_origin(written_base) or written_base
        if not isinstance(base, type) or base in (object, typing.Generic, *self._arguments):
            return
        self._arguments[base] = tuple(self.terms.of(hint, self.scope(subclass)) for hint in get_args(written_base))
        self.lineage.append(base)

    def arguments_of(self, base: type) -> tuple[Term, ...]:
        """Gives the type arguments that the class has for one of its bases, or for itself."""
        return self._arguments.get(base, ())

    def scope(self, base: type) -> Scope:
        """Gives the scope of the annotations that a base wrote."""
        bindings = self.terms.bind(_type_parameters(base), self.arguments_of(base), base.__module__)
        return Scope(base.__module__, base, (*bindings, (typing.Self, self.term)))

    def annotations(self, base: Any) -> dict[str, Any]:
        """Gives the annotations that a base wrote itself."""
        if base not in self._annotations:
            self._annotations[base] = annotations_of(base)
        return self._annotations[base]

    def annotated(self, name: str, fallback: object = Any) -> Term:
        """Gives the term of an attribute's annotation in the nearest class that has one, or else that of `fallback`."""
        # The last class is `object`.
        for base in self.cls.__mro__[:-1]:
            annotations = self.annotations(base)
            if name in annotations:
                return self.terms.of(annotations[name], self.scope(base))
        return self.terms.of(fallback, self.scope(self.cls))


def _type_parameters(cls: type) -> Iterable[object]:
    """Gives the type variables of a class. Without `Generic`, `class Stack(list[T])` has them in its base alone."""
    inherited: list[object] = []
    for base in vars(cls).get("__orig_bases__", ()):
        inherited += getattr(base, "__parameters__", ())
    return getattr(cls, "__parameters__", dict.fromkeys(inherited))


def default_from(factory: Any) -> object:
    """Gives the default that a factory makes. A user's factory is not called, as it may count or keep what it makes."""
    if factory in _HARMLESS_FACTORIES:
        return factory()
    return UNKNOWN


def collected(
    cls: type, elements: list[Term], make: Callable[[list[Any]], object], syntax: Syntax | None, **details: Any
) -> Recipe:
    """Gives the recipe of a collection. `elements` are the parts of one element, such as a key and a value.

    `make` gets the parts of all the elements in one list. `details` are further fields of the `Form`.
    """
    form = Form(Kind.COLLECTION, key_of(cls), make, cls, syntax=syntax)._replace(**details)
    return Recipe([Field("[]", element) for element in elements], lambda _: form)


def called(
    cls: type,
    fields: list[Field],
    *,
    converts: bool = False,
    key: object = None,
    knows_unset: bool = False,
    call: Callable[..., object] | None = None,
) -> Recipe:
    """Gives the recipe of a record that is made by calling its class with its fields.

    `call` is called in place of the class, and `key` names the record in place of the class, in `weights` and in
    reports. `converts` and `knows_unset` go into the `Form`.
    """
    construct = call or cls

    def form(generated: list[Field]) -> Form:
        # A class that tells an unset field from a given one must not be given its defaults.
        mutable_defaults = {} if knows_unset else _mutable_defaults(fields)
        names = [field.name for field in generated]

        def parts(value: object) -> Iterable[object]:
            return [getattr(value, name, UNKNOWN) for name in names]

        title = "" if cls is object else _name_in_source(key or cls)
        return Form(
            Kind.RECORD,
            key_of(key or cls),
            _maker(construct, fields, generated, mutable_defaults),
            key if isinstance(key, type) else cls,
            parts=parts,
            syntax=_syntax_of_call(title, generated),
            converts=converts,
            make_with_defaults=_maker_with_defaults(construct, generated, mutable_defaults),
            knows_unset=knows_unset,
            hashable=cls.__hash__ is not None,
            hashes_parts=_hashes_its_fields(cls),
        )

    return Recipe(fields, form)


def _mutable_defaults(fields: list[Field]) -> dict[str, object]:
    """Gives the defaults such as `items=[]`, by their keywords. Each value is given a copy of these.

    Otherwise all values would share one object, and a test that changed it would spoil the next example.
    """
    defaults = {}
    for field in fields:
        is_mutable = type(field.default).__hash__ is None
        if field.may_be_omitted and is_mutable and _can_be_copied(field.default):
            defaults[field.keyword] = field.default
    return defaults


def _can_be_copied(default: object) -> bool:
    try:
        copy.deepcopy(default)
    except Exception:
        return False
    return True


def _maker(
    construct: Callable[..., object], fields: list[Field], generated: list[Field], mutable_defaults: dict[str, object]
) -> Callable[..., object]:
    """Gives `Form.make`, which takes a value for each generated field."""
    # Passing by position is faster. It works up to the first field that is left out or must have its keyword.
    positional_count = 0
    for generated_field, field in zip(generated, fields):
        if generated_field.name != field.name or generated_field.passing == "keyword":
            break
        positional_count += 1
    keywords = [field.keyword for field in generated[positional_count:]]
    generated_keywords = {field.keyword for field in generated}
    left_out = {keyword: default for keyword, default in mutable_defaults.items() if keyword not in generated_keywords}
    if not keywords and not left_out:
        return construct

    def make(*values: object) -> object:
        by_keyword = dict(zip(keywords, values[positional_count:]))
        if left_out:
            by_keyword |= copy.deepcopy(left_out)
        return construct(*values[:positional_count], **by_keyword)

    return make


def _maker_with_defaults(
    construct: Callable[..., object], generated: list[Field], mutable_defaults: dict[str, object]
) -> Callable[..., object]:
    """Gives `Form.make_with_defaults`, for which a value may be ABSENT. So all that can go by keyword does."""
    # The fields that must go by position come first in any signature.
    positional_count = len([field for field in generated if field.passing == "position"])
    keywords = [field.keyword for field in generated[positional_count:]]

    def make_with_defaults(*values: object) -> object:
        pairs = zip(keywords, values[positional_count:])
        by_keyword = {keyword: value for keyword, value in pairs if value is not ABSENT}
        if mutable_defaults:
            for keyword in mutable_defaults.keys() - by_keyword.keys():
                by_keyword[keyword] = copy.deepcopy(mutable_defaults[keyword])
        return construct(*values[:positional_count], **by_keyword)

    return make_with_defaults


def _name_in_source(class_or_function: object) -> str:
    """Gives the name by which the code around it would call it."""
    qualified_name: str = getattr(class_or_function, "__qualname__", "")
    return qualified_name.rpartition("<locals>.")[2]


def _syntax_of_call(title: str, fields: list[Field]) -> Syntax:
    """Gives `Title(a=..., b=...)`, or `Title(**{'a-b': ...})` if some keyword could not be written in that way."""
    if all(field.keyword.isidentifier() and not iskeyword(field.keyword) for field in fields):
        prefixes = tuple("" if field.passing == "position" else f"{field.keyword}=" for field in fields)
        return Syntax(f"{title}(", ")", prefixes)
    return Syntax(f"{title}(**{{", "})", tuple(f"{field.keyword!r}: " for field in fields))


def _hashes_its_fields(cls: type) -> bool:
    """Whether the hash of an instance is known to be made from those of its fields."""
    if issubclass(cls, tuple):
        return True
    # dataclasses and attrs generate such a `__hash__`, and generated code has a file name such as `<string>`.
    code = getattr(cls.__hash__, "__code__", None)
    return code is not None and code.co_filename.startswith("<")
