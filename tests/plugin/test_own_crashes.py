"""A bug of ours, planted in each stage, is reported as ours and takes nothing with it."""

import importlib

import pytest

SOURCE = """
    from pytest_boltzmann import Calls, Draw

    class Target:
        def act(self, draw: Draw) -> None:
            draw.integer(0, 9)

    {marker}
    @pytest.mark.boltzmann(explore=True, examples=10, mean_size=5)
    def test_it(numbers: list[int], calls: Calls[Target], draw: Draw):
        try:
            draw.sample(bool)
            calls.run(Target(), allow=Exception)
        except Exception:
            pass
        assert {condition}

    def test_later():
        pass
"""
OURS = "This is a bug in pytest-boltzmann"


@pytest.fixture
def plant(monkeypatch):
    def plant(place, spared_calls=0):
        module, _, path = place.partition(":")
        holder = importlib.import_module(f"pytest_boltzmann.{module}")
        *owners, name = path.split(".")
        for owner in owners:
            holder = getattr(holder, owner)
        original = getattr(holder, name)
        calls = []

        def planted_bug(*arguments, **keywords):
            calls.append(None)
            if len(calls) > spared_calls:
                raise IndexError("planted")
            return original(*arguments, **keywords)

        monkeypatch.setattr(holder, name, planted_bug)

    return plant


def report_of(result):
    result.assert_outcomes(failed=1, passed=1)
    text = result.stdout.str()
    assert OURS in text
    assert "in planted_bug" in text
    return text


@pytest.mark.parametrize(
    ("place", "spared_calls"),
    [
        ("_engine.reuse:Engines.get", 0),
        ("_explore.scheduler:Scheduler.offer", 0),
        ("_explore.scheduler:Scheduler.offer", 3),
        ("_explore.scheduler:Scheduler.tell", 3),
        ("_explore.scheduler:Scheduler.draw", 0),
        ("_values.building.building:Builder.if_valid", 5),
        ("_leaves.int_range:Range.varied", 0),
        ("_plugin.journal:Journal.add", 0),
        ("_plugin.saved:SavedFailures.load", 0),
        ("_plugin.runner:Runner._run_examples", 0),
    ],
)
def test_a_crash_in_the_search_is_no_counterexample_and_no_expected_failure(project, plant, place, spared_calls):
    plant(place, spared_calls)
    project.write(SOURCE.format(marker="@pytest.mark.xfail", condition=True))
    assert "numbers =" not in report_of(project.run("--boltzmann-seed=1"))
    assert not project.saved


@pytest.mark.parametrize(
    ("place", "spared_calls", "is_saved"),
    [
        ("_editing.shrinking.progress:Progress.attempt_together", 0, True),
        ("_editing.shrinking.progress:Progress.attempt_together", 6, True),
        ("_plugin.example:fitted", 0, True),
        ("_plugin.value_lines:python_source", 0, True),
        ("_plugin.reports:describe", 0, True),
        ("_plugin.verdict:Verdict._run_once_more", 0, True),
        ("_engine.replay:encode", 0, False),
    ],
)
def test_a_crash_after_a_failure_leaves_it_reported(project, plant, place, spared_calls, is_saved):
    plant(place, spared_calls)
    project.write(SOURCE.format(marker="", condition="len(numbers) < 2, 'the user has a bug'"))
    text = report_of(project.run("--boltzmann-seed=1"))
    assert "AssertionError: the user has a bug" in text
    assert "Flaky" not in text
    assert bool(project.saved) == is_saved


def test_a_crash_in_a_replay_keeps_the_saved_failure(project, plant):
    project.write(SOURCE.format(marker="", condition="len(numbers) < 2")).run("--boltzmann-seed=1")
    record = project.saved[0].read_text()
    plant("_plugin.replays:opened")
    report_of(project.write(SOURCE.format(marker="", condition=True)).run())
    assert project.saved[0].read_text() == record


def test_a_crash_in_an_unmarked_test_is_ours_too(project, plant):
    plant("_leaves.int_range:Range.draw")
    project.write("""
        @pytest.mark.xfail
        def test_it(boltzmann):
            boltzmann.integer(0, 9)

        def test_later():
            pass
    """)
    report_of(project.run())


def test_a_test_may_still_end_the_session_while_it_is_shrunk(project):
    project.write("""
        runs = []

        @pytest.mark.boltzmann(explore=True)
        def test_it(number: int):
            runs.append(number)
            if len(runs) > 1:
                pytest.exit("enough")
            assert False
    """)
    result = project.run()
    assert result.ret == pytest.ExitCode.INTERRUPTED
    assert OURS not in result.stdout.str()
