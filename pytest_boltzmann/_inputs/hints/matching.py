"""Finds out what type variables stand for, by laying a hint that has them over a type that has not.

`list[T]` over `Sequence[str]` says that T is `str`. Where the two do not fit, nothing is learnt, and that is no error.
"""

import typing
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, get_args, get_origin

from ..._base.unsupported import Unsupported
from .names import Scope
from .terms import Tag, Term, Terms
from .written import Written, core_of, is_union, with_arguments

# A recursive alias is followed so far. Its variables show at the first levels.
DEEPEST_MATCH = 8


def match(pattern: Written, actual: Term, terms: Terms) -> dict[Any, Term]:
    """Gives the term for each type variable of the pattern that `actual` decides."""
    matcher = _Matcher(terms)
    with suppress(Unsupported):
        matcher.match(pattern, actual, DEEPEST_MATCH)
    return matcher.found


def origin_and_arguments(hint: Any) -> tuple[Any, tuple[Any, ...]]:
    """A class that is written without arguments has its own variables for them."""
    pydantic_generic = getattr(hint, "__pydantic_generic_metadata__", {}) if isinstance(hint, type) else {}
    if pydantic_generic.get("origin"):
        return pydantic_generic["origin"], pydantic_generic["args"]
    if get_origin(hint):
        return get_origin(hint), get_args(hint)
    parameters = getattr(hint, "__parameters__", ())
    return hint, parameters if isinstance(parameters, tuple) else ()


