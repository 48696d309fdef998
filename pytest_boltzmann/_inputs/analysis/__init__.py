"""Gets from the term of a root hint to a schema. There are four main modules, each of which builds on those before it.

1. `variants.py` finds the constructors that a type's values may start with. It has help from `unwrapping.py`,
   `members.py` and `subclasses.py`.
2. `recipes.py` finds out how each of those is made, and of which fields. `membership.py` serves a few recipes.
3. `survey.py` repeats both for every field, drops the `overlaps.py` of a union, and finds out what cannot be generated.
   `wrapping.py` may have it done again, and `complaints.py` tells the user of the result.
4. `assembly.py` applies the options and numbers it all, with `local_options.py`, `defaults.py` and `namesakes.py`.
"""
