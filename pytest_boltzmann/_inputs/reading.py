"""From a type hint and options to a Schema, through the steps in `steps/`."""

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
from .analysis.variants import unwrap
from .analysis.wrapping import with_wrappers
from .hints.conversion import term_of_hint
from .hints.names import Scope
from .hints.notes import Custom
from .hints.overrides import Overrides, overridable_of
from .hints.terms import Terms
from .hints.type_variables import assignments


class Reading:
    """A hint that has been understood."""

    def __init__(
        self, hint: object, caller: Mapping[str, Any], given: Options, defaults: Options | None = None
    ) -> None:
        self._terms = terms = Terms(caller, term_of_hint)
        terms.names.namespace.update(given.namespace or {})
        terms.hints_alone = bool(given.hints_alone)
        spellings = [hint, *get_args(hint)[: get_origin(hint) is Annotated]]
        named = [each for each in spellings if not isinstance(each, type | str)]
        aliases = [name for each in named for name, value in caller.items() if value is each and name[0].isupper()]
        # The title is not made from its repr, which recurses.
        title = shortened(hint) if isinstance(hint, str) else title_of(get_origin(spellings[-1]) or spellings[-1])
        try:
            root = terms.of(hint, Scope(None))
            wrappers = unwrap(root, terms, Overrides())
            self.own = wrappers.own or Options()
            """The options that the hint brings along, in Annotated or as a NewType."""
            self._registered = wrappers.registered or Options()
            farthest = Options(explore=defaults.explore, overrides=defaults.overrides) if defaults else Options()
            self.options = self.own.over(given).over(self._registered).over(farthest)
            """All that hold at the root."""
            overrides = Overrides().with_more(self.options.overrides, terms)
        except Unsupported as failure:
            raise UnsupportedTypeError(f"{next(iter(aliases), title)}: {failure}") from None
        terms.explores = bool(self.options.explore)
        self._title = next(iter(aliases), root.title)
        self._survey = with_wrappers(Survey(overrides.over(root, terms), self._title, terms))
        if members := {each: overrides._replace(assignment=each).over(root, terms) for each in assignments(terms)}:
            self._survey = Survey(terms.union(members.values(), ordered=True), self._title, terms)
        self._members = members
        complain(self._survey)
        refuse_unused_overrides(self.own, [self], self._title)

    def schema(self, *, with_defaults: bool = False) -> Schema:
        """`with_defaults`, a field that has a default may be left unset. Under `explore` it always may."""
        assembly = Assembly(self._survey, self.own, self.options, with_defaults or self._terms.explores)
        schema = assembly.schema(self._members)
        for layer in (self.own, self._registered):
            refuse_unknown_keys(layer, schema.keys, self._title)
        return schema

    @property
    def leaves_parts_out(self) -> bool:
        """Whether a member of a union or a field with a default cannot be generated."""
        return bool(self._survey.impossible)

    @property
    def overridable_names(self) -> set[str]:
        return self._terms.overridable_names

    @property
    def default_size(self) -> float | None:
        """The mean size that suits the type, where a front end knows of one."""
        heads = (each.term.head for each in self._survey.variants(self._survey.root))
        return max((each.mean_size for each in heads if isinstance(each, Custom) and each.mean_size), default=None)

    def has_overridden(self, key: object) -> bool:
        return overridable_of(key, self._terms) in self._terms.overridden

    def fields_of(self, cls: type) -> list[str]:
        recipes = self._survey.recipes.values()
        return [field.name for recipe in recipes if cls in recipe.lineage for field in recipe.fields]


def refuse_unused_overrides(options: Options, readings: Iterable[Reading], where: str) -> None:
    readings = list(readings)
    for key, _ in options.overrides:
        if any(reading.has_overridden(key) for reading in readings):
            continue
        if isinstance(key, tuple) and (fields := [name for each in readings for name in each.fields_of(key[0])]):
            raise OptionError(f"overrides: {title_of(key[0])} has no field {key[1]!r}. {closest(key[1], fields)}")
        if isinstance(key, str):
            names = sorted({name for each in readings for name in each.overridable_names})
            advice = closest(key, names) if names else 'A key of overrides is a type, or (Class, "field").'
            raise OptionError(f"{where}: {key!r} is in overrides, but is no rule or terminal of a grammar. {advice}")
        missing = shortened(
            title_of(key[0]) if isinstance(key, tuple) else title_of(key) if not get_args(key) else repr(key)
        )
        raise OptionError(f"{where}: {missing} is in overrides, but does not occur in this type. Remove or correct it.")
