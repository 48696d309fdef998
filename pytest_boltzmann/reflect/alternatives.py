"""The constructors that a type's values may start with: unions, aliases, enums and base classes opened up."""

import enum
from collections import abc
from collections.abc import Callable, Iterator
from functools import reduce
from typing import Any, NamedTuple

from ..options import Options
from ..registry import Registration, registration_of
from ..schema import ABSENT
from . import pydantic_v1
from .classes import concrete_subclasses, stands_for_subclasses
from .constraints import Constraint, constraint, holds
from .containers import is_collection, is_container, normal_container
from .failures import NoGenerator, Unsupported
from .names import Scope
from .pydantic_classes import stand_in
from .scalars import flag_members, flags, leaf_factory
from .terms import Registered, Tag, Term, Terms

_MOST_FLAG_BITS = 8
_MOST_RIVALS = 6
"""Members of one class are compared in pairs, which is too slow for the long unions that programs write."""
_JSON = None | bool | int | float | str | list[Any] | dict[str, Any]


class Variant(NamedTuple):
    """A constructor, apart from weights and frequencies."""

    term: Term
    constraints: tuple[Constraint, ...] = ()
    adjustments: tuple[Callable[[Any], Any], ...] = ()
    leaf_hint: Any = None
    """The type, if it is one that was given to `register_leaf`."""


class Alternative(NamedTuple):
    variant: Variant
    layers: tuple[Options, ...]
    """What nested NewTypes and Annotated say on the way to it, outermost first."""


class Wrappers(NamedTuple):
    """A term without the references, aliases, NewTypes and notes around it, and what those said."""

    core: Term
    own: Options | None
    """From Annotated and NewTypes."""
    registered: Options | None
    """From the registration of a class or an alias, which counts at the root alone."""
    variant: Variant
    alternatives: Term | None


def unwrap(term: Term, terms: Terms) -> Wrappers:
    annotated: list[Options] = []
    newtypes: list[Options] = []
    others: list[Options] = []
    variant, alternatives = Variant(term), None
    seen: set[Term] = set()
    while term not in seen and variant.leaf_hint is None and alternatives is None:
        seen.add(term)
        if term.tag is not Tag.NOTED:
            term = terms.behind(term) or term
            continue
        notes, term = term.head, term.arguments[0]
        annotated += [note for note in notes if isinstance(note, Options)]
        variant = variant._replace(constraints=(*variant.constraints, *(n for n in notes if isinstance(n, Constraint))))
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
    own, registered = (reduce(Options.over, layers) if layers else None for layers in (annotated + newtypes, others))
    for layer in (own, registered):
        terms.names.namespace.update((layer and layer.namespace) or {})
    return Wrappers(term, own, registered, variant._replace(term=term), alternatives)


def alternatives_of(term: Term, terms: Terms) -> list[Alternative]:
    found: dict[Variant, Alternative] = {}
    refused: list[Variant] = []
    seen = set()
    pending = [Alternative(Variant(term), ())]
    while pending:
        outer, layers = pending.pop()
        if outer in seen:
            continue
        seen.add(outer)
        core, own, _, inner, listed = unwrap(outer.term, terms)
        constraints = tuple(dict.fromkeys(outer.constraints + inner.constraints))
        adjustments = tuple(dict.fromkeys(inner.adjustments + outer.adjustments))
        variant, layers = Variant(core, constraints, adjustments, inner.leaf_hint), (*layers, own) if own else layers
        members = [listed] if listed else None if inner.leaf_hint else _members(variant, terms)
        if members is not None:
            pending += [Alternative(variant._replace(term=member), layers) for member in reversed(members)]
        elif core.tag is not Tag.VALUE or inner.leaf_hint:
            found.setdefault(variant, Alternative(variant, layers))
        elif core.head is None or core.head is ABSENT:
            # As in pydantic, what is said of an Optional is said of its other members.
            found.setdefault(Variant(core), Alternative(Variant(core), layers))
        elif _allows(constraints, core):
            found.setdefault(variant._replace(constraints=()), Alternative(variant._replace(constraints=()), layers))
        else:
            refused.append(variant)
    if refused and not found:
        titles = ", ".join(each.title for each in refused[0].constraints)
        raise Unsupported(f"no member of {term.title} meets {titles}. Loosen the constraint.")
    return list(found.values())


