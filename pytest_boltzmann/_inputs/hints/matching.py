"""Finds out what type variables stand for, by laying a hint that has them over a type that has not.

The hint with the variables is called the pattern. Laid over `Sequence[str]`, the pattern `list[T]` says that T is
`str`. Where the two do not fit, nothing is learnt, and that is no error. A front end uses this for a generic function:
the pattern is what the function returns, and the type is what the user has asked for.
"""

import typing
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any, get_args, get_origin

from ..._base.unsupported import Unsupported
from .names import Scope
from .spellings import pydantic_origin
from .terms import Tag, Term, Terms
from .written import Written, core_of, is_union, with_arguments

# How many levels of a pattern are followed. A recursive alias has no end, but its variables show at the first levels.
DEEPEST_MATCH = 8


def match(pattern: Written, actual: Term, terms: Terms) -> dict[Any, Term]:
    """Gives the term for each type variable of the pattern that `actual` decides."""
    matcher = _Matcher(terms)
    with suppress(Unsupported):
        matcher.match(pattern, actual, DEEPEST_MATCH)
    return matcher.bindings


def origin_and_arguments(hint: Any) -> tuple[Any, tuple[Any, ...]]:
    """Splits `Box[int]` into `Box` and `(int,)`. A class without arguments has its own type variables for them."""
    if origin := pydantic_origin(hint):
        return origin, hint.__pydantic_generic_metadata__["args"]
    if origin := get_origin(hint):
        return origin, get_args(hint)
    parameters = getattr(hint, "__parameters__", ())
    if not isinstance(parameters, tuple):
        return hint, ()
    return hint, parameters


def is_subclass(cls: object, base: object) -> bool:
    """Is like `issubclass`, but takes any objects and never raises."""
    if not isinstance(cls, type) or not isinstance(base, type):
        return False
    try:
        return issubclass(cls, base)
    except TypeError:
        # A Protocol or a TypedDict refuses the question.
        return base in cls.__mro__


