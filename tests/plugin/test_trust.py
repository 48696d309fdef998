"""No failure ends in a green run, and no correct test fails."""

import random

import pytest

SEED = "--boltzmann-seed=1"


def test_any_text_gets_through_xdist(project):
    project.write("""
        import warnings

        @pytest.mark.boltzmann(pinned=[{"name": "\\ud800"}])
        def test_it(name: str):
            warnings.warn(name)
            raise ValueError(f"bad name: {name}")
    """).run("-n1", "-Wdefault", plugins=["xdist"], new_process=True).assert_outcomes(failed=1)


def test_a_narrow_terminal_keeps_the_lines_of_the_report(project, monkeypatch):
    monkeypatch.setenv("PYTHONIOENCODING", "ascii")
    project.write("""
        @pytest.mark.boltzmann(explore=True)
        def test_it(text: str):
            assert all(ord(each) < 0x4E00 for each in text)
    """).run(SEED, new_process=True).stdout.fnmatch_lines([r"text = '\u4e00'"])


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


@pytest.mark.parametrize(
    ("kind", "check", "smallest"),
    [("Decimal", "x == round(x, 2)", "Decimal('0.005')"), ("Fraction", "60 * x % 1 == 0", "Fraction(1, 120)")],
)
def test_values_between_the_points_of_the_grid_shrink_and_replay(project, kind, check, smallest):
    project.write(f"""
        from decimal import Decimal
        from fractions import Fraction
        from annotated_types import Interval

        @pytest.mark.boltzmann
        def test_it(x: Annotated[{kind}, Interval(ge=0, le=1)]):
            assert 0 <= x <= 1
            assert {check}
    """).run(SEED).stdout.fnmatch_lines([f"x = {smallest}"])
    project.run().stdout.fnmatch_lines(["The saved failure fails again*", f"x = {smallest}"])


CRASH = """
    from annotated_types import Predicate

    @dataclass
    class Circle:
        radius: int

        def __post_init__(self):
            {}

    @pytest.mark.boltzmann(explore=True, examples=20)
    def test_it(value: {}): ...
"""


@pytest.mark.parametrize(
    "hint", ["Circle | int", "list[Circle]", "Annotated[list[int], Predicate(lambda x: x.a)] | int"]
)
def test_a_crash_on_every_value_is_a_warning_with_its_traceback(project, hint):
    result = project.write(CRASH.format("self.area = math.pi", hint)).run(SEED)
    result.assert_outcomes(passed=1)
    result.stdout.fnmatch_lines(["*CrashWarning*", "*Traceback*", "*test_it.py*", "*Error: *"])


def test_a_crash_that_leaves_no_value_fails_with_its_traceback(project):
    result = project.write(CRASH.format("self.area = math.pi", "Circle")).run(SEED)
    result.stdout.fnmatch_lines(["GenerationError*", "Traceback*", "*self.area = math.pi", "NameError*"])


@pytest.mark.parametrize("body", ["1 / self.radius", "assert self.radius % 7 == 0", "{1: 1, 2: 2}[self.radius]"])
def test_a_constructor_that_accepts_some_values_is_no_crash(project, body):
    project.write(CRASH.format(body, "Circle | int")).run(SEED).assert_outcomes(passed=1, warnings=0)


def test_the_pins_of_stacked_markers_all_run_and_examples_0_adds_none(project):
    project.write("""
        pytestmark = pytest.mark.boltzmann(pinned=[{"x": 3}, {"y": 4}])

        @pytest.mark.boltzmann(pinned=[{"x": 2}], examples=0)
        @pytest.mark.boltzmann(pinned=[{"x": 1}])
        def test_x(x: int):
            note(x)

        def test_y(y: int): ...
    """).run("test_it.py::test_x").assert_outcomes(passed=1)
    assert project.notes == ["1", "2", "3"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("pinned=[{'nubmer': 1}]", "*'nubmer'*Did you mean 'number'?"),
        ("pinned=[{'number': 1, 'text': ''}]", "*no one test*Pin them apart."),
        ("examples=0", "*examples=0 runs the pinned examples alone*"),
    ],
)
def test_a_marker_of_a_class_that_would_do_nothing(project, options, message):
    project.write(f"""
        @pytest.mark.boltzmann({options})
        class TestIt:
            def test_number(self, number: int): ...
            def test_text(self, text: str): ...
    """).run().stdout.fnmatch_lines([message])


def test_a_timed_run_says_that_it_starved(project):
    project.write("""
        @pytest.mark.boltzmann(explore=True, seconds=0.3)
        def test_it(numbers: list[int]):
            assume(not numbers)
    """).run(SEED).stdout.fnmatch_lines(["*assume() let few distinct examples pass: 1 in*"])


def test_each_flag_replaces_both_limits_of_a_marker(project):
    source = "@pytest.mark.boltzmann({})\ndef test_it(x: int): note(x)"
    project.write(source.format("examples=1")).run("--boltzmann-seconds=0.5")
    assert len(project.notes) > 1
    project.write(source.format("seconds=1e-9")).run("--boltzmann-examples=7")
    assert len(project.notes) == 7


