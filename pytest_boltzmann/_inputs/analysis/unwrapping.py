"""Takes off all that is wrapped around a type, and collects what the wrapping says.

The wrapping is every forward reference, alias, NewType and note. With

    Age = NewType("Age", Annotated[int, Ge(0)])
    register(Age, adjust=abs)

the term of `Annotated[Age, Le(99)]` is unwrapped to the core `int`, the constraints `le=99` and `ge=0`, and the
adjustment `abs`. A union is a core: its members are unwrapped one by one, by `variants.py`.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any

from ..._base.constraints import Constraint
from ..._base.options import Options
from ..._base.registry import Registration, registration_of
from ..hints.names import Scope
from ..hints.notes import Encoding, NeverNone, OnRequest
from ..hints.overrides import Overrides
from ..hints.terms import Registered, Tag, Term, Terms
from ..hints.type_variables import substituted

Adjustment = Callable[[Any], Any]
"""A function that each value is passed through once it is made: the `adjust` of `register`, or an `Encoding`."""


class Unwrapped:
    """A term without its wrapping, and what the wrapping said. Making one does the unwrapping."""

    def __init__(self, term: Term, terms: Terms, overrides: Overrides) -> None:
        """`overrides` are those that hold around the term."""
        self._terms = terms
        self.core = term
        """What is left of the term."""
        self.overrides = overrides
        """The overrides that hold at the core."""
        self.constraints: tuple[Constraint, ...] = ()
        """The outermost comes first."""
        self.adjustments: tuple[Adjustment, ...] = ()
        """The innermost comes first, as it is applied first."""
        self.is_on_request = False
        self.is_never_none = False
        self.leaf_hint: Any = None
        """The type that was given to `register_leaf`, if one was met. What lies within that is not unwrapped."""
        self.alternatives: Term | None = None
        """The union of the `alternatives` of `register`, if those were met. They end the unwrapping too."""

        # The options that were met, by where they were written. The outermost comes first in each list.
        self._annotated_options: list[Options] = []
        self._new_type_options: list[Options] = []
        self._class_options: list[Options] = []

        self._unwrap()

        self.own_options = _merged(self._annotated_options + self._new_type_options)
        """The options from `Annotated` and from registered NewTypes. They hold wherever the type occurs."""
        self.registered_options = _merged(self._class_options)
        """The options from a registered class or alias. They hold only if the type is the root."""
        for options in (self.own_options, self.registered_options):
            if options and options.namespace:
                terms.names.namespace.update(options.namespace)

    def _unwrap(self) -> None:
        # The loop ends when a term comes a second time. Either nothing lies behind it, or aliases run in a circle.
        seen: set[Term] = set()
        while self.core not in seen and self.leaf_hint is None and self.alternatives is None:
            if replacement := self.overrides.of_type(self.core, self._terms):
                self.core = replacement
                self.overrides = self.overrides._replace(is_paused=True)
                # The replacement may well hold a term that has been passed already.
                seen.clear()
                continue
            if self.overrides.assignment:
                assigned = substituted(self.core, self.overrides.assignment, self._terms)
                if assigned is not self.core:
                    self.core = assigned
                    continue
            seen.add(self.core)
            if self.core.tag is Tag.NOTED:
                notes = self.core.head
                self.core = self.core.arguments[0]
                self._take_notes(notes)
            else:
                self.core = self._terms.behind(self.core) or self.core

    def _take_notes(self, notes: Sequence[object]) -> None:
        """Records what the notes of one term say. To support a new kind of note, add it here."""
        encodings = []
        for note in notes:
            if isinstance(note, Overrides):
                self.overrides = note
            elif isinstance(note, Options):
                self._annotated_options.append(note)
            elif isinstance(note, Constraint):
                self.constraints += (note,)
            elif isinstance(note, Encoding):
                encodings.append(note)
            elif isinstance(note, OnRequest):
                self.is_on_request = True
            elif isinstance(note, NeverNone):
                self.is_never_none = True
            elif isinstance(note, Registered):
                self._take_registration(note.hint)
        self.adjustments = (*encodings, *self.adjustments)

        # Options may have overrides of their own, which hold from here down. The outermost are added last, and win.
        for options in reversed(self._annotated_options + self._new_type_options):
            self.overrides = self.overrides.with_more(options.overrides, self._terms)

    def _take_registration(self, hint: object) -> None:
        """Records what `register` or `register_leaf` was told of the hint, whose own term is now the core."""
        registration = registration_of(hint) or Registration()
        if registration.options:
            if hasattr(hint, "__supertype__"):
                self._new_type_options.append(registration.options)
            else:
                self._class_options.append(registration.options)
        if registration.adjust:
            self.adjustments = (registration.adjust, *self.adjustments)
        if registration.draw:
            self.leaf_hint = hint
        if registration.alternatives:
            scope = Scope(getattr(hint, "__module__", None))
            members = []
            for alternative in registration.alternatives:
                if alternative is hint:
                    # Reading the hint anew would bring its registration back, and so these alternatives again.
                    members.append(self.core)
                else:
                    members.append(self._terms.of(alternative, scope))
            self.alternatives = self._terms.union(members)


def _merged(layers: list[Options]) -> Options | None:
    """Gives the layers as one, in which the earlier wins, or None if there are none."""
    if not layers:
        return None
    return reduce(Options.over, layers)
