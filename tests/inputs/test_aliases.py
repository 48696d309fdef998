"""Aliases, and names that only type checkers import, keep their meaning inside a hint."""

import math
import sys
import types
from decimal import Decimal
from typing import Annotated

import pytest
from annotated_types import Ge, IsFinite, Le, LowerCase

from tests.drawn_values import kinds, sampled


def module_of(source, tmp_path, monkeypatch):
    module = types.ModuleType(tmp_path.name)
    module.__file__ = str(tmp_path / "hints.py")
    source = f"from typing import *\nfrom dataclasses import dataclass\n{source}"
    (tmp_path / "hints.py").write_text(source)
    monkeypatch.setitem(sys.modules, module.__name__, module)
    exec(compile(source, module.__file__, "exec"), vars(module))
    return module


def test_an_alias_binds_as_metadata():
    assert all(map(math.isfinite, sampled(Annotated[float, IsFinite], explore=True)))
    assert all(map(str.islower, sampled(Annotated[str, LowerCase])))
    assert set(sampled(Annotated[int, Annotated[int, Ge(3)], Le(4)])) == {3, 4}


@pytest.mark.skipif(sys.version_info < (3, 12), reason="it needs a later Python")
def test_an_alias_keeps_its_shape_around_a_name_for_type_checkers(tmp_path, monkeypatch):
    source = "if TYPE_CHECKING:\n    from decimal import Decimal\ntype Prices = list[Decimal | None]"
    prices = sampled(module_of(source, tmp_path, monkeypatch).Prices, 1)[0]
    assert kinds(prices) == {Decimal, type(None)}


@pytest.mark.skipif(sys.version_info < (3, 14), reason="it needs a later Python")
def test_a_constraint_for_type_checkers_binds(tmp_path, monkeypatch):
    source = (
        "if TYPE_CHECKING:\n    from annotated_types import Ge\n@dataclass\nclass A:\n    n: Annotated[int, Ge(18)]"
    )
    assert min(each.n for each in sampled(module_of(source, tmp_path, monkeypatch).A)) >= 18
