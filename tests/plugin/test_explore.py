"""Marked tests under `explore=True` find faults that a fair sample misses."""

import re

import pytest

SEED = "--boltzmann-seed=1"

WRONG = """
    pytestmark = pytest.mark.boltzmann(explore=True, shrink=False)

    @dataclass
    class Post:
        title: str
        tags: list[str] | None

    def test_none(post: Post): len(post.tags)
    def test_member(to: str | list[str]): to.copy()
    def test_empty(numbers: list[int]): max(numbers)
    def test_constant(port: int): assert port != 5432
    def test_neighbour(count: int): assert not 70_000 < count <= 69_999 + 2
    def test_word(role: str): assert role != "operator"
    def test_equal(source: int, target: int): assert source != target or abs(source) < 100
    def test_element(names: list[str], name: str): assert len(name) < 4 or name not in names

    @pytest.mark.boltzmann(mean_size=1000)
    def test_long(text: str): assert len(text) < 500
"""
EMPTY = """
    @pytest.mark.boltzmann({})
    def test_it(numbers: list[int]):
        max(numbers)
"""


@pytest.mark.parametrize("seed", range(3))
def test_ordinary_faults_are_found(project, seed):
    project.write(WRONG).run(f"--boltzmann-seed={seed}").assert_outcomes(failed=9)


@pytest.mark.parametrize("way", [["--boltzmann-explore"], ["-o", "boltzmann_explore=true"]])
def test_the_flag_and_the_ini_option_apply_where_the_test_does_not_say(project, way):
    project.write(EMPTY.format("explore=False")).run(*way).assert_outcomes(passed=1)
    project.write(EMPTY.format("")).run().assert_outcomes(passed=1)
    project.run(*way).assert_outcomes(failed=1)


def test_the_command_that_is_shown_repeats_the_failure(project):
    result = project.write(EMPTY.format("")).run("--boltzmann-explore")
    project.run(*re.search("Repeat with: pytest (.*)", result.stdout.str())[1].split()).assert_outcomes(failed=1)


@pytest.mark.slow
def test_constants_come_from_the_code_under_test_and_no_other(project):
    project.pytester.makepyfile(
        shop="def price(code):\n return 0 if code == 'WELCOME10' else 1", other="WORD = 'unheard'"
    )
    project.write("import other\ndef test_other(): assert other.WORD", name="test_a")
    project.write("""
        from shop import price

        @pytest.mark.boltzmann(explore=True)
        def test_it(code: str):
            note(code, price(code))
    """).run("--boltzmann-seed=1")
    together = project.notes
    assert "'WELCOME10' 0" in together
    assert "'unheard' 1" not in together
    project.run("--boltzmann-seed=1", "test_it.py", new_process=True)
    assert project.notes == together


def test_fixtures_and_samples_explore_too(project):
    project.write("""
        pytestmark = pytest.mark.boltzmann(explore=True, overrides={str: bytes})
        words = boltzmann_fixture(list[str])

        def test_fixture(words):
            note({type(each) for each in words})

        def test_sample(boltzmann):
            max(boltzmann.sample(list[int]))
    """).run().assert_outcomes(passed=1, failed=1)
    assert set(project.notes) == {"set()", "{<class 'bytes'>}"}


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ("pinned=[{'number': []}]", "*pinned names 'number'*Did you mean 'numbers'?"),
        ("pinned={'numbers': []}", "*pinned must be a list of dicts*"),
        ("explore='yes'", "*explore must be True or False*"),
        ("seconds=0", "*seconds must be above 0*"),
    ],
)
def test_mistakes(project, keywords, message):
    project.write(EMPTY.format(keywords)).run().stdout.fnmatch_lines([message])


NARROW = """
    from annotated_types import Predicate

    def is_sorted(numbers):
        return all(a < b for a, b in zip(numbers, numbers[1:]))

    @pytest.mark.boltzmann({})
    def test_it(numbers: {}):
        assume(is_sorted(numbers))
        note(len(numbers))
"""


@pytest.mark.slow
def test_both_ways_past_a_narrow_precondition_work(project):
    result = project.write(NARROW.format("", "list[int]")).run()
    result.stdout.fnmatch_lines(["*assume() dropped*Set explore=True*or make the precondition a Predicate*"])
    for keywords, hint in (
        ("explore=True", "list[int]"),
        ("examples=10", "Annotated[list[int], Predicate(is_sorted)]"),
    ):
        project.write(NARROW.format(keywords, hint)).run("--boltzmann-seed=1").assert_outcomes(passed=1)
        assert max(map(int, project.notes)) >= 50


def test_assume_steers_all_the_values_together(project):
    project.write("""
        @pytest.mark.boltzmann(explore=True)
        def test_it(names: list[str], scores: list[int]):
            assume(len(names) == len(scores))
            note(len(names))
    """).run("--boltzmann-seed=1").assert_outcomes(passed=1)
    assert len(project.notes) == 100
    assert max(map(int, project.notes)) >= 50


def test_a_precondition_that_nothing_meets_fails(project):
    result = project.write("""
        @pytest.mark.boltzmann(explore=True)
        def test_many(numbers: list[int]): assume(False)

        @pytest.mark.boltzmann(explore=True)
        def test_few(flag: bool): assume(False)
    """).run()
    result.assert_outcomes(failed=2)
    result.stdout.fnmatch_lines(["*assume() dropped * and let 0 pass*"])


def test_a_failure_under_a_rule_shrinks_through_valid_values_and_replays(project):
    result = project.write("""
        from testbed.rules import is_increasing, valid

        @pytest.mark.boltzmann(mean_size=200)
        def test_it(numbers: valid("a sorted list without repeats")):
            note(is_increasing(numbers))
            assert len(numbers) < 3
    """).run()
    assert set(project.notes) == {"True"}
    assert re.search(r"^numbers = \[-?\d, -?\d, -?\d\]$", result.stdout.str(), re.M)
    project.run().stdout.fnmatch_lines(["The saved failure fails again, at size 4."])


@pytest.mark.parametrize("keywords", ["", "explore=True"])
def test_a_report_leaves_defaults_out(project, keywords):
    result = project.write(f"""
        @dataclass
        class Patient:
            name: str | None = None
            language: str = "en"
            active: bool = True
            visits: list[int] | None = None

        @pytest.mark.boltzmann({keywords})
        def test_it(patient: Patient):
            assert not patient.visits
    """).run()
    assert "patient = Patient(visits=[0])" in result.outlines
    assert "patient = Patient(visits=[0])" in project.run().outlines


def test_the_constants_of_the_code_that_is_reached_come_first(project):
    unused = "".join(f"def unused_{n}(code): return code == {10_007 + 97 * n}\n" for n in range(400))
    project.pytester.makepyfile(codes=unused + "def was_reserved(code): return code == 73_561\n")
    project.write("""
        import codes

        @pytest.mark.boltzmann(explore=True)
        def test_it(code: int):
            assert not getattr(codes, "was_" + "reserved")(code)
    """).run("--boltzmann-seed=1").assert_outcomes(failed=1)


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
