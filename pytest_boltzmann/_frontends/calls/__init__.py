"""`Calls`: a generated sequence of calls of a class's methods.

The work has three stages, and each module belongs to one.

Reading the class: `members.py` finds the methods that it declares, and `interfaces.py` adds those of a container, from
the tables in `containers.py` and `operators.py`. `methods.py` makes a record of each, whose values are in `call.py`.
`references.py` has `Earlier` and `Consumed`. `routes.py` and `requirements.py` say which results they may take.

Making the calls: `running.py` has the loop. For each call, `live_results.py` picks the earlier results, `arguments.py`
gives each side its own arguments, `sides.py` calls the method, and `bodies.py` runs what that has put off.
`exceptions.py` and `misfits.py` sort out what it raises. `comparison.py` judges the two outcomes by the rule in
`equality.py`, with the help of `arrays.py` and `records.py`. `checking.py` runs the user's check.

Reporting: `programs.py` writes the run, as `steps.py` has recorded it, with the help of `assertions.py`.
"""
