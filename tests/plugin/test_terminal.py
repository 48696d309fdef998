"""What a marked test prints reaches any terminal, also from a worker of xdist."""

import pytest

SEED = "--boltzmann-seed=1"


@pytest.mark.slow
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


def test_show_prints_each_example(project):
    project.write("""
        @pytest.mark.boltzmann(explore=True, examples=2, pinned=[{"x": 9}])
        def test_it(x: int): ...
    """).run(SEED, "--boltzmann-show").stdout.fnmatch_lines(["*pinned example 1:", "x = 9", "*example 1:", "x = 0"])
