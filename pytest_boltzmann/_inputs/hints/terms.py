"""Terms, which are type hints in one spelling, and the table that makes each of them once.

Python has many ways to write one type: `Optional[List[int]]` and `list[int] | None` are the same. Both become one term,
which is a tag, a head, and terms for its arguments:

    UNION
        VALUE None
        APPLIED list
            APPLIED int

A string, an alias and a NewType are terms of their own, and what they stand for is only read when `Terms.behind` is
asked. That, and making each term once, turns a recursive type into a finite graph.
"""

import hashlib
import typing
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple, Protocol, get_origin

from ..._base.keys import ADDRESS, key_of, shortened, title_of
from ..._base.registry import registration_of
from ..._base.unsupported import Endless, Unsupported
from .annotations import names_carried_by
from .names import Names, Scope
from .saved_names import saved_name_of
from .spellings import ALIAS_TYPES, is_new_type, pydantic_origin, spellings_of

# How deeply a hint may be nested. Reading it takes a few stack frames for each level, and so does `typing`.
DEEPEST_HINT = 100
# How many parts a hint may have when it is written out. Reading it visits each of them.
MOST_PARTS = 1_000_000
# A name that is longer than this is cut, and ends in a hash. Saved failures hold names, so these three must not change.
_LONGEST_NAME = 160
_KEPT_OF_A_LONG_NAME = 120
_DIGITS_OF_THE_HASH = 16
# A term may be twice as deep as the deepest hint that was written, and this much more. One that is deeper still is
# taken to come from a generic that keeps growing.
_MOST_GROWTH = 48

REQUIRED = spellings_of("Required")
NOT_REQUIRED = spellings_of("NotRequired")


class Tag(Enum):
    """The kind of a term, which says what its head is."""

    REFERENCE = auto()
    """A forward reference. The head is an `Unevaluated`."""
    UNION = auto()
    """A union of the arguments. The head is None."""
    VALUE = auto()
    """A single value, such as None or a member of a `Literal`. The head is that value."""
    APPLIED = auto()
    """A type with its arguments, if any. The head is a class, an alias, a NewType, a TypeVar or a `FrontEndHead`."""
    NOTED = auto()
    """The one argument, with what `Annotated`, a qualifier or a registration says of it. The head is those notes."""


class Unevaluated(NamedTuple):
    """The head of a forward reference."""

    text: str
    scope: Scope
    anchor: object
    """The object that holds the text: a ForwardRef, or the hint that the string is an argument of."""


class Registered(NamedTuple):
    """A note which says that this hint was given to `register` or `register_leaf`."""

    hint: Any


@dataclass(eq=False, slots=True)
class Term:
    """A type hint in one spelling. Only `Terms` makes one, so equal terms are one object and are compared with `is`."""

    tag: Tag
    head: Any
    arguments: tuple["Term", ...]
    title: str
    """What messages call it."""
    name: str
    """What saved failures call it. It is the same in every process, and decides the order of a union's members."""
    depth: int
    """How many levels of terms it has."""
    detail: str
    """Decides the order of the members of a union that have the same name."""
    target: "Term | None" = field(default=None, repr=False)
    """What it stands for, once `Terms.behind` has found that out."""


class SelfDescribing(Protocol):
    """What the table needs of a head that a front end has made. `front_ends.py` explains each part."""

    @property
    def title(self) -> str: ...
    @property
    def name(self) -> str: ...
    @property
    def detail(self) -> str: ...
    @property
    def inner_terms(self) -> Sequence[Term]: ...
    def __hash__(self) -> int: ...


def is_empty_tuple(term: Term) -> bool:
    """Whether it is the `()` of `tuple[()]`. A literal's own `==` cannot be trusted to say so."""
    return type(term.head) is tuple and term.tag is Tag.VALUE and not term.head


