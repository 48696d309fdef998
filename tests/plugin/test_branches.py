"""A timed search sees the branches that the code under test takes, and keeps none of that code alive."""

import pytest

SEED = "--boltzmann-seed=1"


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
