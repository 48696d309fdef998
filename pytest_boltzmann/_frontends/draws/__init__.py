"""A `Draw`, which lets the user's code ask for values as it runs: its answers, its samples and its stored logs."""
