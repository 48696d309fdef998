"""Step 4: a Schema, with each constructor once for every set of options that it lies under."""

import math
from typing import NamedTuple

from ...errors import OptionError, UnsupportedTypeError
from ...grammar.graphs import reachable
from ...grammar.schema import Choice, Constructor, Form, Frequency, Kind, Schema
from ...options import Options, closest
from ...shared.keys import Key, title_of
from ...shared.unsupported import Unsupported
from ..hints.names import Scope
from ..hints.terms import Term
from .survey import Survey
from .variants import Variant, variants_of

_END = Constructor(Form(Kind.END, None, list, type(None)), "end", "end", "", 0)


class _Context(NamedTuple):
    """The options that hold at a place in the type."""

    weights: frozenset[tuple[Key, int]]
    frequencies: frozenset[Frequency]
    regions: frozenset[int]
    balanced: bool


class Assembly:
    def __init__(self, survey: Survey, own: Options, options: Options) -> None:
        """`own` are the options that the hint brings along, and `options` all that hold at the root."""
        self._survey, self._own, self._options = survey, own, options
        self._regions: dict[Options, int] = {}
        self._root_context = self._entered(_Context(frozenset(), frozenset(), frozenset(), False), options, 0)
        self._choices: list[Choice] = []
        self._choice_numbers: dict[tuple[Term, _Context, bool, bool], int] = {}
        self._equal_choices: dict[object, int] = {}
        self._labels: dict[tuple[Variant, _Context, bool], int] = {}
        self._requests: list[tuple[Variant, _Context, bool]] = []
        self._tables: dict[_Context, tuple[dict[Key, int], dict[Key, Frequency]]] = {}

    def schema(self) -> Schema:
        self._choice(self._survey.root, self._root_context, is_root=True)
        constructors = [_END, *(self._constructor(*request) for request in self._requests)]
        keys = frozenset(key for each in constructors for key in (each.form.key, each.form.family) if key)
        schema = Schema(tuple(self._choices), tuple(constructors), keys, self._find)
        for layer in self._regions:
            refuse_unknown_keys(layer, keys, self._survey.title)
        _refuse_unhashable_keys(schema)
        return schema

    def _entered(self, context: _Context, layer: Options, region: int) -> _Context:
        own = {
            key: Frequency(key, value, region, layer.mean_size if region else None) for key, value in layer.frequencies
        }
        # An enum class also overrides what was said of its members farther out.
        named = dict(layer.weights)
        weights = {key: weight for key, weight in context.weights if (type(key[0]), key[0]) not in named} | named
        return _Context(
            frozenset(weights.items()),
            frozenset([*(each for each in context.frequencies if each.key not in own), *own.values()]),
            context.regions | {region} if own and region else context.regions,
            context.balanced if layer.balanced is None else layer.balanced,
        )

    def _choice(self, term: Term, context: _Context, *, is_key: bool = False, is_root: bool = False) -> int:
        request = term, context, is_key, is_root
        if request in self._choice_numbers:
            return self._choice_numbers[request]
        variants = self._survey.variants[term]
        labels, depths = [], []
        for variant, layers in variants.items():
            inner = context
            for layer in layers:
                # The root's own options hold already, also where the type recurs.
                if inner is not self._root_context or layer != self._own:
                    inner = self._entered(inner, layer, self._regions.setdefault(layer, len(self._regions) + 1))
            limits = [layer.max_depth for layer in (*layers, *[self._options] * is_root)]
            depths.append(min(filter(None, limits), default=math.inf))
            is_lone_key = is_key and len(variants) == 1 and self._survey.made(variant)[0].leaf is not None
            wanted = variant, self._root_context if inner == self._root_context else inner, is_lone_key
            if wanted not in self._labels:
                self._requests.append(wanted)
                self._labels[wanted] = len(self._requests)
            labels.append(self._labels[wanted])
        content = tuple(labels), tuple(depths)
        if content not in self._equal_choices:
            self._equal_choices[content] = len(self._choices)
            self._choices.append(
                Choice(self._survey.title if is_root else term.title, self._survey.where[term], *content)
            )
        return self._choice_numbers.setdefault(request, self._equal_choices[content])

    def _constructor(self, variant: Variant, context: _Context, is_lone_key: bool) -> Constructor:
        form, kept = self._survey.made(variant)
        if context not in self._tables:
            self._tables[context] = dict(context.weights), {each.key: each for each in context.frequencies}
        weights, frequencies = self._tables[context]
        keys = [key for key in (form.key, form.family) if key]
        fields = tuple(
            self._choice(field.term, context, is_key=form.distinct and not place) for place, field in enumerate(kept)
        )
        first_key = self._choices[fields[0]].alternatives[:1] if form.distinct else ()
        return Constructor(
            form,
            " ".join([variant.term.name, *(each.title for each in variant.constraints)]).strip() or "None",
            variant.term.title,
            self._survey.where[variant],
            next((weights[key] for key in keys if key in weights), int(bool(keys))),
            fields,
            tuple(frequencies[key] for key in keys if key in frequencies),
            context.regions,
            context.balanced,
            is_lone_key,
            any(self._requests[label - 1][2] for label in first_key),
        )

    def _find(self, hint: object) -> list[tuple[int, list[int]]]:
        terms = self._survey.terms
        try:
            variants = variants_of(terms.of(hint, Scope(None)), terms)
        except Unsupported:
            return []
        layers = {variant.term: layers for variant, layers in variants.items()}
        fits = []
        for (term, *_), number in self._choice_numbers.items():
            offered = zip(self._choices[number].alternatives, self._survey.variants[term].items())
            chosen = [(label, variant.term, own) for label, (variant, own) in offered if variant.term in layers]
            if len({term for _, term, _ in chosen}) == len(layers):
                other_options = any(own != layers[term] for _, term, own in chosen)
                spare = len(self._choices[number].alternatives) - len(chosen)
                fits.append((other_options, spare, number, [label for label, _, _ in chosen]))
        return [(number, labels) for _, _, number, labels in sorted(fits)]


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


def _refuse_unhashable_keys(schema: Schema) -> None:
    constructors = schema.constructors

    def hashed(label: int) -> list[int]:
        if not label:
            return [
                key
                for each in constructors
                if each.form.distinct
                for key in schema.choices[each.fields[0]].alternatives
            ]
        fields = constructors[label].fields if constructors[label].form.hashes_parts else ()
        return [part for field in fields for part in schema.choices[field].alternatives]

    for label in reachable(0, hashed):
        if not constructors[label].form.hashable:
            raise UnsupportedTypeError(
                f"{constructors[label].where}: {constructors[label].title} is not hashable, "
                "so it cannot be in a dict's key or a set's member. Use a tuple, a frozenset or a frozen class."
            )