class _Matcher:
    """Walks a pattern and a term side by side, and collects what it learns in `found`."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self.found: dict[Any, Term] = {}

    def match(self, pattern: Written, actual: Term, depth: int) -> None:
        if not depth:
            return
        hint, scope = core_of(pattern, self._terms.names)
        if isinstance(hint, typing.TypeVar):
            self._bind(hint, actual)
        elif is_union(hint):
            self._match_union(get_args(hint), scope, actual, depth)
        else:
            for member in self._members(actual):
                if self._match_generic(hint, scope, member, depth):
                    break

    def _members(self, term: Term) -> list[Term]:
        """Gives the members of a union, or else the term itself."""
        found = [term]
        members = []
        for candidate in found:
            bare = self._bare(candidate)
            if bare.tag is Tag.UNION:
                found += [member for member in bare.arguments if member not in found]
            else:
                members.append(candidate)
        return members

    def _bare(self, term: Term) -> Term:
        """A term that is being opened further up would lead back here for ever, so it is left closed."""
        if term in self._terms.being_matched:
            return term
        self._terms.being_matched.add(term)
        try:
            return self._terms.bare(term)
        finally:
            self._terms.being_matched.remove(term)

    def _match_union(self, hints: Sequence[Any], scope: Scope, actual: Term, depth: int) -> None:
        """A bare variable, as in `T | None`, gets the members that the others leave."""
        variables = []
        left = self._members(actual)
        for written in hints:
            hint, inner_scope = core_of(Written(written, scope), self._terms.names)
            if isinstance(hint, typing.TypeVar):
                variables.append(hint)
                continue
            for member in left:
                if self._match_generic(hint, inner_scope, member, depth):
                    left.remove(member)
                    break
        for variable in variables:
            if left:
                self._bind(variable, self._terms.union(left))

    def _match_generic(self, hint: Any, scope: Scope, actual: Term, depth: int) -> bool:
        """Gives whether the two are of one class, or of a class and its base."""
        actual = self._bare(actual)
        if hint is None or hint is type(None):
            return actual is self._terms.value(None)
        origin, patterns = origin_and_arguments(hint)
        if actual.tag is not Tag.APPLIED:
            return False
        cls, arguments = self._class_and_arguments(actual)
        if not is_subclass(origin, cls) and not is_subclass(cls, origin):
            return False
        if origin is not cls:
            for base in vars(origin).get("__orig_bases__", ()):
                if is_subclass(get_origin(base) or base, cls):
                    inherited = with_arguments(base, dict(zip(origin_and_arguments(origin)[1], patterns)))
                    return self._match_generic(inherited, scope, actual, depth)
            for base in vars(cls).get("__orig_bases__", ()):
                if is_subclass(get_origin(base) or base, origin):
                    bindings = self._terms.bind(origin_and_arguments(cls)[1], arguments, cls.__module__)
                    base_term = self._terms.of(base, Scope(cls.__module__, cls, bindings))
                    return self._match_generic(hint, scope, base_term, depth)
        for pattern, argument in self._pairs(origin, patterns, cls, arguments):
            self.match(Written(pattern, scope), argument, depth - 1)
        return True

    def _class_and_arguments(self, term: Term) -> tuple[Any, tuple[Term, ...]]:
        cls, hints = origin_and_arguments(term.head)
        if cls is term.head:
            return cls, term.arguments
        # pydantic makes a class of each `Model[str]`.
        return cls, tuple(self._terms.of(hint, Scope(cls.__module__)) for hint in hints)

    def _pairs(
        self, origin: Any, patterns: Sequence[Any], cls: type, arguments: Sequence[Term]
    ) -> list[tuple[Any, Term]]:
        """Gives each argument of the pattern beside the one that it describes."""
        if origin is Callable:
            # Only the result is kept in a term.
            return list(zip(patterns[-1:], arguments[-1:]))
        if any(_unpacked_variable(pattern) for pattern in patterns):
            return self._pairs_around_a_variadic(patterns, arguments)
        pattern_is_fixed = origin is tuple and ... not in patterns
        actual_is_fixed = cls is tuple and not any(argument.head is ... for argument in arguments)
        if pattern_is_fixed and not actual_is_fixed:
            return [(pattern, element) for pattern in patterns for element in arguments[:1]]
        if actual_is_fixed and not pattern_is_fixed:
            return [(element, argument) for element in patterns[:1] for argument in arguments]
        return list(zip(patterns, arguments))

    def _pairs_around_a_variadic(self, patterns: Sequence[Any], arguments: Sequence[Term]) -> list[tuple[Any, Term]]:
        """Binds the `*Ts` among the patterns, and gives the other pairs."""
        if len(arguments) < len(patterns):
            return []
        parameters = [_unpacked_variable(pattern) or pattern for pattern in patterns]
        pairs = []
        for parameter, argument in self._terms.bind(parameters, arguments, __name__):
            if isinstance(parameter, typing.TypeVarTuple):
                self.found.setdefault(parameter, argument)
            else:
                pairs.append((parameter, argument))
        return pairs

    def _bind(self, variable: Any, actual: Term) -> None:
        if actual.head is Any:
            return
        actual = self._within_limits(variable, actual)
        earlier = self.found.setdefault(variable, actual)
        if earlier is not actual:
            # The variable occurs twice, and its values must suit both places.
            common = [member for member in self._members(earlier) if member in self._members(actual)]
            if common:
                self.found[variable] = self._terms.union(common)
            elif is_subclass(self._bare(actual).head, self._bare(earlier).head):
                self.found[variable] = actual

    def _within_limits(self, variable: Any, actual: Term) -> Term:
        """The type may be wider than the variable's bound or constraints, which the function relies on."""
        terms = self._terms
        scope = Scope(variable.__module__)
        constraints = terms.names.lazy_attribute(variable, "__constraints__", scope)
        bound = terms.names.lazy_attribute(variable, "__bound__", scope)
        if not constraints and bound is None:
            return actual
        if isinstance(actual.head, typing.TypeVar):
            # It is a variable with constraints, which stands for one of them throughout the value.
            return actual
        limits = [limit for hint in constraints or [bound] for limit in self._members(terms.of(hint, scope))]
        kept = []
        for member in self._members(actual):
            if any(self._is_within(member, limit) for limit in limits):
                kept.append(member)
            else:
                kept += [limit for limit in limits if self._is_within(limit, member)]
        return terms.union(kept) if kept else actual

    def _is_within(self, narrow: Term, wide: Term) -> bool:
        narrow = self._bare(narrow)
        wide = self._bare(wide)
        if wide.tag is Tag.VALUE:
            return narrow is wide
        cls = type(narrow.head) if narrow.tag is Tag.VALUE else narrow.head
        # To a type checker, an int is a float.
        return is_subclass(cls, wide.head) or (cls is int and wide.head is float)


def _unpacked_variable(pattern: object) -> object:
    """Gives the `Ts` of `*Ts`, or else None."""
    arguments = get_args(pattern)
    if len(arguments) == 1 and isinstance(arguments[0], typing.TypeVarTuple):
        return arguments[0]
    return None


def is_subclass(cls: object, base: object) -> bool:
    if not isinstance(cls, type) or not isinstance(base, type):
        return False
    try:
        return issubclass(cls, base)
    except TypeError:
        # A Protocol or a TypedDict refuses the question.
        return base in cls.__mro__
