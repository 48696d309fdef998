"""A value as an immutable tree, and the edits that repair, mutation and shrinking all make with it."""