def _allows(constraints: tuple[Constraint, ...], value: Term) -> bool:
    try:
        return all(holds(each, value.head) for each in constraints if each.kind != "allow_inf_nan")
    except Exception as error:
        raise Unsupported(f"a constraint does not suit {value.title} ({error}). Correct or remove it.") from None


def _members(variant: Variant, terms: Terms) -> list[Term] | None:
    """What a term stands for, or None if it is a constructor itself."""
    term, cls = variant.term, variant.term.head
    if term.tag is Tag.UNION:
        return list(term.arguments)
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
        if not cls.__members__ and not type.__subclasses__(cls):
            raise NoGenerator(term.title, "it has no members")
        return [terms.value(member) for member in cls] or [terms.union(map(terms.applied, type.__subclasses__(cls)))]
    if normal := normal_container(term, terms):
        return None if normal is term else [normal]
    if other := pydantic_v1.stand_in(cls):
        return [terms.of(other, Scope(None))]
    if leaf_factory(cls):
        return [terms.value(value) for value in among[0] if isinstance(value, cls)] if among else None
    if other := stand_in(cls):
        return [terms.of(other, Scope(None))]
    if stands_for_subclasses(cls) and (subclasses := list(concrete_subclasses(term, terms))):
        return [terms.union(subclasses)]
    return None


def without_overlaps(alternatives: list[Alternative], terms: Terms) -> Iterator[Alternative]:
    """Leave out what another member of the union gives as well, so that no value counts twice."""
    variants = [each.variant for each in alternatives]
    free = [each for each in variants if each == Variant(each.term) and each.term.tag is Tag.APPLIED]
    by_class: dict[int, list[Variant]] = {}
    for each in free:
        by_class.setdefault(id(each.term.head), []).append(each)
    dropped: set[Variant] = set()
    with_empty: set[type] = set()
    for variant, layers in alternatives:
        term = variant.term
        rivals = by_class.get(id(type(term.head) if term.tag is Tag.VALUE else term.head), [])
        if len(rivals) > _MOST_RIVALS:
            rivals = []
        if not variant.adjustments and not variant.leaf_hint:
            if any(other != variant and other not in dropped and _covers(other.term, term, terms) for other in rivals):
                dropped.add(variant)
                continue
            lengths = {kind: value for kind, value, _ in variant.constraints}
            if is_container(term) and term.tag is Tag.APPLIED and is_collection(term) and not lengths.get("min_length"):
                if term.head in with_empty and lengths.get("max_length") == 0:
                    continue
                if term.head in with_empty:
                    variant = variant._replace(constraints=(*variant.constraints, constraint("min_length", 1)))
                with_empty.add(term.head)
        yield Alternative(variant, layers)


def _covers(wide: Term, narrow: Term, terms: Terms) -> bool:
    if wide is narrow or narrow.tag is Tag.VALUE:
        return True
    if not is_container(wide):
        return False
    wide_parts, narrow_parts = ([each for each in term.arguments if each.head is not ...] for term in (wide, narrow))
    if wide.head is tuple and is_collection(wide):
        wide_parts *= len(narrow_parts)
    elif len(wide.arguments) != len(narrow.arguments) or is_collection(wide) != is_collection(narrow):
        return False
    try:
        return all(
            {each.variant for each in alternatives_of(small, terms)}
            <= {each.variant for each in alternatives_of(big, terms)}
            for big, small in zip(wide_parts, narrow_parts)
        )
    except Unsupported:
        return False
