"""Which results of a method an `Earlier[T]` may take.

The annotations decide. A route leads from a method's result to the objects in it that count as a `T`: the result
itself, or some of its items. Where the annotation is a union, the route also looks at the class of the object.
"""

import typing
from collections import abc
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from typing_extensions import is_typeddict

from ..._base.modules import is_standard
from ..._inputs.hints.matching import is_subclass
from ..._inputs.hints.terms import Tag, Term, Terms
from ..._inputs.readers.named_tuples import is_named_tuple
from ..._inputs.readers.records import Owner

Path = tuple[int, ...]
"""The indices that lead from a result to an item in it. The result itself has none."""
Test = Callable[[object], bool]

# Two hints that are equal this far down are taken to be the same. A recursive alias has no bottom.
COMPARED_DEPTH = 6
# Items count down to those of a list of tuples of lists.
DEEPEST_ITEMS = 3


class Hop(NamedTuple):
    """One step of a route, from a list or a tuple to its items."""

    test: Test | None
    """It tells the list or tuple from the other members of its union."""
    place: int | None
    """The index of the item. None stands for every item."""


class Route(NamedTuple):
    """The way from a result to the objects in it that count for one hint."""

    kind: int
    """The number of that hint."""
    hops: tuple[Hop, ...] = ()
    test: Test | None = None
    """It tells the objects at the end from the other members of their union."""

    def follow(self, result: object) -> list[tuple[Path, object]]:
        reached: list[tuple[Path, Any]] = [((), result)]
        for hop in self.hops:
            reached = [item for path, value in reached for item in _items(hop, path, value)]
        present = [(path, value) for path, value in reached if value is not None]
        if self.test is None:
            return present
        return [(path, value) for path, value in present if self.test(value)]


def _items(hop: Hop, path: Path, value: object) -> Iterator[tuple[Path, object]]:
    if not isinstance(value, list | tuple) or (hop.test and not hop.test(value)):
        return
    for index, item in enumerate(value):
        if hop.place in (None, index):
            yield (*path, index), item


def kind_of(term: Term, terms: Terms, depth: int = COMPARED_DEPTH) -> object:
    """Gives what two hints have in common if they are the same, apart from spelling and a None at the top."""
    term = _without_aliases(term, terms)
    if not depth:
        return None
    if term.tag is Tag.NOTED:
        return kind_of(term.arguments[0], terms, depth)
    if term.tag is not Tag.UNION:
        return id(term.head), *(kind_of(argument, terms, depth - 1) for argument in term.arguments)
    members = list(term.arguments)
    if depth == COMPARED_DEPTH:
        members = [member for member in members if member is not terms.value(None)]
    if len(members) == 1:
        return kind_of(members[0], terms, depth)
    kinds = frozenset(kind_of(member, terms, depth - 1) for member in members)
    return kinds if len(kinds) > 1 else next(iter(kinds))


def _without_aliases(term: Term, terms: Terms) -> Term:
    """A NewType stays, since it is there to keep two kinds of result apart."""
    for _ in range(COMPARED_DEPTH):
        if not _is_a_new_type(term):
            term = terms.behind(term) or term
    return term


def _is_a_new_type(term: Term) -> bool:
    return hasattr(term.head, "__supertype__")


def members_of_union(term: Term, terms: Terms) -> list[Term]:
    """Gives the members of a union but None, or else the term itself. They have lost their notes."""
    found = [term]
    members = []
    for part in found:
        core = _without_aliases(part, terms)
        if core.tag in (Tag.UNION, Tag.NOTED):
            found += [inner for inner in core.arguments if inner not in found]
        elif core is not terms.value(None):
            members.append(core)
    return members


def runtime_class(term: Term, terms: Terms) -> type | None:
    """Gives the class that all values of the hint are instances of, if `isinstance` can be asked about it."""
    core = terms.bare(term)
    if core.tag is Tag.VALUE:
        return type(core.head)
    if is_typeddict(core.head):
        return dict
    if not isinstance(core.head, type) or core.head is Any or getattr(core.head, "_is_protocol", False):
        return None
    return core.head


