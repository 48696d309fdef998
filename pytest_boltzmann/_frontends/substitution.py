"""Works out what the type variables of a `From` stand for, at one place where it is used.

    def prepend(first: T, rest: list[T]) -> list[T]: ...

    NonEmpty = Annotated[list[T], From(prepend)]

`NonEmpty[str]` must call `prepend` with strings. But `typing` does not substitute inside the metadata of `Annotated`,
so `NonEmpty[str]` has the very `From` that `NonEmpty` has. Only the type beside it has changed, to `list[str]`. That is
called the *actual* type here. What is known of a variable comes from three places:

- the *result*: the function's return annotation, matched with the actual type;
- the *alias* that holds the `From`: its type, matched with the actual type;
- the arguments of the generic record or the `type` statement in which the hint stands.

The last two are the *surroundings*. One T may mean one thing there and another in the function. So the hints that were
given to `From` go by the surroundings first, and the function's own annotations go by the result first.
"""

import sys
import typing
from collections.abc import Callable, Iterable, Iterator
from typing import Annotated, Any, NamedTuple, get_args, get_origin

from .._base import notices
from .._base.keys import title_of
from .._base.unsupported import Endless, Unsupported
from .._inputs.front_ends import FrontEnd
from .._inputs.hints.hidden_names import locals_in
from .._inputs.hints.matching import match, origin_and_arguments
from .._inputs.hints.names import Scope
from .._inputs.hints.terms import Tag, Term, Terms
from .._inputs.hints.written import Written, core_of, evaluated
from .._inputs.readers.records import Owner
from .functions import (
    HintedFunction,
    bare_callable,
    class_of,
    class_that_annotates,
    has_type_parameters,
    result_annotation,
    scope_of_annotations,
    without_partials,
)

_Variable = Any
"""A `TypeVar`, a `TypeVarTuple`, or `Self`."""

_TermsByVariable = dict[_Variable, Term]

_BoundVariables = tuple[tuple[_Variable, Term], ...]
"""The items of a `_TermsByVariable`. This is how a `Scope` holds them, since it must be hashable."""


class Substitution(NamedTuple):
    """What the type variables stand for in one use of a `From`. It is empty if the `From` has none."""

    in_hints: _BoundVariables = ()
    """The variables of the hints that were given to `From`."""
    in_function: _BoundVariables = ()
    """The variables of the function's own annotations."""
    generic_class: Term | None = None
    """The class with its arguments, if the function is a class or a classmethod."""
    declarer: object = None
    """The `type` statement or the class whose type parameters the hints may name in strings."""

    @property
    def terms(self) -> list[Term]:
        """All the terms that it holds."""
        terms = [term for _, term in (*self.in_hints, *self.in_function)]
        if self.generic_class is not None:
            terms.append(self.generic_class)
        return terms

    def scope_of_parameter(self, function: Callable[..., object], name: str, terms: Terms) -> Scope:
        """Gives the scope, with its variables bound, in which to read the annotation of one parameter."""
        scope = scope_of_annotations(function, name)
        if self.generic_class is None:
            return scope._replace(bindings=self.in_function)
        # An inherited annotation has the variables of the base class that wrote it.
        owner = Owner(self.generic_class, terms)
        class_scope = owner.scope(class_that_annotates(function, name))
        if isinstance(bare_callable(function), type):
            return class_scope._replace(module=scope.module)
        # A classmethod may have variables of its own, besides those of its class.
        bindings = dict(class_scope.bindings) | dict(self.in_function)
        return scope._replace(bindings=tuple(bindings.items()))


def substitution_for(front_end: FrontEnd, hinted: HintedFunction, beside: Written, terms: Terms) -> Substitution:
    """Gives the substitution for one use of a `From`. `beside` is the type that stands beside it in `Annotated`."""
    function = hinted.function
    declarer = beside.scope.owner if has_type_parameters(beside.scope.owner) else None
    hints_scope = Scope(hinted.module, declarer, beside.scope.bindings)
    hint_variables = _variables_in(front_end.given_hints, hints_scope, terms)
    # The annotations of the first parameters do not count, since the hints by position replace them.
    annotations = [parameter.annotation for parameter in hinted.parameters()[len(hinted.hints) :]]
    function_variables = _variables_in(annotations, scope_of_annotations(function), terms)
    if not hint_variables and not function_variables:
        return Substitution()

    actual = _term_or_any(beside, terms)
    by_surroundings = dict(beside.scope.bindings) | _bound_by_alias(front_end, hinted.module, actual, terms)
    by_result = match(_written_result(function), actual, terms)
    generic_class = None
    if function_variables:
        generic_class = _generic_class_of(function, actual, by_surroundings, terms)
    if generic_class is None and not _says_what_its_result_holds(function, terms):
        all_variables = dict.fromkeys([*hint_variables, *function_variables])
        known = by_surroundings | by_result
        unknown = [variable for variable in all_variables if variable not in known]
        by_surroundings |= _guessed(unknown, front_end, hinted.module, actual, terms)

    # Where both sides of a `|` have a variable, the right one wins.
    for_hints = by_result | by_surroundings
    if generic_class is None:
        for_function = by_surroundings | by_result
    else:
        # The variables of a class come with `generic_class`.
        for_function = by_result
    return Substitution(
        in_hints=_restricted(for_hints, hint_variables),
        in_function=_restricted(for_function, function_variables),
        generic_class=generic_class,
        declarer=declarer,
    )


def _restricted(known: _TermsByVariable, variables: list[_Variable]) -> _BoundVariables:
    """Gives what is known of these variables, and of no others."""
    return tuple((variable, known[variable]) for variable in variables if variable in known)


