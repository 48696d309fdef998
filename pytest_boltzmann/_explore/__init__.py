"""Examples that are chosen to find faults. Nothing here knows pytest. Start at `scheduler.py`."""
