"""`explore`: examples that are chosen to find faults. Nothing here knows pytest. Start at `exploration.py`."""
