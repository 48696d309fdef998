"""`OneOf`: the value is one of some objects that exist already.

This is a small front end, and shows how one plugs in. It uses the two base classes of `_inputs/front_ends.py`:

- A `FrontEnd` is what the user writes in `Annotated`. Its method `term` says what is generated in place of the type.
- A `FrontEndHead` is the head of such a term. It has one of three methods, which says what the term is: `members` for a
  union, `leaf` for a leaf or a constant, or `recipe` for something with fields (`computed.py` has one of those).

So `Annotated[Codec, OneOf(codecs)]` is read in three steps:

1. `OneOf.term` gives a term whose head is the `OneOf` itself, which is a `FrontEndHead` too.
2. `OneOf.members` opens that into a union with a `_SingleObject` for each object, as if the objects were an enum. A
   large collection gives one `_IndexedObjects` instead.
3. The method `leaf` of each gives a `Form`, which says how the object is made, recognised and printed.

Nothing more is needed. Sampling, `explore`, shrinking and saving work on forms, and do not know of `OneOf`.
"""

import itertools
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from .._base.constraints import CHECKABLE, ERRORS_OF_A_BROKEN_PREDICATE, Constraint, Demands, holds
from .._base.keys import is_hashable, key_of, shortened
from .._base.picks import Pick
from .._base.unsupported import Unsupported
from .._inputs.front_ends import FrontEnd, FrontEndHead
from .._inputs.hints.terms import Term, Terms
from .._leaves.catalogue import constrained
from .._leaves.integers import Integers
from .._model.specification.leaf_forms import leaf_form
from .._model.specification.schema import Form, Kind
from ..errors import OptionError
from .one_of_texts import PLAIN_TYPES, ObjectTexts

# How many objects a OneOf takes at most. Without a limit, an endless iterator would be read for ever.
MAX_OBJECTS = 1_000_000
# Up to this many objects, each is a constructor of its own. More would take long to tune, so they become one leaf.
MAX_CONSTRUCTORS = 1000


class OneOf(FrontEnd, FrontEndHead):
    """In `Annotated`, says that the value is one of these objects. They are handed out as they are.

    Example:
        Codec = Annotated[codecs.CodecInfo, OneOf(ALL_CODECS)]
    """

    # Messages show the title, and saved failures hold the name.
    title = "OneOf"
    name = "OneOf"
    # `title_of` reads this from an instance, where the instance is shown as a key of `weights`.
    __name__ = "OneOf"

    def __init__(self, objects: Iterable[object], /) -> None:
        if isinstance(objects, set | frozenset):
            raise OptionError(
                "OneOf() was given a set, whose order changes from run to run. Sort it: OneOf(sorted(...))."
            )
        if not isinstance(objects, Iterable):
            raise OptionError(f"OneOf() takes a collection of objects, not {objects!r}. Put it into a list.")
        self._objects = tuple(itertools.islice(objects, MAX_OBJECTS + 1))
        if not self._objects:
            raise OptionError("OneOf() was given an empty collection. Give it at least one object.")
        if len(self._objects) > MAX_OBJECTS:
            raise OptionError(
                f"OneOf() takes {MAX_OBJECTS:,} objects at most. Give it fewer, or compute them with From."
            )
        self._texts = ObjectTexts(self._objects, collection=objects)

    def __repr__(self) -> str:
        return f"OneOf(<{len(self._objects):,} objects>)"

    def __eq__(self, other: object) -> bool:
        """Whether both have the very same objects, in the same order.

        `typing` merges hints that are equal. So `OneOf([1])` must not equal `OneOf([True])`, as it would under `==`.
        """
        if self is other:
            return True
        if not isinstance(other, OneOf) or len(self._objects) != len(other._objects):
            return False
        return all(mine is theirs for mine, theirs in zip(self._objects, other._objects))

    def __hash__(self) -> int:
        # The objects need not be hashable, and there may be a million, so only the ids of two are used.
        return hash((len(self._objects), id(self._objects[0]), id(self._objects[-1])))

    # As a FrontEnd:

    def term(self, terms: Terms, base: object) -> Term:
        """Gives the term that is generated. The type beside the `OneOf`, which is `base`, plays no part in it."""
        return terms.custom(self)

    def stays_within(self, other: FrontEnd) -> bool:
        """Whether `other` has all of its objects too. It may then replace `other` in a hint without a notice."""
        if not isinstance(other, OneOf):
            return False
        own_keys = {key_of(thing) for thing in self._objects}
        other_keys = {key_of(thing) for thing in other._objects}
        return own_keys <= other_keys

    # As a FrontEndHead:

    def members(self, terms: Terms, constraints: tuple[Constraint, ...]) -> list[Term]:
        """Gives the members of the union that it stands for. `constraints` are those beside it in `Annotated`."""
        users_names = terms.names.caller
        # Code that copies arguments before a call must leave these objects as they are.
        for thing in self._objects:
            terms.shared_objects[id(thing)] = thing
        if len(self._objects) > MAX_CONSTRUCTORS:
            # The constraints reach its method `leaf` as demands.
            return [terms.custom(_IndexedObjects(self, users_names))]
        return [terms.custom(_SingleObject(self, index, users_names)) for index in self._indices_that_meet(constraints)]

    def _indices_that_meet(self, constraints: tuple[Constraint, ...]) -> list[int]:
        """Gives the indices of the objects that meet all the constraints.

        For a mistake in a hint, a front end raises `Unsupported`. The caller adds where in the type the mistake lies.
        """
        indices = []
        try:
            for index, thing in enumerate(self._objects):
                if all(_meets(thing, constraint) for constraint in constraints):
                    indices.append(index)
        except Exception as error:
            raise Unsupported(
                f"a constraint does not suit an object of {self!r} ({error!r}). Correct or remove it."
            ) from None
        if not indices:
            titles = ", ".join(constraint.title for constraint in constraints)
            raise Unsupported(f"no object of {self!r} meets {titles}. Loosen that.")
        return indices


