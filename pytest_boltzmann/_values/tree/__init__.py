"""A value as an immutable tree, and the edits that repair, mutation and shrinking all make with it.

- `nodes.py` has `Node`, and turns a derivation into a tree and back. Read it first.
- `places.py` has `Place`, which is a node with its way up to the root.
- `edits.py` has the edits, such as replacing a node or deleting elements.
- `by_names.py` finds the labels for constructors that are known only by their names.
- `counts.py` counts the constructors in a tree, and picks a random place of one.
- `objects.py` builds the object of each node, and keeps it for the next edit.
- `payload_text.py` gives a text by which payloads can be told apart.
"""
