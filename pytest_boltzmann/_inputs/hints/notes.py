"""What a reader may put into `Annotated`, beside constraints."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from ..._base.constraints import Constraint, Demands


@dataclass(frozen=True)
class Encoding:
    """Each value of the type, None too, is passed through a function before its owner gets it."""

    encode: Callable[[Any], object]

    def __call__(self, value: object) -> object:
        return self.encode(value)


class OnRequest:
    """A field of this type keeps its default, unless `explore` is on."""


class NeverNone:
    """None is left out, even where the type only holds it as `Any` does."""


class FrontEnd:
    """What `Annotated` holds in order to say how the values are made, in the place of their type."""

    given_hints: tuple[Any, ...] = ()
    """The hints that it was given, which may have type variables."""

    def term(self, terms: Any, base: object) -> Any:
        """Gives the term that is generated. `base` is the type that it stands beside."""
        raise NotImplementedError

    def term_within(self, terms: Any, base: object, scope: Any) -> Any:
        """Takes the place of `term` for a front end that must know where the hint was written."""
        return self.term(terms, base)

    def stays_within(self, other: "FrontEnd") -> bool:
        """Whether each of its values is known to be one of the other's too."""
        return self is other or (type(self) is type(other) and self == other)


class GenericFrontEnd:
    """The base of a generic class that is a front end by itself, as `Calls[C]` is."""

    @classmethod
    def _term(cls, terms: Any, argument: Any) -> Any:
        raise NotImplementedError


class Custom:
    """The head of a term that is no class. It is a union if it has members, and else a leaf or has a recipe."""

    title = ""
    name = ""
    """Saved failures hold this."""
    detail = ""
    """Sorts those of one name in a union."""
    inner_terms: Sequence[Any] = ()
    """The terms that it was made with, which show whether a generic keeps growing."""
    is_balanced = False
    """Whether it and all below it are `balanced`, unless the user says otherwise."""
    mean_size: float | None = None
    """The default for a type that it is the root of."""
    may_be_left_out = False
    """Whether a mistake in its fields only keeps it out of its union, since the user could not correct that."""

    def members(self, terms: Any, constraints: tuple[Constraint, ...]) -> list[Any] | None:
        """Gives the terms that it stands for, which see to the constraints that are checked on each."""
        return None

    def leaf(self, demands: Demands, where: str) -> Any:
        """Gives the `Form` of a leaf or a constant that meets the demands, or None if it has fields."""
        return None

    def recipe(self, terms: Any, overrides: Any) -> Any:
        raise NotImplementedError
