"""`note` adds to the report of a failure, and `event` to the statistics."""

import re

import pytest

SEED = "--boltzmann-seed=1"


@pytest.mark.parametrize("library", ["pytest_boltzmann", "hypothesis"])
def test_notes_and_events(project, library):
    result = project.write(f"""
        from {library} import event, note

        @pytest.mark.boltzmann(explore=True)
        def test_passes(flag: bool):
            note("never" + " shown")
            event("some label"), event("some label"), event(flag)

        @pytest.mark.boltzmann
        def test_fails(number: int):
            note(f"it was {{number}}")
            assert number < 5
    """).run(SEED, "--boltzmann-statistics")
    assert re.findall(r"^it was.*|never shown", result.stdout.str(), re.M) == ["it was 5"]
    result.stdout.fnmatch_lines(["*events*some label: 2 (100%)", "*True: 1 (50%)"])
