"""Runs the command line for `python -m pytest_boltzmann`. The commands are in `_cli/`."""

import sys

from ._cli.main import main

if __name__ == "__main__":
    sys.exit(main())
