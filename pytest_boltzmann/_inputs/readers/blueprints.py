"""Classes of our own that have no instances, and only say how a value of another class is made."""

from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from ..._base.constraints import Constraint
from ..._leaves.catalogue import Factory
from ..._leaves.listed import Listed
from ..._model.specification.schema import Form
from ..hints.names import Scope
from .records import Field, Owner, Reader, Recipe


class Blueprint:
    form: ClassVar[Form]
    hints: ClassVar[Callable[[], Mapping[str, Any]]]
    """Gives the hints of its fields. It is a function, since blueprints refer to each other in circles."""


class Identifier:
    """A string from a short list, which `words` gives."""


def words(*listed: str) -> Constraint:
    return Constraint("words", listed, f"from {listed[0]} to {listed[-1]}")


def leaf(cls: type) -> Factory | None:
    return (lambda demands: Listed(demands.take("words")[0])) if cls is Identifier else None


def read_blueprint(owner: Owner) -> Recipe:
    fields = [Field(name, owner.terms.of(hint, Scope(None))) for name, hint in owner.cls.hints().items()]
    return Recipe(fields, lambda _: owner.cls.form)


READER = Reader(lambda cls: issubclass(cls, Blueprint), read_blueprint, leaf=leaf)
