"""From a type hint to a schema. `reading.py` runs the steps.

`hints/` turns hints into terms, `readers/` knows each library's classes, and `steps/` uses both. Imports run one way.
"""
