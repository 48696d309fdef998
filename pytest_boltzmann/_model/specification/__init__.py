"""Symbols and rules as integers: well-foundedness, possible sizes and counting. Knows no user class."""
