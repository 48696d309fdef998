"""Step 1: the constructors that a type's values may start with: unions, aliases, enums and base classes opened up."""

import enum
from collections import abc
from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

from ..._base.constraints import Constraint, binding, holds
from ..._base.modules import subclasses_of
from ..._base.options import Options
from ..._base.registry import Registration, registration_of
from ..._base.unsupported import NoGenerator, Unsupported
from ..._leaves.catalogue import flag_members, flags
from ..._model.specification.schema import ABSENT
from ..front_ends import Custom, is_opaque
from ..hints.names import Scope
from ..hints.notes import Encoding, NeverNone, OnRequest
from ..hints.overrides import Overrides
from ..hints.terms import Registered, Tag, Term, Terms
from ..hints.type_variables import substituted
from ..readers.containers import is_container, normal_container
from ..readers.kinds import is_on_request, leaf_of, stand_in
from .subclasses import concrete_subclasses, stands_for_subclasses, subclasses_of_concrete

_MOST_FLAG_BITS = 8
"""Up to here each combination of a Flag is a constructor. A wider Flag is a leaf."""
_JSON = None | bool | int | float | str | list[Any] | dict[str, Any]


class Variant(NamedTuple):
    """A constructor, apart from weights and frequencies."""

    term: Term
    constraints: tuple[Constraint, ...] = ()
    adjustments: tuple[Callable[[Any], Any], ...] = ()
    leaf_hint: Any = None
    """The type, if it is one that was given to `register_leaf`."""
    overrides: Overrides = Overrides()
    """The overrides that hold for its fields."""
    is_on_request: bool = False
    """Whether a field of this type keeps its default, unless `explore` is on."""
    obstacle: str | None = None
    """Why it has no values, where that was seen on the way to it."""
    is_never_none: bool = False
    """It holds only on the way to the members of a union, and is false in those that are found."""


Variants = dict[Variant, tuple[Options, ...]]
"""Each with the options that nested NewTypes and Annotated set on the way to it, outermost first."""


class Wrappers(NamedTuple):
    """A term without the references, aliases, NewTypes and notes around it, and what those said."""

    core: Term
    own: Options | None
    """From Annotated and NewTypes."""
    registered: Options | None
    """From the registration of a class or an alias, which counts at the root alone."""
    variant: Variant
    alternatives: Term | None


def unwrap(term: Term, terms: Terms, overrides: Overrides) -> Wrappers:
    annotated: list[Options] = []
    newtypes: list[Options] = []
    others: list[Options] = []
    variant, alternatives = Variant(term), None
    seen: set[Term] = set()
    while term not in seen and variant.leaf_hint is None and alternatives is None:
        if replacement := overrides.of_type(term, terms):
            term, overrides, seen = replacement, overrides._replace(is_paused=True), set()
            continue
        if overrides.assignment and (assigned := substituted(term, overrides.assignment, terms)) is not term:
            term = assigned
            continue
        seen.add(term)
        if term.tag is not Tag.NOTED:
            term = terms.behind(term) or term
            continue
        notes, term = term.head, term.arguments[0]
        overrides = notes[0] if isinstance(notes[0], Overrides) else overrides
        annotated += [note for note in notes if isinstance(note, Options)]
        variant = variant._replace(constraints=(*variant.constraints, *(n for n in notes if isinstance(n, Constraint))))
        encodings = [note for note in notes if isinstance(note, Encoding)]
        variant = variant._replace(
            adjustments=(*encodings, *variant.adjustments),
            is_on_request=variant.is_on_request or any(isinstance(note, OnRequest) for note in notes),
            is_never_none=variant.is_never_none or any(isinstance(note, NeverNone) for note in notes),
        )
        if isinstance(notes[0], Registered):
            hint = notes[0].hint
            registration = registration_of(hint) or Registration()
            if registration.options:
                (newtypes if hasattr(hint, "__supertype__") else others).append(registration.options)
            if registration.adjust:
                variant = variant._replace(adjustments=(registration.adjust, *variant.adjustments))
            if registration.draw:
                variant = variant._replace(leaf_hint=hint)
            if registration.alternatives:
                scope = Scope(getattr(hint, "__module__", None))
                alternatives = terms.union(term if h is hint else terms.of(h, scope) for h in registration.alternatives)
        for nested in reversed(annotated + newtypes):
            overrides = overrides.with_more(nested.overrides, terms)
    own, registered = (reduce(Options.over, layers) if layers else None for layers in (annotated + newtypes, others))
    for layer in (own, registered):
        terms.names.namespace.update((layer and layer.namespace) or {})
    return Wrappers(term, own, registered, variant._replace(term=term, overrides=overrides), alternatives)