class Terms:
    """The table of all the terms of one root hint. Readers and front ends make their terms through it.

    Asking twice for the same term gives the same object. Without that, a walk over a recursive type would never come
    back to a term that it knows. As every part of `_inputs` is handed the table, it also holds the few settings and
    findings that they share.
    """

    def __init__(self, caller: Mapping[str, Any], convert: "Callable[[Terms, Any, Scope, object], Term]") -> None:
        """`caller` has the global names of the module that wrote the root hint.

        `convert` is `conversion.term_of_hint`. It is passed in because it asks the front ends, which import this class.
        """
        self.names = Names(caller)
        self._convert = convert
        self._by_identity: dict[Hashable, Term] = {}
        self._deepest_written = 0

        self.explores = False
        """Whether the option `explore` is on."""
        self.hints_alone = False
        """Whether classes are read without what their library knows beyond the hints. See `Options.hints_alone`."""

        self.overridden: set[object] = set()
        """The keys of `overrides` that have been met."""
        self.overridable_names: set[str] = set()
        """The strings that could be keys of `overrides`."""
        self.shared_objects: dict[int, object] = {}
        """The objects that are handed out as they are and must never be copied, by their ids."""
        self.on_request: set[Term] = set()
        """The terms that a field with a default gets only under `explore`."""
        self.variables_met: dict[Term, Term] = {}
        """Each TypeVar with constraints that has been looked behind, with the union of those constraints."""
        self.being_matched: set[Term] = set()
        """The terms that `matching.py` is looking behind just now."""
        self.wrappers: dict[Term, frozenset[Term]] = {}
        """For the term of a function, the overridden types that are plain in its parameters. See `wrapping.py`."""

    def of(self, hint: Any, scope: Scope, holder: object = None) -> Term:
        """Gives the term of a hint that was written in `scope`. `holder` is the hint that it is an argument of."""
        if holder is None:
            self._deepest_written = max(self._deepest_written, _nesting_of(hint))
        term = self._convert(self, hint, scope, holder)
        if registration_of(hint):
            return self.with_registration(term, hint)
        # What is registered for `Box` holds for `Box[int]` too.
        return self.with_registration(term, pydantic_origin(hint) or get_origin(hint))

    def with_registration(self, term: Term, hint: object) -> Term:
        """Gives the term with a note that the hint is registered, if it is."""
        if hint is not None and registration_of(hint):
            return self.noted(term, [Registered(hint)])
        return term

    def applied(self, head: object, *arguments: Term) -> Term:
        """Gives the term of a class, an alias or a NewType with these arguments."""
        if isinstance(head, type):
            self.names.classes.setdefault(head.__name__, head)
        title = title_of(head)
        return self._intern(Tag.APPLIED, head, id(head), arguments, title, saved_name_of(head, title))

    def custom(self, head: SelfDescribing, *arguments: Term) -> Term:
        """Gives the term of a head that a front end has made. Heads that are equal give one term."""
        return self._intern(Tag.APPLIED, head, head, arguments, head.title, head.name, described=head)

    def value(self, value: object) -> Term:
        """Gives the term whose only value is this one."""
        title = title_of(value)
        if value is None:
            # None sorts first among a union's members, and so is what shrinking prefers.
            name = ""
        elif isinstance(value, str | bytes):
            name = title
        else:
            name = ADDRESS.sub("", title)
        return self._intern(Tag.VALUE, value, key_of(value), (), title, name)

    def union(self, members: Iterable[Term], *, ordered: bool = False) -> Term:
        """Gives the union of the members, which are sorted by name unless they are `ordered` already.

        The order as written cannot be used, since the cache of `typing` may hand back an equal union in another order.
        """
        unique = list(dict.fromkeys(members))
        if len(unique) == 1:
            return unique[0]
        if not ordered:
            unique.sort(key=lambda member: (member.name, member.detail))
        return self._intern(Tag.UNION, None, None, tuple(unique), "", "|")

    def noted(self, term: Term, notes: Iterable[object]) -> Term:
        """Gives the term with notes on it, such as constraints. The titles of those that were written join its name."""
        notes = tuple(notes)
        if not notes:
            return term
        titles = [getattr(note, "title", "") for note in notes if not getattr(note, "is_implied", False)]
        name = f"{term.name} {','.join(titles)}".strip()
        return self._intern(Tag.NOTED, notes, notes, (term,), "", name)

    def reference(self, text: str, scope: Scope, anchor: object) -> Term:
        """Gives the term of a forward reference, without evaluating it."""
        # From Python 3.14, two references with one text may carry different objects for the names in it.
        carried = tuple(id(value) for value in names_carried_by(anchor).values())
        return self._intern(Tag.REFERENCE, Unevaluated(text, scope, anchor), (text, scope, carried), (), text, text)

    def variable(self, variable: typing.TypeVar, constraints: Term) -> Term:
        """Gives the term of a TypeVar. It stands for the union of its constraints until one of them is assigned."""
        term = self._intern(Tag.APPLIED, variable, id(variable), (), constraints.title, constraints.name)
        term.target = constraints
        return term

    def behind(self, term: Term) -> Term | None:
        """Gives what a forward reference, an alias, a NewType or a TypeVar stands for, and None for any other term."""
        head = term.head
        if term.target is not None:
            if isinstance(head, typing.TypeVar):
                self.variables_met[term] = term.target
        elif term.tag is Tag.REFERENCE:
            hint = self.names.evaluate(head.text, head.scope, head.anchor)
            term.target = self.of(hint, head.scope)
        elif term.tag is Tag.APPLIED and isinstance(head, ALIAS_TYPES):
            hint = self.names.lazy_attribute(head, "__value__", Scope(head.__module__, head))
            bindings = self.bind(head.__type_params__, term.arguments, head.__module__)
            term.target = self.of(hint, Scope(head.__module__, head, bindings))
        elif term.tag is Tag.APPLIED and is_new_type(head):
            term.target = self.of(head.__supertype__, Scope(head.__module__, head))
        return term.target

    def resolved(self, term: Term) -> Term:
        """Gives the term that lies behind every forward reference, alias and NewType."""
        seen = set()
        while term not in seen:
            seen.add(term)
            term = self.behind(term) or term
        return term

    def bare(self, term: Term) -> Term:
        """Gives the resolved term, without any notes either."""
        # The limit ends an alias that is nothing but a note on itself.
        for _ in range(DEEPEST_HINT):
            term = self.resolved(term)
            if term.tag is not Tag.NOTED:
                break
            term = term.arguments[0]
        return term

    def members(self, term: Term) -> list[Term]:
        """Gives the members of a union and of the unions in it, or else the term itself."""
        reached = [term]
        # The list grows while it is walked.
        for candidate in reached:
            resolved = self.resolved(candidate)
            if resolved.tag is Tag.UNION:
                reached += [member for member in resolved.arguments if member not in reached]
        return [candidate for candidate in reached if self.resolved(candidate).tag is not Tag.UNION]

    def bind(self, parameters: Iterable[Any], arguments: Iterable[Term], module: str) -> tuple[tuple[Any, Term], ...]:
        """Pairs the type parameters of a generic, which was written in `module`, with its arguments."""
        parameters = list(parameters)
        arguments = list(arguments)
        for start, parameter in enumerate(parameters):
            if isinstance(parameter, typing.TypeVarTuple) and arguments:
                # `*Ts` takes, as one tuple, all the arguments that the later parameters leave.
                later_parameters = parameters[start + 1 :]
                stop = len(arguments) - len(later_parameters)
                elements = arguments[start:stop] or [self.value(())]
                arguments[start:stop] = [self.applied(tuple, *elements)]
        bindings = list(zip(parameters, arguments))
        for parameter in parameters[len(bindings) :]:
            # It has no argument, so it gets its default or its bound. A default may name an earlier parameter.
            scope = Scope(module, None, tuple(bindings))
            bindings.append((parameter, self.of(parameter, scope)))
        return tuple(bindings)

    def _intern(
        self,
        tag: Tag,
        head: Any,
        key: Hashable,
        arguments: tuple[Term, ...],
        title: str,
        name: str,
        *,
        described: SelfDescribing | None = None,
    ) -> Term:
        """Gives the term from the table, and makes it if it is new.

        `key` stands for the head in the table, since a user's object may not be hashable. `title` and `name` are those
        of the head alone. `described` is the head once more, if a front end has made it.
        """
        identity = (tag, key, arguments)
        if known := self._by_identity.get(identity):
            return known

        inner_terms = list(arguments)
        detail = "".join(argument.detail for argument in arguments)
        if tag is Tag.REFERENCE:
            inner_terms += [bound for _, bound in head.scope.bindings]
        if described is not None:
            inner_terms += described.inner_terms
            detail += described.detail

        title = shortened(_whole_title(tag, title, arguments))
        depth = 1 + max((inner.depth for inner in inner_terms), default=0)
        if depth > 2 * self._deepest_written + _MOST_GROWTH:
            raise Endless(
                f"{title} expands for ever: a generic holds itself with ever larger arguments. "
                "Let the inner use keep the same arguments, or replace that field with register(..., fields=...)."
            )
        term = Term(tag, head, arguments, title, _whole_name(tag, name, arguments), depth, detail[:_LONGEST_NAME])
        self._by_identity[identity] = term
        return term


