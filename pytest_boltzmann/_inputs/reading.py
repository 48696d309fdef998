"""The way into `_inputs`: from a type hint and options to a schema.

    schema = Reading(list[int], globals(), Options()).schema()

Making a `Reading` turns the hint into a term, settles the options of the root, surveys all that the type holds, and
raises if it cannot be generated. `schema` then numbers the result. The engine keeps the reading, since it may want a
second schema of the same type.
"""

from collections.abc import Iterable, Mapping
from typing import Annotated, Any, get_args, get_origin

from .._base.keys import shortened, title_of
from .._base.options import Options, closest
from .._base.unsupported import Unsupported
from .._model.specification.schema import Schema
from ..errors import OptionError, UnsupportedTypeError
from .analysis.assembly import Assembly, refuse_unknown_keys
from .analysis.complaints import complain
from .analysis.survey import Survey
from .analysis.unwrapping import Unwrapped
from .analysis.wrapping import with_wrappers
from .front_ends import FrontEndHead
from .hints.conversion import term_of_hint
from .hints.names import Scope
from .hints.overrides import Assignment, Overrides, overridable_of
from .hints.terms import Term, Terms
from .hints.type_variables import assignments


class Reading:
    """A hint that has been understood, with all the types that it holds."""

    def __init__(
        self, hint: object, caller: Mapping[str, Any], given: Options, defaults: Options | None = None
    ) -> None:
        """`caller` has the global names of the module that wrote the hint.

        `given` are the options that came with the hint as keywords. Of `defaults`, only `explore` and `overrides` are
        used, and only where nothing else sets them.
        """
        terms = Terms(caller, term_of_hint)
        terms.names.namespace.update(given.namespace or {})
        terms.hints_alone = bool(given.hints_alone)
        self._terms = terms

        alias = _name_of_alias(hint, caller)
        try:
            root = terms.of(hint, Scope(None))
            unwrapped = Unwrapped(root, terms, Overrides())
            self.own = unwrapped.own_options or Options()
            """The options that the hint brings along, in Annotated or as a NewType."""
            self._registered = unwrapped.registered_options or Options()
            self.options = self.own.over(given).over(self._registered).over(_used_for_reading(defaults))
            """All the options that hold at the root."""
            overrides = Overrides().with_more(self.options.overrides, terms)
        except Unsupported as failure:
            raise UnsupportedTypeError(f"{alias or _title_without_a_term(hint)}: {failure}") from None
        terms.explores = bool(self.options.explore)
        self._title = alias or root.title

        self._survey = with_wrappers(Survey(overrides.over(root, terms), self._title, terms))
        # Only the survey shows which TypeVars with constraints the type holds. If there are any, it is done again.
        self._root_copies: dict[Assignment, Term] = {}
        for assignment in assignments(terms):
            self._root_copies[assignment] = overrides._replace(assignment=assignment).over(root, terms)
        if self._root_copies:
            self._survey = Survey(terms.union(self._root_copies.values(), ordered=True), self._title, terms)

        complain(self._survey)
        refuse_unused_overrides(self.own, [self], self._title)

    def schema(self, *, with_defaults: bool = False) -> Schema:
        """Gives the schema. With `with_defaults` or under `explore`, a field that has a default may be left unset."""
        assembly = Assembly(self._survey, self.own, self.options, with_defaults or self._terms.explores)
        schema = assembly.schema(self._root_copies)
        # The given options may be meant for several hints, so their keys are left to the caller to check.
        for layer in (self.own, self._registered):
            refuse_unknown_keys(layer, schema.keys, self._title)
        return schema

    @property
    def leaves_parts_out(self) -> bool:
        """Whether a member of a union or a field with a default cannot be generated."""
        return bool(self._survey.impossible)

    @property
    def overridable_names(self) -> set[str]:
        """The names of the rules and terminals of the grammars in the type."""
        return self._terms.overridable_names

    @property
    def default_size(self) -> float | None:
        """The mean size that suits the type, if a front end at its root knows of one."""
        heads = [variant.term.head for variant in self._survey.variants(self._survey.root)]
        sizes = [head.mean_size for head in heads if isinstance(head, FrontEndHead) and head.mean_size]
        return max(sizes, default=None)

    def has_overridden(self, key: object) -> bool:
        """Whether this key of `overrides` has replaced anything in the type."""
        return overridable_of(key, self._terms) in self._terms.overridden

    def fields_of(self, cls: type) -> list[str]:
        """Gives the names of the fields of a class and of its subclasses, as far as those occur in the type."""
        names = []
        for recipe in self._survey.recipes.values():
            if cls in recipe.lineage:
                names += [field.name for field in recipe.fields]
        return names


def _used_for_reading(defaults: Options | None) -> Options:
    if defaults is None:
        return Options()
    return Options(explore=defaults.explore, overrides=defaults.overrides)


def _without_metadata(hint: object) -> object:
    if get_origin(hint) is Annotated:
        return get_args(hint)[0]
    return hint


def _name_of_alias(hint: object, caller: Mapping[str, Any]) -> str | None:
    """Gives the name under which the caller holds the hint, as `Tree` for `Tree = Leaf | Fork`. Messages use that."""
    for spelling in (hint, _without_metadata(hint)):
        if isinstance(spelling, type | str):
            # It has a name of its own.
            continue
        for name, value in caller.items():
            if value is spelling and name[0].isupper():
                return name
    return None


def _title_without_a_term(hint: object) -> str:
    """Gives a title for a hint that could not be read. Its repr is avoided, since the hint may be too deep for that."""
    if isinstance(hint, str):
        return shortened(hint)
    base = _without_metadata(hint)
    return title_of(get_origin(base) or base)


def refuse_unused_overrides(options: Options, readings: Iterable[Reading], where: str) -> None:
    """Raises `OptionError` if a key of `overrides` has replaced nothing in any of the readings."""
    readings = list(readings)
    for key, _ in options.overrides:
        if not any(reading.has_overridden(key) for reading in readings):
            raise OptionError(_message_for_unused(key, readings, where))


def _message_for_unused(key: object, readings: list[Reading], where: str) -> str:
    if isinstance(key, str):
        names: set[str] = set()
        for reading in readings:
            names |= reading.overridable_names
        advice = closest(key, sorted(names)) if names else 'A key of overrides is a type, or (Class, "field").'
        return f"{where}: {key!r} is in overrides, but is no rule or terminal of a grammar. {advice}"

    if isinstance(key, tuple):
        cls, field_name = key
        field_names = []
        for reading in readings:
            field_names += reading.fields_of(cls)
        if field_names:
            return f"overrides: {title_of(cls)} has no field {field_name!r}. {closest(field_name, field_names)}"
        missing = title_of(cls)
    elif get_args(key):
        missing = repr(key)
    else:
        missing = title_of(key)
    return f"{where}: {shortened(missing)} is in overrides, but does not occur in this type. Remove or correct it."
