"""A value as Python that can be pasted. It works from the derivation, since `repr` recurses."""

from collections.abc import Collection, Mapping
from contextlib import suppress
from enum import Enum
from fractions import Fraction
from typing import Any

from ..._base import global_generators
from ..._base.constraints import unlimited_repr
from ..._base.keys import shortened
from ..._base.observations import Script
from ..._base.spelling import call_of, plain_base_of, special_spelling
from ..._leaves.leaf import MOST_BITS
from ..._model.specification.schema import Derivation, Syntax
from ..building.building import Builder
from ..tree.nodes import Node, derivation_of, tree_anywhere, tree_of
from ..tree.objects import build, is_built
from ..tree.payload_text import exact_text

_WIDTH = 88
_INDENT = "    "
_DEEPEST = 12
"""Python's parser refuses deep nesting, so subtrees this far down become variables."""


def python_source(
    builder: Builder, derivation: Derivation, name: str, used: Collection[Script] = (), *, shows_result: bool = True
) -> list[str]:
    """The lines of a program that assigns the value to `name`; without a name, the last statement is the value.

    `used` are the scripts that the test has run. One in this value is written as it ran, if it is among them.
    With `shows_result`, a comment gives what a new build of a computed value comes to.
    """
    root = tree_of(builder.system, derivation)
    if root.constructor.form.is_a_script:
        return _program(root, builder, name or root.constructor.title, used)
    if any(leaf and leaf.log for leaf in builder.system.leaves):
        # Only a run shows what the entries of a log are for.
        _result(builder, derivation)
    printer = _Printer(builder)
    printer.prepare(root)
    statements = [printer.statement(root, f"{name} = " if name else ""), *printer.set_aside_statements()]
    for number, script in enumerate(printer.scripts, 1):
        statements.insert(0, _program(script, builder, f"<calls {number}>", used))
    if (
        shows_result
        and not printer.scripts
        and name
        and any(node.constructor.form.is_computed and node.constructor.form.syntax for node in root.nodes())
    ):
        statements[0][-1] += f"  # {_result(builder, derivation)}"
    return [line for texts in reversed(statements) for text in texts for line in text.split("\n")]


def _program(node: Node, builder: Builder, name: str, used: Collection[Script]) -> list[str]:
    script: Script = builder.build(derivation_of(node))
    return script._program(name, used)


class Expressions:
    """Writes the values in the statements of one program. Their deep parts become variables, numbered throughout."""

    def __init__(self, builder: Builder) -> None:
        self._printer = _Printer(builder)

    def of(self, node: Node, given: Mapping[Node, str]) -> str:
        """`given` has the text for some nodes in it, such as the names of variables."""
        self._printer.prepare(node, given)
        return "\n".join(self._printer.statement(node, ""))

    def take_statements(self) -> list[str]:
        """Gives the assignments that must come before the expressions that were written since the last time."""
        return [line for lines in reversed(self._printer.set_aside_statements()) for line in lines]


def _result(builder: Builder, derivation: Derivation) -> str:
    try:
        return shortened(one_line_repr(builder.build(derivation)), _WIDTH)
    except Exception as error:
        return f"<cannot be printed: {type(error).__name__}>"


def plain_spelling(node: Node) -> str:
    """Spells a constant, an empty collection or a plain leaf as a default would be. Others get a unique text."""
    form = node.constructor.form
    if form.leaf:
        label = str(node.label) if form.leaf.make else ""
        is_a_log = type(node.payload) is tuple
        return label + (exact_text(node.payload) if is_a_log else unlimited_repr(node.payload))
    return (not node.children and form.plain_spelling) or f"constructor {node.label}"


def _changes_in(root: Node) -> dict[Node, Mapping[str, object]]:
    """Gives the records in which building the whole sets some fields anew, as it does the keys of rows that repeat."""
    if not any(node.constructor.form.changed_fields for node in root.nodes()):
        return {}
    twin = tree_anywhere(root.system, derivation_of(root))
    states = global_generators.present_states()
    try:
        build(twin)
    finally:
        global_generators.restore(states)
    changes = {}
    for node, built in zip(root.nodes(), twin.nodes()):
        form = node.constructor.form
        if form.changed_fields and form.syntax and is_built(built):
            changes[node] = form.changed_fields(built.value)
    return changes


def _parts(node: Node, stand_ins: Mapping[str, Node]) -> list[tuple[str, Node, Node | None]]:
    """Each element as the text before it, its node, and its key in a dict. `stand_ins` replace fields, by name."""
    syntax = node.constructor.form.syntax
    if syntax is None:
        return []
    if not node.is_collection:
        # Where fields could have been left unset, a default that is spelled out is part of the counterexample.
        matters = node.constructor.form.knows_unset and bool(node.system.unsets)
        constructor = node.constructor
        parts: list[tuple[str, Node, Node | None]] = []
        fields = zip(constructor.field_names, syntax.prefixes, node.children, constructor.defaults)
        for name, prefix, child, default in fields:
            if name in stand_ins:
                parts.append((prefix, stand_ins[name], None))
            elif child.constructor.form.is_absent:
                continue
            elif matters or default is None or default != plain_spelling(child):
                parts.append((prefix, child, None))
        return parts
    return [("", element[-1], element[0] if len(element) == 2 else None) for element in node.elements]


