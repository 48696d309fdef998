"""The faults of the bug benchmark: a seeded sample of each program's mechanical mutants, and some written out."""

import ast
import random
from pathlib import Path
from typing import NamedTuple

PROGRAMS = {
    "printer": "Source",
    "optimiser": "Evaluation",
    "serialiser": "Message",
    "tree": "Script",
    "reducer": "Closed",
    "spans": "Calendars",
}
"""With the name of each one's input in programs/cases.py. The last two have preconditions."""
MUTANTS = 30

_SWAPS = {
    ast.Lt: ast.LtE,
    ast.LtE: ast.Lt,
    ast.Gt: ast.GtE,
    ast.GtE: ast.Gt,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.Is: ast.IsNot,
    ast.IsNot: ast.Is,
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.And: ast.Or,
    ast.Or: ast.And,
}

# What mutation does not make: a program, what the fault needs, and a text with its replacement.
_WRITTEN = [
    ("printer", "small: a number ends the text", "place < len(text) and text[place].isdigit()", "text[place].isdigit()"),
    ("printer", "small: one token", '[("end", None), *reversed(tokens)]', '[("end", None)] * (len(tokens) > 1) + tokens[::-1]'),
    ("printer", "a character beyond 16 bits", "ord(character):06x", "ord(character) & 0xFFFF:06x"),
    ("printer", "large: over 4,096 characters", "    tokens, place = [], 0", "    tokens, place, text = [], 0, text[:4096]"),
    ("optimiser", "small: x / x at 0", "    return Apply(left, operator, right)", "    return 1 if left == right and operator is Operator.DIVIDE else Apply(left, operator, right)"),
    ("optimiser", "small: the code is one instruction", "    while place < len(code):", "    while place < len(code) > 1:"),
    ("optimiser", "large: a jump over 127", '("skip", len(code) - jump - 1)', '("skip", (len(code) - jump - 1) % 128)'),
    ("optimiser", "large: a slot over 15", '("load", slots[term])', '("load", slots[term] % 16)'),
    ("serialiser", "small: a message of one byte", "self.place > len(self.buffer)", "self.place > len(self.buffer) or len(self.buffer) < 2"),
    ("serialiser", "negative zero", "elif isinstance(data, float):", "elif isinstance(data, float):\n        data += 0.0"),
    ("serialiser", "text that is not ASCII", "if len(encoded) > 2:", "if len(data) > 2:"),
    ("serialiser", "large: the 33rd string again", "head(AGAIN, sent[data], out)", "head(AGAIN, sent[data] & 31, out)"),
    ("tree", "small: the only key is removed", "root = remove(root, step.key)", "root = remove(root, step.key) or root"),
    ("tree", "the key 0", "    if node is None:\n        return Node(key, value)", "    if node is None or not node.key:\n        return Node(key, value)"),
    ("tree", "large: no balancing on the way to the least", "return balanced(node), least", "return update(node) or node, least"),
    ("tree", "large: a height over 7", "1 + max(height(node.left), height(node.right))", "(1 + max(height(node.left), height(node.right))) % 8"),
]  # fmt: skip


class Fault(NamedTuple):
    program: str
    title: str
    source: str


def source_of(program):
    return (Path(__file__).parent / "programs" / f"{program}.py").read_text()


def faults():
    for program in PROGRAMS:
        source = source_of(program)
        for title, mutant in sample_of_mutants(program, MUTANTS):
            yield Fault(program, title, mutant)
        for owner, title, old, new in _WRITTEN:
            if owner == program:
                assert source.count(old) == 1, title
                yield Fault(program, title, source.replace(old, new))


def sample_of_mutants(program, count):
    mutants = list(_mutants(source_of(program)))
    return random.Random(program).sample(mutants, min(count, len(mutants)))


def _mutants(source):
    """Each changes one operator or number, or drops one statement. `check` is left alone."""
    module = ast.parse(source)
    for node in [node for top in module.body if getattr(top, "name", "") != "check" for node in ast.walk(top)]:
        for field, changed in _changes(node):
            before, original = ast.unparse(node), getattr(node, field)
            setattr(node, field, changed)
            yield f"line {node.lineno}: `{before}` to `{ast.unparse(node)}`", ast.unparse(module)
            setattr(node, field, original)


def _changes(node):
    if isinstance(node, ast.Compare) and type(node.ops[0]) in _SWAPS:
        yield "ops", [_SWAPS[type(node.ops[0])](), *node.ops[1:]]
    elif isinstance(node, ast.BinOp | ast.BoolOp | ast.AugAssign) and type(node.op) in _SWAPS:
        yield "op", _SWAPS[type(node.op)]()
    elif isinstance(node, ast.Constant) and type(node.value) is int:
        yield "value", node.value + 1
        yield "value", node.value - 1
    elif isinstance(node, ast.Expr) and isinstance(node.value, ast.Call):
        yield "value", ast.Constant(None)