class _Matcher:
    """Walks a pattern and a term side by side, and collects what it learns in `bindings`."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self.bindings: dict[Any, Term] = {}

    def match(self, pattern: Written, actual: Term, depth_left: int) -> None:
        if depth_left == 0:
            return
        hint, scope = core_of(pattern, self._terms.names)
        if isinstance(hint, typing.TypeVar):
            self._bind(hint, actual)
        elif is_union(hint):
            self._match_union(get_args(hint), scope, actual, depth_left)
        else:
            self._match_first(hint, scope, self._members(actual), depth_left)

    def _members(self, term: Term) -> list[Term]:
        """Gives the members of a union, or else the term itself. Unlike `Terms.members`, it looks past notes too."""
        reached = [term]
        members = []
        # The list grows while it is walked.
        for candidate in reached:
            bare = self._bare(candidate)
            if bare.tag is Tag.UNION:
                reached += [member for member in bare.arguments if member not in reached]
            else:
                members.append(candidate)
        return members

    def _bare(self, term: Term) -> Term:
        """Is like `Terms.bare`, but leaves a term closed if it is being opened already.

        Opening a recursive alias may meet a front end that matches against that alias, which would never end.
        """
        if term in self._terms.being_matched:
            return term
        self._terms.being_matched.add(term)
        try:
            return self._terms.bare(term)
        finally:
            self._terms.being_matched.remove(term)

    def _match_union(self, patterns: Sequence[Any], scope: Scope, actual: Term, depth_left: int) -> None:
        """Matches a union of patterns. A bare variable, as in `T | None`, gets the members that the others leave."""
        variables = []
        unmatched = self._members(actual)
        for pattern in patterns:
            hint, inner_scope = core_of(Written(pattern, scope), self._terms.names)
            if isinstance(hint, typing.TypeVar):
                variables.append(hint)
            elif member := self._match_first(hint, inner_scope, unmatched, depth_left):
                unmatched.remove(member)
        if unmatched:
            for variable in variables:
                self._bind(variable, self._terms.union(unmatched))

    def _match_first(self, hint: Any, scope: Scope, members: list[Term], depth_left: int) -> Term | None:
        """Matches the hint against the first of the members that it fits, and gives that member."""
        for member in members:
            if self._match_class(hint, scope, member, depth_left):
                return member
        return None

    def _match_class(self, hint: Any, scope: Scope, actual: Term, depth_left: int) -> bool:
        """Matches the arguments of the two if they are of one class, or of a class and its base. Says whether so."""
        actual = self._bare(actual)
        if hint is None or hint is type(None):
            return actual is self._terms.value(None)
        if actual.tag is not Tag.APPLIED:
            return False
        pattern_class, patterns = origin_and_arguments(hint)
        actual_class, arguments = self._class_and_arguments(actual)
        if not is_subclass(pattern_class, actual_class) and not is_subclass(actual_class, pattern_class):
            return False

        # A subclass may order or fix the arguments of its base in any way. So it is replaced by that base, as written.
        if pattern_class is not actual_class:
            if base := _written_base(pattern_class, towards=actual_class):
                _, parameters = origin_and_arguments(pattern_class)
                base_pattern = with_arguments(base, dict(zip(parameters, patterns)))
                return self._match_class(base_pattern, scope, actual, depth_left)
            if base := _written_base(actual_class, towards=pattern_class):
                _, parameters = origin_and_arguments(actual_class)
                bindings = self._terms.bind(parameters, arguments, actual_class.__module__)
                base_term = self._terms.of(base, Scope(actual_class.__module__, actual_class, bindings))
                return self._match_class(hint, scope, base_term, depth_left)

        for pattern, argument in self._pairs(pattern_class, patterns, actual_class, arguments):
            self.match(Written(pattern, scope), argument, depth_left - 1)
        return True

    def _class_and_arguments(self, term: Term) -> tuple[Any, tuple[Term, ...]]:
        cls, hints = origin_and_arguments(term.head)
        if cls is term.head:
            return cls, term.arguments
        # pydantic makes a class of each `Model[str]`, so the arguments are in the head.
        return cls, tuple(self._terms.of(hint, Scope(cls.__module__)) for hint in hints)

    def _pairs(
        self, pattern_class: Any, patterns: Sequence[Any], actual_class: type, arguments: Sequence[Term]
    ) -> list[tuple[Any, Term]]:
        """Gives each argument of the pattern beside the argument of the term that it describes."""
        if pattern_class is Callable:
            # Only the result is kept in a term.
            return list(zip(patterns[-1:], arguments[-1:]))
        if any(_unpacked_variable(pattern) for pattern in patterns):
            return self._pairs_around_a_variadic(patterns, arguments)
        if not patterns or not arguments:
            return []
        # Where only one is a tuple of fixed length, each of its parts goes with the element of the other.
        pattern_is_fixed = pattern_class is tuple and ... not in patterns
        actual_is_fixed = actual_class is tuple and not any(argument.head is ... for argument in arguments)
        if pattern_is_fixed and not actual_is_fixed:
            return [(pattern, arguments[0]) for pattern in patterns]
        if actual_is_fixed and not pattern_is_fixed:
            return [(patterns[0], argument) for argument in arguments]
        return list(zip(patterns, arguments))

    def _pairs_around_a_variadic(self, patterns: Sequence[Any], arguments: Sequence[Term]) -> list[tuple[Any, Term]]:
        """Binds the `*Ts` among the patterns, and gives the other pairs."""
        if len(arguments) < len(patterns):
            return []
        parameters = [_unpacked_variable(pattern) or pattern for pattern in patterns]
        pairs = []
        for parameter, argument in self._terms.bind(parameters, arguments, __name__):
            if isinstance(parameter, typing.TypeVarTuple):
                self.bindings.setdefault(parameter, argument)
            else:
                pairs.append((parameter, argument))
        return pairs

    def _bind(self, variable: Any, actual: Term) -> None:
        if actual.head is Any:
            return
        actual = self._within_limits(variable, actual)
        earlier = self.bindings.setdefault(variable, actual)
        if earlier is actual:
            return
        # The variable occurs twice, and its values must suit both places.
        common = [member for member in self._members(earlier) if member in self._members(actual)]
        if common:
            self.bindings[variable] = self._terms.union(common)
        elif is_subclass(self._bare(actual).head, self._bare(earlier).head):
            self.bindings[variable] = actual

    def _within_limits(self, variable: Any, actual: Term) -> Term:
        """Narrows a type to the variable's bound or constraints, which the function relies on.

        The type is given back as it is if it has nothing in common with them.
        """
        terms = self._terms
        scope = Scope(variable.__module__)
        constraints = terms.names.lazy_attribute(variable, "__constraints__", scope)
        bound = terms.names.lazy_attribute(variable, "__bound__", scope)
        if not constraints and bound is None:
            return actual
        if isinstance(actual.head, typing.TypeVar):
            # It is a variable with constraints, which stands for one of them throughout the value.
            return actual

        limits = []
        for hint in constraints or [bound]:
            limits += self._members(terms.of(hint, scope))
        narrowed = []
        for member in self._members(actual):
            if any(self._is_within(member, limit) for limit in limits):
                narrowed.append(member)
            else:
                narrowed += [limit for limit in limits if self._is_within(limit, member)]
        if not narrowed:
            return actual
        return terms.union(narrowed)

    def _is_within(self, narrow: Term, wide: Term) -> bool:
        """Whether the values of `narrow` are values of `wide`, as far as their classes tell."""
        narrow = self._bare(narrow)
        wide = self._bare(wide)
        if wide.tag is Tag.VALUE:
            return narrow is wide
        cls = type(narrow.head) if narrow.tag is Tag.VALUE else narrow.head
        # To a type checker, an int is a float.
        return is_subclass(cls, wide.head) or (cls is int and wide.head is float)


def _written_base(cls: type, towards: type) -> Any:
    """Gives the base of a generic class, such as `Box[T]`, through which it derives from `towards`, or else None."""
    for base in vars(cls).get("__orig_bases__", ()):
        if is_subclass(get_origin(base) or base, towards):
            return base
    return None


def _unpacked_variable(pattern: object) -> object:
    """Gives the `Ts` of `*Ts`, or else None."""
    arguments = get_args(pattern)
    if len(arguments) == 1 and isinstance(arguments[0], typing.TypeVarTuple):
        return arguments[0]
    return None
