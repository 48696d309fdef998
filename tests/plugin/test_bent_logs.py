"""A saved failure that passes only because its log was bent to fit is kept. One that truly passes is forgotten."""

import pytest

from tests.slow_cases import slow_after

SOURCE = """
    from pytest_boltzmann import Calls, Draw, From, register_leaf

    def ask(integer):
        {questions}
        return number

    def made(draw: Draw) -> int:
        return ask(draw.integer)

    Made = Annotated[int, From(made)]

    def check(number):
        assert {is_fixed} or number < 777

    {way}
"""
MARKER = "@pytest.mark.boltzmann(explore=True, examples=30, shrink_runs=30)"
WAYS = {
    "From": f"""{MARKER}
    def test_it(number: Made):
        check(number)
    """,
    "method": f"""class Target:
        def act(self, draw: Draw) -> None:
            check(ask(draw.integer))

    {MARKER}
    def test_it(calls: Calls[Target]):
        calls.run(Target())
    """,
    "register_leaf": f"""class Number(int): ...

    register_leaf(Number, lambda rng: Number(ask(lambda low, high: rng.getrandbits(high.bit_length()))))

    {MARKER}
    def test_it(number: Number):
        check(number)
    """,
    "strategy": f"""from hypothesis import strategies as st

    @st.composite
    def numbers(draw):
        return ask(lambda low, high: draw(st.integers(low, high)))

    {MARKER}
    def test_it(number: Annotated[int, numbers()]):
        check(number)
    """,
    "sample": f"""{MARKER}
    def test_it(draw: Draw):
        check(draw.sample(Made))
    """,
    "test": f"""{MARKER}
    def test_it(draw: Draw):
        check(ask(draw.integer))
    """,
}
QUESTIONS = "number = integer(0, 10**6); integer(0, 10**6)"
EDITS = {
    "narrower": "number = integer(0, 7); integer(0, 10**6)",
    "fewer": "number = integer(0, 10**6)",
    "more": f"integer(0, 10**6); {QUESTIONS}",
}


@pytest.mark.parametrize("way", slow_after(2, WAYS))
def test_it_is_kept_until_it_has_passed_as_it_was(project, way):
    if way == "strategy":
        pytest.importorskip("hypothesis")

    def run(questions, *flags, is_fixed=True):
        return project.write(SOURCE.format(questions=questions, is_fixed=is_fixed, way=WAYS[way])).run(*flags)

    run(QUESTIONS, "--boltzmann-seed=1", is_fixed=False).assert_outcomes(failed=1)
    (path,) = project.saved
    record = path.read_text()
    for edit, questions in EDITS.items():
        path.write_text(record)
        assert "no longer fits" in run(questions, "--boltzmann-examples=1").stdout.str(), edit
        assert project.saved, edit
    run(QUESTIONS, "--boltzmann-examples=1").assert_outcomes(passed=1)
    assert not project.saved


def test_a_mended_test_may_go_on_to_further_draws(project):
    source = """
        @pytest.mark.boltzmann(explore=True, examples=10)
        def test_it(boltzmann):
            number = boltzmann.integer(0, 100)
            assert number < {}
            boltzmann.choice("abc")
    """
    project.write(source.format(5)).run("--boltzmann-seed=1").assert_outcomes(failed=1)
    project.write(source.format(500)).run().assert_outcomes(passed=1)
    assert not project.saved


def test_equal_logs_are_printed_and_saved_with_their_own_answers(project):
    project.write("""
        from pytest_boltzmann import Calls, Draw

        class Stairs:
            height = 0

            def climb(self, draw: Draw) -> None:
                self.height = draw.integer(self.height + 10, self.height + 20)
                assert self.height < 30

        @pytest.mark.boltzmann(explore=True, mean_size=10)
        def test_it(calls: Calls[Stairs]):
            stairs = Stairs()
            try:
                calls.run(stairs)
            finally:
                note(stairs.height)
    """)
    for flags in (["--boltzmann-seed=1"], []):
        lines = project.run(*flags).stdout.lines
        heights = [int(line.split("[")[1].split("]")[0]) for line in lines if line.startswith("target.climb(Draw([")]
        assert heights[-1] == int(project.notes[-1])
        assert all(10 <= later - earlier <= 20 for earlier, later in zip([0, *heights], heights))
