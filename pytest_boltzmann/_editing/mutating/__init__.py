"""Makes random changes to values, for `explore` and for the walk of `repairing/walk.py`.

- `mutator.py` is the way in. It picks a place and a mutation, and learns from the result. Start there.
- `targets.py` weighs the constructors at which a mutation may be made.
- `balance.py` puts a price on constructors that are too common.
- `subtrees.py` and `collections.py` hold the mutations.
- `context.py` is what every mutation is given: the values, the goal, and the means to make new parts.
- `peers.py` finds the other places at which the same edit may be needed.
- `surroundings.py` finds the payloads that lie around a leaf, so that its new payload can suit them.
- `arguments.py` and `relabelling.py` change payloads alone: those of top-level leaves, or all those of one kind.
"""
