"""From a derivation to the object that a test gets, and from an object back to its size.

- `building.py` has the `Builder`, which calls the constructors and the predicates. Read it first.
- `opcodes.py` sorts the constructors by what the builder's loop must do for each.
- `judging.py` has the ways to show a value to a predicate, which might change it.
- `measuring.py` gives the size of a finished object.

The rest deals with code of the user's that may give another object each time it is called:

- `users_code.py` tells which constructors run such code at all.
- `likeness.py` tells whether two builds came out alike.
- `variation.py` finds out by trial whether they do, and which constructor is to blame if not.
- `retrying.py` calls a function again if it has refused its arguments by chance.
- `repeatable.py` seeds the global generators, so that a replay builds the same object.
"""
