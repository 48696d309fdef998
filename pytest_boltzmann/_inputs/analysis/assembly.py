"""Turns a survey into a schema: it applies the options, and replaces terms and variants by numbers.

A term becomes a choice, and a variant becomes a constructor, once for each set of local options that it is met under.
Choices and constructors refer to each other in circles, so a constructor gets its label before it is made:

1. The choice of the root is made. It reserves a label for each of its variants.
2. The constructor of each reserved label is made in turn. It needs the choices of its fields, which may reserve more.
3. That ends when every label has its constructor.
"""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from ..._base.keys import Key, title_of
from ..._base.options import Options, closest
from ..._base.unsupported import Unsupported
from ..._model.specification.schema import Choice, Constructor, Form, Frequency, Kind, Schema
from ...errors import OptionError
from ..front_ends import FrontEndHead
from ..hints.names import Scope
from ..hints.overrides import Assignment
from ..hints.terms import Term
from ..readers.records import Field
from .defaults import Unset, spelling_of, unset_alternative
from .local_options import ROOT_REGION, LocalOptions, key_of_class
from .namesakes import may_have_namesakes, number_namesakes
from .survey import Survey
from .variants import OptionLayers, Variant, Variants, variants_of

_END = Constructor(Form(Kind.END, None, list, type(None)), name="end", title="end", where="", weight=0)
# The weight of a constructor that `weights` does not name.
_DEFAULT_WEIGHT = 1


class _ConstructorRequest(NamedTuple):
    """All that a constructor is made from. Requests that are equal get one label."""

    source: Variant | Unset
    local: LocalOptions
    is_lone_key: bool = False
    """Whether it is a leaf that is the only alternative for the key of a dict or a set."""


class _ChoiceRequest(NamedTuple):
    """All that a choice is made from."""

    term: Term
    local: LocalOptions
    is_key: bool = False
    """Whether it is the key of a dict or the element of a set."""
    is_root: bool = False
    unset: Unset | None = None
    """The further alternative of a field that may be left at its default."""


class _Fit(NamedTuple):
    """A choice that offers all the constructors of some hint. The closest fit sorts first."""

    has_other_options: bool
    spare_alternatives: int
    choice: int
    labels: list[int]


