"""The shape in which the statistics of a test travel from `statistics.py` to `summary.py`.

A `Tally` is the attribute `boltzmann` of the test's teardown report. Under xdist or pytest-forked that report is sent
to another process, and both send only built-in types. So these are TypedDicts, which are plain dicts when the program
runs. No value in them may be a NamedTuple, a Counter or any other subclass.
"""

from typing import TypedDict


class NameCount(TypedDict):
    """How often something came up: an event, a constructor, or a refusal by a constructor."""

    name: str
    count: int


class ExampleCount(TypedDict):
    """How many examples had one size, or one depth."""

    value: int
    examples: int


class MethodTally(TypedDict):
    """What became of the generated calls of one method."""

    name: str
    returned: int
    raised: int
    skipped: int


class BranchTally(TypedDict):
    """How many branches of the code under test a timed search has reached, and when it reached the last new one."""

    reached: int
    last_example: int
    last_seconds: float


class DetailedTally(TypedDict):
    """What only --boltzmann-statistics prints. A list of `NameCount` has the most common first."""

    ending: str | None
    """Why there were no more examples, if they ran out."""
    cases_seen: int
    cases_in_all: int
    branches: BranchTally | None
    sizes: list[ExampleCount]
    """These go from the smallest to the largest, and so do the depths."""
    depths: list[ExampleCount]
    constructors: list[NameCount]
    unseen_constructors: list[str]
    events: list[NameCount]
    methods: list[MethodTally]
    refusals: list[NameCount]
    seconds: dict[str, float]
    """The time spent on "tuning", "drawing" and "testing". An activity that never came up is missing."""
    tuning_hits: int
    """How many of the test's tunings came from a cache."""
    tuning_misses: int


class Tally(TypedDict):
    """What one test has generated. Each field between the counts and `details` leads to advice, unless it is falsy."""

    examples: int
    """How many examples were run and not dropped."""
    dropped: int

    gap: str | None
    """A case that no example had, in words such as "`Post.tags` was never empty"."""
    is_idle: bool
    """Whether the test has a marker of its own, but took no value."""
    is_starved: bool
    """Whether `assume` dropped nearly all examples."""
    methods_without_arguments: tuple[str, ...]
    """The methods that take arguments, of a class for which not one argument could be generated."""
    useless_methods: str
    """The methods that never returned, in words such as "pop always raised"."""
    uncalled_methods: tuple[str, ...]
    """The methods that came up in no example."""
    unfit_file: str | None
    """The file of a saved failure that has just been found not to fit the test."""
    ignored_rerunner: str | None
    """The name of a plugin that was asked to rerun the test, and cannot."""
    why_unguided: str | None
    """Why a timed search could not follow the branches of the code under test."""

    details: DetailedTally | None
    """It is None without --boltzmann-statistics."""
