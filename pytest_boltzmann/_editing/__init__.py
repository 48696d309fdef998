"""Makes values without tuning, and changes them: growing, mutating, repairing and shrinking."""