def _whole_title(tag: Tag, title_of_head: str, arguments: Sequence[Term]) -> str:
    if not arguments:
        return title_of_head
    titles = [argument.title for argument in arguments]
    if tag is Tag.APPLIED:
        return f"{title_of_head}[{', '.join(titles)}]"
    # None comes last in a union, as people write it. A noted term has one argument, and so gets the title of that.
    titles.sort(key=lambda title: title == "None")
    return " | ".join(titles)


def _whole_name(tag: Tag, name_of_head: str, arguments: Sequence[Term]) -> str:
    name = name_of_head
    if arguments and tag is not Tag.NOTED:
        name += f"[{','.join(argument.name for argument in arguments)}]"
    if len(name) <= _LONGEST_NAME:
        return name
    digest = hashlib.sha256(name.encode(errors="replace")).hexdigest()
    return name[:_KEPT_OF_A_LONG_NAME] + digest[:_DIGITS_OF_THE_HASH]


def _nesting_of(hint: object) -> int:
    """Gives how many levels a hint has as written. One that is too deep or too large to read is refused."""
    # A part may occur very many times, so a level holds it once, under its id, and counts how often it occurs.
    level = {id(hint): hint}
    occurrences = Counter([id(hint)])
    parts_so_far = 0
    for depth in range(1, DEEPEST_HINT + 2):
        parts_so_far += occurrences.total()
        if parts_so_far > MOST_PARTS:
            raise Unsupported(
                f"written out, the hint has over {MOST_PARTS:,} parts, the most supported. "
                "Make a part that repeats a dataclass or a NewType."
            )
        next_level: dict[int, object] = {}
        next_occurrences: Counter[int] = Counter()
        for part in level.values():
            arguments = getattr(part, "__args__", ())
            if not isinstance(arguments, tuple):
                continue
            for argument in arguments:
                next_level[id(argument)] = argument
                next_occurrences[id(argument)] += occurrences[id(part)]
        if not next_level:
            return depth
        level = next_level
        occurrences = next_occurrences
    raise Unsupported(
        f"the hint is nested more than {DEEPEST_HINT} deep, the most supported. "
        "Write it as a recursive alias, or make an inner part a dataclass or a NewType."
    )
