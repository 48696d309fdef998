"""A value as Python that can be pasted. It works from the derivation, since `repr` recurses."""

import math
from collections.abc import Callable
from enum import Enum

from ..grammar.system import System
from ..keys import title_of
from ..schema import END, Derivation, Kind, Syntax
from .outline import Outline, Step, derivation_of, steps_of

_WIDTH = 88
_INDENT = "    "
_DEEPEST = 12
"""Python's parser refuses deep nesting, so subtrees this far down become variables."""


def python_source(
    system: System, derivation: Derivation, build: Callable[[Derivation], object], name: str
) -> list[str]:
    """The lines of a program that assigns the value to `name`; without a name, the last statement is the value."""
    printer = _Printer(Outline(system, steps_of(system, derivation)), build)
    statements = [printer.statement(0, f"{name} = " if name else "")]
    for number, position in enumerate(printer.set_aside, 1):
        statements.append(printer.statement(position, f"_{number} = "))
    return [line for lines in reversed(statements) for line in lines]


class _Printer:
    def __init__(self, outline: Outline, build: Callable[[Derivation], object]) -> None:
        self._outline = outline
        self.set_aside: list[int] = []
        self._atoms: dict[int, str] = {}
        self._one_line: dict[int, str] = {}
        position = 0
        while position < len(outline.steps):
            if outline.steps[position][0] != END and outline.constructor(position).form.syntax is None:
                self._atoms[position] = _spelled(outline.subtree(position), build)
                position = outline.ends[position] - 1
            position += 1
        for position in reversed(range(len(outline.steps))):
            if outline.steps[position][0] != END and (text := self._joined(position)) is not None:
                self._one_line[position] = text

    def _parts(self, position: int, syntax: Syntax) -> list[tuple[str, int, int | None]]:
        """Each element as the text before it, its position, and that of its key in a dict."""
        outline = self._outline
        constructor, children = outline.constructor(position), list(outline.children(position))
        if constructor.form.kind is not Kind.COLLECTION:
            parts = zip(syntax.prefixes, children)
            return [(prefix, child, None) for prefix, child in parts if outline.constructor(child).form.key is not None]
        if len(constructor.fields) == 2:
            return [("", value, key) for key, value in zip(children[::2], children[1::2])]
        return [("", child, None) for child in children]

    def _joined(self, position: int) -> str | None:
        syntax = self._outline.constructor(position).form.syntax
        if syntax is None:
            return self._atoms.get(position)
        parts = self._parts(position, syntax)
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

    def _variable(self, position: int) -> str:
        self.set_aside.append(position)
        return f"_{len(self.set_aside)}"

    def statement(self, root: int, lead: str) -> list[str]:
        lines: list[str] = []
        pending: list[tuple[int, str, int | None, str]] = [(0, lead, root, "")]
        while pending:
            depth, lead, position, trail = pending.pop()
            start = _INDENT * depth + lead
            if position is None:
                lines.append(start + trail)
                continue
            syntax, text = self._outline.constructor(position).form.syntax, self._one_line.get(position)
            parts = self._parts(position, syntax) if syntax else []
            if text is not None and (not parts or len(start) + len(text) <= _WIDTH or depth >= _DEEPEST):
                lines.append(start + text + trail)
            elif depth >= _DEEPEST or syntax is None:
                lines.append(start + self._variable(position) + trail)
            else:
                lines.append(start + syntax.opening)
                pending.append((depth, syntax.closing, None, trail))
                for prefix, child, key in reversed(parts):
                    if key is not None:
                        prefix = f"{self._one_line.get(key) or self._variable(key)}: "
                    pending.append((depth + 1, prefix, child, ","))
        return lines


def _spelled(steps: list[Step], build: Callable[[Derivation], object]) -> str:
    try:
        value = build(derivation_of(steps))
        if isinstance(value, float) and not math.isfinite(value):
            return f"float('{value}')"
        if hasattr(value, "get_secret_value"):
            return f"{type(value).__name__}({value.get_secret_value()!r})"
        return title_of(value) if isinstance(value, Enum) else repr(value)
    except Exception as error:
        return f"<cannot be printed: {type(error).__name__}>"
