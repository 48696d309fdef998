"""What a run had, beside its seed, that decided its examples. It is stored with a failure and in the journal."""

from typing import NamedTuple


class Origin(NamedTuple):
    explore: bool | None = None
    """From the command line or the ini options. What markers say is in the test's own code."""
    mean_size: float | None = None
    """From the ini options."""
    examples: int | None = None
    """A number of examples with which a run comes to this one. None if every run does."""
    seconds: float | None = None
    """The time that the run had, if it was a timed one."""
    resumed: bool = False
    """Whether the run went on from kept examples."""
