"""What stands behind a `Draw`, the object through which the user's code asks for values as it runs.

The class itself is in `_leaves/draw.py`, and the log that holds its answers in `_leaves/logs.py`.

- `answers.py` answers its questions from a log, and writes the answers for a report.
- `samples.py` makes a whole value one entry of a log, for `Draw.sample`.
- `exploring.py` chooses the new answers of a test's own Draw under `explore`.
- `stored_logs.py` makes logs fit to be saved, and checks their replay.
"""
