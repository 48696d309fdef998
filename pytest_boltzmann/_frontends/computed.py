"""`From`: the value is what a function returns for generated arguments.

To the rest of the package, `Annotated[bytes, From(zlib.compress, bytes)]` is a record with one field of type `bytes`,
whose constructor happens to be `zlib.compress`. So it is the arguments that are sized, shrunk and saved.

1. `From` holds what the user wrote. It is the `FrontEnd` (`one_of.py` explains how those plug in).
2. Each use of it in a hint becomes a `_Computed`, which also knows what the type variables stand for there.
   `substitution.py` works that out.
3. `_Computed.recipe` gives the record. Its fields come from `computed_fields.py`, and its constructor is a
   `Computation`, from `computed_calls.py`.
"""

import functools
import inspect
import sys
import types
from collections.abc import Callable
from dataclasses import dataclass

from .._base.keys import is_hashable, key_of, title_of
from .._base.unsupported import Unsupported
from .._inputs.front_ends import FrontEnd, FrontEndHead
from .._inputs.hints.names import Scope
from .._inputs.hints.terms import Term, Terms
from .._inputs.hints.written import Written, may_hold
from .._inputs.readers.records import Field, Recipe, called
from .._model.specification.schema import Form
from ..errors import OptionError
from .computed_calls import ASYNC_RESULTS, Computation
from .computed_fields import fields_of_function
from .functions import HintedFunction, scope_of
from .names import expression_for
from .substitution import Substitution, substitution_for


class From(FrontEnd):
    """In `Annotated`, says that values are computed by a function from generated arguments.

    The function's annotated parameters are generated. `hints` are for the first ones, and `hints_by_name` for any.
    The arguments are what shrinks and is saved. A false `assume` or a `ValueError` in the function refuses them.
    So does any other exception, with a `CrashWarning`.

    Example:
        Packed = Annotated[bytes, From(zlib.compress, bytes)]
    """

    def __init__(self, function: Callable[..., object], /, *hints: object, **hints_by_name: object) -> None:
        if not callable(function):
            raise OptionError(f"From() takes a function, not {function!r}. For a fixed value, use OneOf([...]).")
        if not is_hashable(function):
            # A hint must be hashable, and a partial always is.
            function = functools.partial(function)
        calling_module = sys._getframe(1).f_globals.get("__name__")
        home = scope_of(function)
        # An object with a `__call__` has no name of its own, and goes by that of its class.
        title = title_of(home.owner or type(function))
        self._hinted = HintedFunction(function, title, hints, hints_by_name, calling_module)
        self._saved_name = _saved_name(home, title)
        self.given_hints = (*hints, *hints_by_name.values())

    def __repr__(self) -> str:
        return f"From({self._hinted.title})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, From) and self._identity() == other._identity()

    def __hash__(self) -> int:
        return hash(self._hinted.function)

    def _identity(self) -> tuple[object, ...]:
        """Gives what two `From` must share to be equal. It holds the module, where hints in strings are looked up."""
        hinted = self._hinted
        hint_keys = [_comparable(hint) for hint in self.given_hints]
        return key_of(hinted.function), hinted.module, list(hinted.hints_by_name), hint_keys

    def term_within(self, terms: Terms, base: object, scope: Scope) -> Term:
        """Gives the term for one use. `base` is the type beside it in `Annotated`, and `scope` is where that stands."""
        beside = Written(base, scope)
        unwanted_results = frozenset(cls for cls in ASYNC_RESULTS if not may_hold(beside, cls, terms.names))
        substitution = substitution_for(self, self._hinted, beside, terms)
        return terms.custom(_Computed(self, substitution, unwanted_results))


@dataclass(frozen=True)
class _Computed(FrontEndHead):
    """One use of a `From`. Uses that differ in their type variables are different constructors."""

    front_end: From
    substitution: Substitution
    unwanted_results: frozenset[type]
    """Those of the `ASYNC_RESULTS` that the type beside the `From` does not allow."""

    @property
    def title(self) -> str:  # type: ignore[override]
        return self.front_end._hinted.title

    @property
    def name(self) -> str:  # type: ignore[override]
        return self.front_end._saved_name

    @property
    def inner_terms(self) -> list[Term]:  # type: ignore[override]
        return self.substitution.terms

    @property
    def detail(self) -> str:  # type: ignore[override]
        return ",".join(term.name + term.detail for term in self.inner_terms)

    def recipe(self, terms: Terms, overrides: object) -> Recipe:
        """Gives the record whose fields are the function's arguments, and whose constructor calls the function."""
        hinted = self.front_end._hinted
        function = hinted.function
        users_names = terms.names.caller
        async_result = _async_result_of(function)
        if async_result in self.unwanted_results:
            raise Unsupported(f"{self.front_end!r} {ASYNC_RESULTS[async_result]}")
        fields = fields_of_function(hinted, self.substitution, terms)
        computation = Computation(function, fields, users_names, self.unwanted_results)
        # This is the recipe of a class without a name, which passes each argument by position or keyword as it must.
        nameless_recipe = called(object, fields, converts=True, call=computation)

        def form(generated_fields: list[Field]) -> Form:
            nameless = nameless_recipe.form(generated_fields)
            assert nameless.syntax is not None
            # A report writes the value as a call of the function.
            opening = expression_for(function, users_names) + nameless.syntax.opening
            return nameless._replace(
                key=key_of(function),
                syntax=nameless.syntax._replace(opening=opening),
                # The arguments cannot be read back from the result.
                parts=lambda _: (),
                is_computed=True,
            )

        # The function stands in the lineage as a class would, so that `overrides` can name it.
        return Recipe(fields, form, lineage=(function,))  # type: ignore[arg-type]


def _saved_name(home: Scope, title: str) -> str:
    """Gives the constructor's name, such as `From(pack@tests.test_io)`. `home` is where the function was written.

    Saved failures hold the name. It must survive edits of the function, so it has no line number and none of the body.
    """
    name = getattr(home.owner, "__qualname__", title)
    if title == "<lambda>":
        # All lambdas have one name. The number of arguments tells at least some of them apart.
        name += f"/{home.owner.__code__.co_argcount}"
    # A function of the standard library may give a private module, such as `_operator`, as its home.
    public_module = (home.module or "").lstrip("_")
    if public_module not in sys.stdlib_module_names:
        name += f"@{home.module}"
    return f"From({name})"


def _async_result_of(function: Callable[..., object]) -> type | None:
    """Gives the class of what an `async def` returns, also where it is an object's `__call__`. Others give None."""
    for candidate in (function, type(function).__call__):
        if inspect.iscoroutinefunction(candidate):
            return types.CoroutineType
        if inspect.isasyncgenfunction(candidate):
            return types.AsyncGeneratorType
    return None


def _comparable(hint: object) -> object:
    """Gives something to compare in the place of a hint, whose own `==` may raise."""
    if is_hashable(hint):
        return key_of(hint)
    return _UnhashableHint(hint)


@dataclass(frozen=True, eq=False)
class _UnhashableHint:
    """A hint with metadata such as an array. If comparing two such hints raises, they count as different."""

    hint: object

    def __eq__(self, other: object) -> bool:
        try:
            return isinstance(other, _UnhashableHint) and bool(self.hint == other.hint)
        except Exception:
            return False
