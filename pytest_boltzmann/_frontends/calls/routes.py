"""Works out from the annotations which parts of a method's result an `Earlier[T]` may take.

Each hint `T` has a numbered pool of results. A route leads from a method's result to the objects in it that go into one
pool. For `Earlier[Job]`:

    -> Job                      the result itself
    -> Job | Error              the result, if a test of its class says that it is a Job
    -> list[Job]                one hop, to every item
    -> tuple[Receipt, Job]      one hop, to the item at index 1

`methods.py` makes the first sort of route where `hint_key` says that two hints are the same, and asks `wider_routes`
for the others. `runner.py` follows the routes of each result.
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

ItemPath = tuple[int, ...]
"""The indices that lead from a result to an item in it. The result itself has none."""
ValueTest = Callable[[object], bool]
"""Says whether a value belongs to one member of a union."""

# Two hints that are equal this far down are taken to be the same. A recursive alias has no bottom.
COMPARED_DEPTH = 6
# A route has at most this many hops, which reach the items of a list of tuples of lists.
DEEPEST_ITEMS = 3


class Hop(NamedTuple):
    """One move along a route, from a list or a tuple to its items."""

    test: ValueTest | None
    """It tells the list or tuple from the other members of its union."""
    item_index: int | None
    """The index of the item. None stands for every item."""


class ResultRoute(NamedTuple):
    """The way from a method's result to the objects in it that go into one pool."""

    pool: int
    """The number of that pool."""
    hops: tuple[Hop, ...] = ()
    """How to reach the objects. Without hops, the object is the result itself."""
    test: ValueTest | None = None
    """It tells the objects at the end from the other members of their union."""

    def follow(self, result: object) -> list[tuple[ItemPath, object]]:
        """Gives each object that the route reaches in a result, with its path. None is never among them."""
        reached: list[tuple[ItemPath, Any]] = [((), result)]
        for hop in self.hops:
            items: list[tuple[ItemPath, Any]] = []
            for path, value in reached:
                items += _items(hop, path, value)
            reached = items
        present = [(path, value) for path, value in reached if value is not None]
        if self.test is None:
            return present
        return [(path, value) for path, value in present if self.test(value)]


def _items(hop: Hop, path: ItemPath, value: object) -> Iterator[tuple[ItemPath, object]]:
    """Gives the items of a value that one hop reaches, each with its path. `path` is that of the value."""
    if not isinstance(value, list | tuple) or (hop.test and not hop.test(value)):
        return
    for index, item in enumerate(value):
        if hop.item_index in (None, index):
            yield (*path, index), item


def hint_key(term: Term, terms: Terms, depth: int = COMPARED_DEPTH) -> object:
    """Gives a hashable key that is equal for two hints that mean the same.

    Aliases, notes from `Annotated`, the order of a union and a None at the top do not count. So `Handle | None` has the
    key of `Handle`.
    """
    term = _without_aliases(term, terms)
    if not depth:
        return None
    if term.tag is Tag.NOTED:
        return hint_key(term.arguments[0], terms, depth)
    if term.tag is not Tag.UNION:
        return id(term.head), *(hint_key(argument, terms, depth - 1) for argument in term.arguments)
    members = list(term.arguments)
    if depth == COMPARED_DEPTH:
        members = [member for member in members if member is not terms.value(None)]
    if len(members) == 1:
        return hint_key(members[0], terms, depth)
    member_keys = frozenset(hint_key(member, terms, depth - 1) for member in members)
    if len(member_keys) > 1:
        return member_keys
    return next(iter(member_keys))


def _without_aliases(term: Term, terms: Terms) -> Term:
    """Gives the hint that an alias stands for. A NewType stays, since it is there to keep results apart."""
    for _ in range(COMPARED_DEPTH):
        if not _is_a_new_type(term):
            term = terms.behind(term) or term
    return term


def _is_a_new_type(term: Term) -> bool:
    return hasattr(term.head, "__supertype__")


def members_of_union(term: Term, terms: Terms) -> list[Term]:
    """Gives the members of a union but None, or else the term itself. They have lost their notes."""
    # The loop also visits what it appends, and so opens unions inside unions.
    queue = [term]
    members = []
    for part in queue:
        core = _without_aliases(part, terms)
        if core.tag in (Tag.UNION, Tag.NOTED):
            queue += [inner for inner in core.arguments if inner not in queue]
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


