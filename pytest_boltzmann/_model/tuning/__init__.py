"""Tuning: finding a probability for each rule, so that shapes have the wanted mean size and frequencies.

Start with `model`, which says what is being solved. These modules need neither scipy nor cvxpy:

- `model`: the problem, and the model that answers it.
- `targets`: poses the problem, from the user's options.
- `tuner`: the entry point. It looks in the `cache`, which writes through `database`, and calls the solver on a miss.
- `counts`: how often a model is expected to use each constructor.

These are imported only when there is something to solve, since scipy and cvxpy are slow to load:

- `solver`: tries the methods below in turn, and verifies what they find.
- `matrices`: the problem as a convex programme, in sparse matrices.
- `convex`: a rough solution, by cvxpy.
- `newton`: Newton's method, which refines a rough solution.
- `path`: an interior-point method, for when those two cannot do it.
- `feasibility`: the error message for frequencies that cannot be met.
- `expectations`: what follows from a model's probabilities alone.
- `linear`: the linear solves that those need.
"""
