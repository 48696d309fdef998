"""From derivations and a predicate to smaller derivations. Nothing here knows pytest."""
