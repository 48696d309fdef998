"""What several stages use. Nothing here imports a stage.

- What users say: `options.py`, `registry.py`, `constraints.py`, `preconditions.py` (`assume`), `observations.py`
  (`note` and `event`), and their help in `manual.py`.
- What is running: `running.py`. `notices.py`, `own_time.py`, `own_crashes.py` and `folders.py` act on that.
- Handling the user's objects with care: `keys.py`, `spelling.py`, `picks.py`, `modules.py`, `known_subclasses.py`.
- Living beside other libraries: `unfrozen.py`, `global_generators.py`.
- Small ideas that more than one stage needs: `scripts.py`, `halving.py`, `functions.py`, `unsupported.py` and
  `crash_warning.py`.
"""