def _term_or_any(beside: Written, terms: Terms) -> Term:
    """Reads the type beside a `From`. That type is never generated, so it is no mistake if it cannot be read."""
    try:
        return terms.of(beside.hint, beside.scope)
    except Endless:
        raise
    except Unsupported:
        return terms.applied(Any)


def _variables_in(hints: Iterable[object], scope: Scope, terms: Terms) -> list[_Variable]:
    """Gives the variables in some hints, each once. Those in the hints of a nested `From` count too."""
    variables = []
    # An alias may name itself in a string, so each string is evaluated only once.
    seen_texts = set()
    pending: list[Any] = list(hints)
    while pending:
        hint = pending.pop()
        if isinstance(hint, str | typing.ForwardRef):
            text = getattr(hint, "__forward_arg__", hint)
            if text not in seen_texts:
                seen_texts.add(text)
                pending.append(evaluated(Written(hint, scope), terms.names).hint)
        elif isinstance(hint, typing.TypeVar | typing.TypeVarTuple) or hint is typing.Self:
            variables.append(hint)
        elif isinstance(hint, FrontEnd):
            pending += hint.given_hints
        elif get_origin(hint) is Annotated:
            pending.append(hint.__origin__)
            pending += [item for item in hint.__metadata__ if isinstance(item, FrontEnd)]
        elif get_origin(hint) is not typing.Literal:
            # The arguments of a Literal are values, so a string there is no hint.
            pending += get_args(hint)
    return list(dict.fromkeys(variables))


def _bound_by_alias(front_end: FrontEnd, module: str | None, actual: Term, terms: Terms) -> _TermsByVariable:
    """Finds the generic alias that holds the front end, and matches its type with the actual one.

    `NonEmpty[str]` does not know the alias that it came from. So that is looked for among the variables of the module
    that made the front end.
    """
    module_globals = getattr(sys.modules.get(module or ""), "__dict__", {})
    values = [*module_globals.values(), *locals_in(module).values()]
    known: _TermsByVariable = {}
    for alias in _annotated_hints_within(values):
        if alias.__parameters__ and any(item is front_end for item in alias.__metadata__):
            # Further aliases may have been made from the first, with other variables. The first one wins.
            known = match(Written(alias.__origin__, Scope(module)), actual, terms) | known
    return known


def _annotated_hints_within(values: Iterable[object]) -> Iterator[Any]:
    """Gives each `Annotated[...]` that is among the values, or lies inside a generic hint among them."""
    # Only hints are looked into. Other objects are the user's, and may do anything when they are asked for attributes.
    pending = [value for value in values if type(value).__module__ in ("typing", "types")]
    pending.reverse()
    while pending:
        hint = pending.pop()
        if get_origin(hint) is Annotated:
            yield hint
        if get_origin(hint) is not None and getattr(hint, "__parameters__", None):
            pending += get_args(hint)


def _written_result(function: Callable[..., object]) -> Written:
    return Written(result_annotation(function), scope_of_annotations(function))


def _says_what_its_result_holds(function: Callable[..., object], terms: Terms) -> bool:
    """Whether the return annotation is a variable or has arguments. A bare `list` has none."""
    result = core_of(_written_result(function), terms.names).hint
    _, arguments = origin_and_arguments(result)
    return bool(arguments) or isinstance(result, typing.TypeVar)


def _generic_class_of(
    function: Callable[..., object], actual: Term, by_surroundings: _TermsByVariable, terms: Terms
) -> Term | None:
    """For a class or a classmethod: gives the class, with the arguments that make its instances an `actual`."""
    cls = class_of(function)
    if cls is None:
        return None
    scope = Scope(cls.__module__, cls)
    known = by_surroundings | match(Written(cls, scope), actual, terms)

    as_written = without_partials(function)
    if get_origin(as_written) is cls:
        # The user has given the arguments, as in `From(Box[str])`. They may hold variables in turn.
        scope = scope._replace(bindings=tuple(known.items()))
        written_arguments = [terms.of(hint, scope) for hint in get_args(as_written)]
        return terms.applied(cls, *written_arguments)

    origin, class_variables = origin_and_arguments(cls)
    if origin is not cls:
        # A subscripted model of pydantic is a class of its own, and has its arguments already.
        class_variables = ()
    arguments: list[Term] = []
    for variable in class_variables:
        argument = known.get(variable) or terms.of(variable, scope)
        if isinstance(variable, typing.TypeVarTuple):
            # Its term is a tuple of any number of arguments.
            arguments += argument.arguments
        else:
            arguments.append(argument)
    return terms.applied(cls, *arguments)


def _guessed(
    unknown: list[_Variable], front_end: FrontEnd, module: str | None, actual: Term, terms: Terms
) -> _TermsByVariable:
    """Guesses at variables that nothing decides: a lone variable is taken for the actual type's lone argument.

    The user is told of each, since the guess may be wrong.
    """
    # The `...` of `tuple[int, ...]` is no type.
    arguments = [argument for argument in actual.arguments if argument.head is not ...]
    if all(argument.head is Any for argument in arguments):
        # The actual type allows anything inside it, so there is nothing to get wrong.
        return {}
    guesses = {}
    if len(unknown) == 1 and len(arguments) == 1 and actual.tag is Tag.APPLIED:
        guesses = match(Written(unknown[0], Scope(module)), arguments[0], terms)
    for variable in unknown:
        taken_for = guesses[variable].title if variable in guesses else "any type"
        notices.tell(
            f"{front_end!r} beside {actual.title}: nothing says what {title_of(variable)} stands for, so it is taken "
            f"for {taken_for}. Use it in the function's return annotation, or write a type in its place"
        )
    return guesses
