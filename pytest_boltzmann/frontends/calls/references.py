"""`Earlier` and `Consumed`: how an argument picks among the results of earlier calls.

Each result has a random tag, and each reference a modulus. The reference takes the live result whose tag leaves the
least remainder, and of those the latest. So a modulus of 1 takes the latest of all, and a large one may reach far back.
Unlike an index, the pick stays the same when any other call is deleted (as in rendezvous hashing).
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING, Annotated, Any, Generic, NamedTuple, TypeAlias, TypeVar

from ...grammar.leaf_forms import leaf_form
from ...grammar.schema import Form
from ...leaves.leaf import Leaf, Payload, Source
from ...reflect.hints.notes import Custom, GenericFrontEnd
from ...reflect.hints.terms import Tag, Term, Terms
from ...shared.constraints import Demands
from ...shared.unsupported import Unsupported

T = TypeVar("T")

# A pick looks at about as many results as its modulus, so this keeps the time for a sequence linear.
MAX_MODULUS = 1000
MAX_TAG = 2**20
# The report shows neither tags nor moduli, so shrinking tries only so many of the least.
SIMPLER_TRIED = 3
# Two hints that are equal this far down are taken to be the same. A recursive alias has no bottom.
COMPARED_DEPTH = 6

PLACEHOLDER = "\0"
"""It stands for a variable in the text of an argument. No repr holds this character."""

if TYPE_CHECKING:
    Earlier: TypeAlias = Annotated[T, "earlier"]
    Consumed: TypeAlias = Annotated[T, "consumed"]
else:

    class Earlier(GenericFrontEnd, Generic[T]):
        """For a parameter under `Calls`: what an earlier call returned, from a method annotated `T` or `T | None`.

        Example:
            def write(self, handle: Earlier[Handle], data: bytes) -> None: ...
        """

        @classmethod
        def _term(cls, terms, argument):
            return terms.custom(ReferenceHead(cls, argument, consumes=False))

    class Consumed(GenericFrontEnd, Generic[T]):
        """Like `Earlier`, and no later call gets that result.

        Example:
            def close(self, handle: Consumed[Handle]) -> None: ...
        """

        @classmethod
        def _term(cls, terms, argument):
            return terms.custom(ReferenceHead(cls, argument, consumes=True))


def kind_of(term: Term, terms: Terms, depth: int = COMPARED_DEPTH) -> object:
    """Gives what two hints have in common if they are the same, apart from spelling and a None at the top."""
    for _ in range(COMPARED_DEPTH):
        term = term if hasattr(term.head, "__supertype__") else terms.behind(term) or term
    if not depth:
        return None
    if term.tag is Tag.NOTED:
        return kind_of(term.arguments[0], terms, depth)
    if term.tag is Tag.UNION:
        members = [each for each in term.arguments if each is not terms.value(None) or depth < COMPARED_DEPTH]
        kinds = frozenset(kind_of(each, terms, depth - (len(members) > 1)) for each in members)
        return kinds if len(kinds) > 1 else next(iter(kinds))
    return id(term.head), *(kind_of(each, terms, depth - 1) for each in term.arguments)


class Reference(NamedTuple):
    kind: int
    """The number of its hint among those that the class refers to."""
    modulus: int
    consumes: bool
    title: str

    def __repr__(self) -> str:
        return f"<{self.title}>"

    def __deepcopy__(self, memo: dict[object, Any]) -> object:
        """A call's arguments are copied for each side, which finds the references at any depth."""
        return memo[Reference](self) if Reference in memo else self


class ReferenceHead(Custom):
    def __init__(self, cls: type, target: Term, *, consumes: bool) -> None:
        self._cls, self.target, self._consumes = cls, target, consumes
        self.title, self.name = f"{cls.__name__}[{target.title}]", f"{cls.__name__}[{target.name}]"
        self.kind: int | None = None
        """It is set when a method under `Calls` turns out to take this."""

    def leaf(self, demands: Demands, where: str) -> Form:
        if (kind := self.kind) is None:
            raise Unsupported(
                f"{self.title} works only for a parameter of a method under Calls, or in its unions and containers. "
                "Make it a parameter of its own."
            )
        leaf = _Modulus()
        leaf.make = lambda modulus: Reference(kind, modulus, self._consumes, self.title)
        return leaf_form(leaf, self._cls, Reference)._replace(spell=lambda _: PLACEHOLDER)


def references_in(term: Term, terms: Terms) -> Iterator[ReferenceHead]:
    found = [term]
    for each in found:
        if isinstance(each.head, ReferenceHead):
            yield each.head
        found += [inner for inner in (terms.behind(each), *each.arguments) if inner and inner not in found]


class _Unseen(Leaf):
    least, most = 0, 0

    def accepts(self, payload: object) -> bool:
        return type(payload) is int and self.least <= payload <= self.most

    def simplest(self) -> Payload:
        return self.least

    def complexity(self, payload: Payload) -> tuple[Any, ...]:
        return (payload,)

    def simplify(self, payload: Payload, fails: Callable[[Payload], bool]) -> None:
        any(map(fails, range(self.least, min(payload, self.least + SIMPLER_TRIED))))


class _Modulus(_Unseen):
    least, most = 1, MAX_MODULUS

    def draw(self, source: Source) -> Payload:
        # A third of these are 1, and half are below 6.
        return int(MAX_MODULUS ** source.rng.random() ** 2)


class _Tag(_Unseen):
    most = MAX_TAG

    def draw(self, source: Source) -> Payload:
        return source.rng.randint(0, MAX_TAG)


class TagHead(Custom):
    title = name = "tag of the result"

    def leaf(self, demands: Demands, where: str) -> Form:
        return leaf_form(_Tag(), TagHead, int)._replace(key=None)


class NoEarlierResult(Exception):
    pass


class LiveResults:
    """Knows each result by the number of the call that gave it."""

    def __init__(self) -> None:
        self._live: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self.picked: list[int] = []
        """The picks of the present call, in order."""
        self._consumed: list[tuple[int, int]] = []

    def add(self, kind: int, tag: int, number: int) -> None:
        self._live[kind].append((tag, number))

    def begin_call(self) -> None:
        self.picked, self._consumed = [], []

    def pick(self, reference: Reference) -> int:
        kind, modulus, consumes, _ = reference
        live, best, least = self._live[kind], None, modulus
        for place in range(len(live) - 1, -1, -1):
            if (remainder := live[place][0] % modulus) < least and (kind, place) not in self._consumed:
                best, least = place, remainder
                if not remainder:
                    break
        if best is None:
            raise NoEarlierResult
        if consumes:
            self._consumed.append((kind, best))
        self.picked.append(live[best][1])
        return live[best][1]

    def end_call(self) -> None:
        """A call that is skipped does not come here, and so consumes nothing."""
        for kind, place in sorted(self._consumed, reverse=True):
            del self._live[kind][place]