class Assembly:
    """The state of making one schema. Call `schema` once."""

    def __init__(self, survey: Survey, own: Options, options: Options, with_defaults: bool) -> None:
        """`own` are the options that the hint brings along, and `options` all that hold at the root.

        With `with_defaults`, a field that has a default may be left unset.
        """
        self._survey = survey
        self._own = own
        self._options = options
        self._with_defaults = with_defaults
        self._root_local = LocalOptions().below(options, ROOT_REGION)
        self._regions: dict[Options, int] = {}
        """The number of each nested layer of options."""

        self._choices: list[Choice] = []
        self._choice_by_request: dict[_ChoiceRequest, int] = {}
        self._choice_by_content: dict[tuple[tuple[int, ...], tuple[float, ...]], int] = {}
        """The number of a choice, by its labels and their depths. Many requests give the same choice."""

        self._labels: dict[_ConstructorRequest, int] = {}
        self._requests: dict[int, _ConstructorRequest] = {}
        """The other way round. The labels start at 1, since 0 is `END`."""

        # The sets of each `LocalOptions`, as dicts for looking up.
        self._weights: dict[LocalOptions, dict[Key, int]] = {}
        self._frequencies: dict[LocalOptions, dict[Key, Frequency]] = {}

    def schema(self, root_copies: Mapping[Assignment, Term]) -> Schema:
        """`root_copies` are the members of the root, if it is a union over the assignments of its type variables."""
        self._choice(_ChoiceRequest(self._survey.root, self._root_local, is_root=True))
        constructors = [_END]
        # Making a constructor may reserve more labels.
        while len(constructors) in self._requests:
            next_label = len(constructors)
            constructors.append(self._constructor(self._requests[next_label]))

        ambiguous = set()
        for label, request in self._requests.items():
            if isinstance(request.source, Variant) and may_have_namesakes(request.source.term):
                ambiguous.add(label)
        number_namesakes(constructors, self._choices, ambiguous, root_has_copies=bool(root_copies))

        keys: set[Key] = set()
        for constructor in constructors:
            keys.update(_keys_of(constructor.form))
        type_variables = self._type_variables(root_copies)
        schema = Schema(tuple(self._choices), tuple(constructors), frozenset(keys), self._find, type_variables)
        for layer in self._regions:
            refuse_unknown_keys(layer, schema.keys, self._survey.title)
        return schema

    def _label(self, request: _ConstructorRequest) -> int:
        """Gives the label of a constructor, and reserves one if the request is new."""
        if request.local == self._root_local:
            # `_local_options_of` knows the root's options by their identity.
            request = request._replace(local=self._root_local)
        if request not in self._labels:
            label = len(self._labels) + 1
            self._labels[request] = label
            self._requests[label] = request
        return self._labels[request]

    def _choice(self, request: _ChoiceRequest) -> int:
        """Gives the number of a choice, and makes the choice if it is new."""
        if request in self._choice_by_request:
            return self._choice_by_request[request]

        labels: list[int] = []
        max_depths: list[float] = []
        if request.unset:
            # It comes first, so that it wins a tie for the smallest value.
            labels.append(self._label(_ConstructorRequest(request.unset, request.local)))
            max_depths.append(math.inf)
        variants = self._survey.variants(request.term)
        for variant, layers in variants.items():
            local = self._local_options_of(variant, layers, request.local)
            is_lone_key = request.is_key and len(variants) == 1 and self._survey.made(variant).form.leaf is not None
            labels.append(self._label(_ConstructorRequest(variant, local, is_lone_key)))
            max_depths.append(self._max_depth(layers, is_root=request.is_root))

        content = (tuple(labels), tuple(max_depths))
        if content not in self._choice_by_content:
            self._choice_by_content[content] = len(self._choices)
            title = self._survey.title if request.is_root else request.term.title
            where = self._survey.where[request.term]
            self._choices.append(Choice(title, where, tuple(labels), tuple(max_depths), is_any=_is_any(variants)))
        number = self._choice_by_content[content]
        self._choice_by_request[request] = number
        return number

    def _local_options_of(self, variant: Variant, layers: OptionLayers, local: LocalOptions) -> LocalOptions:
        """Gives the options that hold for a variant, from those around it and the layers on the way to it."""
        for layer in layers:
            if local is self._root_local and layer == self._own:
                # The root's own options hold already, also where the type recurs.
                continue
            region = self._regions.setdefault(layer, len(self._regions) + 1)
            local = local.below(layer, region)
        head = variant.term.head
        if local.balanced is None and isinstance(head, FrontEndHead) and head.is_balanced:
            local = local._replace(balanced=True)
        return local

    def _max_depth(self, layers: OptionLayers, *, is_root: bool) -> float:
        if is_root:
            layers += (self._options,)
        return min((layer.max_depth for layer in layers if layer.max_depth), default=math.inf)

    def _constructor(self, request: _ConstructorRequest) -> Constructor:
        local = request.local
        if local not in self._weights:
            self._weights[local] = dict(local.weights)
            self._frequencies[local] = {frequency.key: frequency for frequency in local.frequencies}
        if isinstance(request.source, Unset):
            return self._constructor_of_unset(request.source, local)
        return self._constructor_of_variant(request.source, local, request.is_lone_key)

    def _constructor_of_unset(self, unset: Unset, local: LocalOptions) -> Constructor:
        """Its weight is the size of the default that it stands for."""
        weights = self._weights[local]
        size = 0
        for key in unset.keys:
            weight_of_class = weights.get(key_of_class(key), _DEFAULT_WEIGHT)
            size += weights.get(key, weight_of_class)
        return Constructor(
            unset.form(), name="unset", title="unset", where="", weight=size, regions=local.regions, is_unset=True
        )

    def _constructor_of_variant(self, variant: Variant, local: LocalOptions, is_lone_key: bool) -> Constructor:
        form, fields = self._survey.made(variant)
        unsets = [self._unset(field, form, local) for field in fields]
        if form.make_with_defaults and any(unsets):
            form = form._replace(make=form.make_with_defaults)

        choices = []
        for position, (field, unset) in enumerate(zip(fields, unsets)):
            is_key = form.distinct and position == 0
            choices.append(self._choice(_ChoiceRequest(field.term, local, is_key=is_key, unset=unset)))
        has_lone_keys = False
        if form.distinct:
            key_labels = self._choices[choices[0]].alternatives
            has_lone_keys = bool(key_labels) and self._requests[key_labels[0]].is_lone_key

        frequencies = self._frequencies[local]
        return Constructor(
            form,
            name=_name_of(variant),
            title=variant.term.title,
            where=self._survey.where[variant],
            weight=_weight_of(form, self._weights[local]),
            fields=tuple(choices),
            frequencies=tuple(frequencies[key] for key in _keys_of(form) if key in frequencies),
            regions=local.regions,
            balanced=bool(local.balanced),
            is_lone_key=is_lone_key,
            has_lone_keys=has_lone_keys,
            field_names=tuple(field.name for field in fields),
            defaults=tuple(spelling_of(field.default) if field.may_be_omitted else None for field in fields),
            holds_any=form.kind is Kind.COLLECTION and self._choices[choices[-1]].is_any,
        )

    def _unset(self, field: Field, form: Form, local: LocalOptions) -> Unset | None:
        """Gives the alternative of leaving a field at its default, if the field has that."""
        if self._with_defaults and field.may_be_omitted and form.make_with_defaults:
            return unset_alternative(field, self._survey, self._options, local)
        return None

    def _type_variables(self, root_copies: Mapping[Assignment, Term]) -> dict[int, dict[object, set[str]]]:
        """Gives `Schema.type_variables`: for each label of the root, the types that each TypeVar may have under it."""
        root_variants = self._survey.variants(self._survey.root)
        root_labels = self._choices[0].alternatives
        labels = {(variant.term, variant.overrides): label for variant, label in zip(root_variants, root_labels)}
        type_variables: dict[int, dict[object, set[str]]] = {}
        for assignment, root_copy in root_copies.items():
            for variant in variants_of(root_copy, self._survey.terms):
                label = labels.get((variant.term, variant.overrides))
                if label is None:
                    continue
                names_by_variable = type_variables.setdefault(label, {})
                for variable, constraint in assignment:
                    names_by_variable.setdefault(variable.head, set()).add(constraint.name)
        return type_variables

    def _find(self, hint: object) -> list[tuple[int, list[int]]]:
        """Serves as `Schema.find`. Gives each choice that offers all of a hint's constructors, with their labels."""
        terms = self._survey.terms
        try:
            variants = variants_of(terms.of(hint, Scope(None)), terms)
        except Unsupported:
            return []
        wanted = {variant.term: layers for variant, layers in variants.items()}
        fits = []
        for request, number in self._choice_by_request.items():
            if fit := self._fit(wanted, request, number):
                fits.append(fit)
        return [(fit.choice, fit.labels) for fit in sorted(fits)]

    def _fit(self, wanted: Mapping[Term, OptionLayers], request: _ChoiceRequest, number: int) -> _Fit | None:
        """Says how well a choice fits the wanted terms, or gives None if it lacks one of them."""
        alternatives = self._choices[number].alternatives
        labels_of_variants = alternatives[1:] if request.unset else alternatives
        labels = []
        offered_terms = set()
        has_other_options = False
        for label, (variant, layers) in zip(labels_of_variants, self._survey.variants(request.term).items()):
            if variant.term in wanted:
                labels.append(label)
                offered_terms.add(variant.term)
                if layers != wanted[variant.term]:
                    has_other_options = True
        if len(offered_terms) < len(wanted):
            return None
        return _Fit(has_other_options, len(alternatives) - len(labels), number, labels)


