"""Type hints in one spelling, each made once, so that a recursive type is a finite graph."""

import builtins
import dataclasses
import hashlib
import sys
import types
import typing
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto
from typing import Any, NamedTuple, get_args, get_origin

import typing_extensions

from ..._base.keys import ADDRESS, is_hashable, key_of, shortened, title_of
from ..._base.options import Boltzmann, Options
from ..._base.registry import registration_of
from ..._base.unfrozen import real_class
from ..._base.unsupported import Endless, Unsupported
from .annotations import names_carried_by
from .beside import checks_among, hidden_metadata, tell_of_replaced
from .metadata import constraints_in, flattened, front_end_of
from .names import Names, Scope
from .notes import Custom, Encoding, GenericFrontEnd, OnRequest
from .saved_names import saved_name_of
from .written import ALIAS_TYPES, Written

DEEPEST_HINT = 100
"""Reading a hint recurses on its nesting, a few frames for each level, and so does `typing`."""
MOST_PARTS = 1_000_000
_LONGEST_NAME, _KEPT_OF_A_LONG_NAME = 160, 120
"""The rest of a long name is a hash. Saved failures hold names, so these must stay as they are."""
_MOST_GROWTH = 48
"""A term that is this much deeper than any hint that was written comes from a generic that keeps growing."""


def _spellings(*names: str) -> tuple[Any, ...]:
    return tuple(getattr(home, name) for home in (typing, typing_extensions) for name in names if hasattr(home, name))


REQUIRED, NOT_REQUIRED = _spellings("Required"), _spellings("NotRequired")
_TRANSPARENT = _spellings("Final", "ReadOnly")
_LITERAL, _UNPACK = _spellings("Literal"), _spellings("Unpack")
_TYPE_FORM = _spellings("TypeForm")
_SENTINELS = (*_spellings("Sentinel"), *filter(None, [getattr(builtins, "sentinel", None)]))
_SAME_AS = {
    object: Any,
    **dict.fromkeys(_spellings("Any"), Any),
    **dict.fromkeys(_spellings("LiteralString"), str),
    **dict.fromkeys(_spellings("Self"), typing.Self),
}


class Tag(Enum):
    REFERENCE = auto()
    """`head` is a forward reference's text, scope and anchor."""
    UNION = auto()
    VALUE = auto()
    APPLIED = auto()
    """`head` is a class, an alias, a NewType or a `Custom`."""
    NOTED = auto()
    """`head` is what Annotated, a qualifier or a registration says about the one argument."""


class Registered(NamedTuple):
    hint: Any


@dataclass(eq=False, slots=True)
class Term:
    tag: Tag
    head: Any
    arguments: tuple["Term", ...]
    title: str
    name: str
    """Tells terms apart, and is the same in every process."""
    depth: int
    detail: str
    """Sorts the members of a union that have one name."""
    target: "Term | None" = field(default=None, repr=False)


def is_empty_tuple(term: Term) -> bool:
    """Whether it is the `()` of `tuple[()]`. A literal's own `==` cannot be trusted to say so."""
    return type(term.head) is tuple and term.tag is Tag.VALUE and not term.head


def nesting_of(hint: object) -> int:
    """How many levels a hint has as written. One that is too deep or too large to read is refused."""
    # A part may occur many times, so each level holds it once, with its count.
    level, parts = {id(hint): (hint, 1)}, 0
    for depth in range(1, DEEPEST_HINT + 2):
        below: dict[int, tuple[object, int]] = {}
        for each, count in level.values():
            parts += count
            arguments = getattr(each, "__args__", ())
            for argument in arguments if isinstance(arguments, tuple) else ():
                below[id(argument)] = argument, count + below.get(id(argument), (None, 0))[1]
        if parts > MOST_PARTS:
            raise Unsupported(
                f"written out, the hint has over {MOST_PARTS:,} parts, the most supported. "
                "Make a part that repeats a dataclass or a NewType."
            )
        if not below:
            return depth
        level = below
    raise Unsupported(
        f"the hint is nested more than {DEEPEST_HINT} deep, the most supported. "
        "Write it as a recursive alias, or make an inner part a dataclass or a NewType."
    )


