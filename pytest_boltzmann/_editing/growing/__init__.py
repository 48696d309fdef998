"""Makes new shapes and payloads for `explore`, the mutator and repair.

Unlike `_model/sampling/`, this needs no tuning. Nor is it fair: it aims at variety and at faults.

Shapes:

- `grower.py` is the way in. Start there.
- `growth.py` grows one shape toward a size.
- `holes.py` has the unfinished shape, and the style in which it is grown.
- `expansions.py` says what each constructor costs, and how large it can get.

Payloads:

- `payloads.py` has the ways to draw a payload, and picks one for each leaf.
- `dictionary.py` keeps the constants of the code under test, and gives each special payload a turn.
- `choosers.py` has the swarm and the bandit, which make such picks.
"""
