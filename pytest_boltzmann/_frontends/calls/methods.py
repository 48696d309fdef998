"""Reads a class as a union of records, one for each of its methods. The fields of a record are the parameters.

    class Files:
        def open(self, name: str) -> Handle: ...
        def write(self, handle: Earlier[Handle], data: bytes) -> None: ...

A call of `Files` is generated as if it had the type `open(name, tag) | write(handle, data)`. So the rest of the package
samples, mutates and shrinks calls as it does any other records. `AnyMethod` is the union, and `_MethodHead` one member.

This is also where results are connected to the parameters that take them. Each distinct `T` of an `Earlier[T]` or a
`Consumed[T]` gets a numbered pool of results. A method whose result may go into a pool gets a route to it (see
`routes.py`), and the extra field for its tag, by which its result is picked (see `live_results.py`).
"""

import contextlib
import types
import typing
from collections import Counter
from collections.abc import Iterable
from functools import partial
from inspect import Parameter

from typing_extensions import is_typeddict

from ..._base.constraints import Constraint, Demands
from ..._base.keys import key_of
from ..._base.modules import is_installed
from ..._base.unsupported import NoGenerator, Unsupported
from ..._inputs.front_ends import FrontEndHead
from ..._inputs.hints.overrides import Overrides
from ..._inputs.hints.terms import Tag, Term, Terms
from ..._inputs.readers.records import Field, Owner, Recipe
from ..._inputs.readers.typed_dicts import declared_fields
from ..._model.specification.schema import ABSENT, Form, Kind
from ..parameters import field_for
from .call import TAG_FIELD, Call, MethodInfo
from .interfaces import members_of
from .members import Member, manager_made_by, result_hint
from .references import ReferenceHead, TagHead, references_in
from .routes import ResultRoute, hint_key, members_of_union, runtime_class, wider_routes

_TAG = TagHead()
_POSITIONAL_KINDS = (Parameter.POSITIONAL_ONLY, Parameter.POSITIONAL_OR_KEYWORD)
_CONTEXT_MANAGERS = (contextlib.AbstractContextManager, contextlib.AbstractAsyncContextManager)


class AnyMethod(FrontEndHead):
    """The type of one call: the union of a class's methods. It is the element of the list that `Calls[C]` is."""

    title = "call"
    name = title

    def __init__(self, term: Term, terms: Terms) -> None:
        if term.tag is not Tag.APPLIED or not isinstance(term.head, type):
            raise Unsupported(f"Calls takes a class or a Protocol, not {term.title}. Write one with the methods.")
        owner = Owner(term, terms)
        self._terms = terms
        self._methods: list[_MethodHead] = []
        overloads: Counter[str] = Counter()
        for member in members_of(owner):
            # The signatures of an interface count as one method, since the user has not written them.
            if member.function is not None:
                overloads[member.name] += 1
            self._methods.append(_MethodHead(owner, member, overloads[member.name]))
        if not self._methods:
            raise Unsupported(f"{term.title} has no public method to call. Add one, with annotated parameters.")
        self._connect_results()

    def members(self, terms: Terms, constraints: tuple[Constraint, ...]) -> list[Term]:
        return [terms.custom(method) for method in self._methods]

    @property
    def titles_with_parameters(self) -> list[str]:
        """The methods that take an argument, whether or not it can be generated."""
        return list(dict.fromkeys(method.title for method in self._methods if method.has_parameters))

    def _connect_results(self) -> None:
        """Gives each method the routes by which later calls may take its result, and finds those that cannot be called.

        A pool is filled by the methods that return just its hint. It is widened, to take subclasses, members of unions
        and items of lists too, only if there is no such method, or none that can ever be called.
        """
        hint_by_pool = self._number_the_references()
        for pool, hint in hint_by_pool.items():
            for method in self._methods:
                method.add_exact_route(pool, hint)
        without_a_method = hint_by_pool.keys() - _pools_filled_by(self._methods)
        self._widen(without_a_method, hint_by_pool)
        out_of_reach = hint_by_pool.keys() - without_a_method - self._reachable_pools()
        self._widen(out_of_reach, hint_by_pool)

        reachable = self._reachable_pools()
        for method in self._methods:
            method.unmet_need = next((need for need in method.needs if need.pool not in reachable), None)

    def _number_the_references(self) -> dict[int, Term]:
        """Gives each reference the number of its pool, which those to the same hint share. Gives each pool's hint."""
        pool_by_key: dict[object, int] = {}
        hint_by_pool: dict[int, Term] = {}
        for method in self._methods:
            for reference in method.references:
                key = hint_key(reference.wanted, self._terms)
                reference.pool = pool_by_key.setdefault(key, len(pool_by_key))
                hint_by_pool.setdefault(reference.pool, reference.wanted)
        return hint_by_pool

    def _widen(self, pools: set[int], hint_by_pool: dict[int, Term]) -> None:
        for pool in sorted(pools):
            for method in self._methods:
                method.add_wider_routes(pool, hint_by_pool[pool])

    def _reachable_pools(self) -> set[int]:
        """Gives the pools that some sequence of calls can fill.

        It starts from the methods that need no earlier result, and adds those that they make callable, until nothing
        changes.
        """
        reachable: set[int] = set()
        while True:
            callable_now = [method for method in self._methods if all(need.pool in reachable for need in method.needs)]
            filled = _pools_filled_by(callable_now)
            if filled == reachable:
                return reachable
            reachable = filled


