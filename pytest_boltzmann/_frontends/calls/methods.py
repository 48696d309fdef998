"""Reads a class as a union of records, one for each of its methods. The fields of a record are the parameters."""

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
from ..._inputs.hints.notes import Custom
from ..._inputs.hints.overrides import Overrides
from ..._inputs.hints.terms import Tag, Term, Terms
from ..._inputs.readers.records import Field, Owner, Recipe
from ..._inputs.readers.typed_dicts import declared_fields
from ..._model.specification.schema import ABSENT, Form, Kind
from ..parameters import field_for
from .call import TAG_FIELD, Call, Method
from .interfaces import members_of
from .members import Member, manager_made_by, result_hint
from .references import ReferenceHead, TagHead, references_in
from .routes import Route, kind_of, members_of_union, runtime_class, wider_routes

_TAG = TagHead()
_CONTEXT_MANAGERS = (contextlib.AbstractContextManager, contextlib.AbstractAsyncContextManager)


class AnyMethod(Custom):
    """The union of a class's methods."""

    title = "call"
    name = title

    def __init__(self, term: Term, terms: Terms) -> None:
        if term.tag is not Tag.APPLIED or not isinstance(term.head, type):
            raise Unsupported(f"Calls takes a class or a Protocol, not {term.title}. Write one with the methods.")
        owner = Owner(term, terms)
        self._terms = terms
        self._methods: list[_Method] = []
        overloads: Counter[str] = Counter()
        for member in members_of(owner):
            # The signatures of an interface count as one method, since the user has not written them.
            overloads[member.name] += member.function is not None
            self._methods.append(_Method(owner, member, overloads[member.name]))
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
        """Gives each method the routes by which later calls may take its result."""
        wanted = self._number_the_references()
        for kind, hint in wanted.items():
            for method in self._methods:
                method.add_exact_route(kind, hint)
        # A hint is widened where no method gives just that, or none that can ever be called does.
        without_a_method = wanted.keys() - {route.kind for method in self._methods for route in method.routes}
        self._widen({kind: wanted[kind] for kind in sorted(without_a_method)})
        out_of_reach = wanted.keys() - without_a_method - self._reachable_kinds()
        self._widen({kind: wanted[kind] for kind in sorted(out_of_reach)})

        reachable = self._reachable_kinds()
        for method in self._methods:
            method.lack = next((need for need in method.needs if need.kind not in reachable), None)

    def _number_the_references(self) -> dict[int, Term]:
        """References to the same hint get the same number. Gives the hint of each number."""
        numbers: dict[object, int] = {}
        wanted: dict[int, Term] = {}
        for method in self._methods:
            for reference in method.references:
                reference.kind = numbers.setdefault(kind_of(reference.target, self._terms), len(numbers))
                wanted.setdefault(reference.kind, reference.target)
        return wanted

    def _widen(self, wanted: dict[int, Term]) -> None:
        for kind, hint in wanted.items():
            for method in self._methods:
                method.add_wider_routes(kind, hint)

    def _reachable_kinds(self) -> set[int]:
        """Gives the kinds of result that some sequence of calls can give."""
        reachable: set[int] = set()
        while True:
            callable_now = [method for method in self._methods if all(need.kind in reachable for need in method.needs)]
            given = {route.kind for method in callable_now for route in method.routes}
            if given == reachable:
                return reachable
            reachable = given


class _Unannotated(Custom):
    """The type of a parameter that has none. Only an override can replace it."""

    def __init__(self, method: str, name: str) -> None:
        self.title = f"the parameter {name}"
        self.name = name
        self._method = method

    def leaf(self, demands: Demands, where: str) -> Form:
        remedy = f"Annotate it, or give it a type with overrides={{({self._method}, {self.name!r}): ...}}."
        raise NoGenerator(self.title, "it has no annotation", remedy)


class _Unreadable(_Unannotated):
    """The type of a parameter whose annotation cannot be read."""

    def __init__(self, method: str, name: str, obstacle: Unsupported) -> None:
        super().__init__(method, name)
        self._obstacle = obstacle

    def leaf(self, demands: Demands, where: str) -> Form:
        raise self._obstacle


