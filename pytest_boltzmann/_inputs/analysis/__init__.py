"""The steps from a term to a schema, in order.

1. `variants.py` opens unions, aliases, enums and base classes: which constructors may a value start with?
2. `recipes.py` asks the readers how each of those is made, and of which fields.
3. `survey.py` repeats both for every field, and finds out what cannot be generated.
4. `assembly.py` applies the options, and numbers it all.
"""
