"""The grammar of Python programs, behind the hints of `pytest_boltzmann.python`."""
