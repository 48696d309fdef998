"""Step 1: the constructors that a type's values may start with: unions, aliases, enums and base classes opened up."""

import enum
from collections import abc
from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

from ...grammar.schema import ABSENT
from ...leaves.catalogue import flag_members, flags
from ...options import Options
from ...registry import Registration, registration_of
from ...shared.constraints import Constraint, holds
from ...shared.unsupported import NoGenerator, Unsupported
from ..hints.names import Scope
from ..hints.terms import Registered, Tag, Term, Terms
from ..readers.containers import normal_container
from ..readers.kinds import leaf_of, stand_in
from .subclasses import concrete_subclasses, stands_for_subclasses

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


def variants_of(term: Term, terms: Terms) -> Variants:
    found: Variants = {}
    refused: list[Variant] = []
    seen = set()
    pending: list[tuple[Variant, tuple[Options, ...]]] = [(Variant(term), ())]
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
            pending += [(variant._replace(term=member), layers) for member in reversed(members)]
        elif core.tag is not Tag.VALUE or inner.leaf_hint:
            found.setdefault(variant, layers)
        elif core.head is None or core.head is ABSENT:
            # As in pydantic, what is said of an Optional is said of its other members.
            found.setdefault(Variant(core), layers)
        elif _allows(constraints, core):
            found.setdefault(variant._replace(constraints=()), layers)
        else:
            refused.append(variant)
    if refused and not found:
        titles = ", ".join(each.title for each in refused[0].constraints)
        raise Unsupported(f"no member of {term.title} meets {titles}. Loosen the constraint.")
    return found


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
    if other := stand_in(cls):
        return [terms.of(other, Scope(None))]
    if leaf_of(cls):
        return [terms.value(value) for value in among[0] if isinstance(value, cls)] if among else None
    if stands_for_subclasses(cls) and (subclasses := list(concrete_subclasses(term, terms))):
        return [terms.union(subclasses)]
    return None
