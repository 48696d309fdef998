"""A value written down: as Python for a report, and as JSON for a saved failure.

As Python:

- `printing.py` gives the program for a whole value.
- `printer.py` lays a tree out over lines.
- `spellings.py` writes one leaf or one finished object.

As JSON:

- `encoding.py` turns a derivation into plain data and back.
- `changed_fields.py` reads such data after the user's classes have changed.
- `json_text.py` turns plain data into text and back, without spoiling any string.
"""