def wider_routes(kind: int, result: Term, wanted: Term, terms: Terms, depth: int = DEEPEST_ITEMS) -> Iterator[Route]:
    """Gives the routes to subclasses, to members of unions, and to the items of lists and tuples."""
    wanted_members = members_of_union(wanted, terms)
    members = members_of_union(result, terms)
    fitting = [member for member in members if any(_is_subtype(member, other, terms) for other in wanted_members)]
    others = [member for member in members if member not in fitting]
    for member in fitting:
        if not others:
            yield Route(kind)
            break
        if test := _test_that_tells(member, others, terms):
            yield Route(kind, test=test)
    if not depth:
        return
    for member in others:
        rivals = [other for other in members if other is not member]
        test = _test_that_tells(member, rivals, terms) if rivals else None
        if rivals and test is None:
            continue
        for index, item in _item_hints(member, terms):
            for route in wider_routes(kind, item, wanted, terms, depth - 1):
                yield route._replace(hops=(Hop(test, index), *route.hops))


def _is_subtype(term: Term, wanted: Term, terms: Terms) -> bool:
    if wanted.head is Any or kind_of(term, terms) == kind_of(wanted, terms):
        return True
    if _is_a_new_type(term):
        bases = members_of_union(terms.behind(term) or term, terms)
        return all(_is_subtype(base, wanted, terms) for base in bases)
    if not isinstance(wanted.head, type) or wanted.tag is not Tag.APPLIED:
        return False
    if term.tag is Tag.VALUE:
        return is_subclass(type(term.head), wanted.head)
    if not is_subclass(term.head, wanted.head):
        return False
    if all(argument.head is Any for argument in wanted.arguments):
        return True
    # The built-in containers do not name their abstract bases, and have the same arguments as those.
    arguments = Owner(term, terms).arguments_of(wanted.head) or term.arguments
    return [kind_of(given, terms) for given in arguments] == [kind_of(asked, terms) for asked in wanted.arguments]


def _test_that_tells(member: Term, rivals: list[Term], terms: Terms) -> Test | None:
    """Gives a test for the values of one member of a union, or None if they cannot be told from its rivals'."""
    cls = runtime_class(member, terms)
    if member.tag is Tag.VALUE:
        return lambda value: type(value) is cls and bool(value == member.head)
    rival_classes = tuple(found for rival in rivals if (found := runtime_class(rival, terms)))
    are_rivals_known = len(rival_classes) == len(rivals)
    if cls is not None and member.head is cls and not member.arguments:
        if are_rivals_known and not is_standard(cls.__module__) and _are_standard(rival_classes):
            # A target may have a class of its own for its handles, but not for its strings.
            return lambda value: isinstance(value, cls) or not _is_data(value, rival_classes)
        return lambda value: isinstance(value, cls)
    if not are_rivals_known:
        return None
    return lambda value: isinstance(value, cls or object) and not isinstance(value, rival_classes)


def _are_standard(classes: tuple[type, ...]) -> bool:
    return all(is_standard(cls.__module__) for cls in classes)


def _is_data(value: object, rival_classes: tuple[type, ...]) -> bool:
    """An int, for one, may stand for a float."""
    return isinstance(value, rival_classes) or is_standard(type(value).__module__)


def _item_hints(term: Term, terms: Terms) -> list[tuple[int | None, Term]]:
    """Gives the hint at each index of a tuple, or under None the one hint of all the items."""
    term = terms.bare(term)
    cls = term.head
    if cls in (list, abc.Sequence, abc.MutableSequence) and term.arguments:
        return [(None, term.arguments[0])]
    if cls is tuple and term.arguments:
        if term.arguments[-1].head is ...:
            return [(None, term.arguments[0])]
        # The places after an unpacked tuple are not fixed.
        heads = [argument.head for argument in term.arguments]
        count = heads.index(typing.Unpack) if typing.Unpack in heads else len(heads)
        return list(enumerate(term.arguments[:count]))
    if isinstance(cls, type) and is_named_tuple(cls):
        owner = Owner(term, terms)
        return [(index, owner.annotated(name)) for index, name in enumerate(owner.cls._fields)]
    return []