def wider_routes(
    pool: int, result: Term, wanted: Term, terms: Terms, depth: int = DEEPEST_ITEMS
) -> Iterator[ResultRoute]:
    """Gives the routes from a result with the hint `result` to all in it that counts as a `wanted`.

    That takes in subclasses, members of unions, and the items of lists and tuples down to `depth` levels.
    """
    wanted_members = members_of_union(wanted, terms)
    members = members_of_union(result, terms)
    fitting = []
    unfitting = []
    for member in members:
        if any(_is_subtype(member, wanted_member, terms) for wanted_member in wanted_members):
            fitting.append(member)
        else:
            unfitting.append(member)

    if fitting and not unfitting:
        yield ResultRoute(pool)
        return
    for member in fitting:
        test = _test_for_member(member, unfitting, terms)
        if test:
            yield ResultRoute(pool, test=test)
    if depth == 0:
        return
    # A member that does not fit may be a list or a tuple whose items do.
    for member in unfitting:
        other_members = [candidate for candidate in members if candidate is not member]
        test = None
        if other_members:
            test = _test_for_member(member, other_members, terms)
            if test is None:
                continue
        for index, item_hint in _item_hints(member, terms):
            for route in wider_routes(pool, item_hint, wanted, terms, depth - 1):
                yield route._replace(hops=(Hop(test, index), *route.hops))


def _is_subtype(term: Term, wanted: Term, terms: Terms) -> bool:
    """Says whether every value of `term` is a `wanted`. Neither is a union.

    Type arguments must be the same, unless the wanted ones are all Any.
    """
    if wanted.head is Any or hint_key(term, terms) == hint_key(wanted, terms):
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
    return [hint_key(given, terms) for given in arguments] == [hint_key(asked, terms) for asked in wanted.arguments]


def _test_for_member(member: Term, other_members: list[Term], terms: Terms) -> ValueTest | None:
    """Gives a test for the values of one member of a union, or None if they cannot be told from the others'."""
    cls = runtime_class(member, terms)
    if member.tag is Tag.VALUE:
        return lambda value: type(value) is cls and bool(value == member.head)
    classes_or_none = [runtime_class(other_member, terms) for other_member in other_members]
    other_classes = tuple(other_class for other_class in classes_or_none if other_class)
    are_others_known = len(other_classes) == len(other_members)
    if cls is not None and member.head is cls and not member.arguments:
        if are_others_known and not is_standard(cls.__module__) and _are_standard(other_classes):
            # In `Handle | str`, the target may return a class of its own in the place of Handle, but not of str. So
            # whatever is no plain data counts as a Handle.
            return lambda value: isinstance(value, cls) or not _is_data(value, other_classes)
        return lambda value: isinstance(value, cls)
    if not are_others_known:
        return None
    return lambda value: isinstance(value, cls or object) and not isinstance(value, other_classes)


def _are_standard(classes: tuple[type, ...]) -> bool:
    return all(is_standard(cls.__module__) for cls in classes)


def _is_data(value: object, other_classes: tuple[type, ...]) -> bool:
    """Says whether a value has one of these classes, or any other of the standard library.

    The latter counts since an int, for one, may stand for a float.
    """
    return isinstance(value, other_classes) or is_standard(type(value).__module__)


def _item_hints(term: Term, terms: Terms) -> list[tuple[int | None, Term]]:
    """Gives the hint at each index of a tuple, or under None the one hint of all the items."""
    term = terms.bare(term)
    cls = term.head
    if cls in (list, abc.Sequence, abc.MutableSequence) and term.arguments:
        return [(None, term.arguments[0])]
    if cls is tuple and term.arguments:
        if term.arguments[-1].head is ...:
            return [(None, term.arguments[0])]
        # The indices after an unpacked tuple are not fixed.
        heads = [argument.head for argument in term.arguments]
        count = heads.index(typing.Unpack) if typing.Unpack in heads else len(heads)
        return list(enumerate(term.arguments[:count]))
    if isinstance(cls, type) and is_named_tuple(cls):
        owner = Owner(term, terms)
        return [(index, owner.annotated(name)) for index, name in enumerate(owner.cls._fields)]
    return []
