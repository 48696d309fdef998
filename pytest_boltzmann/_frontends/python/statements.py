"""The grammar of statements.

What a statement may be depends on the block that it stands in: `break` needs a loop, and `return` a function. So there
is one hint for each `Block`. `nodes.py` explains the notation.
"""

import ast
import sys
from functools import cache
from typing import Any, Literal, NamedTuple

from .expressions import (
    BINARY_OPERATOR,
    Enclosure,
    deletion_target,
    element,
    expression,
    expression_but_a_tuple,
    keywords,
    parameters,
    single_target,
    stored_attribute_or_item,
    target,
)
from .imports import IMPORT_ALL, IMPORTS
from .matching import arrange_case, pattern, refutable_pattern
from .nodes import (
    DECLARED_GLOBAL,
    DECLARED_NONLOCAL,
    IDENTIFIER,
    STORE,
    Hint,
    either,
    many,
    name_node,
    node,
    number_repeated_names,
    optional,
    word_among,
)

_HAS_TYPE_PARAMETERS = sys.version_info >= (3, 12)
# How many names a `global` may have. Names add nothing to the size, so their number needs a bound.
_MOST_DECLARED = 2
# How many context managers a `with` may have. Each counts as a nested block, of which the compiler allows twenty.
_MOST_MANAGERS = 4

_PASS = node(ast.Pass)
_BREAK = node(ast.Break)
_CONTINUE = node(ast.Continue)
# Its names are used nowhere else, so it may stand anywhere in a scope.
_GLOBAL_OF_UNUSED_NAMES = node(ast.Global, lambda: {"names": many(word_among("g", "h"), least=1, most=_MOST_DECLARED)})
# A name that is never declared `global` or `nonlocal`, and so may be annotated.
_LOCAL_NAME = name_node(IDENTIFIER, STORE, "local")


class Block(NamedTuple):
    """What stands around a statement, as far as that decides what it may be."""

    enclosure: Enclosure
    """That of its expressions. It is PLAIN in the body of a class."""
    in_loop: bool = False
    """Whether `break` and `continue` are allowed."""
    is_sealed: bool = False
    """Whether `return` is forbidden, though the block is in a function."""

    @property
    def in_function(self) -> bool:
        return self.enclosure not in (Enclosure.MODULE, Enclosure.PLAIN)

    @property
    def sealed(self) -> "Block":
        """A block within this one that no `break`, `continue` or `return` may leave, as that of an `except*`."""
        # Outside a function there is no `return` to forbid, and a further kind of block would only enlarge the grammar.
        return Block(self.enclosure, in_loop=False, is_sealed=self.in_function)


@cache
def statement(block: Block) -> Hint:
    """Gives the hint for any statement that may stand in the block."""
    enclosure = block.enclosure
    hints = [
        _PASS,
        _GLOBAL_OF_UNUSED_NAMES,
        *IMPORTS,
        *_simple_statements(enclosure),
        *_compound_statements(block),
        _match(block),
        *_try_statements(block),
        *_definitions(),
    ]
    if block.in_loop:
        hints += [_BREAK, _CONTINUE]
    if enclosure is Enclosure.MODULE:
        hints.append(IMPORT_ALL)
    if block.in_function and not block.is_sealed:
        hints.append(_return(enclosure))
    return either(*hints)


def _body(block: Block) -> Hint:
    return many(statement(block), least=1)


def _optional_body(block: Block) -> Hint:
    """Gives the hint for statements that may be none, as those of an `else`."""
    return many(statement(block))


def _plain_expression() -> Hint:
    return expression(Enclosure.PLAIN)


def _return(enclosure: Enclosure) -> Hint:
    if enclosure is Enclosure.ASYNC_GENERATOR:
        return node(ast.Return, lambda: {"value": None})
    return node(ast.Return, lambda: {"value": optional(expression(enclosure))})


