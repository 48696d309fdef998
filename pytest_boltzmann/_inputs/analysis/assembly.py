"""Step 4: a Schema, with each constructor once for every set of options that it lies under."""

import itertools
import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import Any, NamedTuple

from ..._base.keys import Key, key_of, title_of
from ..._base.options import Options, closest
from ..._base.unsupported import Unsupported
from ..._model.specification.schema import UNKNOWN, Choice, Constructor, Form, Frequency, Kind, Schema
from ...errors import OptionError
from ..front_ends import Custom, is_opaque
from ..hints.names import Scope
from ..hints.overrides import Assignment
from ..hints.terms import Tag, Term
from ..readers.records import Field
from .defaults import keys_of_default, spelling_of, unset_form
from .survey import Survey
from .variants import Variant, Variants, variants_of

_END = Constructor(Form(Kind.END, None, list, type(None)), "end", "end", "", 0)
_NAMED_BY_THEIR_VALUE = (type(None), int, float, str, bytes, Enum, type)


class _Context(NamedTuple):
    """The options that hold at a place in the type."""

    weights: frozenset[tuple[Key, int]]
    frequencies: frozenset[Frequency]
    regions: frozenset[int]
    balanced: bool | None


@dataclass(frozen=True)
class _Unset:
    """A field that is left at its default."""

    keys: tuple[Key, ...]
    spelling: str | None
    default: object = field(compare=False)


