"""Lays a tree out as Python: each node on one line where it fits, and otherwise with a line for each of its parts.

    shape = Polygon(
        corners=[Point(x=0, y=0), Point(x=0, y=1), Point(x=1, y=1), Point(x=1, y=0)],
        name='square',
    )

A node is written from its children, with the brackets and keywords in its form's `Syntax`. A node without a syntax is
built, and its object is written (see `spellings.py`). Python's parser refuses deep nesting, so a subtree that lies very
deep is *set aside*: it is written as a variable, such as `_1`, and gets a statement of its own.

`printing.py` is the caller.
"""

from collections.abc import Mapping
from typing import NamedTuple

from ..._base import global_generators
from ..._model.specification.schema import Syntax
from ..building.building import Builder
from ..tree.nodes import Node, derivation_of, tree_anywhere
from ..tree.objects import build, is_built
from .spellings import plain_spelling, safe_repr, spelling_of_object

# The length of a line, as the common formatters have it.
LINE_WIDTH = 88
_INDENT = "    "
# At this many levels of indentation, a subtree that does not fit on one line is set aside.
_DEEPEST_INDENT = 12


class _Argument(NamedTuple):
    """One of the things between a node's brackets: a field of a record, or an element of a collection."""

    node: Node
    prefix: str = ""
    """The text before a field, such as `x=`."""
    key: Node | None = None
    """The key, for an entry of a dict."""


class _PendingLine(NamedTuple):
    """A node that is still to be written, starting on a new line."""

    depth: int
    before: str
    node: Node | None
    """It is None for a line that only closes a bracket."""
    after: str


class Printer:
    """Writes the trees of one program. Call `prepare` and then `statement` for each, and `set_aside_statements` last.

    One printer serves the whole program, so that its variables are numbered throughout.
    """

    def __init__(self, builder: Builder) -> None:
        self._builder = builder
        self._one_line_texts: dict[Node, str] = {}
        """The text of each node that fits on one line, or that cannot be split."""
        self._set_aside: list[Node] = []
        """The nodes that are written as variables. The first is `_1`."""
        self._set_aside_written = 0
        """How many of those have been given their statements."""
        self._stand_ins: dict[Node, dict[str, Node]] = {}
        """For a record whose fields were set anew, and for each such field: a node that bears the new text."""
        self.scripts: list[Node] = []
        """The scripts that were met. Each is written as its `name_of_script`, and the caller adds its program."""

    def prepare(self, root: Node, given: Mapping[Node, str] | None = None) -> None:
        """Works out the text of each node that fits on one line. `given` has ready texts for some of the nodes."""
        if given:
            self._one_line_texts.update(given)
        self._make_stand_ins(root)

        # The list grows while it is read, so every node comes after its parent.
        shown_nodes = [root]
        for node in shown_nodes:
            form = node.constructor.form
            if form.is_a_script:
                self.scripts.append(node)
                self._one_line_texts[node] = name_of_script(len(self.scripts))
            elif form.syntax:
                shown_nodes += node.children

        for node in reversed(shown_nodes):
            if node in self._one_line_texts:
                continue
            syntax = node.constructor.form.syntax
            if syntax:
                text = self._on_one_line(node, syntax)
            else:
                text = spelling_of_object(node, self._builder)
            if text is not None:
                self._one_line_texts[node] = text

    def statement(self, root: Node, start: str) -> list[str]:
        """Gives the lines for a tree that has been prepared. The first begins with `start`, such as `name = `."""
        lines: list[str] = []
        pending = [_PendingLine(depth=0, before=start, node=root, after="")]
        while pending:
            depth, before, node, after = pending.pop()
            line_start = _INDENT * depth + before
            if node is None:
                lines.append(line_start + after)
                continue

            arguments = self._arguments_of(node)
            is_too_deep = depth >= _DEEPEST_INDENT
            text = self._one_line_texts.get(node)
            if text is not None:
                fits = len(line_start) + len(text) <= LINE_WIDTH
                if fits or not arguments or is_too_deep:
                    lines.append(line_start + text + after)
                    continue

            syntax = node.constructor.form.syntax
            if is_too_deep or syntax is None:
                lines.append(line_start + self._as_variable(node) + after)
                continue

            lines.append(line_start + syntax.opening)
            pending.append(_PendingLine(depth, syntax.closing, None, after))
            for argument in reversed(arguments):
                pending.append(_PendingLine(depth + 1, self._text_before(argument), argument.node, ","))
        return lines

    def set_aside_statements(self) -> list[list[str]]:
        """Gives the assignments to the variables that have none yet, in the order in which they must run."""
        statements = []
        # Writing one may set further nodes aside, which are then written too.
        while self._set_aside_written < len(self._set_aside):
            node = self._set_aside[self._set_aside_written]
            self._set_aside_written += 1
            statements.append(self.statement(node, f"_{self._set_aside_written} = "))
        # A statement uses only variables with higher numbers than its own.
        statements.reverse()
        return statements

    def _as_variable(self, node: Node) -> str:
        """Sets the node aside, and gives the name of its variable."""
        self._set_aside.append(node)
        return f"_{len(self._set_aside)}"

    def _text_before(self, argument: _Argument) -> str:
        """Gives a field's prefix, or an entry's key with a colon. A key that needs several lines is set aside."""
        if argument.key is None:
            return argument.prefix
        key_text = self._one_line_texts.get(argument.key) or self._as_variable(argument.key)
        return f"{key_text}: "

    def _on_one_line(self, node: Node, syntax: Syntax) -> str | None:
        """Joins the one-line texts of the node's children. Gives None if one has none, or if the whole is too long."""
        arguments = self._arguments_of(node)
        if not arguments:
            return syntax.empty or syntax.opening + syntax.closing
        known_texts = self._one_line_texts
        texts = []
        for argument in arguments:
            if argument.node not in known_texts:
                return None
            if argument.key is None:
                texts.append(argument.prefix + known_texts[argument.node])
            elif argument.key in known_texts:
                texts.append(f"{known_texts[argument.key]}: {known_texts[argument.node]}")
            else:
                return None
        inside = ", ".join(texts)
        if len(texts) == 1 and syntax.opening == "(":
            # A tuple of one needs its comma.
            inside += ","
        text = syntax.opening + inside + syntax.closing
        if len(text) > LINE_WIDTH:
            return None
        return text

    def _arguments_of(self, node: Node) -> list[_Argument]:
        """Gives what is written between the node's brackets."""
        syntax = node.constructor.form.syntax
        if syntax is None:
            return []
        if node.is_collection:
            return _elements_of(node)
        return _fields_of(node, syntax, self._stand_ins.get(node, {}))

    def _make_stand_ins(self, root: Node) -> None:
        """Sees to it that a field which building sets anew is written with its new value, and not as it was drawn."""
        for record, new_values in _fields_set_anew(root).items():
            for name, child in zip(record.constructor.field_names, record.children):
                if name in new_values:
                    # Texts are kept by node, so a node of its own can have another text than the child.
                    stand_in = Node(child.system, child.symbol, child.label, child.payload, child.children)
                    self._stand_ins.setdefault(record, {})[name] = stand_in
                    self._one_line_texts[stand_in] = safe_repr(new_values[name])


