"""Kinds of input that a plain hint cannot describe. Each ends in the same schema as any other type."""
