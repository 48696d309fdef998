"""The grammar of Python programs, behind the hints of `pytest_boltzmann.python`.

Most random syntax trees do not compile: `await` stands outside a coroutine, or a literal is assigned to. So this
grammar has a copy of the expressions and statements for each kind of place, with only what the compiler allows there.

- `nodes.py` has the functions in which the grammar is written. Read it first.
- `literals.py`, `expressions.py`, `matching.py`, `imports.py` and `statements.py` are the grammar.
- `roots.py` has `Program` and `Expression`, and lets the compiler check what the grammar cannot say.
- `source_text.py` writes a tree for a report.
"""
