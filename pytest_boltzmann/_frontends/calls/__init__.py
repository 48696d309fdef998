"""`Calls`: a generated sequence of calls of a class's methods.

    def test_store(calls: Calls[Store]):
        calls.compare(FastStore(), SimpleStore())

`calls.py` has that public class. These words are used throughout the package:

- The *target* is the object under test. The *model* is the object that `compare` holds it to, and has nothing to do
  with the model of a sampler. Each of the two is a *side*. Under `run` there is only the target.
- A *reference* is the placeholder that is generated for a parameter `Earlier[T]` or `Consumed[T]`. When the call is
  made, it *picks* a result of an earlier call.
- A *pool* is all the results that references to one hint `T` may pick from. Pools are known by their numbers.
- A *route* says where in a method's result the objects for one pool are.
- A *handle* is a result that later calls take. The two sides' handles need not be equal, if one of them has no `==`.
- A *body* is work that a method has put off, by returning an iterator or a context manager.
- A *trace* is what is noted while the calls are made, so that a report can write them as a program.

The work has three stages.

Reading the class:

- `members.py` finds the methods that it declares. `interfaces.py` adds those of a container.
- `containers.py` and `operators.py` are tables of the containers' methods and of the special methods.
- `methods.py` turns each method into a constructor, whose values are the `Call` objects of `call.py`.
- `references.py` has `Earlier` and `Consumed`. `routes.py` and `requirements.py` say which results they may take.

Making the calls:

- `plans.py` says which of the generated calls can be made, and `runner.py` has the loop over those.
- For each call, `live_results.py` picks the earlier results, and `arguments.py` gives each side its own arguments.
- `sides.py` calls the method, and `bodies.py` runs what that has put off.
- `exceptions.py` and `uncallable.py` sort out what it raises.
- `comparison.py` judges the two outcomes by the rule in `equality.py`, with the help of `arrays.py` and `records.py`.
- `checking.py` runs the user's check.

Reporting:

- `traces.py` has the trace. `programs.py` writes it as Python, and `assertions.py` writes the line that fails.
"""
