"""The `Origin` of an example: all that a later run needs, beside the seed, to come to the same example.

`repeating.py` turns an origin into the options of the command that a report prints. A saved failure holds its origin,
so that the command can still be printed when a run with other options replays the failure.
"""

from typing import NamedTuple


class Origin(NamedTuple):
    """The options and the budget of the run that made an example.

    What the markers say of `explore` and `mean_size` is left out, since that is in the test's own code.

    Saved failures hold these fields by name, and the journal holds them by position. So none may be renamed or moved,
    and a new one goes at the end, with a default.
    """

    explore: bool | None = None
    """What the command line or the ini options said of `explore`. It is None if they said nothing."""
    mean_size: float | None = None
    """The mean size in the ini options, if they had one."""
    examples: int | None = None
    """A number of examples with which a run comes to this one. It is None if every run does."""
    seconds: float | None = None
    """The time that the run had, if it was a timed one."""
    resumed: bool = False
    """Whether the run went on from kept examples. A fresh checkout lacks those, so the seed will not repeat it."""