def variants_of(term: Term, terms: Terms) -> Variants:
    found: Variants = {}
    refused: list[Variant] = []
    seen = set()
    # The flag says that the user has listed it, so that it does not stand for its subclasses too.
    pending: list[tuple[Variant, tuple[Options, ...], bool]] = [(Variant(term), (), False)]
    while pending:
        outer, layers, is_listed = pending.pop()
        if outer in seen:
            continue
        seen.add(outer)
        core, own, _, inner, listed = unwrap(outer.term, terms, outer.overrides)
        constraints = tuple(dict.fromkeys(outer.constraints + inner.constraints))
        adjustments = tuple(dict.fromkeys(inner.adjustments + outer.adjustments))
        variant = inner._replace(constraints=constraints, adjustments=adjustments)
        layers = (*layers, own) if own else layers
        try:
            members = [listed] if listed else None if inner.leaf_hint else _members(variant, terms)
        except NoGenerator as obstacle:
            members, variant = None, variant._replace(obstacle=obstacle.reason)
        if outer.is_on_request or (core in terms.on_request and not inner.leaf_hint):
            variant = variant._replace(is_on_request=True)
        is_never_none = outer.is_never_none or inner.is_never_none
        variant = variant._replace(is_never_none=is_never_none and members is not None)
        if members is not None:
            pending += [(variant._replace(term=each), layers, is_listed or bool(listed)) for each in reversed(members)]
        elif is_never_none and core is terms.value(None):
            continue
        elif inner.leaf_hint or (isinstance(core.head, type) and core.tag is Tag.APPLIED and leaf_of(core.head)):
            found.setdefault(variant._replace(overrides=Overrides()), layers)
        elif core.tag is not Tag.VALUE:
            found.setdefault(variant._replace(overrides=_overrides_for_parts(core, variant.overrides)), layers)
            if terms.explores and not is_listed:
                heirs = sorted(subclasses_of_concrete(core, terms), key=lambda each: each.name, reverse=True)
                pending += [(variant._replace(term=each, is_on_request=True), layers, True) for each in heirs]
        elif core.head is None or core.head is ABSENT:
            # As in pydantic, what is said of an Optional is said of its other members.
            encodings = tuple(each for each in adjustments if isinstance(each, Encoding))
            found.setdefault(
                Variant(core, adjustments=encodings, is_on_request=bool(encodings) and variant.is_on_request), layers
            )
        elif _allows(constraints, core):
            found.setdefault(variant._replace(constraints=(), overrides=Overrides()), layers)
        else:
            refused.append(variant)
    if refused and not found:
        titles = ", ".join(each.title for each in binding(refused[0].constraints))
        raise Unsupported(f"no member of {term.title} meets {titles}. Loosen the constraint.")
    return found


def _overrides_for_parts(term: Term, overrides: Overrides) -> Overrides:
    """A class's fields are not written in the override that led to it. A container's parts are."""
    if is_container(term):
        return overrides
    if is_opaque(term):
        return overrides._replace(is_paused=False)
    return overrides._replace(is_paused=False, plain=frozenset())


def _allows(constraints: tuple[Constraint, ...], value: Term) -> bool:
    try:
        return all(holds(each, value.head) for each in binding(constraints))
    except Exception as error:
        raise Unsupported(f"a constraint does not suit {value.title} ({error}). Correct or remove it.") from None


def _members(variant: Variant, terms: Terms) -> list[Term] | None:
    """What a term stands for, or None if it is a constructor itself."""
    term, cls = variant.term, variant.term.head
    if term.tag is Tag.UNION:
        return list(term.arguments)
    if isinstance(cls, Custom):
        return cls.members(terms, variant.constraints)
    if term.tag is not Tag.APPLIED or terms.behind(term):
        return None if term.tag is Tag.VALUE else []
    among = [each.value for each in variant.constraints if each.kind == "among"]
    if cls is Any or cls is abc.Hashable:
        return [terms.value(v) for v in among[0]] if among else [terms.of(_JSON if cls is Any else str, Scope(None))]
    if not isinstance(cls, type):
        return None
    if cls is bool:
        return [terms.value(False), terms.value(True)]
    if issubclass(cls, enum.Flag) and cls.__members__:
        if len(flag_members(cls)) > _MOST_FLAG_BITS:
            return None
        leaf = flags(cls)
        return [terms.value(leaf.value(bits)) for bits in range(int(leaf.capacity))]
    if issubclass(cls, enum.Enum):
        if not cls.__members__ and not subclasses_of(cls):
            raise NoGenerator(term.title, "it has no members")
        return [terms.value(member) for member in cls] or [terms.union(map(terms.applied, subclasses_of(cls)))]
    if normal := normal_container(term, terms):
        return None if normal is term else [normal]
    if other := stand_in(term, terms):
        terms.on_request |= {term} if is_on_request(cls) else set()
        return [other]
    if not leaf_of(cls) and stands_for_subclasses(cls) and (subclasses := list(concrete_subclasses(term, terms))):
        return [terms.union(subclasses)]
    terms.on_request |= {term} if is_on_request(cls) else set()
    return [terms.value(value) for value in among[0] if isinstance(value, cls)] if among and leaf_of(cls) else None
