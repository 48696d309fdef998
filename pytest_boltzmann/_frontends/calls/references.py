"""`Earlier` and `Consumed`: parameters that take the results of earlier calls.

    def write(self, handle: Earlier[Handle], data: bytes) -> None: ...

No `Handle` exists while the calls are generated. So what is generated for `handle` is a placeholder, a `Reference`,
which holds a random number: its modulus. Each call whose result may be taken gets a random number too: its tag. While
the calls are made, `live_results.py` picks the result whose tag leaves the least remainder by the modulus.

This module has the two hints, the placeholder, and the leaves that draw the two numbers.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from typing import TYPE_CHECKING, Annotated, Any, Generic, NamedTuple, TypeAlias, TypeVar

from ..._base.constraints import CHECKABLE, Demands
from ..._base.unsupported import Unsupported
from ..._inputs.front_ends import FrontEndHead, GenericFrontEnd
from ..._inputs.hints.terms import Term, Terms
from ..._leaves.contract import Leaf
from ..._leaves.payload import Payload
from ..._leaves.randomness import Randomness
from ..._model.specification.leaf_forms import leaf_form
from ..._model.specification.schema import Form
from .requirements import Requirement, requirement_of

T = TypeVar("T")

# A pick looks at about as many results as its modulus, so this keeps the time for a sequence linear.
MAX_MODULUS = 1000
MAX_TAG = 2**20
# The report shows neither tags nor moduli, so shrinking tries only this many of the least.
SIMPLER_TRIED = 3

# To a type checker, `Earlier[T]` is just T, since that is what the method gets.
if TYPE_CHECKING:
    Earlier: TypeAlias = Annotated[T, "earlier"]
    Consumed: TypeAlias = Annotated[T, "consumed"]
else:

    class Earlier(GenericFrontEnd, Generic[T]):
        """For a parameter under `Calls`: what an earlier call returned, from a method annotated `T` or `T | None`.

        Where there is no such method, a subclass of `T` counts too. So does a member of a union, and an item of a
        returned list or tuple. Constraints and predicates choose among the results.

        Example:
            def write(self, handle: Earlier[Handle], data: bytes) -> None: ...
        """

        @classmethod
        def _term(cls, terms, argument):
            return terms.custom(ReferenceHead(cls, argument, terms, consumes=False))

    class Consumed(GenericFrontEnd, Generic[T]):
        """Like `Earlier`, and no later call gets that object.

        Example:
            def close(self, handle: Consumed[Handle]) -> None: ...
        """

        @classmethod
        def _term(cls, terms, argument):
            return terms.custom(ReferenceHead(cls, argument, terms, consumes=True))


class Reference(NamedTuple):
    """The placeholder for an earlier result among the arguments of a call."""

    pool: int
    """The number of the pool of results that it picks from. References to the same hint share a pool."""
    modulus: int
    consumes: bool
    """Whether no later call may get the result that it picks."""
    title: str
    requirement: Requirement | None
    """What a result must meet, where the hint has constraints."""

    def __repr__(self) -> str:
        return f"<{self.title}>"


class ReferenceHead(FrontEndHead):
    """The hint `Earlier[T]` or `Consumed[T]`, as a leaf whose values are references. `wanted` is the `T`."""

    def __init__(self, cls: type, wanted: Term, terms: Terms, *, consumes: bool) -> None:
        self.wanted = wanted
        self.consumes = consumes
        self.title = f"{cls.__name__}[{wanted.title}]"
        self.name = f"{cls.__name__}[{wanted.name}]"
        self.pool: int | None = None
        """The number of its pool. `methods.py` sets it, so it stays None outside a method under `Calls`."""
        self._cls = cls
        self._terms = terms

    def leaf(self, demands: Demands, where: str) -> Form:
        pool = self.pool
        if pool is None:
            raise Unsupported(
                f"{self.title} works only for a parameter of a method under Calls, or in its unions and containers. "
                "Make it a parameter of its own."
            )
        requirement = requirement_of(self.wanted, self._terms, demands.checks(*CHECKABLE))
        leaf = _Modulus()
        leaf.make = lambda modulus: Reference(pool, modulus, self.consumes, self.title, requirement)
        return leaf_form(leaf, self._cls, Reference)


def references_in(term: Term, terms: Terms) -> Iterator[ReferenceHead]:
    """Gives each `Earlier` and `Consumed` in a hint. It looks into arguments and aliases, but not into fields."""
    # The loop also visits what it appends. No term is appended twice, so a recursive alias comes to an end.
    queue = [term]
    for part in queue:
        if isinstance(part.head, ReferenceHead):
            yield part.head
        inner_terms = list(part.arguments)
        # A name that does not resolve is met again later, where its method alone can be left out.
        with suppress(Unsupported):
            meaning = terms.behind(part)
            if meaning:
                inner_terms.insert(0, meaning)
        for inner in inner_terms:
            if inner not in queue:
                queue.append(inner)


class _HiddenNumber(Leaf):
    """A leaf for an integer from `least` to `most` that steers a pick, and that no report shows."""

    least = 0
    most = 0

    def accepts(self, payload: object) -> bool:
        return type(payload) is int and self.least <= payload <= self.most

    def simplest(self) -> Payload:
        return self.least

    def complexity(self, payload: Payload) -> tuple[Any, ...]:
        return (payload,)

    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        for simpler in range(self.least, min(payload, self.least + SIMPLER_TRIED)):
            if fails(simpler):
                return


class _Modulus(_HiddenNumber):
    """The leaf for a reference's modulus. Small ones are the likeliest, which favours recent results."""

    least = 1
    most = MAX_MODULUS

    def draw(self, randomness: Randomness) -> Payload:
        # A third of these are 1, and half are below 6.
        return int(MAX_MODULUS ** randomness.rng.random() ** 2)


class _ResultTag(_HiddenNumber):
    """The leaf for the tag of a call's result. All tags are equally likely."""

    most = MAX_TAG

    def draw(self, randomness: Randomness) -> Payload:
        return randomness.rng.randint(0, MAX_TAG)


class TagHead(FrontEndHead):
    """The type of the extra field that a call has if later calls may take its result."""

    title = "tag of the result"
    name = title

    def leaf(self, demands: Demands, where: str) -> Form:
        return leaf_form(_ResultTag(), TagHead, int)._replace(key=None)
