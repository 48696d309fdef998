"""From a type hint and options to a Schema, through the steps in `steps/`."""

from collections.abc import Mapping
from typing import Annotated, Any, get_args, get_origin

from ..errors import UnsupportedTypeError
from ..grammar.schema import Schema
from ..options import Options
from ..shared.keys import shortened, title_of
from ..shared.unsupported import Unsupported
from .hints.names import Scope
from .hints.terms import Terms
from .steps.assembly import Assembly, refuse_unknown_keys
from .steps.survey import Survey
from .steps.variants import unwrap


class Reading:
    """A hint that has been understood. `own` and `registered` are the options that it brings along."""

    def __init__(self, hint: object, caller: Mapping[str, Any], namespace: Mapping[str, Any] | None) -> None:
        self.terms = Terms(caller)
        self.terms.names.namespace.update(namespace or {})
        # Not its repr, which recurses.
        title = shortened(hint) if isinstance(hint, str) else title_of(get_origin(hint) or hint)
        try:
            self.root = self.terms.of(hint, Scope(None))
            wrappers = unwrap(self.root, self.terms)
        except Unsupported as failure:
            raise UnsupportedTypeError(f"{title}: {failure}") from None
        self.own, self.registered = wrappers.own or Options(), wrappers.registered or Options()
        spellings = [hint, *get_args(hint)[: get_origin(hint) is Annotated]]
        named = [each for each in spellings if not isinstance(each, type | str)]
        aliases = [name for each in named for name, value in caller.items() if value is each]
        self.title = next((name for name in aliases if name[0].isupper()), self.root.title)
        self.survey = Survey(self.root, self.title, self.terms)

    def schema(self, options: Options) -> Schema:
        schema = Assembly(self.survey, self.own, options).schema()
        for layer in (self.own, self.registered):
            refuse_unknown_keys(layer, schema.keys, self.title)
        return schema
