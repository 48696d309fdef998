"""`OneOf`: one of some objects that exist already."""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import Enum
from functools import partial
from typing import Any

from .._base.constraints import CHECKABLE, ERRORS_OF_A_BROKEN_PREDICATE, Constraint, Demands, holds
from .._base.keys import is_hashable, key_of, shortened
from .._base.picks import Pick
from .._base.unsupported import Unsupported
from .._inputs.hints.notes import Custom, FrontEnd
from .._inputs.hints.terms import Term, Terms
from .._leaves.catalogue import constrained
from .._leaves.numbers import Integers
from .._model.specification.leaf_forms import leaf_form
from .._model.specification.schema import Form, Kind
from .._values.writing.printing import pasteable, safe_repr
from ..errors import OptionError
from .names import expression_for

MAX_OBJECTS = 1_000_000
# Up to here each object is a constructor, as the members of an enum are. More would take long to tune, and are a leaf.
MAX_CONSTRUCTORS = 1000
# Texts are kept until they have so many characters in all, which bounds the cost of a large collection.
MAX_KEPT_CHARACTERS = 10_000_000
_PLAIN = (type(None), bool, int, float, str, bytes, Enum)


class OneOf(FrontEnd, Custom):
    """In `Annotated`, says that the value is one of these objects. They are handed out as they are.

    Example:
        Codec = Annotated[codecs.CodecInfo, OneOf(ALL_CODECS)]
    """

    title = name = __name__ = "OneOf"

    def __init__(self, objects: Iterable[object], /) -> None:
        if isinstance(objects, set | frozenset):
            raise OptionError(
                "OneOf() was given a set, whose order changes from run to run. Sort it: OneOf(sorted(...))."
            )
        if not isinstance(objects, Iterable):
            raise OptionError(f"OneOf() takes a collection of objects, not {objects!r}. Put it into a list.")
        self._given, self._objects = objects, tuple(itertools.islice(objects, MAX_OBJECTS + 1))
        if not self._objects:
            raise OptionError("OneOf() was given an empty collection. Give it at least one object.")
        if len(self._objects) > MAX_OBJECTS:
            raise OptionError(
                f"OneOf() takes {MAX_OBJECTS:,} objects at most. Give it fewer, or compute them with From."
            )
        self._first_texts: dict[tuple[object, int], str] = {}
        """By the module that it is written for and the object's id. A test may change the object afterwards."""
        self._kept_characters = 0

    def __repr__(self) -> str:
        return f"OneOf(<{len(self._objects):,} objects>)"

    def __eq__(self, other: object) -> bool:
        """`typing` merges hints that are equal, so `OneOf([1])` must not equal `OneOf([True])`."""
        if not isinstance(other, OneOf) or len(self._objects) != len(other._objects):
            return False
        return self is other or all(mine is theirs for mine, theirs in zip(self._objects, other._objects))

    def __hash__(self) -> int:
        return hash((len(self._objects), id(self._objects[0]), id(self._objects[-1])))

    def term(self, terms: Terms, base: object) -> Term:
        return terms.custom(self)

    def stays_within(self, other: FrontEnd) -> bool:
        if not isinstance(other, OneOf):
            return False
        return set(map(key_of, self._objects)) <= set(map(key_of, other._objects))

    def members(self, terms: Terms, constraints: tuple[Constraint, ...]) -> list[Term]:
        names = terms.names.caller
        terms.shared_objects.update((id(each), each) for each in self._objects)
        if len(self._objects) > MAX_CONSTRUCTORS:
            return [terms.custom(_Indexed(self, names))]
        try:
            kept = [rank for rank, each in enumerate(self._objects) if _meets(each, constraints)]
        except Exception as error:
            raise Unsupported(
                f"a constraint does not suit an object of {self!r} ({error!r}). Correct or remove it."
            ) from None
        if not kept:
            raise Unsupported(
                f"no object of {self!r} meets {', '.join(each.title for each in constraints)}. Loosen that."
            )
        return [terms.custom(_Member(self, rank, names)) for rank in kept]

    def _spell(self, rank: int, names: Mapping[str, Any]) -> str:
        """An object whose repr is no Python is written as its place in the collection, if that has a name."""
        text = self._first_text(rank, names)
        if isinstance(self._objects[rank], _PLAIN):
            return text
        holder = next((name for name, each in names.items() if each is self._given), None)
        return f"{holder}[{rank}]" if "<" in text and holder and isinstance(self._given, list | tuple) else text

    def _first_text(self, rank: int, names: Mapping[str, Any]) -> str:
        """Gives the text that an object had when this was first asked."""
        thing = self._objects[rank]
        if isinstance(thing, _PLAIN):
            return pasteable(thing)
        key = names.get("__name__"), id(thing)
        if key in self._first_texts:
            return self._first_texts[key]
        try:
            text = expression_for(thing, names)
        except Exception:
            text = safe_repr(thing)
        if self._kept_characters < MAX_KEPT_CHARACTERS:
            self._first_texts[key] = text
            self._kept_characters += len(text)
        return text

    def _handed_out(self, rank: int, names: Mapping[str, Any]) -> object:
        """Gives an object of a large collection. Its text is taken only now, since most are never drawn."""
        thing = self._objects[rank]
        if not isinstance(thing, _PLAIN) and self._kept_characters < MAX_KEPT_CHARACTERS:
            self._first_text(rank, names)
        return thing

    def _pick(self, rank: int, names: Mapping[str, Any]) -> Pick:
        return Pick(rank, len(self._objects), self._first_text(rank, names))


