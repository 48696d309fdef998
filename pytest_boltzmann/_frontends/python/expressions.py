"""Expressions and assignment targets, once for each context that they may stand in."""

import ast
import sys
from collections.abc import Callable
from enum import Enum, auto
from functools import cache
from typing import Any, Literal

from .literals import IMAGINARY, REAL, SINGLETON, TEXT, formatted_strings
from .nodes import (
    DELETE,
    IDENTIFIER,
    LOAD,
    STORE,
    VARIABLE,
    Hint,
    both,
    either,
    many,
    name,
    node,
    one_of,
    operators,
    present,
    with_distinct,
)


class Context(Enum):
    QUOTELESS = auto()
    """In the braces of an f-string of Python 3.11, which allow no backslash."""
    PLAIN = auto()
    """No `:=`, as in an annotation, a class body or what a comprehension loops over."""
    MODULE = auto()
    FUNCTION = auto()
    COROUTINE = auto()
    ASYNC_GENERATOR = auto()

    @property
    def awaits(self) -> bool:
        return self in (Context.COROUTINE, Context.ASYNC_GENERATOR)

    @property
    def plain(self) -> "Context":
        return self if self is Context.QUOTELESS else Context.PLAIN

    @property
    def without_yield(self) -> "Context":
        return {Context.FUNCTION: Context.MODULE, Context.ASYNC_GENERATOR: Context.COROUTINE}.get(self, self)


OPERATOR, UNARY = either(*operators(ast.operator).values()), operators(ast.unaryop)
_CONNECTIVE, _RELATIONS = either(*operators(ast.boolop).values()), operators(ast.cmpop)
_IDENTITY = either(_RELATIONS.pop(ast.Is), _RELATIONS.pop(ast.IsNot))
_NAME = name(VARIABLE, LOAD)
_CAPTURE = name(one_of("found", "rest"), STORE, "captured")
"""`:=` may not bind the variable of a comprehension, so it has names of its own."""


@cache
def expression(context: Context, *, but_a_tuple: bool = False) -> Hint:
    """An `assert` of a tuple is a SyntaxWarning."""
    return either(opaque(context), _lambda(context), *_operations(context), *_displays(context)[but_a_tuple:])


@cache
def opaque(context: Context) -> Hint:
    """Gives the expressions whose type the compiler cannot know. It warns of a call, index or `is` on others."""

    def value() -> Hint:
        return expression(context)

    yields = context in (Context.FUNCTION, Context.ASYNC_GENERATOR)
    return either(
        _NAME,
        *_members(context, LOAD),
        node(
            ast.Call,
            lambda: {"func": _callee(context), "args": many(element(context)), "keywords": keywords(context)},
            _call,
        ),
        node(ast.BoolOp, lambda: {"op": _CONNECTIVE, "values": many(value(), 2)}),
        node(ast.IfExp, lambda: {"test": value(), "body": value(), "orelse": value()}),
        context is not context.plain and node(ast.NamedExpr, lambda: {"target": _CAPTURE, "value": value()}),
        context.awaits and node(ast.Await, lambda: {"value": value()}),
        yields and node(ast.Yield, lambda: {"value": either(None, value())}),
        context is Context.FUNCTION and node(ast.YieldFrom, lambda: {"value": value()}),
    )


@cache
def _primary(context: Context) -> Hint:
    """Also an operation that the compiler cannot fold into a constant."""
    return either(
        opaque(context),
        node(ast.BinOp, lambda: {"left": opaque(context), "op": OPERATOR, "right": expression(context)}),
        node(ast.UnaryOp, lambda: {"op": either(*UNARY.values()), "operand": opaque(context)}),
    )


def _callee(context: Context) -> Hint:
    return either(_primary(context), _lambda(context))


def _call(function: Any, arguments: list[Any], named: list[Any]) -> list[object]:
    with_distinct("arg", named)
    return [function, arguments, named]


@cache
def keywords(context: Context) -> Hint:
    return many(node(ast.keyword, lambda: {"arg": either(None, IDENTIFIER), "value": expression(context)}))


@cache
def _starred(context: Context) -> Hint:
    return node(ast.Starred, lambda: {"value": expression(context), "ctx": LOAD})


def element(context: Context) -> Hint:
    return either(expression(context), _starred(context))


@cache
def _members(context: Context, use: Hint) -> list[Hint]:
    return [
        node(ast.Attribute, lambda: {"value": expression(context), "attr": IDENTIFIER, "ctx": use}),
        node(ast.Subscript, lambda: {"value": _primary(context), "slice": _index(context), "ctx": use}),
    ]


@cache
def _index(context: Context) -> Hint:
    def rest() -> Hint:
        return many(either(element(context), bounds))

    bounds = node(ast.Slice, lambda: dict.fromkeys(("lower", "upper", "step"), either(None, expression(context))))
    several = node(
        ast.Tuple,
        lambda: {"before": many(element(context)), "slice": bounds, "after": rest(), "ctx": LOAD},
        _around,
        kind="slices",
    )
    return either(expression(context), bounds, several)


def _around(before: list[Any], middle: Any, after: list[Any], use: Any) -> list[object]:
    return [[*before, middle, *after], use]


