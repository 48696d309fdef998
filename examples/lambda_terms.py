"""The paper's lambda terms in de Bruijn notation, and Tromp's binary encoding of them."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NewType

from pytest_boltzmann import register


@dataclass(frozen=True)
class Z: ...


@dataclass(frozen=True)
class S:
    pred: DeBruijn


@dataclass(frozen=True)
class Index:
    index: DeBruijn


@dataclass(frozen=True)
class App:
    function: Lambda
    argument: Lambda


@dataclass(frozen=True)
class Abs:
    body: Lambda


DeBruijn = Z | S
Lambda = Index | App | Abs

# The paper's weights: two bits for an abstraction or an application, and n + 1 for the index n.
BinLambda = NewType("BinLambda", Lambda)
register(BinLambda, mean_size=12_000, weights={Index: 0, App: 2, Abs: 2}, frequencies={Abs: 3_000})

CODES = {Abs: "00", App: "01", Index: "", S: "1", Z: "0"}


def nodes(term):
    """In pre-order, and without recursion: these terms are deeper than Python's stack."""
    pending = [term]
    while pending:
        node = pending.pop()
        yield node
        pending += reversed(vars(node).values())


def encode(term):
    return "".join(CODES[type(node)] for node in nodes(term))
