"""Turns one level of a hint into a term. This is where the many spellings of `typing` are known.

`Terms.of` calls `term_of_hint`, which calls `Terms.of` again for each argument. To support a new form of `typing`, add
a case to `_of_plain` if it is written without brackets, and to `_of_subscripted` if it is written with them.
"""

import builtins
import dataclasses
import sys
import typing
from collections.abc import Callable, Hashable, Sequence
from typing import Any, get_args, get_origin

from typing_extensions import NoDefault

from ..._base.keys import is_hashable
from ..._base.options import Boltzmann
from ..._base.unfrozen import real_class
from ..._base.unsupported import Unsupported
from ..front_ends import GenericFrontEnd
from .beside import checks_among, hidden_metadata, tell_of_replaced
from .metadata import constraints_in, flattened, value_maker_of, value_makers_among
from .names import Scope
from .notes import Encoding, OnRequest
from .spellings import spellings_of
from .terms import NOT_REQUIRED, REQUIRED, Tag, Term, Terms
from .written import Written, is_union

# These qualifiers say nothing about the values.
_TRANSPARENT = spellings_of("Final", "ReadOnly")
_LITERAL = spellings_of("Literal")
_UNPACK = spellings_of("Unpack")
_TYPE_FORM = spellings_of("TypeForm")
_SENTINEL_CLASSES = spellings_of("Sentinel")
if hasattr(builtins, "sentinel"):
    _SENTINEL_CLASSES += (builtins.sentinel,)
# Each of these hints is read as the one beside it.
_SAME_AS = {
    object: Any,
    **dict.fromkeys(spellings_of("Any"), Any),
    **dict.fromkeys(spellings_of("LiteralString"), str),
    **dict.fromkeys(spellings_of("Self"), typing.Self),
}


def term_of_hint(terms: Terms, hint: Any, scope: Scope, holder: object) -> Term:
    """Gives the term of a hint, without what is registered for it. `holder` is the hint that it is an argument of."""
    if isinstance(hint, str):
        return _of_text(terms, hint, scope, anchor=holder)
    if isinstance(hint, typing.ForwardRef):
        # It holds a module, the name of one, or None.
        module = getattr(hint.__forward_module__, "__name__", hint.__forward_module__)
        if module:
            scope = scope._replace(module=module)
        return _of_text(terms, hint.__forward_arg__, scope, anchor=hint)
    if hint is None or hint is type(None):
        return terms.value(None)
    if isinstance(hint, _SENTINEL_CLASSES):
        return terms.noted(terms.value(hint), [OnRequest()])
    if isinstance(hint, dataclasses.InitVar):
        return terms.of(hint.type, scope)
    if front_end := value_maker_of(hint):
        return front_end.term_within(terms, Any, scope)

    origin = get_origin(hint)
    cls = origin or hint
    if isinstance(cls, type) and issubclass(cls, GenericFrontEnd):
        arguments = get_args(hint)
        if not arguments:
            raise Unsupported(f"{cls.__name__} needs a type. Write {cls.__name__}[...] with it.")
        return cls._term(terms, terms.of(arguments[0], scope, hint))
    if origin is None:
        return _of_plain(terms, hint, scope)
    if origin is typing.Annotated:
        return _of_annotated(terms, hint, scope)
    return _of_subscripted(terms, hint, scope)


def _of_text(terms: Terms, text: str, scope: Scope, anchor: object) -> Term:
    """Gives the term of a string, which is a forward reference unless it names a type variable that is bound."""
    for variable, bound in scope.bindings:
        if getattr(variable, "__name__", None) == text:
            return typing.cast(Term, bound)
    return terms.reference(text, scope, anchor)


def _of_plain(terms: Terms, hint: Any, scope: Scope) -> Term:
    """Gives the term of a hint without brackets, such as `int` or `T`."""
    if any(hint is spelling for spelling in _TYPE_FORM):
        return _of_type_form(terms, Any, terms.applied(Any))
    if is_hashable(hint):
        hint = _SAME_AS.get(hint, hint)
    if isinstance(hint, typing.TypeVar) or hint is typing.Self:
        return _of_variable(terms, hint, scope)
    if isinstance(hint, typing.TypeVarTuple):
        return dict(scope.bindings).get(hint) or terms.applied(tuple)
    return terms.applied(real_class(hint))