# Equal heads make one term. So a `FrontEndHead` must compare and hash by what it stands for, as a frozen dataclass
# does.
@dataclass(frozen=True)
class _SingleObject(FrontEndHead):
    """One object of a small `OneOf`. It is a constant, as a member of an enum is."""

    one_of: OneOf
    index: int
    users_names: Mapping[str, Any] = field(compare=False)
    """The names in the user's module, by which a report refers to the object."""

    @property
    def name(self) -> str:  # type: ignore[override]
        """Saved failures hold this, so its wording must never change."""
        return f"OneOf item {self.index}"

    @property
    def title(self) -> str:  # type: ignore[override]
        """The object as messages show it.

        Reading the hint asks for this. So the object's text is taken before any example can have changed the object.
        """
        return shortened(self.one_of._texts.spelling(self.index, self.users_names))

    def __repr__(self) -> str:
        return self.title

    def leaf(self, demands: Demands, where: str) -> Form:
        """Gives the form of the constant. `OneOf.members` has seen to the constraints, so `demands` is not needed."""
        texts = self.one_of._texts
        thing = self.one_of._objects[self.index]
        is_plain = isinstance(thing, PLAIN_TYPES)
        # The user can give a weight to a plain value, a class or a function, by having it as a key of `weights`. Any
        # other object has no short name to show among those keys, so this member is the key in its place.
        is_its_own_key = is_plain or (is_hashable(thing) and hasattr(thing, "__qualname__"))

        def matches(value: object) -> bool:
            return value is thing or (is_plain and key_of(value) == key_of(thing))

        return Form(
            kind=Kind.CONSTANT,
            key=key_of(thing if is_its_own_key else self),
            make=lambda: thing,
            instance_of=type(thing),
            matches=matches,
            family=key_of(self.one_of),
            spell=lambda _value: texts.spelling(self.index, self.users_names),
            pick=lambda _payload: texts.pick(self.index, self.users_names),
            hashable=is_hashable(thing),
        )


@dataclass(frozen=True)
class _IndexedObjects(FrontEndHead):
    """All the objects of a large `OneOf`, as one leaf whose payload is an index. It shrinks toward the first object."""

    one_of: OneOf
    users_names: Mapping[str, Any] = field(compare=False)
    """The names in the user's module, by which a report refers to an object."""

    title = "OneOf"
    name = "OneOf"

    def leaf(self, demands: Demands, where: str) -> Form:
        """Gives the form of the leaf. `demands` holds the constraints, and `where` is its place, for messages."""
        objects = self.one_of._objects
        texts = self.one_of._texts
        users_names = self.users_names

        def hand_out(index: int) -> object:
            thing = objects[index]
            if not isinstance(thing, PLAIN_TYPES) and texts.has_room:
                # Its text is taken only now, since most of the objects are never drawn.
                texts.first_text(index, users_names)
            return thing

        def spell(value: object) -> str:
            index = next(index for index, thing in enumerate(objects) if thing is value)
            return texts.spelling(index, users_names)

        def pick(index: int) -> Pick:
            return texts.pick(index, users_names)

        # Numbers that are awkward as ints mean nothing as indices, and the draws should reach the whole collection.
        indices = Integers(0, len(objects) - 1, make=hand_out, awkward=(), spread=True)
        # This puts a filter around the leaf if there are constraints to check.
        leaf = constrained(lambda _demands: indices, demands, where)
        return leaf_form(leaf, self.one_of, object)._replace(spell=spell, pick=pick)


def _meets(thing: object, constraint: Constraint) -> bool:
    """Whether an object meets one constraint. It raises if the constraint does not suit the object."""
    if constraint.kind == "allow_inf_nan":
        if constraint.value or not isinstance(thing, float | Decimal):
            return True
        return Decimal(thing).is_finite()
    if constraint.kind == "predicate":
        return _passes(thing, constraint)
    if thing is None and constraint.kind != "among":
        # As in pydantic, what is said of an Optional is said of its other members.
        return True
    if constraint.is_implied and constraint.kind not in CHECKABLE:
        # The user has not written it, and it concerns other types.
        return True
    return holds(constraint, thing)


def _passes(thing: object, predicate: Constraint) -> bool:
    """Whether a predicate accepts the object. An exception refuses it, unless it shows the predicate to be broken."""
    try:
        return holds(predicate, thing)
    except ERRORS_OF_A_BROKEN_PREDICATE:
        raise
    except Exception:
        return False
