"""A value as a tree of nodes, as an object, and as text."""
