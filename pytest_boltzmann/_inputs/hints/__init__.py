"""Turns type hints into terms, which have one spelling for each type. The readers and the analysis see only terms.

- `terms.py` has `Term`, and the table that makes each term once. `conversion.py` knows the forms of `typing`, with
  help from `spellings.py`.
- `metadata.py` finds the constraints and front ends in `Annotated`. `beside.py` sees to what stands beside a front end,
  and `notes.py` has what a reader may add.
- `rust_patterns.py` and `rust_characters.py` rewrite pydantic's patterns for `re`.
- `annotations.py` reads annotations. `names.py` and `hidden_names.py` find what the names in a string mean.
- `written.py` looks into a hint without making a term of it.
- `overrides.py` carries the option of that name down a type.
- `type_variables.py` and `matching.py` decide what type variables stand for.
- `saved_names.py` names a class for saved failures.
"""
