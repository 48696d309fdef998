"""Writes a value as Python that the user can paste into a test.

It works from the derivation, and not from the object. An object's `repr` recurses, is often no Python, and shows what
the test has done to it since. A program has up to three parts:

    _1 = Node(...)                      the subtrees that lie too deep to be nested
    tree = Node(left=_1, right=None)    the value itself
    ...                                 the program of each script in the value

A *script* is a collection whose elements the test runs in order (see `Form.is_a_script`). It is not written from its
nodes. Its object is built, and is asked for its program.

`printer.py` does the layout, and `spellings.py` writes single objects.
"""

from collections.abc import Collection, Mapping

from ..._base.keys import shortened
from ..._base.scripts import Script
from ..._model.specification.schema import Derivation
from ..building.building import Builder
from ..tree.nodes import Node, derivation_of, tree_of
from .printer import LINE_WIDTH, Printer, name_of_script
from .spellings import one_line_repr, unprintable


def python_source(
    builder: Builder, derivation: Derivation, name: str, used: Collection[Script] = (), *, shows_result: bool = True
) -> list[str]:
    """Gives the lines of a program that assigns the value to `name`. If that is empty, the value is a bare expression.

    `used` are the scripts that the test has run. A script in this value is written as it ran, if it is among them.
    With `shows_result`, a value that is written with a call of a function gets a comment with what it comes to.
    """
    root = tree_of(builder.system, derivation)
    if root.constructor.form.is_a_script:
        return _program_of_script(root, builder, name or root.constructor.title, used)
    if any(leaf and leaf.log for leaf in builder.system.leaves):
        # Only a run shows what the entries of a log of draws are for. So the value is built, and the text is not used.
        _repr_of_a_new_build(builder, derivation)

    printer = Printer(builder)
    printer.prepare(root)
    assignment = printer.statement(root, f"{name} = " if name else "")
    statements = [*printer.set_aside_statements(), assignment]
    for number, script in enumerate(printer.scripts, 1):
        statements.append(_program_of_script(script, builder, name_of_script(number), used))
    if shows_result and name and not printer.scripts and _is_written_with_a_computation(root):
        assignment[-1] += f"  # {_repr_of_a_new_build(builder, derivation)}"

    lines = []
    for statement in statements:
        for text in statement:
            # The `repr` of an object may have line breaks of its own.
            lines += text.split("\n")
    return lines


def _program_of_script(node: Node, builder: Builder, name: str, used: Collection[Script]) -> list[str]:
    script: Script = builder.build(derivation_of(node))
    return script._program(name, used)


def _is_written_with_a_computation(root: Node) -> bool:
    """Whether some part is written as the call that computes it, which does not show the reader its value."""
    forms = (node.constructor.form for node in root.nodes())
    return any(form.is_computed and form.syntax for form in forms)


def _repr_of_a_new_build(builder: Builder, derivation: Derivation) -> str:
    try:
        value = builder.build(derivation)
        return shortened(one_line_repr(value), LINE_WIDTH)
    except Exception as error:
        return unprintable(error)


class Expressions:
    """Writes values for a caller who puts them into statements of its own, as a script does with its arguments.

    Deep parts become variables, which are numbered throughout the program. So call `of` for the values of one
    statement, and put the lines of `take_statements` before that statement.
    """

    def __init__(self, builder: Builder) -> None:
        self._printer = Printer(builder)

    def of(self, node: Node, given: Mapping[Node, str]) -> str:
        """Gives the expression for a node. `given` has ready texts for some nodes in it, such as names of variables."""
        self._printer.prepare(node, given)
        return "\n".join(self._printer.statement(node, ""))

    def take_statements(self) -> list[str]:
        """Gives the lines that assign the variables of the expressions written since the last call of this method."""
        lines = []
        for statement in self._printer.set_aside_statements():
            lines += statement
        return lines
