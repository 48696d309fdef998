"""From a derivation to an object, and from an object to its size."""