class Assembly:
    def __init__(self, survey: Survey, own: Options, options: Options, with_defaults: bool) -> None:
        """`own` are the options that the hint brings along, and `options` all that hold at the root."""
        self._survey, self._own, self._options = survey, own, options
        self._with_defaults = with_defaults
        self._regions: dict[Options, int] = {}
        self._root_context = self._entered(_Context(frozenset(), frozenset(), frozenset(), None), options, 0)
        self._choices: list[Choice] = []
        self._choice_numbers: dict[tuple[Term, _Context, bool, bool, _Unset | None], int] = {}
        self._equal_choices: dict[object, int] = {}
        self._labels: dict[tuple[Variant | _Unset, _Context, bool], int] = {}
        self._requests: list[tuple[Variant | _Unset, _Context, bool]] = []
        self._tables: dict[_Context, tuple[dict[Key, int], dict[Key, Frequency]]] = {}

    def schema(self, members: Mapping[Assignment, Term]) -> Schema:
        """`members` are those of the root, if it is a union over the assignments of its type variables."""
        self._choice(self._survey.root, self._root_context, is_root=True)
        constructors = [_END, *(self._constructor(*request) for request in self._requests)]
        self._tell_namesakes_apart(constructors, has_variables=bool(members))
        keys = frozenset(key for each in constructors for key in (each.form.key, each.form.family) if key)
        schema = Schema(tuple(self._choices), tuple(constructors), keys, self._find, self._type_variables(members))
        for layer in self._regions:
            refuse_unknown_keys(layer, keys, self._survey.title)
        return schema

    def _type_variables(self, members: Mapping[Assignment, Term]) -> dict[int, dict[object, set[str]]]:
        variants = self._survey.variants(self._survey.root)
        labels = {(each.term, each.overrides): label for each, label in zip(variants, self._choices[0].alternatives)}
        allowed: dict[int, dict[object, set[str]]] = {}
        for assignment, member in members.items():
            for variant in variants_of(member, self._survey.terms):
                if label := labels.get((variant.term, variant.overrides)):
                    for variable, constraint in assignment:
                        allowed.setdefault(label, {}).setdefault(variable.head, set()).add(constraint.name)
        return allowed

    def _tell_namesakes_apart(self, constructors: list[Constructor], *, has_variables: bool) -> None:
        """Two lambdas or two OneOfs in one union have the same name, so they are numbered as they are written.

        So are literal values that print alike, and the copies of the root for each assignment of its type variables.
        """
        neighbours: dict[int, list[Choice]] = defaultdict(list)
        for choice in self._choices:
            for label in choice.alternatives:
                neighbours[label].append(choice)
        for choice in self._choices:
            taken: set[str] = set()
            for label in choice.alternatives:
                variant = self._requests[label - 1][0]
                name = constructors[label].name
                is_a_copy = has_variables and choice is self._choices[0]
                is_numbered = is_a_copy or (isinstance(variant, Variant) and _may_have_namesakes(variant.term))
                if is_numbered and name in taken:
                    # The new name must be free in every union that offers the constructor.
                    rivals = {constructors[rival].name for union in neighbours[label] for rival in union.alternatives}
                    numbered = (f"{name} #{number}" for number in itertools.count(2))
                    free_name = next(candidate for candidate in numbered if candidate not in rivals)
                    constructors[label] = constructors[label]._replace(name=free_name)
                taken.add(constructors[label].name)

    def _entered(self, context: _Context, layer: Options, region: int) -> _Context:
        own = {
            key: Frequency(key, value, region, layer.mean_size if region else None) for key, value in layer.frequencies
        }
        # An enum class also overrides what was said of its members farther out.
        named = dict(layer.weights)
        weights = {key: weight for key, weight in context.weights if key_of(key[0]) not in named} | named
        return _Context(
            frozenset(weights.items()),
            frozenset([*(each for each in context.frequencies if each.key not in own), *own.values()]),
            context.regions | {region} if own and region else context.regions,
            context.balanced if layer.balanced is None else layer.balanced,
        )

    def _label(self, what: Variant | _Unset, context: _Context, is_lone_key: bool = False) -> int:
        wanted = what, self._root_context if context == self._root_context else context, is_lone_key
        if wanted not in self._labels:
            self._requests.append(wanted)
            self._labels[wanted] = len(self._requests)
        return self._labels[wanted]

    def _choice(
        self, term: Term, context: _Context, *, is_key: bool = False, is_root: bool = False, unset: _Unset | None = None
    ) -> int:
        request = term, context, is_key, is_root, unset
        if request in self._choice_numbers:
            return self._choice_numbers[request]
        variants = self._survey.variants(term)
        # It comes first, so that it wins a tie for the smallest value.
        labels, depths = ([self._label(unset, context)], [math.inf]) if unset else ([], [])
        for variant, layers in variants.items():
            inner = context
            for layer in layers:
                # The root's own options hold already, also where the type recurs.
                if inner is not self._root_context or layer != self._own:
                    inner = self._entered(inner, layer, self._regions.setdefault(layer, len(self._regions) + 1))
            if inner.balanced is None and isinstance(variant.term.head, Custom) and variant.term.head.is_balanced:
                inner = inner._replace(balanced=True)
            limits = [layer.max_depth for layer in (*layers, *[self._options] * is_root)]
            depths.append(min(filter(None, limits), default=math.inf))
            is_lone_key = is_key and len(variants) == 1 and self._survey.made(variant)[0].leaf is not None
            labels.append(self._label(variant, inner, is_lone_key))
        content = tuple(labels), tuple(depths)
        if content not in self._equal_choices:
            self._equal_choices[content] = len(self._choices)
            title = self._survey.title if is_root else term.title
            self._choices.append(Choice(title, self._survey.where[term], *content, is_any=_is_any(variants)))
        return self._choice_numbers.setdefault(request, self._equal_choices[content])

    def _unset(self, given: Field, form: Form, context: _Context) -> _Unset | None:
        if not (self._with_defaults and given.has_default and form.make_with_defaults) or given.passing == "position":
            return None
        options = self._options
        excluded = {each.key for each in context.frequencies if not each.value}
        is_bounded = options.max_depth is not None or options.max_size is not None
        is_strict = bool(options.overrides) or (given.default is UNKNOWN and (is_bounded or bool(excluded)))
        keys = keys_of_default(given, self._survey, is_strict=is_strict)
        if (
            keys is None
            or any({key, key_of(key[0])} & excluded for key in keys)
            or (options.max_depth and len(keys) > 1)
        ):
            return None
        spelling = spelling_of(given.default)
        return _Unset(tuple(keys), spelling, given.default)

    def _constructor(self, variant: Variant | _Unset, context: _Context, is_lone_key: bool) -> Constructor:
        if context not in self._tables:
            self._tables[context] = dict(context.weights), {each.key: each for each in context.frequencies}
        weights, frequencies = self._tables[context]
        if isinstance(variant, _Unset):
            weight = sum(weights.get(key, weights.get(key_of(key[0]), 1)) for key in variant.keys)
            form = unset_form(variant.default)
            return Constructor(form, "unset", "unset", "", weight, regions=context.regions, is_unset=True)
        form, kept = self._survey.made(variant)
        keys = [key for key in (form.key, form.family) if key]
        unsets = [self._unset(each, form, context) for each in kept]
        if form.make_with_defaults and any(unsets):
            form = form._replace(make=form.make_with_defaults)
        fields = tuple(
            self._choice(each.term, context, is_key=form.distinct and not place, unset=unset)
            for place, (each, unset) in enumerate(zip(kept, unsets))
        )
        first_key = self._choices[fields[0]].alternatives[:1] if form.distinct else ()
        written = [each.title for each in variant.constraints if not each.is_implied]
        return Constructor(
            form,
            " ".join([variant.term.name, *written]).strip() or "None",
            variant.term.title,
            self._survey.where[variant],
            next((weights[key] for key in keys if key in weights), int(bool(keys))),
            fields,
            tuple(frequencies[key] for key in keys if key in frequencies),
            context.regions,
            bool(context.balanced),
            is_lone_key,
            any(self._requests[label - 1][2] for label in first_key),
            tuple(each.name for each in kept),
            tuple(
                spelling_of(each.default) if each.has_default and each.passing != "position" else None for each in kept
            ),
            holds_any=form.kind is Kind.COLLECTION and self._choices[fields[-1]].is_any,
        )

    def _find(self, hint: object) -> list[tuple[int, list[int]]]:
        terms = self._survey.terms
        try:
            variants = variants_of(terms.of(hint, Scope(None)), terms)
        except Unsupported:
            return []
        layers = {variant.term: layers for variant, layers in variants.items()}
        fits = []
        for (term, *_, unset), number in self._choice_numbers.items():
            labels = self._choices[number].alternatives[unset is not None :]
            offered = zip(labels, self._survey.variants(term).items())
            chosen = [(label, variant.term, own) for label, (variant, own) in offered if variant.term in layers]
            if len({term for _, term, _ in chosen}) == len(layers):
                other_options = any(own != layers[term] for _, term, own in chosen)
                spare = len(self._choices[number].alternatives) - len(chosen)
                fits.append((other_options, spare, number, [label for label, _, _ in chosen]))
        return [(number, labels) for _, _, number, labels in sorted(fits)]


def _may_have_namesakes(term: Term) -> bool:
    if term.tag is Tag.VALUE:
        return not isinstance(term.head, _NAMED_BY_THEIR_VALUE)
    # A term has a detail if it holds a function whose type variables were substituted.
    return is_opaque(term) or bool(term.detail)


def _is_any(variants: Variants) -> bool:
    """Only `Any` offers a list and a dict of itself beside a float."""
    heads = {each.term.head for each in variants if each.term.arguments and each.term.arguments[-1].head is Any}
    return heads >= {list, dict} and any(each.term.head is float for each in variants)


def refuse_unknown_keys(options: Options, keys: frozenset[Key], where: str) -> None:
    for key in options.keys:
        if key not in keys:
            name, known = title_of(key[1]), sorted({title_of(each[1]) for each in keys})
            hint = closest(name, known)
            if isinstance(key[1], str) and key[1] in known:
                hint = f"Pass {key[1]} itself, not its name."
            raise OptionError(
                f"{where}: {name} is in weights or frequencies, but is no constructor of this type. {hint}"
            )
