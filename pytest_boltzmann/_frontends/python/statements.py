"""Statements, once for each kind of block that they may stand in."""

import ast
import sys
from functools import cache
from typing import Any, Literal, NamedTuple

from . import matching
from .expressions import (
    OPERATOR,
    Context,
    deleted,
    element,
    expression,
    keywords,
    parameters,
    single_target,
    stored_member,
    target,
)
from .nodes import (
    DECLARED_GLOBAL,
    DECLARED_NONLOCAL,
    IDENTIFIER,
    STORE,
    Hint,
    either,
    many,
    name,
    node,
    one_of,
    with_distinct,
)


class Block(NamedTuple):
    context: Context
    in_loop: bool = False
    may_leave: bool = True
    """`return` may not leave an `except*`."""

    @property
    def sealed(self) -> "Block":
        return Block(self.context, may_leave=self.context in (Context.MODULE, Context.PLAIN))


_HAS_TYPE_PARAMETERS = sys.version_info >= (3, 12)
_MODULE = one_of("a", "b", "os.path", "a.b.c")
_LEVEL = Literal[0, 1, 2, 3, 4]
"""Three dots are one token."""
_MOST_DECLARED = 2
"""Names add nothing to the size, so their number needs a bound."""
_MOST_MANAGERS = 4
"""Each in a `with` counts as a nested block, of which the compiler allows twenty."""
_LOCAL = name(IDENTIFIER, STORE, "local")


def _alias(hint: Hint, kind: str = "", renamed: Hint = IDENTIFIER) -> Hint:
    return node(ast.alias, lambda: {"name": hint, "asname": either(None, renamed)}, kind=kind)


_ANYWHERE = [
    node(ast.Pass),
    node(ast.Import, lambda: {"names": many(_alias(_MODULE, "module"), 1)}),
    node(ast.ImportFrom, lambda: {"module": _MODULE, "names": many(_alias(IDENTIFIER), 1), "level": _LEVEL}),
    node(
        ast.ImportFrom,
        lambda: {"module": None, "names": many(_alias(IDENTIFIER), 1), "level": Literal[1, 2]},
        kind="relative",
    ),
    node(ast.Global, lambda: {"names": many(one_of("g", "h"), 1, _MOST_DECLARED)}),
]
_JUMPS = [node(ast.Break), node(ast.Continue)]
_IMPORT_ALL = node(
    ast.ImportFrom,
    lambda: {"module": _MODULE, "names": many(_alias(one_of("*"), "all", False), 1, 1), "level": _LEVEL},
    kind="all",
)
# Python 3.15 allows these at the top of a module, outside any `try`.
LAZY_IMPORTS = [
    node(ast.Import, lambda: {"names": many(_alias(_MODULE, "module"), 1)}, kind="lazy", is_lazy=True),
    node(
        ast.ImportFrom,
        lambda: {"module": _MODULE, "names": many(_alias(IDENTIFIER), 1), "level": _LEVEL},
        kind="lazy",
        is_lazy=True,
    ),
] * (sys.version_info >= (3, 15))


def _plain() -> Hint:
    return expression(Context.PLAIN)


@cache
def statement(block: Block) -> Hint:
    context = block.context
    returns = block.may_leave and context not in (Context.MODULE, Context.PLAIN)
    with_a_value = context is not Context.ASYNC_GENERATOR
    return either(
        *_ANYWHERE,
        *_simple(context),
        *_compound(block),
        *_definitions(),
        *_JUMPS * block.in_loop,
        context is Context.MODULE and _IMPORT_ALL,
        returns and node(ast.Return, lambda: {"value": either(None, with_a_value and expression(context))}),
    )


def body(block: Block, least: int = 1) -> Hint:
    return many(statement(block), least)


@cache
def _simple(context: Context) -> list[Hint]:
    def value() -> Hint:
        return expression(context)

    def annotated(hint: Hint, simple: Hint) -> dict[str, Hint]:
        return {"target": hint, "annotation": _plain(), "value": either(None, value()), "simple": simple}

    return [
        node(ast.Expr, lambda: {"value": value()}),
        node(ast.Assign, lambda: {"targets": many(target(context), 1), "value": value()}),
        node(ast.AugAssign, lambda: {"target": single_target(context), "op": OPERATOR, "value": value()}),
        node(ast.AnnAssign, lambda: annotated(_LOCAL, Literal[0, 1])),
        node(ast.AnnAssign, lambda: annotated(stored_member(context), Literal[0]), kind="member"),
        node(ast.Delete, lambda: {"targets": many(deleted(context), 1)}),
        node(ast.Raise, lambda: {"exc": either(None, value()), "cause": None}),
        node(ast.Raise, lambda: {"exc": value(), "cause": value()}, kind="from"),
        node(ast.Assert, lambda: {"test": expression(context, but_a_tuple=True), "msg": either(None, value())}),
    ]


