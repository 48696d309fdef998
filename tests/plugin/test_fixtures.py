"""Fixtures keep their scopes in a marked test, and may draw values themselves."""

import pytest


def test_narrow_fixtures_are_fresh_and_wide_ones_are_kept(project):
    project.write("""
        @pytest.fixture(scope="module")
        def wide():
            note("wide")
            yield
            note("end")

        @pytest.fixture
        def copied(wide, items):
            note("up")
            yield list(items)
            note("down")

        @pytest.mark.boltzmann(examples=3)
        def test_it(items: list[int], copied, tmp_path, monkeypatch, capsys, caplog):
            assert copied == items and not list(tmp_path.iterdir()) and not caplog.records
            (tmp_path / "file").touch()
            print("once")
            assert capsys.readouterr().out == "once\\n"
            __import__("logging").warning("once")
    """).run().assert_outcomes(passed=1)
    assert project.notes == ["'wide'", *["'up'", "'down'"] * 3, "'end'"]


def test_drawing_fixtures_give_one_value_or_many(project):
    project.pytester.makeconftest("""
        from pytest_boltzmann import boltzmann_fixture
        items = boltzmann_fixture(list[int], mean_size=30, tolerance=0)
    """)
    project.write("""
        def test_unmarked(items, boltzmann):
            note(len(items), boltzmann.seed)

        @pytest.mark.boltzmann(examples=5)
        def test_marked(items, boltzmann):
            first, second = (encode(boltzmann.sample(Lambda, mean_size=50)) for _ in range(2))
            assert first != second
            for value in (items, first, boltzmann.random.random()):
                note(value)
    """).run("--boltzmann-seed=4").assert_outcomes(passed=2)
    assert project.notes[0] == "29 4"
    assert len(set(project.notes[1:])) == 15


def test_all_kinds_of_value_shrink_together(project):
    result = project.write("""
        texts = boltzmann_fixture(list[str])

        @pytest.mark.boltzmann
        def test_it(numbers: list[int], texts, boltzmann):
            flags = boltzmann.sample(list[bool])
            assert not (numbers and len(texts) > 1 and any(flags))
    """).run()
    for line in ("numbers = [0]", "texts = ['', '']", "value_1 = [True]"):
        assert line in result.outlines


def test_a_wrong_fixture_fails_only_its_users(project):
    result = project.write("""
        wrong = boltzmann_fixture(Lambda, mean_sise=3)

        def test_user(wrong): ...
        def test_other(): ...
    """).run()
    result.assert_outcomes(passed=1, errors=1)
    result.stdout.fnmatch_lines(["OptionError: unknown option 'mean_sise'*"])


def test_an_unmarked_failure_shows_its_value_and_seed(project):
    result = project.write("""
        pair = boltzmann_fixture(tuple[None, None])

        def test_it(pair):
            assert not pair
    """).run("-q", "--boltzmann-seed=9")
    result.stdout.fnmatch_lines(["pair = (None, None)", "Repeat with: pytest test_it.py::test_it --boltzmann-seed=9"])


def test_failures_in_setup_and_teardown_shrink_too(project):
    result = project.write("""
        @pytest.fixture
        def before(items):
            assert len(items) < 2

        @pytest.fixture
        def after(items):
            yield
            assert len(items) < 3

        @pytest.mark.boltzmann
        def test_before(items: list[int], before): ...

        @pytest.mark.boltzmann
        def test_after(items: list[int], after): ...
    """).run()
    result.assert_outcomes(errors=2, passed=1)
    assert {"items = [0, 0]", "items = [0, 0, 0]"} <= set(result.outlines)


def test_a_missing_fixture(project):
    result = project.write("""
        @pytest.mark.boltzmann
        def test_it(n: int, forgotten): ...
    """).run()
    result.assert_outcomes(errors=1)
    result.stdout.fnmatch_lines(["*fixture 'forgotten' not found"])


@pytest.mark.slow
def test_values_are_freed_between_examples(project):
    project.write("""
        import gc, weakref
        alive = weakref.WeakValueDictionary()

        @pytest.fixture
        def holder(term, tmp_path_factory):
            return [term]

        @pytest.mark.boltzmann(examples=40)
        def test_it(term: Lambda, holder):
            alive[id(term)] = term

        def test_after():
            gc.collect()
            assert len(alive) <= 1
    """).run(new_process=True).assert_outcomes(passed=2)


SHADOWS = """
    from typing import Literal

    @pytest.fixture(params=[1, 2, 3])
    def base(request):
        raise AssertionError

    @pytest.fixture(params=["sweet", "sour"])
    def flavour(request, base):
        return request.param

    {marker}
    def test_it(flavour: Literal["salt"]):
        assert flavour == "salt"
"""


MARKER = 'pytest.mark.boltzmann("flavour", explore=True)'


def test_a_name_in_the_marker_wins_over_a_fixture_with_params(project):
    project.write(SHADOWS.format(marker=f"@{MARKER}")).run().assert_outcomes(passed=1)


def test_it_wins_even_if_the_marker_comes_after_collection(project):
    hook = f"import pytest\ndef pytest_collection_modifyitems(items):\n    for item in items: item.add_marker({MARKER})"
    project.pytester.makeconftest(hook)
    project.write(SHADOWS.format(marker="")).run().assert_outcomes(passed=6)
