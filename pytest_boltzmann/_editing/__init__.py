"""Makes values without a tuned model, and changes values that exist.

- `growing/` makes new shapes and payloads. It is quick to start and aims at faults, but it is not fair.
- `mutating/` makes random changes to values, and learns which kinds of change keep them valid.
- `repairing/` turns a value that a constructor or a predicate refuses into one that is accepted.
- `shrinking/` makes a failing value smaller and simpler.

The last three work on values as trees, with the edits of `_values/tree/edits.py`.
"""