def _keys_of(form: Form) -> list[Key]:
    """Gives the keys by which `weights` and `frequencies` may name a constructor. The more specific comes first."""
    return [key for key in (form.key, form.family) if key]


def _weight_of(form: Form, weights: Mapping[Key, int]) -> int:
    keys = _keys_of(form)
    if not keys:
        # What cannot be named, such as a key that is left out, has no size.
        return 0
    for key in keys:
        if key in weights:
            return weights[key]
    return _DEFAULT_WEIGHT


def _name_of(variant: Variant) -> str:
    """Gives the name of a constructor in saved failures: that of its term, and the constraints that were written."""
    titles = [constraint.title for constraint in variant.constraints if not constraint.is_implied]
    name = " ".join([variant.term.name, *titles]).strip()
    # The term of None has an empty name, so that it sorts first.
    return name or "None"


def _is_any(variants: Variants) -> bool:
    """Whether these are the variants of `Any`. Only that offers a list and a dict of `Any` beside a float."""
    terms = [variant.term for variant in variants]
    containers_of_any = {term.head for term in terms if term.arguments and term.arguments[-1].head is Any}
    return containers_of_any >= {list, dict} and any(term.head is float for term in terms)


def refuse_unknown_keys(options: Options, keys: frozenset[Key], where: str) -> None:
    """Raises `OptionError` if `weights` or `frequencies` names something that is not among the keys of a schema."""
    for key in options.keys:
        if key in keys:
            continue
        _, constructor = key
        title = title_of(constructor)
        known_titles = sorted({title_of(known) for _, known in keys})
        if isinstance(constructor, str) and constructor in known_titles:
            advice = f"Pass {constructor} itself, not its name."
        else:
            advice = closest(title, known_titles)
        raise OptionError(
            f"{where}: {title} is in weights or frequencies, but is no constructor of this type. {advice}"
        )