def test_show_prints_each_example(project):
    project.write("""
        @pytest.mark.boltzmann(explore=True, examples=2, pinned=[{"x": 9}])
        def test_it(x: int): ...
    """).run(SEED, "--boltzmann-show").stdout.fnmatch_lines(["*pinned example 1:", "x = 9", "*example 1:", "x = 0"])


HANGS = """
    import os, signal, time

    @pytest.mark.boltzmann(explore=True, {})
    def test_it(x: int):
        if x < 0:
            {}
"""


def test_a_timeout_stops_a_hang_in_a_timed_run(project):
    project.write(HANGS.format("seconds=60, shrink_runs=1", "time.sleep(1000)"))
    project.run(SEED, "--timeout=0.3", plugins=["timeout"]).stdout.fnmatch_lines(["*Timeout*", "x = -*", "*1 failed*"])


def test_a_timeout_below_the_seconds_blames_no_value(project):
    project.write(HANGS.format("seconds=1.2", "pass")).run("--timeout=0.6", plugins=["timeout"]).assert_outcomes(
        passed=1
    )


# Winds the timer on, as if the examples had used up the limit of 500 seconds at the third time that it is called.
USES_UP_THE_LIMIT = """
    import itertools, signal, time

    calls = itertools.count(1)

    def wind_on():
        if next(calls) == 3:
            seconds_left, _ = signal.getitimer(signal.ITIMER_REAL)
            signal.setitimer(signal.ITIMER_REAL, max(seconds_left - 500, 0.001))
            time.sleep(0.01)

    @pytest.fixture
    def resource():
        {setup}
        yield
        {teardown}

    @pytest.mark.boltzmann(explore=True, examples=10)
    def test_it(x: int, {fixture}):
        {call}

    def test_later(resource): ...
"""


@pytest.mark.parametrize(
    ("phase", "fixture"), [("setup", "resource"), ("call", "resource"), ("teardown", "resource"), ("call", "")]
)
def test_a_timeout_for_all_examples_fails_the_call_and_blames_no_value(project, phase, fixture):
    phases = {"setup": "pass", "call": "pass", "teardown": "pass", phase: "wind_on()"}
    result = project.write(USES_UP_THE_LIMIT.format(fixture=fixture, **phases)).run(
        "--timeout=500", plugins=["timeout"]
    )
    result.assert_outcomes(failed=1, passed=1)
    result.stdout.fnmatch_lines(["E*Timeout (>500.0s)*", "The timeout is for all of a test's examples together*"])
    assert "x = " not in result.stdout.str().partition("- boltzmann -")[2]
    assert project.saved == []


@pytest.mark.parametrize("limit", ["seconds=60", "examples=100"])
def test_ctrl_c_in_a_hang_shows_the_example_and_is_no_pass(project, limit):
    result = project.write(HANGS.format(limit, "os.kill(os.getpid(), signal.SIGINT); time.sleep(1000)")).run(SEED)
    result.stdout.fnmatch_lines(["*Ctrl-C came in example*", "x = -1", "*test_it.py:*: KeyboardInterrupt"])
    assert "passed" not in result.stdout.str()


def test_ctrl_c_between_quick_examples_ends_a_timed_run_as_a_pass(project):
    project.write(HANGS.format("seconds=60", "os.kill(os.getpid(), signal.SIGINT)")).run(SEED).assert_outcomes(passed=1)


@pytest.mark.parametrize("module", ["random", "numpy.random"])
def test_global_generators_replay_shrink_and_are_restored(project, module):
    before = random.getstate()
    project.write(f"""
        import {module} as generator

        @pytest.mark.boltzmann(explore=True, min_size=5)
        def test_it(items: list[int]):
            note(generator.random())
            assert generator.random() < 0.9 or not items
    """).run(SEED).stdout.fnmatch_lines(["items = [[]0]"])
    failing = project.notes[-1]
    project.run().stdout.fnmatch_lines(["The saved failure fails again*"])
    assert (set(project.notes), random.getstate()) == ({failing}, before)


def test_fixtures_that_seed_get_their_own_numbers(project):
    project.write("""
        import random

        @pytest.fixture(scope="module", autouse=True)
        def for_the_module():
            random.seed(5)

        @pytest.fixture
        def for_the_example():
            random.seed(6)

        @pytest.mark.boltzmann(examples=3)
        def test_marked(x: int, for_the_example):
            assert random.random() == random.Random(6).random()

        def test_later():
            assert random.random() == random.Random(5).random()
    """).run().assert_outcomes(passed=2)


@pytest.mark.parametrize("fixture", ["fs", "fs_module"])
def test_pyfakefs(project, fixture):
    project.write(f"""
        import os

        def test_plain({fixture}, boltzmann):
            assert boltzmann.sample(list[int])

        @pytest.mark.boltzmann(examples=10)
        def test_marked({fixture}, numbers: list[int]):
            assert not os.path.exists(__file__)
            assert len(numbers) < 2
    """).run("-Wdefault", plugins=["fakefs"], new_process=True).assert_outcomes(passed=1, failed=1)
    assert len(project.saved) == 1


