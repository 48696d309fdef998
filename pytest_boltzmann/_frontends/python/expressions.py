"""The grammar of expressions, and of the targets of assignments.

What an expression may hold depends on what encloses it: `await` needs a coroutine, and `yield` a function. So each
function here takes an `Enclosure`, and gives the hint for that. `nodes.py` explains the notation.

A SyntaxWarning counts as a failure to compile. The compiler warns of `1()`, `[][""]` and `x is 1`, so what is called,
indexed or compared with `is` comes from `_of_unknown_type`.
"""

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
    either,
    many,
    name_node,
    node,
    number_repeated_names,
    operators,
    optional,
    pair,
    unzipped,
    without_none,
    word_among,
)


class Enclosure(Enum):
    """What stands around an expression, as far as that decides what it may hold."""

    QUOTELESS = auto()
    """The braces of an f-string of Python 3.11. They allow no backslash, so this is like PLAIN without any strings."""
    PLAIN = auto()
    """An annotation, a class body, or what a comprehension loops over. It allows no `:=`, `yield` or `await`."""
    MODULE = auto()
    """It allows `:=`, as all the rest do."""
    FUNCTION = auto()
    """It allows `yield` and `yield from`."""
    COROUTINE = auto()
    """It allows `await`."""
    ASYNC_GENERATOR = auto()
    """It allows `await` and `yield`."""

    @property
    def allows_walrus(self) -> bool:
        return self not in (Enclosure.QUOTELESS, Enclosure.PLAIN)

    @property
    def allows_await(self) -> bool:
        return self in (Enclosure.COROUTINE, Enclosure.ASYNC_GENERATOR)

    @property
    def allows_yield(self) -> bool:
        return self in (Enclosure.FUNCTION, Enclosure.ASYNC_GENERATOR)

    @property
    def plain(self) -> "Enclosure":
        """The same without `:=`, `yield` and `await`."""
        return Enclosure.PLAIN if self.allows_walrus else self

    @property
    def without_yield(self) -> "Enclosure":
        if self is Enclosure.FUNCTION:
            return Enclosure.MODULE
        if self is Enclosure.ASYNC_GENERATOR:
            return Enclosure.COROUTINE
        return self


BINARY_OPERATOR = either(*operators(ast.operator).values())
UNARY_OPERATORS = operators(ast.unaryop)
_UNARY_OPERATOR = either(*UNARY_OPERATORS.values())
_AND_OR = either(*operators(ast.boolop).values())
_COMPARISONS = operators(ast.cmpop)
_IS_OR_IS_NOT = either(_COMPARISONS[ast.Is], _COMPARISONS[ast.IsNot])
_OTHER_COMPARISON = either(*(hint for cls, hint in _COMPARISONS.items() if cls not in (ast.Is, ast.IsNot)))

_LOADED_NAME = name_node(VARIABLE, LOAD)
# `:=` may not bind the variable of a comprehension, so it has names of its own.
_WALRUS_TARGET = name_node(word_among("found", "rest"), STORE, "captured")


@cache
def expression(enclosure: Enclosure) -> Hint:
    """Gives the hint for any expression."""
    return either(expression_but_a_tuple(enclosure), _tuple(enclosure))


@cache
def expression_but_a_tuple(enclosure: Enclosure) -> Hint:
    """Gives the hint for the test of an `assert`, where a tuple is a SyntaxWarning."""
    return either(
        _of_unknown_type(enclosure),
        _lambda(enclosure),
        *_operations(enclosure),
        *_displays(enclosure),
        *_comprehensions(enclosure),
        *_literals(enclosure),
    )


@cache
def _of_unknown_type(enclosure: Enclosure) -> Hint:
    """Gives the hint for the expressions whose type the compiler cannot know."""

    def value() -> Hint:
        return expression(enclosure)

    def call_parts() -> dict[str, Hint]:
        function = either(_primary(enclosure), _lambda(enclosure))
        return {"func": function, "args": many(element(enclosure)), "keywords": keywords(enclosure)}

    hints = [
        _LOADED_NAME,
        _attribute_or_item(enclosure, LOAD),
        node(ast.Call, call_parts, _arrange_call),
        node(ast.BoolOp, lambda: {"op": _AND_OR, "values": many(value(), least=2)}),
        node(ast.IfExp, lambda: {"test": value(), "body": value(), "orelse": value()}),
    ]
    if enclosure.allows_walrus:
        hints.append(node(ast.NamedExpr, lambda: {"target": _WALRUS_TARGET, "value": value()}))
    if enclosure.allows_await:
        hints.append(node(ast.Await, lambda: {"value": value()}))
    if enclosure.allows_yield:
        hints.append(node(ast.Yield, lambda: {"value": optional(value())}))
    if enclosure is Enclosure.FUNCTION:
        hints.append(node(ast.YieldFrom, lambda: {"value": value()}))
    return either(*hints)


