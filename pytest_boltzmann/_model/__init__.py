"""The paper: a specification of shapes, its tuning, and fair sampling from it."""
