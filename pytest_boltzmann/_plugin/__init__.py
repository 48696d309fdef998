"""The pytest plugin, which runs a marked test on many examples. It is the only package that imports pytest.

To follow one test, read `hooks.py`, `runner.py`, `supply.py` and `phases.py`, in that order.

Joining pytest. Every run of pytest loads these, so they must stay light:

- `hooks.py` is the entry point, and hands each marked test to a runner.
- `settings.py` reads the command line and the ini options.
- `parameters.py` decides which parameters are generated, and `fixtures.py` gives fixtures their values.
- `stash.py` has the keys by which a hook finds the running test and example.
- `guard.py` fails a marked test that another plugin has run in our place.

Running one test:

- `runner.py` has the steps, and `context.py` what all the test's examples share.
- `marker.py` makes a plan of the markers. `pinned.py` and `pinned_iterators.py` handle the examples that they list.
- `supply.py` makes the examples. `quota.py` says when there have been enough, and `exploration.py` drives `explore`.
  `scripts.py` checks that the test uses the calls that it is given.
- `run_clock.py` is the clock of a timed run, `interruption.py` its Ctrl-C, and `kept.py` what it leaves for the next.
- `phases.py` runs the test on one example, and `batches.py` on many in one call phase.
- `reusable.py`, `isolation.py` and `global_random.py` keep one example from affecting the next.

One example:

- `example.py` hands out the values. They come from `new_examples.py` or `replays.py`.
- `draws.py` answers the test's Draw, and `type_variables.py` keeps a TypeVar to one type.
- `making_values.py` sets our own work apart from the test's.
- `snapshots.py` remembers the objects as the test got them, and `showing.py` prints them while it runs.
- `journal.py` writes the values down in case the process dies.

Failures:

- `failures.py` decides what is saved and forgotten, and `failure_shrinking.py` runs the shrinker's candidates.
- `example_records.py` makes a record of an example, with its `origin.py`. `saved.py` keeps records in a file, and
  `carried.py` in one word for a command line.
- `crashes.py` keeps a bug of ours from ending the session.

Reports:

- `verdict.py` chooses the reports that pytest gets, and `report_log.py` sends them.
- `reports.py` writes the text beside a failure, with the values from `example_text.py` and `value_lines.py`, and the
  command from `repeating.py`.
- `statistics.py` and `method_counts.py` count what was generated, and `summary.py` prints that at the end of the run.
  `tallies.py` has the shape in which the counts travel.
- `terminal.py` gets text past pytest's capturing, and through xdist.

Other people's code:

- `internals.py` and `reusable.py` have every use of pytest's private names.
- `other_plugins.py` has what other plugins need, and `timeouts.py` handles the timer of pytest-timeout.
- `from_hypothesis.py` makes Hypothesis's `assume` and its like act as ours.
"""
