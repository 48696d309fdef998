"""A value written down: as Python for a report, and as JSON for a saved failure."""
