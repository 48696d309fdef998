"""Wires the stages together for one type, and draws its fair values.

`deriving.py` makes an `Engine` (`engine.py`) from a hint and options, and `reuse.py` keeps engines for later tests.
An engine has a window of sizes (`window.py`) and a tuning (`tuning.py`, `second_model.py`). `fair.py` draws values from
it, and turns to `valid.py` where the user's code refuses one. `twins.py` and `replay.py` bring a saved value back.
"""