@cache
def _simple_statements(enclosure: Enclosure) -> list[Hint]:
    value = expression(enclosure)

    def annotated_parts(annotated: Hint, simple: Hint) -> dict[str, Hint]:
        # `simple` is 1 for a name that is not in brackets.
        return {"target": annotated, "annotation": _plain_expression(), "value": optional(value), "simple": simple}

    return [
        node(ast.Expr, lambda: {"value": value}),
        node(ast.Assign, lambda: {"targets": many(target(enclosure), least=1), "value": value}),
        node(ast.AugAssign, lambda: {"target": single_target(enclosure), "op": BINARY_OPERATOR, "value": value}),
        node(ast.AnnAssign, lambda: annotated_parts(_LOCAL_NAME, Literal[0, 1])),
        node(ast.AnnAssign, lambda: annotated_parts(stored_attribute_or_item(enclosure), Literal[0]), kind="member"),
        node(ast.Delete, lambda: {"targets": many(deletion_target(enclosure), least=1)}),
        node(ast.Raise, lambda: {"exc": optional(value), "cause": None}),
        node(ast.Raise, lambda: {"exc": value, "cause": value}, kind="from"),
        node(ast.Assert, lambda: {"test": expression_but_a_tuple(enclosure), "msg": optional(value)}),
    ]


def _compound_statements(block: Block) -> list[Hint]:
    """Gives the hints for `if`, `while`, `for` and `with`."""
    enclosure = block.enclosure
    value = expression(enclosure)
    loop = block._replace(in_loop=True)

    def for_parts() -> dict[str, Hint]:
        return {"target": target(enclosure), "iter": value, "body": _body(loop), "orelse": _optional_body(block)}

    def with_parts() -> dict[str, Hint]:
        return {"items": many(_with_item(enclosure), least=1, most=_MOST_MANAGERS), "body": _body(block)}

    hints = [
        node(ast.If, lambda: {"test": value, "body": _body(block), "orelse": _optional_body(block)}),
        node(ast.While, lambda: {"test": value, "body": _body(loop), "orelse": _optional_body(block)}),
        node(ast.For, for_parts),
        node(ast.With, with_parts),
    ]
    if enclosure.allows_await:
        hints += [node(ast.AsyncFor, for_parts), node(ast.AsyncWith, with_parts)]
    return hints


@cache
def _with_item(enclosure: Enclosure) -> Hint:
    return node(
        ast.withitem, lambda: {"context_expr": expression(enclosure), "optional_vars": optional(target(enclosure))}
    )


def _match(block: Block) -> Hint:
    value = expression(block.enclosure)

    def case(its_pattern: Hint) -> Hint:
        return node(
            ast.match_case,
            lambda: {"pattern": its_pattern, "guard": optional(value), "body": _body(block)},
            arrange_case,
        )

    # Only the last case may match everything.
    earlier_case = case(refutable_pattern(binds=True))
    last_case = case(pattern(binds=True))
    return node(
        ast.Match,
        lambda: {"subject": value, "cases": many(earlier_case), "last": last_case},
        lambda subject, earlier, last: [subject, [*earlier, last]],
    )


def _try_statements(block: Block) -> list[Hint]:
    # From Python 3.14, leaving a `finally` is a SyntaxWarning.
    final_block = block.sealed if sys.version_info >= (3, 14) else block

    def handler(inside: Block) -> Hint:
        return node(
            ast.ExceptHandler,
            lambda: {"type": expression(block.enclosure), "name": optional(IDENTIFIER), "body": _body(inside)},
        )

    def parts_around(handlers: dict[str, Hint]) -> dict[str, Hint]:
        return {
            "body": _body(block),
            **handlers,
            "orelse": _optional_body(block),
            "finalbody": _optional_body(final_block),
        }

    typed_handler = handler(block)
    # Only the last handler may be a bare `except:`.
    bare_handler = node(ast.ExceptHandler, lambda: {"type": None, "name": None, "body": _body(block)}, kind="bare")
    with_handlers = node(
        ast.Try,
        lambda: parts_around({"handlers": many(typed_handler), "last": either(typed_handler, bare_handler)}),
        lambda body, earlier, last, orelse, finalbody: [body, [*earlier, last], orelse, finalbody],
    )
    # Without a handler there must be a `finally`, and may be no `else`.
    with_only_finally = node(
        ast.Try,
        lambda: {"body": _body(block), "finalbody": _body(final_block)},
        lambda body, finalbody: [body, [], [], finalbody],
        kind="finally",
    )
    with_star_handlers = node(ast.TryStar, lambda: parts_around({"handlers": many(handler(block.sealed), least=1)}))
    return [with_handlers, with_only_finally, with_star_handlers]


