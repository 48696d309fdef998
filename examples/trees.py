"""The paper's trees."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple


@dataclass(frozen=True)
class Leaf: ...


@dataclass(frozen=True)
class Node:
    left: BinTree
    right: BinTree


BinTree = Leaf | Node


@dataclass(frozen=True)
class Unary:
    child: UnaryBinaryTree


@dataclass(frozen=True)
class Binary:
    left: UnaryBinaryTree
    right: UnaryBinaryTree


UnaryBinaryTree = Leaf | Unary | Binary


class Five(NamedTuple):
    a: FiveWayTree
    b: FiveWayTree
    c: FiveWayTree
    d: FiveWayTree
    e: FiveWayTree


FiveWayTree = Leaf | Five


@dataclass(frozen=True)
class Rose:
    children: list[Rose]