@cache
def _primary(enclosure: Enclosure) -> Hint:
    """Gives the hint for what may be called or indexed. An operation may, if it cannot be folded into a constant."""
    unknown = _of_unknown_type(enclosure)
    return either(
        unknown,
        node(ast.BinOp, lambda: {"left": unknown, "op": BINARY_OPERATOR, "right": expression(enclosure)}),
        node(ast.UnaryOp, lambda: {"op": _UNARY_OPERATOR, "operand": unknown}),
    )


def _arrange_call(function: Any, arguments: list[Any], keyword_arguments: list[Any]) -> list[object]:
    number_repeated_names(keyword_arguments, "arg")
    return [function, arguments, keyword_arguments]


@cache
def keywords(enclosure: Enclosure) -> Hint:
    """Gives the hint for the keyword arguments of a call. One without a name is `**value`."""
    return many(node(ast.keyword, lambda: {"arg": optional(IDENTIFIER), "value": expression(enclosure)}))


@cache
def element(enclosure: Enclosure) -> Hint:
    """Gives the hint for an expression that may have a star before it, as in a list or among a call's arguments."""
    starred = node(ast.Starred, lambda: {"value": expression(enclosure), "ctx": LOAD})
    return either(expression(enclosure), starred)


@cache
def _attribute_or_item(enclosure: Enclosure, ctx: Hint) -> Hint:
    """Gives the hint for `a.b` and `a[b]`, which are loaded, stored or deleted as `ctx` says."""
    return either(
        node(ast.Attribute, lambda: {"value": expression(enclosure), "attr": IDENTIFIER, "ctx": ctx}),
        node(ast.Subscript, lambda: {"value": _primary(enclosure), "slice": _index(enclosure), "ctx": ctx}),
    )


@cache
def _index(enclosure: Enclosure) -> Hint:
    """Gives the hint for what stands in the brackets of `a[...]`: an expression, a slice, or a tuple with a slice."""
    bound = optional(expression(enclosure))
    one_slice = node(ast.Slice, lambda: {"lower": bound, "upper": bound, "step": bound})

    def tuple_parts() -> dict[str, Hint]:
        # A tuple without a slice is an expression already, so this one is built around its first slice.
        after = many(either(element(enclosure), one_slice))
        return {"before": many(element(enclosure)), "slice": one_slice, "after": after, "ctx": LOAD}

    return either(expression(enclosure), one_slice, node(ast.Tuple, tuple_parts, _arrange_around, kind="slices"))


def _arrange_around(before: list[Any], middle: Any, after: list[Any], ctx: Any) -> list[object]:
    return [[*before, middle, *after], ctx]


@cache
def _lambda(enclosure: Enclosure) -> Hint:
    inside = Enclosure.FUNCTION if enclosure.allows_walrus else enclosure
    return node(ast.Lambda, lambda: {"args": parameters(enclosure.plain, annotated=False), "body": expression(inside)})


@cache
def parameters(enclosure: Enclosure, *, annotated: bool) -> Hint:
    """Gives the hint for the parameters of a function, or without annotations for those of a lambda."""

    def parameter_parts() -> dict[str, Hint]:
        return {"arg": IDENTIFIER, "annotation": optional(expression(enclosure)) if annotated else None}

    parameter = node(ast.arg, parameter_parts)

    def parts() -> dict[str, Hint]:
        with_defaults = many(pair(parameter, optional(expression(enclosure))))
        return {
            "posonlyargs": with_defaults,
            "args": with_defaults,
            "vararg": optional(parameter),
            "kwonlyargs": with_defaults,
            "kwarg": optional(parameter),
        }

    return node(ast.arguments, parts, _arrange_parameters)


def _arrange_parameters(
    positional_pairs: list[Any], ordinary_pairs: list[Any], vararg: Any, keyword_pairs: list[Any], kwarg: Any
) -> list[object]:
    """Gives the fields of `ast.arguments`. Each pair is a parameter with its default or None."""
    positional_only, positional_defaults = unzipped(positional_pairs)
    ordinary, ordinary_defaults = unzipped(ordinary_pairs)
    keyword_only, keyword_defaults = unzipped(keyword_pairs)
    number_repeated_names(without_none(*positional_only, *ordinary, vararg, *keyword_only, kwarg), "arg")
    # Python gives these defaults to the last parameters, whichever ones they were generated beside.
    defaults = without_none(*positional_defaults, *ordinary_defaults)
    return [positional_only, ordinary, vararg, keyword_only, keyword_defaults, kwarg, defaults]