@cache
def _lambda(context: Context) -> Hint:
    inside = context if context is context.plain else Context.FUNCTION
    return node(ast.Lambda, lambda: {"args": parameters(context.plain, annotated=False), "body": expression(inside)})


@cache
def parameters(context: Context, *, annotated: bool) -> Hint:
    def optional() -> Hint:
        return either(None, expression(context))

    def hints() -> dict[str, Hint]:
        group = many(both(parameter, optional()))
        starred = either(None, parameter)
        return {"posonlyargs": group, "args": group, "vararg": starred, "kwonlyargs": group, "kwarg": starred}

    parameter = node(ast.arg, lambda: {"arg": IDENTIFIER, "annotation": optional() if annotated else None})
    return node(ast.arguments, hints, _signature)


def _signature(only: list[Any], usual: list[Any], star: Any, named: list[Any], stars: Any) -> list[object]:
    """Each is a parameter with its default or None. The defaults go to the last parameters."""
    groups = [[parameter for parameter, _ in group] for group in (only, usual, named)]
    with_distinct("arg", present(*groups[0], *groups[1], star, *groups[2], stars))
    defaults = present(*(default for _, default in (*only, *usual)))
    return [groups[0], groups[1], star, groups[2], [default for _, default in named], stars, defaults]


def unzipped(pairs: list[tuple[Any, Any]]) -> list[list[Any]]:
    return [[first for first, _ in pairs], [second for _, second in pairs]]


@cache
def _operations(context: Context) -> list[Hint]:
    def value() -> Hint:
        return expression(context)

    def comparison(left: Any, links: list[Any]) -> list[object]:
        return [left, *unzipped(links)]

    def identities() -> Hint:
        return many(both(_IDENTITY, either(opaque(context), SINGLETON)), 1)

    return [
        node(ast.BinOp, lambda: {"left": value(), "op": OPERATOR, "right": value()}),
        node(ast.UnaryOp, lambda: {"op": either(*UNARY.values()), "operand": value()}),
        node(
            ast.Compare,
            lambda: {"left": value(), "links": many(both(either(*_RELATIONS.values()), value()), 1)},
            comparison,
        ),
        node(ast.Compare, lambda: {"left": opaque(context), "links": identities()}, comparison, kind="is"),
    ]


@cache
def _displays(context: Context) -> list[Hint]:
    """The tuple comes first."""
    inner = context.without_yield

    def comprehension(cls: type, kind: str = "", **parts: Callable[[Context], Hint]) -> Hint:
        def hints() -> dict[str, Hint]:
            return {**{name: part(inner) for name, part in parts.items()}, "generators": many(_loop(inner), 1)}

        return node(cls, hints, kind=kind)

    # From Python 3.15, a comprehension may unpack with `*` or `**`.
    unpacks = sys.version_info >= (3, 15)
    item = element if unpacks else expression

    braces = Context.PLAIN if sys.version_info >= (3, 12) else Context.QUOTELESS
    return [
        node(ast.Tuple, lambda: {"elts": many(element(context)), "ctx": LOAD}),
        node(ast.List, lambda: {"elts": many(element(context)), "ctx": LOAD}),
        node(ast.Set, lambda: {"elts": many(element(context), 1)}),
        node(ast.Dict, lambda: {"items": many(both(either(None, expression(context)), expression(context)))}, unzipped),
        *(comprehension(cls, elt=item) for cls in (ast.ListComp, ast.SetComp, ast.GeneratorExp)),
        comprehension(ast.DictComp, key=expression, value=expression),
        *([comprehension(ast.DictComp, "unpacking", key=expression, value=lambda _: None)] if unpacks else []),
        *(REAL, IMAGINARY, SINGLETON),
        *([] if context is Context.QUOTELESS else [TEXT, *formatted_strings(lambda: expression(braces))]),
    ]


@cache
def _loop(context: Context) -> Hint:
    return node(
        ast.comprehension,
        lambda: {
            "target": target(context.plain),
            "iter": expression(context.plain),
            "ifs": many(expression(context)),
            "is_async": Literal[0, 1] if context.awaits else Literal[0],
        },
    )


@cache
def single_target(context: Context) -> Hint:
    return either(name(VARIABLE, STORE, "stored"), stored_member(context))


def stored_member(context: Context) -> Hint:
    return either(*_members(context, STORE))


@cache
def target(context: Context) -> Hint:
    """One in a sequence at most has a star."""

    def with_a_star() -> dict[str, Hint]:
        return {"before": many(target(context)), "star": starred, "after": many(target(context)), "ctx": STORE}

    starred = node(ast.Starred, lambda: {"value": target(context), "ctx": STORE}, kind="stored")
    return either(
        single_target(context),
        *(
            node(cls, lambda: {"elts": many(target(context)), "ctx": STORE}, kind="stored")
            for cls in (ast.Tuple, ast.List)
        ),
        *(node(cls, with_a_star, _around, kind="starred") for cls in (ast.Tuple, ast.List)),
    )


@cache
def deleted(context: Context) -> Hint:
    return either(
        name(VARIABLE, DELETE, "deleted"),
        *_members(context, DELETE),
        *(
            node(cls, lambda: {"elts": many(deleted(context)), "ctx": DELETE}, kind="deleted")
            for cls in (ast.Tuple, ast.List)
        ),
    )
