"""Lists the methods of the class in `Calls[...]`: those that it declares, and those of the container that it is.

`methods.py` calls `members_of`. A container's methods have no annotations at run time, so they take their signatures
from the tables in `containers.py`. There are three cases:

    Calls[Store]             no container: the methods that `members.py` finds
    Calls[dict[str, int]]    an interface itself: the signatures of its table
    Calls[Cache]             a subclass of `MutableMapping[str, int]`, say: what `members.py` finds, but with
                             the table's signatures for the methods that are inherited or not annotated
"""

import inspect
from typing import Any

from ..._base.modules import is_standard
from ..._base.unsupported import Unsupported
from ..._inputs.hints.names import Scope
from ..._inputs.hints.terms import Term
from ..._inputs.readers.records import Owner
from . import containers
from .containers import Interface, Signature, interface_of
from .members import Declarations, Member


def members_of(owner: Owner) -> list[Member]:
    """Gives a member for each way to call a method of the class. `owner` is that class with its type arguments."""
    _refuse_a_state_machine(owner.cls)
    interface = interface_of(owner.cls)
    if interface is not None and interface.cls is owner.cls:
        scope = _scope_of_interface(owner, interface, owner.term.arguments)
        return [_from_signature(owner.cls, signature, scope) for signature in interface.signatures]
    members = Declarations(owner).read()
    if interface is None:
        return members
    return _with_signatures_of(interface, owner, members)


def _refuse_a_state_machine(cls: type) -> None:
    """Raises Unsupported for a `RuleBasedStateMachine`. It goes by name, so as not to import Hypothesis."""
    for base in cls.__mro__:
        if (base.__module__, base.__name__) == ("hypothesis.stateful", "RuleBasedStateMachine"):
            raise Unsupported(
                f"{cls.__name__} is a state machine of Hypothesis, whose strategies, preconditions and invariants "
                "Calls would ignore. Remove its base class and its decorators, annotate the parameters of its rules, "
                "and give its invariants as check."
            )


def _with_signatures_of(interface: Interface, owner: Owner, members: list[Member]) -> list[Member]:
    """Gives the interface's signatures to the methods that a container inherits, or overrides without annotations."""
    arguments = _type_arguments(owner, interface)
    if arguments is None:
        return members
    scope = _scope_of_interface(owner, interface, arguments)
    completed: list[Member] = []
    replaced_names: set[str] = set()
    for member in members:
        signatures = [signature for signature in interface.signatures if _may_replace(signature, member)]
        if not signatures:
            completed.append(_with_what_is_left_open(interface, member))
        elif member.name not in replaced_names:
            replaced_names.add(member.name)
            completed += [_from_signature(owner.cls, signature, scope) for signature in signatures]
    return completed


def _with_what_is_left_open(interface: Interface, member: Member) -> Member:
    """Gives a member that keeps its own signature, with the freedom that the interface gives to its name.

    The class's own `__iter__` or `popitem` need not keep an order either. `Contract.beside` says for which models that
    holds.
    """
    for signature in interface.signatures:
        if signature.name == member.name:
            left_open = member.contract._replace(
                has_any_order=signature.contract.has_any_order,
                removal=signature.contract.removal if member.parameters == [] else None,
                is_overridden=True,
            )
            return member._replace(contract=left_open)
    return member


def _may_replace(signature: Signature, member: Member) -> bool:
    """Says whether a signature of the interface is to be used in the place of a member.

    It is if the member comes from the standard library or has no signature, or if the member has parameters, none of
    them annotated, that can take the signature's arguments.
    """
    if signature.name != member.name:
        return False
    is_inherited = is_standard(getattr(member.function, "__module__", None) or "builtins")
    if is_inherited or member.parameters is None:
        return True
    is_annotated = any(parameter.annotation is not parameter.empty for parameter in member.parameters)
    if is_annotated or not member.parameters:
        return False
    try:
        inspect.Signature(member.parameters).bind(*signature.required, *signature.optional, **signature.keywords)
    except TypeError:
        return False
    return True


def _type_arguments(owner: Owner, interface: Interface) -> tuple[Term, ...] | None:
    """Gives the types of a container's contents, if it or one of its bases was given any."""
    for base in reversed(owner.lineage):
        arguments = owner.arguments_of(base)
        # A class with type variables of its own says through its bases what they mean.
        passes_them_on = not getattr(base, "__parameters__", ())
        if passes_them_on and interface_of(base) and len(arguments) == len(interface.variables):
            return arguments
    return None


def _scope_of_interface(owner: Owner, interface: Interface, arguments: tuple[Term, ...]) -> Scope:
    """Gives the scope in which the hints of a table are read, where K, V or T stand for these type arguments."""
    terms = owner.terms
    type_arguments = list(arguments) or [terms.applied(Any)] * len(interface.variables)
    if len(type_arguments) != len(interface.variables):
        raise Unsupported(
            f"{interface.cls.__name__} takes {len(interface.variables)} type arguments, not {len(type_arguments)}. "
            "Correct them."
        )
    if interface.has_keys and type_arguments[0].head is Any:
        # In a key, Any stands for strings, as it does in a generated dict.
        type_arguments[0] = terms.applied(str)
    return Scope(containers.__name__, None, tuple(zip(interface.variables, type_arguments)))


def _from_signature(cls: type, signature: Signature, scope: Scope) -> Member:
    key = getattr(cls, signature.name)
    return Member(signature.name, key, signature.parameters(), scope, contract=signature.contract)
