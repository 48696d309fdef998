"""Finds a valid value where constructors or predicates refuse most random ones.

There are two means, and `_engine/valid.py` chooses between them:

- `repair.py` draws the refused parts of a value again. `repeated_keys.py` and `blamed_parts.py` help it with the two
  kinds of refusal that tell which parts are at fault.
- `walk.py` starts from a small valid value, and mutates it up to the wanted size.

If both give up, `refusal_errors.py` words the error.

Any exception counts as a refusal, so a bug in a constructor could go unseen. `crashing_constructors.py` looks for such
bugs, and `crash_reports.py` warns the user of them.
"""
