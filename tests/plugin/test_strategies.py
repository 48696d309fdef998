"""Hypothesis's strategies serve as hints in marked tests."""

import pytest

SEED = "--boltzmann-seed=1"


@pytest.mark.slow
def test_strategies_are_drawn_from_shrink_and_replay(project):
    project.write("""
        import django
        from django.conf import settings
        from hypothesis import strategies as st
        from hypothesis.extra import pandas

        settings.configure(USE_TZ=True, INSTALLED_APPS=["django.contrib.auth", "django.contrib.contenttypes"])
        django.setup()
        from django.db import models
        from hypothesis.extra.django import from_field

        columns = [pandas.column("a", dtype="int8"), pandas.column("b", dtype=float)]
        Frames = Annotated[object, pandas.data_frames(columns)]

        @pytest.mark.boltzmann
        def test_nested(rows: list[Annotated[list[int], st.lists(st.integers().filter(lambda n: n % 2))]]):
            assert all(max(row, default=0) < 10 for row in rows)

        @pytest.mark.boltzmann(explore=True)
        def test_pandas(frame: Frames):
            note(frame.shape[0], frame["a"].max())
            assert not (frame["a"] > 5).any()

        @pytest.mark.boltzmann(explore=True, examples=30)
        def test_django(slug: Annotated[str, from_field(models.SlugField(max_length=9))], text: st.text(min_size=2)):
            models.SlugField(max_length=9).clean(slug, None)
            assert len(text) > 1

        @pytest.mark.boltzmann
        def test_not_called(number: Annotated[int, st.integers]): ...
    """)
    for flags in ([SEED], []):
        result = project.run("-Wdefault", *flags, new_process=True)
        result.assert_outcomes(passed=1, failed=3)
        result.stdout.fnmatch_lines(["rows = [[][[]11]]", "*integers is no strategy and no type. Call it*"])
        assert project.notes[-1] == "1 np.int8(6)" or project.notes[-1] == "1 6"
    assert result.stdout.str().count("The saved failure fails again") == 2
