"""`From`: a record whose constructor is a function."""

import functools
import inspect
import sys
from collections.abc import Callable
from contextlib import ExitStack

from ..drawing.answers import opened
from ..errors import OptionError
from ..grammar.schema import Form
from ..leaves.logs import Unopened
from ..options import closest
from ..preconditions import dropping_with
from ..reflect.hints.annotations import parameters_of
from ..reflect.hints.names import Scope
from ..reflect.hints.notes import Custom, FrontEnd
from ..reflect.hints.terms import Term, Terms
from ..reflect.readers.records import Field, Recipe, called
from ..shared.keys import key_of, title_of
from ..shared.unsupported import Unsupported
from .names import expression_for
from .parameters import VARIADIC, field_for, scope_of, takes_a_draw


class From(FrontEnd, Custom):
    """In `Annotated`, says that values are computed by a function from generated arguments.

    The function's annotated parameters are generated. `hints` are for the first ones, and `hints_by_name` for any.
    The arguments are what shrinks and is saved, and a false `assume` in the function refuses them.

    Example:
        Packed = Annotated[bytes, From(zlib.compress, bytes)]
    """

    def __init__(self, function: Callable[..., object], /, *hints: object, **hints_by_name: object) -> None:
        if not callable(function):
            raise OptionError(f"From() takes a function, not {function!r}. For a fixed value, use OneOf([...]).")
        try:
            hash(function)
        except TypeError:
            function = functools.partial(function)
        self._function, self._hints, self._hints_by_name = function, hints, hints_by_name
        self._module = sys._getframe(1).f_globals.get("__name__")
        """This is where hints that are strings are looked up."""
        home = scope_of(function)
        self.title = title_of(home.owner or type(function))
        # The name must survive edits of the function, so it has no line number, and nothing of the body.
        arity = f"/{home.owner.__code__.co_argcount}" if self.title == "<lambda>" else ""
        module = "" if (home.module or "").lstrip("_") in sys.stdlib_module_names else f"@{home.module}"
        self.name = f"From({getattr(home.owner, '__qualname__', self.title)}{arity}{module})"

    def __repr__(self) -> str:
        return f"From({self.title})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, From) and vars(self) == vars(other)

    def __hash__(self) -> int:
        return hash(self._function)

    def term(self, terms: Terms, base: object) -> Term:
        return terms.custom(self)

    def recipe(self, terms: Terms, overrides: object) -> Recipe:
        fields = self._fields(terms)
        call = self._call_with_draws if takes_a_draw(fields) else self._call
        recipe = called(object, fields, converts=True, call=call)

        def form(kept: list[Field]) -> Form:
            plain = recipe.form(kept)
            assert plain.syntax is not None
            syntax = plain.syntax._replace(
                opening=expression_for(self._function, terms.names.caller) + plain.syntax.opening
            )
            return plain._replace(key=key_of(self._function), syntax=syntax, parts=lambda _: (), is_computed=True)

        return Recipe(fields, form, (self._function,))  # type: ignore[arg-type]

    def _call(self, /, *arguments: object, **keywords: object) -> object:
        with dropping_with(None):
            return self._function(*arguments, **keywords)

    def _call_with_draws(self, /, *arguments: object, **keywords: object) -> object:
        with ExitStack() as stack:

            def given(value: object) -> object:
                return stack.enter_context(opened(value)) if isinstance(value, Unopened) else value

            return self._call(*map(given, arguments), **{name: given(each) for name, each in keywords.items()})

    def _fields(self, terms: Terms) -> list[Field]:
        own, named, fields = Scope(self._module), dict(self._hints_by_name), []
        parameters = self._parameters()
        for number, hint in enumerate(self._hints):
            if not parameters or parameters[0].kind in (inspect.Parameter.KEYWORD_ONLY, inspect.Parameter.VAR_KEYWORD):
                raise Unsupported(f"{self!r} has more hints than the {number} that it takes by position. Remove them.")
            name = f"argument_{number + 1}" if parameters[0].kind in VARIADIC else parameters.pop(0).name
            fields.append(
                field_for(inspect.Parameter(name, inspect.Parameter.POSITIONAL_ONLY), terms.of(hint, own), terms)
            )
        is_after_a_gap = False
        for each in (each for each in parameters if each.kind not in VARIADIC):
            if each.name in named:
                each, term = each.replace(default=each.empty), terms.of(named.pop(each.name), own)
            elif each.annotation is not each.empty and each.name not in getattr(self._function, "keywords", ()):
                term = terms.of(each.annotation, scope_of(self._function))
            elif each.default is not each.empty:
                is_after_a_gap = True
                continue
            else:
                raise Unsupported(
                    f"the parameter {each.name} of {self.title} has no hint. "
                    f"Annotate it, or give one after the function in From({self.title}, ...)."
                )
            field = field_for(each, term, terms)
            fields.append(field._replace(passing="keyword") if is_after_a_gap else field)
        for name, hint in named.items():
            if all(each.kind is not each.VAR_KEYWORD for each in parameters):
                advice = closest(name, [each.name for each in parameters]) if parameters else "Remove it."
                raise Unsupported(f"{self!r} has a hint for {name}, which is no parameter that is left. {advice}")
            fields.append(
                field_for(inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY), terms.of(hint, own), terms)
            )
        if not fields and parameters and all(each.kind in VARIADIC for each in parameters):
            raise Unsupported(f"the parameters of {self.title} have no hints. Give them in From({self.title}, ...).")
        return fields

    def _parameters(self) -> list[inspect.Parameter]:
        """A function that is written in C may have no signature, and is then taken to accept anything."""
        try:
            return list(parameters_of(self._function).values())
        except (TypeError, ValueError):
            return [inspect.Parameter(name, kind) for name, kind in zip(("arguments", "keywords"), VARIADIC)]