@cache
def _definitions() -> list[Hint]:
    """Gives the hints for functions, classes and `type` statements. They are the same in every block."""
    # A declaration must come before any use of its name, so it opens a function. `nonlocal` also needs a function
    # around it that binds the name:
    #
    #     def outer():
    #         cell = ...
    #         def inner():
    #             nonlocal cell
    global_declaration = _declaration(ast.Global, DECLARED_GLOBAL)
    nonlocal_declaration = _declaration(ast.Nonlocal, DECLARED_NONLOCAL)
    cell = name_node(word_among(DECLARED_NONLOCAL), STORE, "cell")
    binding = node(
        ast.Assign, lambda: {"targets": many(cell, least=1, most=1), "value": _plain_expression()}, kind="cell"
    )
    inner_function = _function(ast.FunctionDef, Enclosure.FUNCTION, "inner", first=nonlocal_declaration)

    definitions = [
        _function(ast.FunctionDef, Enclosure.FUNCTION),
        _function(ast.FunctionDef, Enclosure.FUNCTION, "global", first=global_declaration),
        _function(ast.FunctionDef, Enclosure.FUNCTION, "closure", first=binding, second=inner_function),
        _function(ast.AsyncFunctionDef, Enclosure.COROUTINE),
        _function(ast.AsyncFunctionDef, Enclosure.ASYNC_GENERATOR, "generator"),
        node(ast.ClassDef, _class_parts, _arrange_class),
    ]
    if sys.version_info >= (3, 12):
        type_alias = node(
            ast.TypeAlias,
            lambda: {"name": _LOCAL_NAME, **_type_parameters(), "value": _plain_expression()},
            lambda name, type_parameters, value: [name, _made_valid(type_parameters), value],
        )
        definitions.append(type_alias)
    return definitions


def _declaration(cls: type, variable: str) -> Hint:
    return node(cls, lambda: {"names": many(word_among(variable), least=1, most=1)}, kind=variable)


def _function(cls: type, enclosure: Enclosure, kind: str = "", **opening: Hint) -> Hint:
    """Gives the hint for a function. `opening` are the statements that its body starts with, if any."""
    opening_count = len(opening)

    def parts() -> dict[str, Hint]:
        block = Block(enclosure)
        return {
            "name": IDENTIFIER,
            "args": parameters(Enclosure.PLAIN, annotated=True),
            **opening,
            "body": _optional_body(block) if opening else _body(block),
            "decorator_list": many(_plain_expression()),
            "returns": optional(_plain_expression()),
            **_type_parameters(),
        }

    def arrange(name: str, arguments: Any, *later_parts: Any) -> list[object]:
        opening_statements = later_parts[:opening_count]
        other_statements, *after_the_body = later_parts[opening_count:]
        return _fields_of_definition(name, arguments, [*opening_statements, *other_statements], *after_the_body)

    return node(cls, parts, arrange, kind=kind)


def _class_parts() -> dict[str, Hint]:
    return {
        "name": IDENTIFIER,
        "bases": many(element(Enclosure.PLAIN)),
        "keywords": keywords(Enclosure.PLAIN),
        "body": _body(Block(Enclosure.PLAIN)),
        "decorator_list": many(_plain_expression()),
        **_type_parameters(),
    }


def _arrange_class(name: str, bases: list[Any], keyword_arguments: list[Any], *later_parts: Any) -> list[object]:
    number_repeated_names(keyword_arguments, "arg")
    return _fields_of_definition(name, bases, keyword_arguments, *later_parts)


def _fields_of_definition(*fields: Any) -> list[object]:
    """Gives the fields of a function or a class back, with its type parameters made valid. Those are the last field."""
    if not _HAS_TYPE_PARAMETERS:
        return list(fields)
    *other_fields, type_parameters = fields
    return [*other_fields, _made_valid(type_parameters)]


@cache
def _type_parameters() -> dict[str, Hint]:
    """Gives the part `type_params` of a definition, or nothing if this Python has none."""
    if sys.version_info < (3, 12):
        return {}

    def parameter(cls: Any) -> Hint:
        # The fields after the name are the bound and the default, as far as the class and this Python have them.
        _, *later_fields = cls._fields
        return node(cls, lambda: {"name": IDENTIFIER, **dict.fromkeys(later_fields, optional(_plain_expression()))})

    return {"type_params": many(either(parameter(ast.TypeVar), parameter(ast.TypeVarTuple), parameter(ast.ParamSpec)))}


def _made_valid(type_parameters: list[Any]) -> list[Any]:
    """Numbers the names that repeat, and moves the parameters that have a default to the end."""
    number_repeated_names(type_parameters, "name")
    return sorted(type_parameters, key=lambda parameter: getattr(parameter, "default_value", None) is not None)
