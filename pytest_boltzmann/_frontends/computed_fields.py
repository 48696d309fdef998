"""Works out which arguments are generated for the function of a `From`, and of what types.

Each generated argument is a field of the record that `computed.py` makes. With

    def pack(data, level: int, name="x", *, strict=False, **options): ...

`From(pack, bytes, strict=bool, mode=str)` has these fields, in this order:

    data: bytes     a hint by position
    level: int      the parameter's own annotation
    strict: bool    a hint by name
    mode: str       a hint by name that goes to `**options`

`name` has no hint, so it keeps its default.
"""

from inspect import Parameter

from .._base.options import closest
from .._base.unsupported import Unsupported
from .._inputs.hints.names import Scope
from .._inputs.hints.terms import Term, Terms
from .._inputs.readers.plain_classes import unpacked_keywords
from .._inputs.readers.records import Field
from .functions import HintedFunction
from .parameters import VARIADIC, field_for
from .substitution import Substitution


def fields_of_function(hinted: HintedFunction, substitution: Substitution, terms: Terms) -> list[Field]:
    """Gives a field for each argument that is generated. Raises Unsupported if the hints do not suit the function."""
    return _FieldFinder(hinted, substitution, terms).fields()


class _FieldFinder:
    """Matches the hints of one `From` with the parameters of its function. It is used once."""

    def __init__(self, hinted: HintedFunction, substitution: Substitution, terms: Terms) -> None:
        self._hinted = hinted
        self._substitution = substitution
        self._terms = terms
        self._parameters = hinted.parameters()
        """The parameters that no hint by position has taken."""
        self._unused_hints = dict(hinted.hints_by_name)
        """The hints by name that no parameter has taken."""
        self._fixed_keywords = getattr(hinted.function, "keywords", ())
        """If the function is a `functools.partial`, these are the keywords that it passes itself."""

    def fields(self) -> list[Field]:
        fields = self._fields_for_hints_by_position()
        fields += self._fields_for_named_parameters()
        fields += self._fields_for_unused_hints()
        fields += self._fields_for_unpacked_keywords()
        has_only_variadics = all(parameter.kind in VARIADIC for parameter in self._parameters)
        if not fields and self._parameters and has_only_variadics:
            title = self._hinted.title
            raise Unsupported(f"the parameters of {title} have no hints. Give them in From({title}, ...).")
        return fields

    def _fields_for_hints_by_position(self) -> list[Field]:
        """Gives these hints to the first parameters, and any further ones to `*arguments`."""
        parameters = self._parameters
        fields = []
        for index, hint in enumerate(self._hinted.hints):
            if not parameters or parameters[0].kind in (Parameter.KEYWORD_ONLY, Parameter.VAR_KEYWORD):
                raise Unsupported(
                    f"From({self._hinted.title}) has more hints than the {index} that it takes by position. "
                    "Remove them."
                )
            if parameters[0].kind is Parameter.VAR_POSITIONAL:
                name = f"argument_{index + 1}"
            else:
                name = parameters.pop(0).name
            parameter = Parameter(name, Parameter.POSITIONAL_ONLY)
            fields.append(field_for(parameter, self._term_of_hint(hint), self._terms))
        return fields

    def _fields_for_named_parameters(self) -> list[Field]:
        """Gives a field for each parameter that has a hint by name or an annotation."""
        terms = self._terms
        fields = []
        # The parameters so far that are left at their defaults.
        skipped: list[Parameter] = []
        for parameter in self._parameters:
            if parameter.kind in VARIADIC:
                continue
            if parameter.name in self._unused_hints:
                term = self._term_of_hint(self._unused_hints.pop(parameter.name))
                # The user has asked for it to be generated, so it is never left at its default.
                parameter = parameter.replace(default=Parameter.empty)
            elif parameter.annotation is not Parameter.empty and parameter.name not in self._fixed_keywords:
                term = self._term_of_annotation(parameter.annotation, parameter.name)
            elif parameter.default is not Parameter.empty:
                skipped.append(parameter)
                continue
            else:
                title = self._hinted.title
                raise Unsupported(
                    f"the parameter {parameter.name} of {title} has no hint. "
                    f"Annotate it, or give one after the function in From({title}, ...)."
                )

            if parameter.kind is Parameter.POSITIONAL_ONLY:
                # It cannot be passed without those before it, so they become fields that always have their defaults.
                for earlier in skipped:
                    fields.append(field_for(earlier, terms.value(earlier.default), terms))
                skipped = []
            field = field_for(parameter, term, terms)
            if skipped:
                # By position, it would land in the place of a parameter that was skipped.
                field = field._replace(passing="keyword")
            fields.append(field)
        return fields

    def _fields_for_unused_hints(self) -> list[Field]:
        """Gives the fields for the hints that name no parameter, and so go to `**keywords`."""
        takes_any_keyword = any(parameter.kind is Parameter.VAR_KEYWORD for parameter in self._parameters)
        fields = []
        for name, hint in self._unused_hints.items():
            if not takes_any_keyword:
                parameter_names = [parameter.name for parameter in self._parameters]
                advice = closest(name, parameter_names) if parameter_names else "Remove it."
                raise Unsupported(
                    f"From({self._hinted.title}) has a hint for {name}, which is no parameter that is left. {advice}"
                )
            parameter = Parameter(name, Parameter.KEYWORD_ONLY)
            fields.append(field_for(parameter, self._term_of_hint(hint), self._terms))
        return fields

    def _fields_for_unpacked_keywords(self) -> list[Field]:
        """Gives the fields of `**options: Unpack[SomeTypedDict]`, without the keys that have a hint or are fixed."""
        if not self._parameters or self._parameters[-1].kind is not Parameter.VAR_KEYWORD:
            return []
        options = self._parameters[-1]

        def term_of(name: str) -> Term:
            return self._term_of_annotation(options.annotation, name)

        taken_names = {*self._hinted.hints_by_name, *self._fixed_keywords}
        try:
            fields = unpacked_keywords(options, term_of, self._terms)
            return [field for field in fields if field.name not in taken_names]
        except Unsupported:
            # The function may well do without them. If it does not, its crash is reported.
            return []

    def _term_of_hint(self, hint: object) -> Term:
        """Reads a hint that was given to `From`."""
        scope = Scope(self._hinted.module, self._substitution.declarer, self._substitution.in_hints)
        return self._terms.of(hint, scope)

    def _term_of_annotation(self, annotation: object, parameter_name: str) -> Term:
        """Reads an annotation of the function itself."""
        scope = self._substitution.scope_of_parameter(self._hinted.function, parameter_name, self._terms)
        return self._terms.of(annotation, scope)
