"""`From`: a record whose constructor is a function.

`From` holds what the user wrote. Each use of it in a hint becomes a `_Computed`, which also knows what its type
variables stand for there (`substitution.py`). The values are made by a `Computation` (`computed_calls.py`).
"""

import functools
import inspect
import sys
import types
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, get_origin

from .._base import notices
from .._base.keys import is_hashable, key_of, title_of
from .._base.options import closest
from .._base.unsupported import Endless, Unsupported
from .._inputs.hints.annotations import parameters_of
from .._inputs.hints.matching import match
from .._inputs.hints.names import Scope
from .._inputs.hints.notes import Custom, FrontEnd
from .._inputs.hints.terms import Tag, Term, Terms
from .._inputs.hints.written import Written, may_hold
from .._inputs.readers.plain_classes import unpacked_keywords
from .._inputs.readers.records import Field, Recipe, called
from .._model.specification.schema import Form
from ..errors import OptionError
from .computed_calls import ASYNC_RESULTS, Computation
from .names import expression_for
from .parameters import VARIADIC, field_for, scope_of
from .substitution import (
    Substitution,
    bound_by_alias,
    bound_by_result,
    generic_class_of,
    has_type_parameters,
    says_what_its_result_holds,
    scope_of_annotations,
    variables_in,
)

Parameter = inspect.Parameter


class From(FrontEnd):
    """In `Annotated`, says that values are computed by a function from generated arguments.

    The function's annotated parameters are generated. `hints` are for the first ones, and `hints_by_name` for any.
    The arguments are what shrinks and is saved. A false `assume` or a `ValueError` in the function refuses them.
    So does any other exception, with a `CrashWarning`.

    Example:
        Packed = Annotated[bytes, From(zlib.compress, bytes)]
    """

    def __init__(self, function: Callable[..., object], /, *hints: object, **hints_by_name: object) -> None:
        if not callable(function):
            raise OptionError(f"From() takes a function, not {function!r}. For a fixed value, use OneOf([...]).")
        if not is_hashable(function):
            function = functools.partial(function)
        self._function = function
        self._hints = hints
        self._hints_by_name = hints_by_name
        self._module: str | None = sys._getframe(1).f_globals.get("__name__")
        """This is where hints that are strings are looked up."""
        home = scope_of(function)
        self._title = title_of(home.owner or type(function))
        self._name = _saved_name(home, self._title)
        self.given_hints = (*hints, *hints_by_name.values())

    def __repr__(self) -> str:
        return f"From({self._title})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, From) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._function)

    def _identity(self) -> tuple[object, ...]:
        hints = [key_of(hint) if is_hashable(hint) else _Unhashable(hint) for hint in self.given_hints]
        return key_of(self._function), self._module, list(self._hints_by_name), hints

    def term_within(self, terms: Terms, base: object, scope: Scope) -> Term:
        beside = Written(base, scope)
        unwanted = frozenset(cls for cls in ASYNC_RESULTS if not may_hold(beside, cls, terms.names))
        return terms.custom(_Computed(self, self._substitution(beside, terms), unwanted))

    def _substitution(self, beside: Written, terms: Terms) -> Substitution:
        around = dict(beside.scope.bindings)
        declarer = beside.scope.owner if has_type_parameters(beside.scope.owner) else None
        hints_scope = Scope(self._module, declarer, beside.scope.bindings)
        hint_variables = variables_in(self.given_hints, hints_scope, terms)
        annotations = [parameter.annotation for parameter in self._parameters()[len(self._hints) :]]
        own_variables = variables_in(annotations, scope_of_annotations(self._function), terms)
        if not hint_variables and not own_variables:
            return Substitution()
        try:
            actual = terms.of(beside.hint, beside.scope)
        except Endless:
            raise
        except Unsupported:
            actual = terms.applied(Any)
        around |= bound_by_alias(self, self._module, actual, terms)
        by_result = bound_by_result(self._function, actual, terms)
        generic_class = generic_class_of(self._function, actual, around, terms) if own_variables else None
        if generic_class is None and not says_what_its_result_holds(self._function, terms):
            variables = dict.fromkeys([*hint_variables, *own_variables])
            unknown = [variable for variable in variables if variable not in around and variable not in by_result]
            around |= self._guessed(unknown, actual, terms)
        for_hints = by_result | around
        # The variables of a class come with the class.
        for_function = by_result if generic_class else around | by_result
        return Substitution(
            tuple((variable, for_hints[variable]) for variable in hint_variables if variable in for_hints),
            tuple((variable, for_function[variable]) for variable in own_variables if variable in for_function),
            generic_class,
            declarer,
        )

    def _guessed(self, unknown: list[Any], actual: Term, terms: Terms) -> dict[Any, Term]:
        """A lone variable is taken for the type's lone argument. The user is told, since it may be something else."""
        arguments = [argument for argument in actual.arguments if argument.head is not ...]
        if all(argument.head is Any for argument in arguments):
            return {}
        guesses = {}
        if len(unknown) == 1 and len(arguments) == 1 and actual.tag is Tag.APPLIED:
            guesses = match(Written(unknown[0], Scope(self._module)), arguments[0], terms)
        for variable in unknown:
            taken_for = guesses[variable].title if variable in guesses else "any type"
            notices.tell(
                f"{self!r} beside {actual.title}: nothing says what {title_of(variable)} stands for, so it is taken "
                f"for {taken_for}. Use it in the function's return annotation, or write a type in its place"
            )
        return guesses

    def _parameters(self) -> list[Parameter]:
        """A function that is written in C may have no signature, and is then taken to accept anything."""
        try:
            # A subscripted class, as in `From(Box[str])`, has the signature of its class.
            return list(parameters_of(get_origin(self._function) or self._function).values())
        except (TypeError, ValueError):
            return [Parameter("arguments", Parameter.VAR_POSITIONAL), Parameter("keywords", Parameter.VAR_KEYWORD)]