class _UnannotatedParameter(FrontEndHead):
    """Stands for the type of a parameter that has no annotation.

    It raises only when it is asked for values, so that an override has the chance to replace it.
    """

    def __init__(self, method: str, name: str) -> None:
        self.title = f"the parameter {name}"
        self.name = name
        self._method = method

    def leaf(self, demands: Demands, where: str) -> Form:
        remedy = f"Annotate it, or give it a type with overrides={{({self._method}, {self.name!r}): ...}}."
        raise NoGenerator(self.title, "it has no annotation", remedy)


class _UnreadableParameter(_UnannotatedParameter):
    """Stands likewise for an annotation that cannot be read. It raises the error that reading it gave."""

    def __init__(self, method: str, name: str, obstacle: Unsupported) -> None:
        super().__init__(method, name)
        self._obstacle = obstacle

    def leaf(self, demands: Demands, where: str) -> Form:
        raise self._obstacle


class _MethodHead(FrontEndHead):
    """The type of the calls of one method, or of one overload: a record with a field for each parameter."""

    def __init__(self, owner: Owner, member: Member, overload: int) -> None:
        """`overload` counts the members of this name, from 1. It is 0 for a container's own signature."""
        self.name = member.name
        self._qualified_name = f"{owner.cls.__name__}.{member.name}"
        self.title = self._qualified_name if overload <= 1 else f"{self._qualified_name} (overload {overload})"
        self.has_parameters = member.parameters != []
        self.may_be_left_out = member.function is not None and is_installed(member.scope.module or "")
        self.routes: list[ResultRoute] = []
        self.unmet_need: ReferenceHead | None = None
        """A reference that it needs, and for which no sequence of calls can give a result."""
        self._member = member
        terms = owner.terms
        self._terms = terms
        self._lineage = tuple(getattr(cls, self.name) for cls in owner.cls.__mro__ if hasattr(cls, self.name))
        """The method as each class in the MRO has it. An override may name it by any of these."""
        self._fields: list[Field] = []
        for parameter in member.parameters or ():
            field = self._field_for_parameter(parameter)
            if field:
                self._fields.append(field)
        self._result = self._read_result()

        self.references: list[ReferenceHead] = []
        """Each `Earlier` and `Consumed` in its parameters, at any depth."""
        for field in self._fields:
            self.references += references_in(field.term, terms)
        self.needs: list[ReferenceHead] = []
        """The references that are a parameter's whole hint, and without which it cannot be called."""
        for field in self._fields:
            with contextlib.suppress(Unsupported):
                head = terms.bare(field.term).head
                if isinstance(head, ReferenceHead):
                    self.needs.append(head)

    def add_exact_route(self, pool: int, wanted: Term) -> None:
        """Lets its result go into the pool, if it is annotated to return `wanted`, or that or None."""
        if self._result and hint_key(self._result, self._terms) == hint_key(wanted, self._terms):
            self.routes.append(ResultRoute(pool))

    def add_wider_routes(self, pool: int, wanted: Term) -> None:
        """Lets whatever fits `wanted` in its result go into the pool, unless the whole result does already."""
        if self._result and ResultRoute(pool) not in self.routes:
            self.routes += wider_routes(pool, self._result, wanted, self._terms)

    def _term(self, hint: object) -> Term:
        """Reads one of the method's annotations."""
        scope = self._member.scope
        variables = getattr(self._member.function, "__type_params__", ())
        if isinstance(hint, str) and variables:
            # The type variables in `def first[T](...)` are known to the function alone.
            anchor = types.SimpleNamespace(__extra_names__={variable.__name__: variable for variable in variables})
            hint = self._terms.names.evaluate(hint, scope, anchor)
        return self._terms.of(hint, scope)

    def _read_result(self) -> Term | None:
        """Gives the term of what the method returns, or None if its annotation is missing or cannot be read.

        That is no error, since the method can be called without it.
        """
        hint = result_hint(self._member)
        if hint is Parameter.empty:
            return None
        try:
            result = self._term(hint)
            # Names are resolved lazily. These calls are made only to meet one that fails here, and not later.
            hint_key(result, self._terms)
            for member in members_of_union(result, self._terms):
                self._terms.bare(member)
        except Unsupported:
            return None
        manager = manager_made_by(self._member)
        if manager:
            # Under `@contextmanager`, `-> Iterator[T]` means a context manager of T.
            return self._terms.applied(manager, *self._terms.bare(result).arguments[:1])
        return result

    def _field_for_parameter(self, parameter: Parameter) -> Field | None:
        """Gives the field for a parameter, or None for a `**kwargs` that is not generated."""
        terms = self._terms
        is_optional = parameter.kind is parameter.VAR_POSITIONAL or parameter.default is not parameter.empty
        if parameter.kind is parameter.VAR_KEYWORD:
            return self._field_for_keywords(parameter)
        if parameter.annotation is parameter.empty:
            return Field(
                parameter.name, terms.custom(_UnannotatedParameter(self._qualified_name, parameter.name)), is_optional
            )
        try:
            term = self._term(parameter.annotation)
        except Unsupported as obstacle:
            return Field(
                parameter.name,
                terms.custom(_UnreadableParameter(self._qualified_name, parameter.name, obstacle)),
                is_optional,
            )
        if parameter.kind is parameter.VAR_POSITIONAL:
            unpacked = self._unpacked(term)
            if unpacked is None:
                return field_for(parameter, terms.applied(list, term), terms)
            return field_for(parameter, unpacked, terms)
        return self._omissible(field_for(parameter, term, terms))

    def _field_for_keywords(self, parameter: Parameter) -> Field | None:
        """Gives the field for `**kwargs: Unpack[SomeTypedDict]`, or None for any other `**kwargs`.

        No other annotation says which keywords there are.
        """
        if parameter.annotation is parameter.empty:
            return None
        try:
            keywords = self._unpacked(self._term(parameter.annotation))
            if keywords is None or not is_typeddict(self._terms.bare(keywords).head):
                return None
            keys = declared_fields(Owner(self._terms.bare(keywords), self._terms))
        except Unsupported:
            return None
        is_optional = all(key.has_default for key in keys)
        return self._omissible(Field(parameter.name, keywords, is_optional, parameter.name, is_asked_for=True))

    def _unpacked(self, term: Term) -> Term | None:
        """Gives the `T` of `Unpack[T]`, or None for any other hint."""
        with contextlib.suppress(Unsupported):
            core = self._terms.resolved(term)
            if core.head is typing.Unpack:
                return core.arguments[0]
        return None

    def _omissible(self, field: Field) -> Field:
        """Adds ABSENT to the type of a field with a default, so that its parameter is sometimes left out."""
        if not field.has_default:
            return field
        return field._replace(term=self._terms.union([self._terms.value(ABSENT), field.term], ordered=True))

    def recipe(self, terms: Terms, overrides: Overrides) -> Recipe:
        """Gives the fields of a call. Raises NoGenerator if the method can never be called."""
        if self._member.parameters is None:
            raise NoGenerator(self.title, "it has no signature", "Declare it in a Protocol, with annotations.")
        if self.unmet_need:
            wanted = self.unmet_need.wanted.title
            raise NoGenerator(self.title, f"no call returns a {wanted}", f"Annotate a method with -> {wanted}.")
        fields = list(self._fields)
        if self.routes:
            fields.append(Field(TAG_FIELD, terms.custom(_TAG)))
        return Recipe(fields, self._form, self._lineage)

    def _parameters_for(self, fields: list[Field]) -> list[Parameter]:
        """Gives the method's parameters, as they are to be passed once overrides have been applied to the fields.

        An override for `*args` gives all of them if it is a collection. Otherwise it gives just one, so `*args` becomes
        an ordinary positional parameter.
        """
        single_item_names = {
            field.name for field in fields if field.is_replaced and _is_one_item(field.term, self._terms)
        }
        parameters = []
        for parameter in self._member.parameters or ():
            if parameter.kind is parameter.VAR_POSITIONAL and parameter.name in single_item_names:
                parameter = Parameter(parameter.name, Parameter.POSITIONAL_ONLY)
            parameters.append(parameter)
        return parameters

    def _form(self, fields: list[Field]) -> Form:
        """Gives the form that makes a `Call` from the values of these fields, which are those that are generated."""
        member = self._member
        terms = self._terms
        parameters = self._parameters_for(fields)
        generated = [field for field in fields if field.name != TAG_FIELD]
        results = members_of_union(self._result, terms) if self._result else []
        classes = [runtime_class(result, terms) for result in results]
        is_positional = all(parameter.kind in _POSITIONAL_KINDS for parameter in parameters)
        method = MethodInfo(
            name=self.name,
            title=self.title,
            function=member.function,
            contract=member.contract,
            parameters=parameters,
            generated=[field.name for field in generated],
            is_all_positional=is_positional and not any(field.has_default for field in self._fields),
            with_references={field.name for field in generated if any(references_in(field.term, terms))},
            pools_taken=frozenset(reference.pool for reference in self.references),
            needs_a_result=bool(self.needs),
            routes=tuple(self.routes),
            result_classes=tuple(cls for cls in classes if cls),
            promises_a_manager=any(cls in _CONTEXT_MANAGERS for cls in classes),
            shared=terms.shared_objects,
        )
        return Form(
            Kind.RECORD,
            key_of(member.key),
            partial(Call, method),
            Call,
            hashable=False,
            is_computed=True,
            emphasis=member.contract.emphasis,
        )


def _pools_filled_by(methods: list[_MethodHead]) -> set[int]:
    return {route.pool for method in methods for route in method.routes}


def _is_one_item(term: Term, terms: Terms) -> bool:
    """Says whether no value of the hint is a collection of arguments. A string counts as one argument."""
    try:
        classes = [runtime_class(member, terms) for member in members_of_union(term, terms)]
    except Unsupported:
        return False
    return all(cls in (str, bytes) or (cls is not None and not issubclass(cls, Iterable)) for cls in classes)
