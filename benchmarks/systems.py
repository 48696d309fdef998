"""Types for the benchmarks of speed."""

import functools
import operator
from dataclasses import dataclass, make_dataclass

Json = None | bool | int | float | str | list["Json"] | dict[str, "Json"]


@dataclass(frozen=True)
class Cell:
    head: int
    tail: "Cell | None"


LinkedList = Cell | None


def _union(**classes):
    made = [
        make_dataclass(name, [(f"f{place}", hint) for place, hint in enumerate(hints.split())], frozen=True)
        for name, hints in classes.items()
    ]
    return functools.reduce(operator.or_, made)


SYNTAX = {
    "Expr": _union(
        Num="int", Text="str", Var="str", Nil="", Neg="Expr", Not="Expr", Add="Expr Expr", Sub="Expr Expr",
        Mul="Expr Expr", Less="Expr Expr", And="Expr Expr", Cond="Expr Expr Expr", Call="Expr list[Expr]",
        Item="Expr Expr", Attribute="Expr str", Array="list[Expr]", Function="list[str] Stmt",
    ),
    "Stmt": _union(
        Pass="", Break="", Do="Expr", Assign="str Expr", Return="Expr|None", Raise="Expr", If="Expr Stmt Stmt|None",
        While="Expr Stmt", For="str Expr Stmt", Try="Stmt str Stmt", Block="list[Stmt]", Import="str",
        Define="str list[str] Stmt",
    ),
}  # fmt: skip
