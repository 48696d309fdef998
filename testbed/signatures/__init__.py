"""Random signatures of several parameters, from every front end, each with a checker that owes nothing to the package.

The soak runs them through pytest, and the tests of the editing code edit their values directly.

- `kind.py` says what a hint with its checker is.
- `scalars.py` lists the kinds that hold no others, and `front_ends.py` the texts, draws and calls.
- `composites.py` makes containers, records and recursive types out of other kinds.
- `signature.py` puts them together from a seed.
"""