@dataclass(frozen=True, eq=False)
class _Unhashable:
    """A hint with metadata such as an array, whose `==` may raise."""

    hint: object

    def __eq__(self, other: object) -> bool:
        try:
            return isinstance(other, _Unhashable) and bool(self.hint == other.hint)
        except Exception:
            return False


def _saved_name(home: Scope, title: str) -> str:
    """The name must survive edits of the function, so it has no line number, and nothing of the body."""
    name = getattr(home.owner, "__qualname__", title)
    if title == "<lambda>":
        name += f"/{home.owner.__code__.co_argcount}"
    if (home.module or "").lstrip("_") not in sys.stdlib_module_names:
        name += f"@{home.module}"
    return f"From({name})"


@dataclass(frozen=True)
class _Computed(Custom):
    """One use of a `From`. Uses that differ in their type variables are different constructors."""

    source: From
    substitution: Substitution
    unwanted_results: frozenset[type]
    """The kinds of asynchronous result that the type beside it does not allow."""

    @property
    def title(self) -> str:  # type: ignore[override]
        return self.source._title

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.source._name

    @property
    def inner_terms(self) -> list[Term]:  # type: ignore[override]
        return self.substitution.terms

    @property
    def detail(self) -> str:  # type: ignore[override]
        return ",".join(term.name + term.detail for term in self.inner_terms)

    def recipe(self, terms: Terms, overrides: object) -> Recipe:
        function = self.source._function
        result = _async_result_of(function)
        if result in self.unwanted_results:
            raise Unsupported(f"{self.source!r} {ASYNC_RESULTS[result]}")
        fields = self._fields(terms)
        computation = Computation(function, fields, terms.names.caller, self.unwanted_results)
        recipe = called(object, fields, converts=True, call=computation)

        def form(kept: list[Field]) -> Form:
            plain = recipe.form(kept)
            assert plain.syntax is not None
            opening = expression_for(function, terms.names.caller) + plain.syntax.opening
            syntax = plain.syntax._replace(opening=opening)
            return plain._replace(key=key_of(function), syntax=syntax, parts=lambda _: (), is_computed=True)

        return Recipe(fields, form, (function,))  # type: ignore[arg-type]

    def _fields(self, terms: Terms) -> list[Field]:
        """The hints that were given by position take the first parameters, and those by name any others."""
        source = self.source
        parameters = source._parameters()
        fields = self._fields_by_position(parameters, terms)
        unused_hints = dict(source._hints_by_name)
        skipped: list[Parameter] = []
        for parameter in parameters:
            if parameter.kind in VARIADIC:
                continue
            if parameter.name in unused_hints:
                term = self._given(unused_hints.pop(parameter.name), terms)
                parameter = parameter.replace(default=parameter.empty)
            elif self._is_generated(parameter):
                scope = self.substitution.scope_of_parameter(source._function, parameter.name, terms)
                term = terms.of(parameter.annotation, scope)
            elif parameter.default is not parameter.empty:
                skipped.append(parameter)
                continue
            else:
                raise Unsupported(
                    f"the parameter {parameter.name} of {self.title} has no hint. "
                    f"Annotate it, or give one after the function in From({self.title}, ...)."
                )
            if parameter.kind is Parameter.POSITIONAL_ONLY:
                # It cannot be passed without those before it.
                fields += [field_for(before, terms.value(before.default), terms) for before in skipped]
                skipped = []
            field = field_for(parameter, term, terms)
            fields.append(field._replace(passing="keyword") if skipped else field)
        fields += self._further_keywords(unused_hints, parameters, terms)
        fields += self._unpacked_keywords(parameters, terms)
        if not fields and parameters and all(parameter.kind in VARIADIC for parameter in parameters):
            raise Unsupported(f"the parameters of {self.title} have no hints. Give them in From({self.title}, ...).")
        return fields

    def _fields_by_position(self, parameters: list[Parameter], terms: Terms) -> list[Field]:
        """Removes from `parameters` those that it gives a field for."""
        fields = []
        for number, hint in enumerate(self.source._hints):
            if not parameters or parameters[0].kind in (Parameter.KEYWORD_ONLY, Parameter.VAR_KEYWORD):
                raise Unsupported(
                    f"{self.source!r} has more hints than the {number} that it takes by position. Remove them."
                )
            if parameters[0].kind is Parameter.VAR_POSITIONAL:
                name = f"argument_{number + 1}"
            else:
                name = parameters.pop(0).name
            fields.append(field_for(Parameter(name, Parameter.POSITIONAL_ONLY), self._given(hint, terms), terms))
        return fields

    def _further_keywords(self, hints: dict[str, object], parameters: list[Parameter], terms: Terms) -> list[Field]:
        """Gives the fields for the hints that name no parameter, and so go to `**keywords`."""
        takes_any = any(parameter.kind is Parameter.VAR_KEYWORD for parameter in parameters)
        fields = []
        for name, hint in hints.items():
            if not takes_any:
                advice = closest(name, [parameter.name for parameter in parameters]) if parameters else "Remove it."
                raise Unsupported(
                    f"{self.source!r} has a hint for {name}, which is no parameter that is left. {advice}"
                )
            fields.append(field_for(Parameter(name, Parameter.KEYWORD_ONLY), self._given(hint, terms), terms))
        return fields

    def _unpacked_keywords(self, parameters: list[Parameter], terms: Terms) -> list[Field]:
        """Gives the fields of `**options: Unpack[SomeTypedDict]`, but for the keys that the user has seen to."""
        if not parameters or parameters[-1].kind is not Parameter.VAR_KEYWORD:
            return []
        function = self.source._function
        options = parameters[-1]

        def term_of(name: str) -> Term:
            return terms.of(options.annotation, self.substitution.scope_of_parameter(function, name, terms))

        taken = {*self.source._hints_by_name, *getattr(function, "keywords", ())}
        try:
            return [field for field in unpacked_keywords(options, term_of, terms) if field.name not in taken]
        except Unsupported:
            # The function may well do without them, and if it does not, its crash is reported.
            return []

    def _is_generated(self, parameter: Parameter) -> bool:
        fixed_by_a_partial = getattr(self.source._function, "keywords", ())
        return parameter.annotation is not parameter.empty and parameter.name not in fixed_by_a_partial

    def _given(self, hint: object, terms: Terms) -> Term:
        return terms.of(hint, Scope(self.source._module, self.substitution.declarer, self.substitution.in_hints))


def _async_result_of(function: Callable[..., object]) -> type | None:
    """Gives the class of what an `async def` returns, also where it is an object's `__call__`."""
    for candidate in (function, type(function).__call__):
        if inspect.iscoroutinefunction(candidate):
            return types.CoroutineType
        if inspect.isasyncgenfunction(candidate):
            return types.AsyncGeneratorType
    return None
