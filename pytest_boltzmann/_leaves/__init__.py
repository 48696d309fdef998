"""Leaves: types such as `int` and `str`, whose payloads are drawn apart from the shape.

To add one, list its class in `_FACTORIES` of `catalogue.py`, with a function from the constraints to a `Leaf`. Most
are an `Integers` with a way from a number to the value (`ordered.py`), or a `Spelled` (`parsed.py`).
"""