def _of_subscripted(terms: Terms, hint: Any, scope: Scope) -> Term:
    """Gives the term of a union, or of a hint with brackets other than `Annotated`."""
    origin = get_origin(hint)
    arguments = get_args(hint)
    if origin in _LITERAL:
        return _of_literal(terms, arguments, scope)
    if origin is Callable:
        # Only the result is kept, since a generated function takes any arguments.
        if terms.hints_alone or not arguments:
            return terms.applied(origin)
        return terms.applied(origin, terms.of(arguments[-1], scope, hint))
    if origin is tuple and not arguments and hint is not typing.Tuple:  # noqa: UP006
        # This is `tuple[()]`, whose argument `typing` drops.
        return terms.applied(tuple, terms.value(()))

    # A list among the arguments is what a ParamSpec stands for.
    argument_terms = [terms.of(argument, scope, hint) for argument in arguments if not isinstance(argument, list)]
    if is_union(hint):
        return terms.union(argument_terms)
    if origin in _TYPE_FORM:
        return _of_type_form(terms, arguments[0], argument_terms[0])
    if origin in _TRANSPARENT:
        return argument_terms[0]
    if origin in REQUIRED or origin in NOT_REQUIRED:
        return terms.noted(argument_terms[0], [origin])
    if origin in _UNPACK:
        origin = typing.Unpack
    term = terms.applied(origin, *argument_terms)
    if getattr(hint, "__unpacked__", False):
        # It was written with a star, as in `*tuple[int, ...]`.
        return terms.applied(typing.Unpack, term)
    return term


def _of_literal(terms: Terms, values: Sequence[object], scope: Scope) -> Term:
    members = []
    for value in values:
        if get_origin(value):
            # It is another `Literal`.
            members.append(terms.of(value, scope))
        else:
            members.append(terms.value(value))
    return terms.union(members)


def _of_type_form(terms: Terms, hint: object, term: Term) -> Term:
    """Gives the term of `TypeForm[hint]`. Its values are the hint itself, and the classes that `type[hint]` has."""
    members = [terms.value(hint), terms.applied(type, term)]
    if not isinstance(hint, Hashable) or isinstance(hint, typing.ForwardRef):
        del members[0]
    return terms.noted(terms.union(members, ordered=True), [OnRequest()])


def _of_annotated(terms: Terms, hint: Any, scope: Scope) -> Term:
    """Gives the term of the base type, or else of the last front end, with the rest of the metadata as notes."""

    def evaluate(reference: typing.ForwardRef) -> object:
        return terms.names.evaluate(reference.__forward_arg__, scope, reference)

    base, *written_metadata = get_args(hint)
    metadata = list(flattened(written_metadata, evaluate))
    front_ends = value_makers_among(metadata)
    other_items = [item for item in metadata if not value_maker_of(item)]
    if not front_ends:
        return terms.noted(terms.of(base, scope, hint), _notes_in(terms, other_items, scope))

    hidden = list(hidden_metadata(Written(base, scope), terms.names))
    tell_of_replaced([*value_makers_among(hidden), *front_ends])
    term = front_ends[-1].term_within(terms, base, scope)
    notes = _notes_in(terms, other_items, scope)
    notes += checks_among(hidden, validated=scope.validated)
    return terms.noted(term, notes)


def _notes_in(terms: Terms, metadata: Sequence[object], scope: Scope) -> list[object]:
    """Gives the options, the constraints and the readers' notes among the items of `Annotated`."""
    # The last options that were written win, and so come first.
    notes: list[object] = [item._options for item in reversed(metadata) if isinstance(item, Boltzmann)]
    notes += constraints_in(metadata, validated=scope.validated, hints_alone=terms.hints_alone)
    notes += [item for item in metadata if isinstance(item, Encoding | OnRequest)]
    return notes


def _of_variable(terms: Terms, variable: Any, scope: Scope) -> Term:
    """Gives the term of a TypeVar or of `Self`: its argument, or else its default, constraints or bound, or `Any`."""
    if argument := dict(scope.bindings).get(variable):
        return typing.cast(Term, argument)
    if variable is typing.Self:
        return terms.applied(variable)

    # A variable of the syntax `class Box[T]` has `typing` for its module, which says nothing of where it was written.
    if variable.__module__ in sys.modules and variable.__module__ != "typing":
        scope = scope._replace(module=variable.__module__)
    default = terms.names.lazy_attribute(variable, "__default__", scope)
    constraints = terms.names.lazy_attribute(variable, "__constraints__", scope)
    bound = terms.names.lazy_attribute(variable, "__bound__", scope)
    if default is not NoDefault:
        return terms.of(default, scope)

    # A bound may name the variable's own class, so it is read without the bindings that led here.
    scope = scope._replace(bindings=())
    if not constraints:
        return terms.of(bound or Any, scope)
    union = terms.union([terms.of(constraint, scope) for constraint in constraints])
    if union.tag is not Tag.UNION or terms.hints_alone:
        return union
    return terms.variable(variable, union)