class _Printer:
    """Writes each node on one line where it fits, and otherwise with a line for each of its parts."""

    def __init__(self, builder: Builder) -> None:
        self._builder = builder
        self._one_line: dict[Node, str] = {}
        self._set_aside: list[Node] = []
        self._written = 0
        """How many of the nodes that were set aside have their statements."""
        self.scripts: list[Node] = []
        self._stand_ins: dict[Node, dict[str, Node]] = {}
        """For a record whose fields were set anew, the nodes that bear their texts."""

    def prepare(self, root: Node, given: Mapping[Node, str] | None = None) -> None:
        """Works out the text of each node that fits on a line, from the leaves up."""
        self._one_line |= given or {}
        self._note_changes(root)
        shown = [root]
        for node in shown:
            form = node.constructor.form
            if form.is_a_script:
                self.scripts.append(node)
                self._one_line[node] = f"<calls {len(self.scripts)}>"
            elif form.syntax:
                shown += node.children
        for node in reversed(shown):
            if node in self._one_line:
                continue
            syntax = node.constructor.form.syntax
            text = self._joined(node, syntax) if syntax else _spelled(node, self._builder)
            if text is not None:
                self._one_line[node] = text

    def _note_changes(self, root: Node) -> None:
        for record, changed in _changes_in(root).items():
            for name, child in zip(record.constructor.field_names, record.children):
                if name in changed:
                    stand_in = Node(child.system, child.symbol, child.label, child.payload, child.children)
                    self._stand_ins.setdefault(record, {})[name] = stand_in
                    self._one_line[stand_in] = safe_repr(changed[name])

    def _joined(self, node: Node, syntax: Syntax) -> str | None:
        parts = _parts(node, self._stand_ins.get(node, {}))
        if not parts:
            return syntax.empty or syntax.opening + syntax.closing
        texts = []
        for prefix, child, key in parts:
            if child not in self._one_line or (key is not None and key not in self._one_line):
                return None
            texts.append((prefix if key is None else f"{self._one_line[key]}: ") + self._one_line[child])
        comma = "," if len(texts) == 1 and syntax.opening == "(" else ""
        text = f"{syntax.opening}{', '.join(texts)}{comma}{syntax.closing}"
        return text if len(text) <= _WIDTH else None

    def _variable(self, node: Node) -> str:
        self._set_aside.append(node)
        return f"_{len(self._set_aside)}"

    def set_aside_statements(self) -> list[list[str]]:
        """Writing one may set further nodes aside, which are then written too."""
        statements = []
        while self._written < len(self._set_aside):
            node = self._set_aside[self._written]
            self._written += 1
            statements.append(self.statement(node, f"_{self._written} = "))
        return statements

    def statement(self, root: Node, lead: str) -> list[str]:
        lines: list[str] = []
        pending: list[tuple[int, str, Node | None, str]] = [(0, lead, root, "")]
        while pending:
            depth, lead, node, trail = pending.pop()
            start = _INDENT * depth + lead
            if node is None:
                lines.append(start + trail)
                continue
            syntax, text = node.constructor.form.syntax, self._one_line.get(node)
            parts = _parts(node, self._stand_ins.get(node, {}))
            if text is not None and (not parts or len(start) + len(text) <= _WIDTH or depth >= _DEEPEST):
                lines.append(start + text + trail)
            elif depth >= _DEEPEST or syntax is None:
                lines.append(start + self._variable(node) + trail)
            else:
                lines.append(start + syntax.opening)
                pending.append((depth, syntax.closing, None, trail))
                for prefix, child, key in reversed(parts):
                    if key is not None:
                        prefix = f"{self._one_line.get(key) or self._variable(key)}: "
                    pending.append((depth + 1, prefix, child, ","))
        return lines


def safe_repr(value: object) -> str:
    try:
        if type(value) is Fraction:
            return f"Fraction({safe_repr(value.numerator)}, {safe_repr(value.denominator)})"
        if type(value) is int and value.bit_length() > MOST_BITS:
            return hex(value)
        return repr(value)
    except Exception as error:
        return f"<cannot be printed: {type(error).__name__}>"


def one_line_repr(value: object) -> str:
    return safe_repr(value).replace("\n", " ")


def pasteable(value: object) -> str:
    """Like `safe_repr`, but a member of an enum or a subclass of a plain type is written so that it comes back."""
    try:
        return special_spelling(value) or safe_repr(value)
    except Exception as error:
        return f"<cannot be printed: {type(error).__name__}>"


def _as_it_was_called(value: object, payload: object) -> str | None:
    """A subclass of a plain type may change its argument, and would do so again if it were given the result."""
    base = plain_base_of(value)
    if base is None or isinstance(value, Enum):
        return None
    argument = payload.encode("latin-1") if base is bytes and isinstance(payload, str) else payload
    cls: Any = type(value)
    with suppress(Exception):
        if type(argument) is base and argument != value and cls(argument) == value:
            return call_of(cls, argument)
    return None


def _spelled(node: Node, builder: Builder) -> str:
    try:
        value = builder.build(derivation_of(node))
        if spell := node.constructor.form.spell:
            return spell(value)
        if hasattr(value, "get_secret_value"):
            return f"{type(value).__name__}({value.get_secret_value()!r})"
        return _as_it_was_called(value, node.payload) or pasteable(value)
    except Exception as error:
        return f"<cannot be printed: {type(error).__name__}>"