def _meets(thing: Any, constraints: tuple[Constraint, ...]) -> bool:
    """Raises if a constraint does not suit the object."""
    for constraint in constraints:
        if constraint.kind == "allow_inf_nan":
            is_met = constraint.value or not isinstance(thing, float | Decimal) or Decimal(thing).is_finite()
        elif constraint.kind == "predicate":
            is_met = _passes(thing, constraint)
        else:
            # As in pydantic, what is said of an Optional is said of its other members.
            is_met = (thing is None and constraint.kind != "among") or _holds_if_known(constraint, thing)
        if not is_met:
            return False
    return True


def _passes(thing: object, predicate: Constraint) -> bool:
    """A predicate that raises has refused, unless the error shows that it is wrong for any object."""
    try:
        return holds(predicate, thing)
    except ERRORS_OF_A_BROKEN_PREDICATE:
        raise
    except Exception:
        return False


def _holds_if_known(constraint: Constraint, thing: object) -> bool:
    is_for_other_types = constraint.is_implied and constraint.kind not in CHECKABLE
    return is_for_other_types or holds(constraint, thing)


@dataclass(frozen=True)
class _Member(Custom):
    among: OneOf
    rank: int
    names: Mapping[str, Any] = field(compare=False)

    @property
    def name(self) -> str:  # type: ignore[override]
        return f"OneOf item {self.rank}"

    @property
    def title(self) -> str:  # type: ignore[override]
        """Reading the hint asks for this, and so takes the object's text before any example has run."""
        return shortened(self.among._spell(self.rank, self.names))

    def __repr__(self) -> str:
        return self.title

    def leaf(self, demands: Demands, where: str) -> Form:
        thing = self.among._objects[self.rank]
        is_plain = isinstance(thing, _PLAIN)
        # Any other object has no short name to show among the keys of `weights`.
        is_a_key = is_plain or (is_hashable(thing) and hasattr(thing, "__qualname__"))

        def matches(other: object) -> bool:
            return other is thing or (is_plain and key_of(other) == key_of(thing))

        return Form(
            Kind.CONSTANT,
            key_of(thing if is_a_key else self),
            lambda: thing,
            type(thing),
            matches=matches,
            family=key_of(self.among),
            spell=lambda _: self.among._spell(self.rank, self.names),
            pick=lambda _: self.among._pick(self.rank, self.names),
            hashable=is_hashable(thing),
        )


@dataclass(frozen=True)
class _Indexed(Custom):
    among: OneOf
    names: Mapping[str, Any] = field(compare=False)
    title = name = "OneOf"

    def leaf(self, demands: Demands, where: str) -> Form:
        objects = self.among._objects
        make = partial(self.among._handed_out, names=self.names)
        leaf = Integers(0, len(objects) - 1, make=make, awkward=(), spread=True)

        def spell(thing: object) -> str:
            return self.among._spell(next(rank for rank, each in enumerate(objects) if each is thing), self.names)

        form = leaf_form(constrained(lambda _: leaf, demands, where), self.among, object)
        return form._replace(spell=spell, pick=partial(self.among._pick, names=self.names))
