"""Reduction must keep a term's type. A planted bug in substitution breaks that, which takes well-typed terms to see."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Annotated

import pytest
from annotated_types import Predicate


@dataclass(frozen=True)
class Base: ...


@dataclass(frozen=True)
class Arrow:
    source: Type
    target: Type


@dataclass(frozen=True)
class Variable:
    index: int
    """How many functions lie between it and the one that binds it."""


@dataclass(frozen=True)
class Function:
    parameter: Type
    body: Term


@dataclass(frozen=True)
class Call:
    function: Term
    argument: Term


Type = Base | Arrow
Term = Variable | Function | Call


def type_of(term, scope=()):
    match term:
        case Variable(index) if 0 <= index < len(scope):
            return scope[index]
        case Function(parameter, body):
            return Arrow(parameter, type_of(body, (parameter, *scope)))
        case Call(function, argument):
            arrow = type_of(function, scope)
            if isinstance(arrow, Arrow) and arrow.source == type_of(argument, scope):
                return arrow.target
    raise TypeError("ill typed")


WellTyped = Annotated[Term, Predicate(type_of)]


def with_free_variables(term, replace, depth=0):
    match term:
        case Variable(index):
            return term if index < depth else replace(index, depth)
        case Function(parameter, body):
            return Function(parameter, with_free_variables(body, replace, depth + 1))
    return Call(with_free_variables(term.function, replace, depth), with_free_variables(term.argument, replace, depth))


def shifted(term, distance):
    return with_free_variables(term, lambda index, _: Variable(index + distance))


def not_shifted(term, distance):
    """The bug: an argument that moves under a function keeps its indices, and so that function captures them."""
    return term


def reduced(term, shift):
    """With each call of a function replaced by its body, once."""
    match term:
        case Call(Function(_, body), argument):
            return with_free_variables(
                body, lambda index, depth: shift(argument, depth) if index == depth else Variable(index - 1)
            )
        case Call(function, argument):
            return Call(reduced(function, shift), reduced(argument, shift))
        case Function(parameter, body):
            return Function(parameter, reduced(body, shift))
    return term


@pytest.mark.slow
@pytest.mark.boltzmann(mean_size=200, examples=30)
def test_reduction_keeps_the_type(term: WellTyped):
    assert type_of(reduced(term, shifted)) == type_of(term)


@pytest.mark.xfail(strict=True, reason="the planted bug; pytest --runxfail shows the counterexample")
@pytest.mark.boltzmann(mean_size=200, examples=1000)
def test_the_planted_bug_is_found(term: WellTyped):
    assert type_of(reduced(term, not_shifted)) == type_of(term)