def test_no_constant_crashes_or_stalls_a_run(project):
    project.write(f"""
        from decimal import Decimal
        from fractions import Fraction
        from annotated_types import Ge

        @pytest.mark.boltzmann(explore=True)
        def test_it(price: Annotated[Decimal, Ge(0)], share: Fraction, x: int, text: str):
            if x is None:
                return "8e4585", "1e999_999_999", Decimal("1e999999999"), 100000**1000, 10**12 * "a", 0x{"f" * 5000}
    """).run(SEED).assert_outcomes(passed=1)


@pytest.mark.parametrize("home", ["test_other", "stubs"])
def test_subclasses_that_only_another_test_imports_do_not_count(project, home):
    stub = "from shop import Price\nclass Stub(Price): ..."
    project.pytester.makepyfile(
        shop="class Price:\n    def __init__(self, cents: int): ...",
        offers="import shop\nclass Offer(shop.Price): ...",
        **{"test_other": "import stubs", home: stub},
    )
    project.write(
        """
        import offers
        from shop import Price

        @pytest.mark.boltzmann(explore=True)
        def test_it(price: Price):
            note(type(price).__name__)
    """,
        "test_price",
    ).run()
    assert set(project.notes) == {"'Price'", "'Offer'"}


def test_each_run_has_pinned_values_and_defaults_of_its_own(project):
    project.write("""
        MARK = object()

        class Basket:
            def __init__(self, owner: int, items: list[int] = [], log: list[Opaque] | Opaque = {}):
                self.items, self.log = items, log

        @pytest.mark.parametrize("turn", [1, 2])
        @pytest.mark.boltzmann(pinned=[{"stack": [7], "basket": Basket(1, [2]), "mark": MARK}], examples=0)
        def test_pinned(stack: list[int], basket: Basket, mark: int, turn):
            assert (stack.pop(), basket.items.pop(), mark) == (7, 2, MARK)

        @pytest.mark.boltzmann(explore=True)
        def test_default(basket: Basket):
            assert "gift" not in basket.items
            basket.items.append("gift")
    """).run(SEED).assert_outcomes(passed=3)


def test_the_assume_of_hypothesis_acts_as_ours_and_is_given_back(project):
    project.write("""
        from hypothesis import assume, given, settings, strategies

        @pytest.mark.boltzmann(explore=True)
        def test_marked(x: int):
            try:
                assume(x)
            except Exception:
                pass
            assert x // x == 1

        @settings(database=None, max_examples=5)
        @given(strategies.integers(0, 1))
        def test_given(x):
            assume(x)
            assert x
    """).run(SEED, new_process=True).assert_outcomes(passed=2)


@pytest.mark.skipif(pytest.version_tuple < (9,), reason="the table came with pytest 9")
def test_the_native_toml_table(project):
    project.pytester.makepyprojecttoml("""
        [tool.pytest]
        boltzmann_explore = true
        boltzmann_examples = 7
        boltzmann_seconds = 60.5
        boltzmann_mean_size = 30
        boltzmann_shrink_runs = 5
        boltzmann_shrink_seconds = 5
        boltzmann_cache_dir = "kept"
    """)
    project.write("@pytest.mark.boltzmann\ndef test_it(x: int): note(x)").run().assert_outcomes(passed=1)
    assert (project.notes[0], len(project.notes)) == ("0", 7)


def test_a_missing_private_name_fails_marked_tests_alone(project, monkeypatch):
    monkeypatch.delattr("_pytest.python.pytest_pyfunc_call")
    project.pytester.makeconftest("def pytest_pyfunc_call(): return True")
    result = project.write("""
        @pytest.mark.boltzmann
        def test_marked(x: int): ...
        def test_plain(): ...
    """).run()
    result.assert_outcomes(passed=1, failed=1)
    result.stdout.fnmatch_lines([f"*pytest {pytest.__version__} lacks the private name*"])


@pytest.mark.parametrize("file", ["shop/coverage/rules.py", "pytest_demo/rules.py", "<generated>"])
@pytest.mark.parametrize("call", ["rule(x)", "(thread := Thread(target=rule, args=[x])).start(); thread.join()"])
def test_branches_are_seen_wherever_the_code_is(project, file, call):
    result = project.write(f"""
        from threading import Thread

        body = "".join(f"  if x % 20 == {{n}}:\\n    return\\n" for n in range(20))
        exec(compile("def rule(x):\\n" + body, {file!r}, "exec"))

        @pytest.mark.boltzmann(explore=True, seconds=60, examples=150)
        def test_it(x: int):
            {call}
    """).run(SEED, "--boltzmann-statistics")
    result.stdout.re_match_lines([r" *branches +\d+ reached; the last new one at example (\d\d+),"])


def test_generated_code_is_not_kept(project):
    project.write("""
        import weakref
        ALIVE = weakref.WeakValueDictionary()

        @pytest.mark.boltzmann(explore=True, seconds=60, examples=300)
        def test_it(x: int):
            exec(code := compile(f"y = {x}", f"<template {x}>", "exec"), {})
            ALIVE[id(code)] = code
            assert len(ALIVE) < 5
    """).run(SEED).assert_outcomes(passed=1)
