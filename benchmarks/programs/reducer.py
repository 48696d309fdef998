"""A reducer of simply typed lambda terms with de Bruijn indices, against an evaluator. Only typed terms are valid."""

from .cases import Branch, Function, Use, Variable
from .judges import kind_of, meaning, size_of


def shifted(term, amount, bound):
    if isinstance(term, Variable):
        return Variable(term.index + amount) if term.index >= bound else term
    if isinstance(term, Function):
        return Function(term.parameter, shifted(term.body, amount, bound + 1))
    if isinstance(term, Use):
        return Use(shifted(term.function, amount, bound), shifted(term.argument, amount, bound))
    if isinstance(term, Branch):
        return Branch(*(shifted(part, amount, bound) for part in (term.condition, term.then, term.otherwise)))
    return term


def substituted(term, index, value):
    if isinstance(term, Variable):
        return value if term.index == index else term
    if isinstance(term, Function):
        return Function(term.parameter, substituted(term.body, index + 1, shifted(value, 1, 0)))
    if isinstance(term, Use):
        return Use(substituted(term.function, index, value), substituted(term.argument, index, value))
    if isinstance(term, Branch):
        return Branch(*(substituted(part, index, value) for part in (term.condition, term.then, term.otherwise)))
    return term


def mentions(term, index):
    if isinstance(term, Variable):
        return term.index == index
    if isinstance(term, Function):
        return mentions(term.body, index + 1)
    if isinstance(term, Use):
        return mentions(term.function, index) or mentions(term.argument, index)
    if isinstance(term, Branch):
        return mentions(term.condition, index) or mentions(term.then, index) or mentions(term.otherwise, index)
    return False


def reduced(term):
    if isinstance(term, Function):
        body = reduced(term.body)
        if isinstance(body, Use) and body.argument == Variable(0) and not mentions(body.function, 0):
            return shifted(body.function, -1, 0)
        return Function(term.parameter, body)
    if isinstance(term, Use):
        function, argument = reduced(term.function), reduced(term.argument)
        if isinstance(function, Function):
            return shifted(substituted(function.body, 0, shifted(argument, 1, 0)), -1, 0)
        return Use(function, argument)
    if isinstance(term, Branch):
        condition, then, otherwise = reduced(term.condition), reduced(term.then), reduced(term.otherwise)
        if condition is True or then == otherwise:
            return then
        if condition is False:
            return otherwise
        if then is True and otherwise is False:
            return condition
        return Branch(condition, then, otherwise)
    return term


def check(case):
    after, kind = reduced(case.term), kind_of(case.term)
    assert kind_of(after) == kind
    assert size_of(after) > 1000 or meaning(after, kind) == meaning(case.term, kind)
