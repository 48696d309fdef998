"""One generated value in its three other forms: as a tree, as an object, and as text.

The stages hand a value to each other as a derivation, which is a flat list of labels and a flat list of payloads.

- `tree/` turns a derivation into an immutable tree of nodes, which can be edited cheaply, and back.
- `building/` turns a derivation into the object that a test gets, and measures the size of an object.
- `writing/` turns a derivation into Python source for a report, and into JSON for a saved failure.
"""
