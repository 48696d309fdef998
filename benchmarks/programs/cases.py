"""The programs' inputs."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum


class Operator(Enum):
    LESS = "<"
    ADD = "+"
    SUBTRACT = "-"
    MULTIPLY = "*"
    DIVIDE = "/"


class Name(Enum):
    x = "x"
    y = "y"
    z = "z"


@dataclass(frozen=True)
class Negative:
    operand: Syntax


@dataclass(frozen=True)
class Infix:
    left: Syntax
    operator: Operator
    right: Syntax


@dataclass(frozen=True)
class Call:
    function: Syntax
    arguments: list[Syntax]


@dataclass(frozen=True)
class Choose:
    condition: Syntax
    then: Syntax
    otherwise: Syntax


Syntax = int | str | Name | Negative | Infix | Call | Choose


@dataclass(frozen=True)
class Source:
    expression: Syntax


@dataclass(frozen=True)
class Apply:
    left: Term
    operator: Operator
    right: Term


@dataclass(frozen=True)
class If:
    condition: Term
    then: Term
    otherwise: Term


@dataclass(frozen=True)
class Let:
    name: Name
    value: Term
    body: Term


Term = int | Name | Apply | If | Let


@dataclass(frozen=True)
class Evaluation:
    term: Term
    x: int
    y: int
    z: int


@dataclass(frozen=True)
class Array:
    items: list[Data]


@dataclass(frozen=True)
class Table:
    entries: dict[str, Data]


Data = None | bool | int | float | str | bytes | Array | Table


@dataclass(frozen=True)
class Message:
    parts: list[Data]


@dataclass(frozen=True)
class Put:
    key: int
    value: int


@dataclass(frozen=True)
class Remove:
    key: int


@dataclass(frozen=True)
class Select:
    rank: int


@dataclass(frozen=True)
class Script:
    steps: list[Put | Remove | Select]


@dataclass(frozen=True)
class Arrow:
    source: Kind
    target: Kind


Kind = Arrow | None
"""None is the type of truth values."""


@dataclass(frozen=True)
class Variable:
    index: int


@dataclass(frozen=True)
class Function:
    parameter: Kind
    body: Typed


@dataclass(frozen=True)
class Use:
    function: Typed
    argument: Typed


@dataclass(frozen=True)
class Branch:
    condition: Typed
    then: Typed
    otherwise: Typed


Typed = bool | Variable | Function | Use | Branch


@dataclass(frozen=True)
class Closed:
    term: Typed


@dataclass(frozen=True)
class Span:
    start: int
    stop: int


@dataclass(frozen=True)
class Calendars:
    one: list[Span]
    other: list[Span]