class Terms:
    def __init__(self, caller: Mapping[str, Any]) -> None:
        self.names = Names(caller)
        self._made: dict[Hashable, Term] = {}
        self._deepest_written = 0
        self.explores = False
        self.hints_alone = False
        """As `Options.hints_alone`."""
        self.overridden: set[object] = set()
        """The keys of `overrides` that have been met."""
        self.overridable_names: set[str] = set()
        """The strings that could be keys of `overrides`."""
        self.shared_objects: dict[int, object] = {}
        """The objects that are handed out as they are and must never be copied, by their ids."""
        self.on_request: set[Term] = set()
        """The terms that a field with a default gets only under `explore`."""
        self.variables_met: dict[Term, Term] = {}
        """Each TypeVar with constraints that has been looked behind, with the union of those."""
        self.being_matched: set[Term] = set()
        """The terms that `matching.py` is looking behind just now."""
        self.wrappers: dict[Term, frozenset[Term]] = {}
        """For the term of a function, the overridden types that are plain in its parameters."""

    def of(self, hint: Any, scope: Scope, holder: object = None) -> Term:
        """`holder` is the hint that this one is an argument of."""
        if holder is None:
            self._deepest_written = max(self._deepest_written, nesting_of(hint))
        term = self._convert(hint, scope, holder)
        generic = getattr(hint, "__pydantic_generic_metadata__", {}).get("origin") if isinstance(hint, type) else None
        return self.with_registration(term, hint if registration_of(hint) else generic or get_origin(hint))

    def with_registration(self, term: Term, hint: object) -> Term:
        return self.noted(term, [Registered(hint)]) if hint is not None and registration_of(hint) else term

    def applied(self, head: object, *arguments: Term) -> Term:
        if isinstance(head, type):
            self.names.classes.setdefault(head.__name__, head)
        title = title_of(head)
        name = saved_name_of(head, title)
        return self._make(Tag.APPLIED, head, id(head), arguments, title, name)

    def custom(self, head: Custom, *arguments: Term) -> Term:
        """Heads that are equal give one term."""
        return self._make(Tag.APPLIED, head, head, arguments, head.title, head.name)

    def value(self, value: object) -> Term:
        title = title_of(value)
        if value is None:
            # None sorts first among a union's members, and so is what shrinking prefers.
            name = ""
        elif isinstance(value, str | bytes):
            name = title
        else:
            name = ADDRESS.sub("", title)
        return self._make(Tag.VALUE, value, key_of(value), (), title, name)

    def union(self, members: Iterable[Term], *, ordered: bool = False) -> Term:
        """typing's cache may hand back an equal union in another order, so the order as written cannot be used."""
        unique = list(dict.fromkeys(members))
        if not ordered:
            unique.sort(key=lambda member: (member.name, member.detail))
        return unique[0] if len(unique) == 1 else self._make(Tag.UNION, None, None, tuple(unique), "", "|")

    def noted(self, term: Term, notes: Iterable[object]) -> Term:
        notes = tuple(notes)
        name = ",".join(getattr(note, "title", "") for note in notes if not getattr(note, "is_implied", False))
        return self._make(Tag.NOTED, notes, notes, (term,), "", f"{term.name} {name}".strip()) if notes else term

    def behind(self, term: Term) -> Term | None:
        """What a forward reference, an alias or a NewType stands for."""
        head = term.head
        if term.target is not None:
            if isinstance(head, typing.TypeVar):
                self.variables_met[term] = term.target
            return term.target
        if term.tag is Tag.REFERENCE:
            term.target = self.of(self.names.evaluate(*head), head[1])
        elif term.tag is Tag.APPLIED and isinstance(head, ALIAS_TYPES):
            value = self.names.lazy_attribute(head, "__value__", Scope(head.__module__, head))
            bindings = self.bind(head.__type_params__, term.arguments, head.__module__)
            term.target = self.of(value, Scope(head.__module__, head, bindings))
        elif term.tag is Tag.APPLIED and not isinstance(head, type) and hasattr(head, "__supertype__"):
            term.target = self.of(head.__supertype__, Scope(head.__module__, head))
        return term.target

    def resolved(self, term: Term) -> Term:
        """Past every forward reference, alias and NewType."""
        seen = set()
        while term not in seen:
            seen.add(term)
            term = self.behind(term) or term
        return term

    def bare(self, term: Term) -> Term:
        """Past every note as well."""
        for _ in range(DEEPEST_HINT):
            if (term := self.resolved(term)).tag is Tag.NOTED:
                term = term.arguments[0]
            else:
                break
        return term

    def members(self, term: Term) -> list[Term]:
        """Gives the members of a union, or else the term itself."""
        found = [term]
        for each in found:
            if (core := self.resolved(each)).tag is Tag.UNION:
                found += [member for member in core.arguments if member not in found]
        return [each for each in found if self.resolved(each).tag is not Tag.UNION]

    def bind(self, parameters: Iterable[Any], arguments: Iterable[Term], module: str) -> tuple[tuple[Any, Term], ...]:
        parameters, arguments = list(parameters), list(arguments)
        for start, parameter in enumerate(parameters):
            if isinstance(parameter, typing.TypeVarTuple) and arguments:
                stop = len(arguments) - len(parameters[start + 1 :])
                arguments[start:stop] = [self.applied(tuple, *(arguments[start:stop] or [self.value(())]))]
        bindings = list(zip(parameters, arguments))
        for parameter in parameters[len(bindings) :]:
            bindings.append((parameter, self.of(parameter, Scope(module, None, tuple(bindings)))))
        return tuple(bindings)

    def _convert(self, hint: Any, scope: Scope, holder: object) -> Term:
        if isinstance(hint, str):
            return self._reference(hint, scope, holder)
        if isinstance(hint, typing.ForwardRef):
            module = getattr(hint.__forward_module__, "__name__", hint.__forward_module__)
            return self._reference(hint.__forward_arg__, scope._replace(module=module) if module else scope, hint)
        if hint is None or hint is type(None):
            return self.value(None)
        if isinstance(hint, _SENTINELS):
            return self.noted(self.value(hint), [OnRequest()])
        if isinstance(hint, dataclasses.InitVar):
            return self.of(hint.type, scope)
        if front_end := front_end_of(hint):
            return typing.cast(Term, front_end.term_within(self, Any, scope))
        origin, arguments = get_origin(hint), get_args(hint)
        if isinstance(cls := origin or hint, type) and issubclass(cls, GenericFrontEnd):
            if not arguments:
                raise Unsupported(f"{cls.__name__} needs a type. Write {cls.__name__}[...] with it.")
            return typing.cast(Term, cls._term(self, self.of(arguments[0], scope, hint)))
        if origin is None:
            if any(hint is each for each in _TYPE_FORM):
                return self._hints_within(Any, self.applied(Any))
            hint = _SAME_AS.get(hint, hint) if is_hashable(hint) else hint
            if isinstance(hint, typing.TypeVar) or hint is typing.Self:
                return self._variable(hint, scope)
            if isinstance(hint, typing.TypeVarTuple):
                return dict(scope.bindings).get(hint) or self.applied(tuple)
            return self.applied(real_class(hint))
        if origin is typing.Annotated:
            return self._annotated(hint, scope)
        if origin in _LITERAL:
            return self.union(self.of(each, scope) if get_origin(each) else self.value(each) for each in arguments)
        if origin is Callable:
            # What a function takes does not matter to one that takes anything.
            result = () if self.hints_alone else arguments[-1:]
            return self.applied(origin, *(self.of(each, scope, hint) for each in result))
        if origin is tuple and not arguments and hint is not typing.Tuple:  # noqa: UP006
            return self.applied(tuple, self.value(()))
        converted = [self.of(each, scope, hint) for each in arguments if not isinstance(each, list)]
        if origin is typing.Union or origin is types.UnionType:
            return self.union(converted)
        if origin in _TYPE_FORM:
            return self._hints_within(arguments[0], converted[0])
        if origin in _TRANSPARENT:
            return converted[0]
        if origin in REQUIRED or origin in NOT_REQUIRED:
            return self.noted(converted[0], [origin])
        term = self.applied(typing.Unpack if origin in _UNPACK else origin, *converted)
        return self.applied(typing.Unpack, term) if getattr(hint, "__unpacked__", False) else term

    def _annotated(self, hint: Any, scope: Scope) -> Term:
        base, *written = get_args(hint)
        metadata = list(flattened(written, lambda late: self.names.evaluate(late.__forward_arg__, scope, late)))
        front_ends = list(filter(None, map(front_end_of, metadata)))
        others = [item for item in metadata if not front_end_of(item)]
        if not front_ends:
            return self.noted(self.of(base, scope, hint), self._notes(others, scope))
        hidden = list(hidden_metadata(Written(base, scope), self.names))
        tell_of_replaced([*filter(None, map(front_end_of, hidden)), *front_ends])
        term = front_ends[-1].term_within(self, base, scope)
        return self.noted(term, [*self._notes(others, scope), *checks_among(hidden, validated=scope.validated)])

    def _hints_within(self, hint: object, term: Term) -> Term:
        """Gives the values of `TypeForm[hint]`: the hint itself, and the classes that `type[hint]` has."""
        is_a_value = isinstance(hint, Hashable) and not isinstance(hint, typing.ForwardRef)
        members = [self.value(hint)] * is_a_value + [self.applied(type, term)]
        return self.noted(self.union(members, ordered=True), [OnRequest()])

    def _notes(self, metadata: Iterable[object], scope: Scope) -> list[object]:
        layers: list[Options] = [each._options for each in metadata if isinstance(each, Boltzmann)]
        constraints = constraints_in(metadata, validated=scope.validated, hints_alone=self.hints_alone)
        return [*reversed(layers), *constraints, *(each for each in metadata if isinstance(each, Encoding | OnRequest))]

    def _reference(self, text: str, scope: Scope, anchor: object) -> Term:
        for variable, term in scope.bindings:
            if getattr(variable, "__name__", None) == text:
                return typing.cast(Term, term)
        carried = tuple(map(id, names_carried_by(anchor).values()))
        return self._make(Tag.REFERENCE, (text, scope, anchor), (text, scope, carried), (), text, text)

    def _variable(self, variable: Any, scope: Scope) -> Term:
        if bound := dict(scope.bindings).get(variable):
            return typing.cast(Term, bound)
        if variable is typing.Self:
            return self.applied(variable)
        if variable.__module__ in sys.modules and variable.__module__ != "typing":
            scope = scope._replace(module=variable.__module__)
        default, constraints, limit = (
            self.names.lazy_attribute(variable, name, scope) for name in ("__default__", "__constraints__", "__bound__")
        )
        if default is not typing_extensions.NoDefault:
            return self.of(default, scope)
        # A bound may name the variable's own class, so it is read without the bindings that led here.
        scope = scope._replace(bindings=())
        union = self.union(self.of(each, scope) for each in constraints or [limit or Any])
        if not constraints or union.tag is not Tag.UNION or self.hints_alone:
            return union
        term = self._make(Tag.APPLIED, variable, id(variable), (), union.title, union.name)
        term.target = union
        return term

    def _make(self, tag: Tag, head: Any, key: Hashable, arguments: tuple[Term, ...], title: str, name: str) -> Term:
        identity = tag, key, arguments
        if term := self._made.get(identity):
            return term
        inner = list(arguments)
        if tag is Tag.REFERENCE:
            inner += [term for _, term in head[1].bindings]
        elif isinstance(head, Custom):
            inner += head.inner_terms
        depth = 1 + max((each.depth for each in inner), default=0)
        titles = [each.title for each in arguments]
        if tag is Tag.APPLIED:
            title += f"[{', '.join(titles)}]" if titles else ""
        elif arguments:
            title = " | ".join(sorted(titles, key="None".__eq__))
        title = shortened(title)
        if depth > 2 * self._deepest_written + _MOST_GROWTH:
            raise Endless(
                f"{title} expands for ever: a generic holds itself with ever larger arguments. "
                "Let the inner use keep the same arguments, or replace that field with register(..., fields=...)."
            )
        name += f"[{','.join(each.name for each in arguments)}]" if arguments and tag is not Tag.NOTED else ""
        if len(name) > _LONGEST_NAME:
            name = name[:_KEPT_OF_A_LONG_NAME] + hashlib.sha256(name.encode(errors="replace")).hexdigest()[:16]
        detail = "".join(argument.detail for argument in arguments)
        if isinstance(head, Custom):
            detail += head.detail
        term = self._made[identity] = Term(tag, head, arguments, title, name, depth, detail[:_LONGEST_NAME])
        return term
