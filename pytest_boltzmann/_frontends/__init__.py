"""The front ends, which describe values that a plain type hint cannot.

A front end is an object of ours in a hint, as in `Annotated[int, OneOf([2, 3, 5])]`. It ends in the same kind of schema
as any other type. `_inputs/front_ends.py` says how one plugs in.

- `alphabet.py` has `Alphabet`, the characters that a text may hold.
- `computed.py` has `From`, the result of a function. `computed_calls.py`, `computed_fields.py`, `functions.py` and
  `substitution.py` serve it.
- `near.py` has `Near`, text that is a few edits away from samples.
- `one_of.py` has `OneOf`, one of some objects that exist already. `one_of_texts.py` writes those for reports.
- `calls/` has `Calls`, a sequence of calls of a class's methods.
- `grammars/` has `Grammar`, text from a grammar of the user's.
- `python/` has the hints for Python programs.
- `draws/` answers the questions of a `Draw`.

`names.py`, `parameters.py` and `text_files.py` are shared by several of them.
"""
