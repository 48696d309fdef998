"""A run ends early, and says that its type is exhausted, only when it has tried every value."""

import pytest

SEED = "--boltzmann-seed=1"


def test_a_small_type_is_exhausted(project):
    result = project.write("""
        @pytest.mark.boltzmann(explore=True)
        def test_it(flag: bool, other: bool | None):
            note(flag, other)
    """).run("--boltzmann-statistics")
    assert len(project.notes) == len(set(project.notes)) == 6
    result.stdout.fnmatch_lines(["*6 run, 0 dropped; exhausted*", "*cases*5 of 5 seen (100%)"])


@pytest.mark.parametrize(
    ("hint", "count", "is_exhausted"),
    [
        ("OrderedDict[bool, None]", 5, True),
        ("ZoneInfo", 21, False),
        ("re.Pattern[str]", 12, False),
        ("list[None]", 110, False),
        ("type[Any]", 10, False),
        ("bool | Opaque", 2, False),
        ("Annotated[Decimal, Interval(ge=0, le=1)]", 150, False),
        ("Annotated[Fraction, Interval(ge=0, le=1)]", 150, False),
    ],
)
def test_exhausted_means_every_value(project, hint, count, is_exhausted):
    result = project.write(f"""
        import re
        from collections import OrderedDict
        from decimal import Decimal
        from fractions import Fraction
        from typing import Any
        from zoneinfo import ZoneInfo
        from annotated_types import Interval

        @pytest.mark.boltzmann(explore=True, examples=150)
        def test_it(value: {hint}):
            note(value)
    """).run(SEED, "--boltzmann-statistics")
    assert (len(project.notes), "; exhausted" in result.stdout.str()) == (count, is_exhausted)