def name_of_script(number: int) -> str:
    """Gives what stands for a script inside a larger value. The first has the number 1."""
    return f"<calls {number}>"


def _elements_of(collection: Node) -> list[_Argument]:
    arguments = []
    for element in collection.elements:
        if len(element) == 2:
            key, value = element
            arguments.append(_Argument(value, key=key))
        else:
            arguments.append(_Argument(element[-1]))
    return arguments


def _fields_of(record: Node, syntax: Syntax, stand_ins: Mapping[str, Node]) -> list[_Argument]:
    """Gives a record's fields, without those that are absent or have their defaults. `stand_ins` replace some."""
    constructor = record.constructor
    # If the object can tell a default that was passed from a field that was left unset, the failure may depend on that.
    shows_defaults = constructor.form.knows_unset and bool(record.system.unsets)
    arguments = []
    fields = zip(constructor.field_names, syntax.prefixes, record.children, constructor.defaults)
    for name, prefix, child, default in fields:
        if name in stand_ins:
            arguments.append(_Argument(stand_ins[name], prefix))
        elif child.constructor.form.is_absent:
            continue
        elif shows_defaults or default is None or default != plain_spelling(child):
            arguments.append(_Argument(child, prefix))
    return arguments


def _fields_set_anew(root: Node) -> dict[Node, Mapping[str, object]]:
    """Gives the records in which building the whole value sets some fields anew, with what those fields then hold.

    A list of database rows does so, for one, where the keys of its rows repeat.
    """
    if not any(node.constructor.form.changed_fields for node in root.nodes()):
        return {}
    # The tree's own nodes may have objects from earlier builds, so a fresh copy is built.
    fresh_root = tree_anywhere(root.system, derivation_of(root))
    states = global_generators.present_states()
    try:
        build(fresh_root)
    finally:
        global_generators.restore(states)
    new_values = {}
    for node, fresh_node in zip(root.nodes(), fresh_root.nodes()):
        form = node.constructor.form
        if form.changed_fields and form.syntax and is_built(fresh_node):
            new_values[node] = form.changed_fields(fresh_node.value)
    return new_values
