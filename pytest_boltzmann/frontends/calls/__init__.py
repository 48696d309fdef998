"""`Calls`: a generated sequence of calls of a class's methods.

The work has three stages, and each module belongs to one.

Reading the class: `members.py` finds its methods, with the help of `containers.py` and `operators.py`. `methods.py`
makes a record of each. `references.py` has `Earlier` and `Consumed`, and `routes.py` says which results they may take.

Making the calls: `running.py` has the loop. For each call, `live_results.py` picks the earlier results, `arguments.py`
gives each side its own arguments, `sides.py` calls the method, and `bodies.py` runs what that has put off.
`comparison.py` judges the two outcomes by the rule in `equality.py`, and `checking.py` runs the user's check.

Reporting: `programs.py` writes the run, as `steps.py` has recorded it, with the help of `assertions.py`.
"""