class _Method(Custom):
    """The record for one way to call a method."""

    def __init__(self, owner: Owner, member: Member, overload: int) -> None:
        self.name = member.name
        self._path = f"{owner.cls.__name__}.{member.name}"
        self.title = self._path if overload <= 1 else f"{self._path} (overload {overload})"
        self.has_parameters = member.parameters != []
        self.may_be_left_out = member.function is not None and is_installed(member.scope.module or "")
        self.routes: list[Route] = []
        self.lack: ReferenceHead | None = None
        """A result that it needs, and that no call can ever have given."""
        self._member = member
        self._terms = terms = owner.terms
        self._lineage = tuple(getattr(cls, self.name) for cls in owner.cls.__mro__ if hasattr(cls, self.name))
        self._fields = [field for field in map(self._field, member.parameters or ()) if field]
        self._result = self._read_result()

        self.references = [found for field in self._fields for found in references_in(field.term, terms)]
        self.needs: list[ReferenceHead] = []
        """The references without which it cannot be called."""
        for field in self._fields:
            with contextlib.suppress(Unsupported):
                head = terms.bare(field.term).head
                if isinstance(head, ReferenceHead):
                    self.needs.append(head)

    def add_exact_route(self, kind: int, wanted: Term) -> None:
        if self._result and kind_of(self._result, self._terms) == kind_of(wanted, self._terms):
            self.routes.append(Route(kind))

    def add_wider_routes(self, kind: int, wanted: Term) -> None:
        if self._result and Route(kind) not in self.routes:
            self.routes += wider_routes(kind, self._result, wanted, self._terms)

    def _term(self, hint: object) -> Term:
        scope = self._member.scope
        variables = getattr(self._member.function, "__type_params__", ())
        if isinstance(hint, str) and variables:
            # The type variables in `def first[T](...)` are known to the function alone.
            anchor = types.SimpleNamespace(__extra_names__={variable.__name__: variable for variable in variables})
            hint = self._terms.names.evaluate(hint, scope, anchor)
        return self._terms.of(hint, scope)

    def _read_result(self) -> Term | None:
        """The method can be called without it, so a return annotation that cannot be read is no error."""
        hint = result_hint(self._member)
        if hint is Parameter.empty:
            return None
        try:
            result = self._term(hint)
            kind_of(result, self._terms)
            for member in members_of_union(result, self._terms):
                self._terms.bare(member)
        except Unsupported:
            return None
        if manager := manager_made_by(self._member):
            return self._terms.applied(manager, *self._terms.bare(result).arguments[:1])
        return result

    def _field(self, parameter: Parameter) -> Field | None:
        terms = self._terms
        is_optional = parameter.kind is parameter.VAR_POSITIONAL or parameter.default is not parameter.empty
        if parameter.kind is parameter.VAR_KEYWORD:
            return self._field_for_keywords(parameter)
        if parameter.annotation is parameter.empty:
            return Field(parameter.name, terms.custom(_Unannotated(self._path, parameter.name)), is_optional)
        try:
            term = self._term(parameter.annotation)
        except Unsupported as obstacle:
            return Field(parameter.name, terms.custom(_Unreadable(self._path, parameter.name, obstacle)), is_optional)
        if parameter.kind is parameter.VAR_POSITIONAL:
            unpacked = self._unpacked(term)
            if unpacked is None:
                return field_for(parameter, terms.applied(list, term), terms)
            return field_for(parameter, unpacked, terms)
        return self._omissible(field_for(parameter, term, terms))

    def _field_for_keywords(self, parameter: Parameter) -> Field | None:
        """Only `**kwargs: Unpack[SomeTypedDict]` says which keywords there are."""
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
        with contextlib.suppress(Unsupported):
            core = self._terms.resolved(term)
            if core.head is typing.Unpack:
                return core.arguments[0]
        return None

    def _omissible(self, field: Field) -> Field:
        """A parameter with a default is sometimes left out."""
        if not field.has_default:
            return field
        return field._replace(term=self._terms.union([self._terms.value(ABSENT), field.term], ordered=True))

    def recipe(self, terms: Terms, overrides: Overrides) -> Recipe:
        if self._member.parameters is None:
            raise NoGenerator(self.title, "it has no signature", "Declare it in a Protocol, with annotations.")
        if self.lack:
            wanted = self.lack.target.title
            raise NoGenerator(self.title, f"no call returns a {wanted}", f"Annotate a method with -> {wanted}.")
        fields = list(self._fields)
        if self.routes:
            fields.append(Field(TAG_FIELD, terms.custom(_TAG)))
        return Recipe(fields, self._form, self._lineage)

    def _parameters_for(self, fields: list[Field]) -> list[Parameter]:
        """An override for `*args` gives all of them if it is a collection, and else just one."""
        single = {field.name for field in fields if field.is_replaced and _is_one_item(field.term, self._terms)}
        parameters = []
        for parameter in self._member.parameters or ():
            if parameter.kind is parameter.VAR_POSITIONAL and parameter.name in single:
                parameter = Parameter(parameter.name, Parameter.POSITIONAL_ONLY)
            parameters.append(parameter)
        return parameters

    def _form(self, kept: list[Field]) -> Form:
        member = self._member
        terms = self._terms
        parameters = self._parameters_for(kept)
        generated = [field for field in kept if field.name != TAG_FIELD]
        results = members_of_union(self._result, terms) if self._result else []
        classes = [runtime_class(result, terms) for result in results]
        is_positional = all(item.kind in (item.POSITIONAL_ONLY, item.POSITIONAL_OR_KEYWORD) for item in parameters)
        method = Method(
            name=self.name,
            title=self.title,
            function=member.function,
            contract=member.contract,
            parameters=parameters,
            generated=[field.name for field in generated],
            is_plain=is_positional and not any(field.has_default for field in self._fields),
            with_references={field.name for field in generated if any(references_in(field.term, terms))},
            kinds_taken=frozenset(reference.kind for reference in self.references),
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


def _is_one_item(term: Term, terms: Terms) -> bool:
    try:
        classes = [runtime_class(member, terms) for member in members_of_union(term, terms)]
    except Unsupported:
        return False
    return all(cls in (str, bytes) or (cls is not None and not issubclass(cls, Iterable)) for cls in classes)