def _compound(block: Block) -> list[Hint]:
    context, looping = block.context, block._replace(in_loop=True)

    def value() -> Hint:
        return expression(context)

    def loop() -> dict[str, Hint]:
        return {"target": target(context), "iter": value(), "body": body(looping), "orelse": body(block, 0)}

    def managed() -> dict[str, Hint]:
        return {"items": many(_item(context), 1, _MOST_MANAGERS), "body": body(block)}

    def case(hint: Hint, kind: str = "") -> Hint:
        return node(
            ast.match_case,
            lambda: {"pattern": hint, "guard": either(None, value()), "body": body(block)},
            matching.case,
            kind=kind,
        )

    first, last = case(matching.refutable(binds=True)), case(matching.pattern(binds=True))
    return [
        node(ast.If, lambda: {"test": value(), "body": body(block), "orelse": body(block, 0)}),
        node(ast.While, lambda: {"test": value(), "body": body(looping), "orelse": body(block, 0)}),
        node(ast.For, loop),
        node(ast.With, managed),
        context.awaits and node(ast.AsyncFor, loop),
        context.awaits and node(ast.AsyncWith, managed),
        node(
            ast.Match,
            lambda: {"subject": value(), "cases": many(first), "last": last},
            lambda subject, cases, final: [subject, [*cases, final]],
        ),
        *_tries(block),
    ]


@cache
def _item(context: Context) -> Hint:
    return node(
        ast.withitem, lambda: {"context_expr": expression(context), "optional_vars": either(None, target(context))}
    )


def _tries(block: Block) -> list[Hint]:
    # From Python 3.14, leaving a `finally` is a SyntaxWarning.
    final = block.sealed if sys.version_info >= (3, 14) else block

    def handler(inside: Block) -> Hint:
        return node(
            ast.ExceptHandler,
            lambda: {"type": expression(block.context), "name": either(None, IDENTIFIER), "body": body(inside)},
        )

    def parts(handlers: dict[str, Hint]) -> dict[str, Hint]:
        return {"body": body(block), **handlers, "orelse": body(block, 0), "finalbody": body(final, 0)}

    typed = handler(block)
    bare = node(ast.ExceptHandler, lambda: {"type": None, "name": None, "body": body(block)}, kind="bare")
    return [
        node(
            ast.Try,
            lambda: parts({"handlers": many(typed), "last": either(typed, bare)}),
            lambda tried, handlers, last, *rest: [tried, [*handlers, last], *rest],
        ),
        node(
            ast.Try,
            lambda: {"body": body(block), "finalbody": body(final)},
            lambda tried, last: [tried, [], [], last],
            kind="finally",
        ),
        node(ast.TryStar, lambda: parts({"handlers": many(handler(block.sealed), 1)})),
    ]


@cache
def _type_parameters() -> dict[str, Hint]:
    """The last field of a definition, where Python has it."""
    if sys.version_info < (3, 12):
        return {}

    def parameter(cls: Any) -> Hint:
        return node(cls, lambda: {"name": IDENTIFIER, **dict.fromkeys(cls._fields[1:], either(None, _plain()))})

    return {"type_params": many(either(*map(parameter, (ast.TypeVar, ast.TypeVarTuple, ast.ParamSpec))))}


def _in_order(type_parameters: list[Any]) -> list[Any]:
    with_distinct("name", type_parameters)
    return sorted(type_parameters, key=lambda each: getattr(each, "default_value", None) is not None)


def _definition(*fields: Any) -> list[object]:
    return [*fields[:-1], _in_order(fields[-1])] if _HAS_TYPE_PARAMETERS else list(fields)


def _function(cls: type, context: Context, kind: str = "", **opening: Hint) -> Hint:
    """`opening` are statements that its body starts with."""

    def hints() -> dict[str, Hint]:
        return {
            "name": IDENTIFIER,
            "args": parameters(Context.PLAIN, annotated=True),
            **opening,
            "body": body(Block(context), 0 if opening else 1),
            "decorator_list": many(_plain()),
            "returns": either(None, _plain()),
            **_type_parameters(),
        }

    def arranged(title: str, arguments: Any, *rest: Any) -> list[object]:
        count = len(opening)
        return _definition(title, arguments, [*rest[:count], *rest[count]], *rest[count + 1 :])

    return node(cls, hints, arranged, kind=kind)


def _class(title: str, bases: list[Any], named: list[Any], *rest: Any) -> list[object]:
    with_distinct("arg", named)
    return _definition(title, bases, named, *rest)


@cache
def _definitions() -> list[Hint]:
    def declaring(cls: type, variable: str) -> Hint:
        return node(cls, lambda: {"names": many(one_of(variable), 1, 1)}, kind=variable)

    def class_parts() -> dict[str, Hint]:
        heading = {"name": IDENTIFIER, "bases": many(element(Context.PLAIN)), "keywords": keywords(Context.PLAIN)}
        return {**heading, "body": body(Block(Context.PLAIN)), "decorator_list": many(_plain()), **_type_parameters()}

    cell = name(one_of(DECLARED_NONLOCAL), STORE, "cell")
    binding = node(ast.Assign, lambda: {"targets": many(cell, 1, 1), "value": _plain()}, kind="cell")
    inner = _function(ast.FunctionDef, Context.FUNCTION, "inner", first=declaring(ast.Nonlocal, DECLARED_NONLOCAL))
    definitions = [
        _function(ast.FunctionDef, Context.FUNCTION),
        _function(ast.FunctionDef, Context.FUNCTION, "global", first=declaring(ast.Global, DECLARED_GLOBAL)),
        _function(ast.FunctionDef, Context.FUNCTION, "closure", first=binding, second=inner),
        _function(ast.AsyncFunctionDef, Context.COROUTINE),
        _function(ast.AsyncFunctionDef, Context.ASYNC_GENERATOR, "generator"),
        node(ast.ClassDef, class_parts, _class),
    ]
    if sys.version_info >= (3, 12):
        alias = node(
            ast.TypeAlias,
            lambda: {"name": _LOCAL, **_type_parameters(), "value": _plain()},
            lambda title, generics, value: [title, _in_order(generics), value],
        )
        definitions.append(alias)
    return definitions
