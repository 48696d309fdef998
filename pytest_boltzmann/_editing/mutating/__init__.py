"""Random changes to values, for the walk and for `explore`. Start at `mutator.py`."""
