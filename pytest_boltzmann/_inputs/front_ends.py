"""The one way in which a front end plugs in.

A front end is an object of ours in a hint that says how the values are made, where a plain type would leave that to the
readers. It has two halves, which may be one class:

1. A `FrontEnd` is what stands in the hint. When the hint is read, it is asked for a term.
2. A `FrontEndHead` is the head of such a term. When the term is analysed, its head is asked in turn for its `members`,
   for a `leaf` and for a `recipe`. The first answer that is not None counts.

From there on it is a type like any other, and is tuned, sampled, mutated and shrunk with no help from the front end.

This front end makes `Annotated[int, Twice()]` give pairs such as `(7, 7)`:

    class Twice(FrontEnd):
        def term_within(self, terms, base, scope):
            return terms.custom(_Twins(terms.of(base, scope)))

    @dataclass(frozen=True)  # Equal heads give one term, which keeps a recursive type finite.
    class _Twins(FrontEndHead):
        element: Term
        title = name = "Twins"

        def recipe(self, terms, overrides):
            form = Form(Kind.RECORD, key_of(tuple), lambda value: (value, value), tuple, is_computed=True)
            return Recipe([Field("value", self.element)], lambda generated_fields: form)

There are two variations on the first half. A front end that only narrows the type beside it gives a constraint and no
term: see `FrontEnd.as_constraint`. One that is written as a generic class derives from `GenericFrontEnd`.
"""

from collections.abc import Sequence
from typing import Any

from .._base.constraints import Constraint, Demands
from .._model.specification.schema import Form
from .hints.names import Scope
from .hints.overrides import Overrides
from .hints.terms import Term, Terms
from .readers.records import Recipe


class FrontEnd:
    """An object in a hint that says how the values are made. It stands in `Annotated`, or in the place of a type.

    A subclass defines one of `term`, `term_within` and `as_constraint`.
    """

    given_hints: tuple[Any, ...] = ()
    """The hints that it was made with. They are searched for type variables."""

    def term(self, terms: Terms, base: object) -> Term:
        """Gives the term that is generated. `base` is the type that it stands beside, or `Any` if it stands alone."""
        raise NotImplementedError

    def term_within(self, terms: Terms, base: object, scope: Scope) -> Term:
        """Does the same as `term`, for a front end that must know where the hint was written."""
        return self.term(terms, base)

    def as_constraint(self) -> Constraint | None:
        """Gives a constraint if it only narrows the type beside it. It is then never asked for a term."""
        return None

    def stays_within(self, other: "FrontEnd") -> bool:
        """Whether each of its values is known to be one of the other's too. It may then replace that one silently."""
        if self is other:
            return True
        return type(self) is type(other) and self == other


class GenericFrontEnd:
    """The base of a front end that is written as a generic class with one argument, so that type checkers follow it."""

    @classmethod
    def _term(cls, terms: Terms, argument: Term) -> Term:
        """Gives the term that is generated for the class with this argument."""
        raise NotImplementedError


class FrontEndHead:
    """The head of a term that a front end has made. It answers what the readers would answer for a class.

    A subclass sets `title` and `name`, and defines `members`, `leaf` or `recipe`. It must be hashable.
    """

    title = ""
    """What messages call it."""
    name = ""
    """What saved failures call it, so it must be the same in every release."""
    detail = ""
    """Decides the order of the members of a union that have the same name."""
    inner_terms: Sequence[Term] = ()
    """The terms that it was made with. Their depth shows whether a generic keeps growing."""
    is_balanced = False
    """Whether the option `balanced` holds for it and all below it, unless the user says otherwise."""
    mean_size: float | None = None
    """The default mean size of a type that it is the root of."""
    may_be_left_out = False
    """Whether a mistake in its fields only keeps it out of its union, since the user could not correct that."""
    acts_as_a_class = False
    """Whether it is like a class: a record with a name and fields that are its own, and that the user did not choose.

    Most heads are not. They stand for the user's functions or objects, whose values may be of any type, so a bound or
    a length is checked on the finished value. Two of them may have one name, so they are numbered in a union.
    """

    def members(self, terms: Terms, constraints: tuple[Constraint, ...]) -> list[Term] | None:
        """Gives the terms that it is a union of, or None if it is a constructor. Each member gets the constraints."""
        return None

    def leaf(self, demands: Demands, where: str) -> Form | None:
        """Gives the form of a leaf or a constant that meets the demands, or None if it has fields.

        `where` is the path to it, for messages.
        """
        return None

    def recipe(self, terms: Terms, overrides: Overrides) -> Recipe:
        """Gives its fields and its form. The caller applies the overrides of types to the fields."""
        raise NotImplementedError


def is_opaque(term: Term) -> bool:
    """Whether a front end makes the term's values, and they may be of any type."""
    return isinstance(term.head, FrontEndHead) and not term.head.acts_as_a_class
