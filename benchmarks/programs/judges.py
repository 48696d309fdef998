"""The preconditions and the references of the programs that have them. No fault is put here."""

import bisect
import itertools

from .cases import Arrow, Branch, Calendars, Closed, Function, Use, Variable


def kind_of(term, scope=()):
    match term:
        case bool():
            return None
        case Variable(index) if 0 <= index < len(scope):
            return scope[index]
        case Function(parameter, body):
            return Arrow(parameter, kind_of(body, (parameter, *scope)))
        case Use(function, argument):
            arrow = kind_of(function, scope)
            if arrow is not None and arrow.source == kind_of(argument, scope):
                return arrow.target
        case Branch(condition, then, otherwise):
            kind = kind_of(then, scope)
            if kind_of(condition, scope) is None and kind == kind_of(otherwise, scope):
                return kind
    raise TypeError("ill typed")


def size_of(term):
    return 1 + sum(map(size_of, getattr(term, "__dict__", {}).values()))


def evaluated(term, scope):
    match term:
        case Variable(index):
            return scope[index]
        case Function(_, body):
            return lambda argument: evaluated(body, (argument, *scope))
        case Use(function, argument):
            return evaluated(function, scope)(evaluated(argument, scope))
        case Branch(condition, then, otherwise):
            return evaluated(then if evaluated(condition, scope) else otherwise, scope)
    return term


def constant(kind, truth):
    return truth if kind is None else lambda _: constant(kind.target, truth)


def meaning(term, kind):
    """What it gives for a few rows of arguments."""
    found = []
    for row in ((False,), (True,), (False, True), (True, False)):
        value, left, truths = evaluated(term, ()), kind, itertools.cycle(row)
        while left is not None:
            value, left = value(constant(left.source, next(truths))), left.target
        found.append(value)
    return found


def are_apart(spans):
    return all(a < b for a, b in itertools.pairwise(end for span in spans for end in (span.start, span.stop)))


def holds(spans, number):
    place = bisect.bisect_right(spans, number, key=lambda span: span.start)
    return place > 0 and number < spans[place - 1].stop


def is_valid(case):
    if isinstance(case, Closed):
        try:
            kind_of(case.term)
        except TypeError:
            return False
    return not isinstance(case, Calendars) or (are_apart(case.one) and are_apart(case.other))
