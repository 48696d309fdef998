"""`python -m pytest_boltzmann`."""
