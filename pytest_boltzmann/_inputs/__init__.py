"""Turns a type hint into a schema, which has no `typing` left in it.

- `reading.py` is the way in. It runs all the rest.
- `hints/` turns a hint into a term.
- `readers/` knows how the classes of each library are made, and of which fields.
- `front_ends.py` is the interface through which our own objects in a hint, such as `OneOf`, say how values are made.
  Nothing here imports one of them.
- `strategies.py` puts Hypothesis's strategies behind that interface. It lies here because they are another library's
  objects, which must be recognised wherever they stand in a hint.
- `analysis/` walks from the root's term to all that it holds, and numbers the result.
"""
