"""What shapes a type has, in terms of integers alone.

- `schema`: the input. A type's constructors and choices, with no `typing` left in them.
- `leaf_forms`: a shorthand for the form of a leaf.
- `rules`: a specification, which is the rules of each symbol, and its smallest and largest sizes.
- `lowering`: from a schema to rules. It asks `keyspace` which keys a dict or a set can have.
- `system`: a schema together with its specification, which is what the rest of the package works with.
- `well_foundedness`: the errors for types that have no value, or endlessly many of one size.
- `sizes`: whether any shape has a size in a window.
- `equations`: a specification as equations between power series, for `counting` and for the size tables.
- `counting`: the exact number of shapes of one size.
- `graphs`: components, cycles and reachability.
"""
