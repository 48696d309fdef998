"""Valid values by a walk: edit a valid value, and keep the result if it is valid too. Start at `walk.py`."""
