"""Small correct programs to seed faults in. Each has a `check(case)` that asserts its property."""