def _operations(enclosure: Enclosure) -> list[Hint]:
    def value() -> Hint:
        return expression(enclosure)

    # In `a < b <= c`, the links are `< b` and `<= c`.
    def comparison_parts() -> dict[str, Hint]:
        return {"left": value(), "links": many(pair(_OTHER_COMPARISON, value()), least=1)}

    def identity_parts() -> dict[str, Hint]:
        unknown = _of_unknown_type(enclosure)
        return {"left": unknown, "links": many(pair(_IS_OR_IS_NOT, either(unknown, SINGLETON)), least=1)}

    return [
        node(ast.BinOp, lambda: {"left": value(), "op": BINARY_OPERATOR, "right": value()}),
        node(ast.UnaryOp, lambda: {"op": _UNARY_OPERATOR, "operand": value()}),
        node(ast.Compare, comparison_parts, _arrange_comparison),
        node(ast.Compare, identity_parts, _arrange_comparison, kind="is"),
    ]


def _arrange_comparison(left: Any, links: list[Any]) -> list[object]:
    return [left, *unzipped(links)]


def _tuple(enclosure: Enclosure) -> Hint:
    return node(ast.Tuple, lambda: {"elts": many(element(enclosure)), "ctx": LOAD})


def _displays(enclosure: Enclosure) -> list[Hint]:
    """Gives the hints for a list, a set and a dict that are written out."""

    def dict_parts() -> dict[str, Hint]:
        # An item without a key is `**value`.
        return {"items": many(pair(optional(expression(enclosure)), expression(enclosure)))}

    return [
        node(ast.List, lambda: {"elts": many(element(enclosure)), "ctx": LOAD}),
        node(ast.Set, lambda: {"elts": many(element(enclosure), least=1)}),
        node(ast.Dict, dict_parts, unzipped),
    ]


def _comprehensions(enclosure: Enclosure) -> list[Hint]:
    inside = enclosure.without_yield
    # From Python 3.15, a comprehension may unpack with `*` or `**`.
    may_unpack = sys.version_info >= (3, 15)

    def comprehension(cls: type, leading_parts: Callable[[], dict[str, Hint]], kind: str = "") -> Hint:
        return node(cls, lambda: {**leading_parts(), "generators": many(_for_clause(inside), least=1)}, kind=kind)

    def one_element() -> dict[str, Hint]:
        return {"elt": element(inside) if may_unpack else expression(inside)}

    hints = [
        comprehension(ast.ListComp, one_element),
        comprehension(ast.SetComp, one_element),
        comprehension(ast.GeneratorExp, one_element),
        comprehension(ast.DictComp, lambda: {"key": expression(inside), "value": expression(inside)}),
    ]
    if may_unpack:
        hints.append(comprehension(ast.DictComp, lambda: {"key": expression(inside), "value": None}, "unpacking"))
    return hints


@cache
def _for_clause(enclosure: Enclosure) -> Hint:
    return node(
        ast.comprehension,
        lambda: {
            "target": target(enclosure.plain),
            "iter": expression(enclosure.plain),
            "ifs": many(expression(enclosure)),
            "is_async": Literal[0, 1] if enclosure.allows_await else Literal[0],
        },
    )


def _literals(enclosure: Enclosure) -> list[Hint]:
    hints = [REAL, IMAGINARY, SINGLETON]
    if enclosure is not Enclosure.QUOTELESS:
        in_braces = Enclosure.PLAIN if sys.version_info >= (3, 12) else Enclosure.QUOTELESS
        hints += [TEXT, *formatted_strings(lambda: expression(in_braces))]
    return hints


def stored_attribute_or_item(enclosure: Enclosure) -> Hint:
    return _attribute_or_item(enclosure, STORE)


@cache
def single_target(enclosure: Enclosure) -> Hint:
    """Gives the hint for a target that does not unpack, as that of `+=` must not."""
    return either(name_node(VARIABLE, STORE, "stored"), stored_attribute_or_item(enclosure))


@cache
def target(enclosure: Enclosure) -> Hint:
    """Gives the hint for anything that can be assigned to."""
    starred = node(ast.Starred, lambda: {"value": target(enclosure), "ctx": STORE}, kind="stored")

    def without_a_star() -> dict[str, Hint]:
        return {"elts": many(target(enclosure)), "ctx": STORE}

    def with_one_star() -> dict[str, Hint]:
        return {"before": many(target(enclosure)), "star": starred, "after": many(target(enclosure)), "ctx": STORE}

    return either(
        single_target(enclosure),
        node(ast.Tuple, without_a_star, kind="stored"),
        node(ast.List, without_a_star, kind="stored"),
        node(ast.Tuple, with_one_star, _arrange_around, kind="starred"),
        node(ast.List, with_one_star, _arrange_around, kind="starred"),
    )


@cache
def deletion_target(enclosure: Enclosure) -> Hint:
    """Gives the hint for anything that can stand after `del`."""

    def sequence_parts() -> dict[str, Hint]:
        return {"elts": many(deletion_target(enclosure)), "ctx": DELETE}

    return either(
        name_node(VARIABLE, DELETE, "deleted"),
        _attribute_or_item(enclosure, DELETE),
        node(ast.Tuple, sequence_parts, kind="deleted"),
        node(ast.List, sequence_parts, kind="deleted"),
    )
