"""A failing Python program is shrunk, and shown as source where that is faithful."""

import ast
import re

import pytest


def test_a_small_expression_is_shrunk_and_shown_as_source(project):
    result = project.write("""
        import ast
        from pytest_boltzmann.python import Expression

        @pytest.mark.boltzmann(explore=True, mean_size=10)
        def test_it(expression: Expression):
            assert not any(isinstance(node, ast.BinOp) for node in ast.walk(expression))
    """).run("--boltzmann-seed=1")
    shown = re.search(r"^expression = (ast\.parse.*?)\n\nRepeat", result.stdout.str(), re.M | re.S)[1]
    assert isinstance(eval(shown, {"ast": ast}).body, ast.BinOp)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("node", "most_lines", "keywords"),
    [
        ("Await", 2, ""),
        ("Return", 2, ""),
        ("MatMult", 1, "explore=True"),
        ("Continue", 2, "explore=True"),
        ("MatchStar", 3, "explore=True"),
    ],
)
def test_a_failure_is_shown_as_a_few_lines_of_source(project, keywords, node, most_lines):
    result = project.write(f"""
        import ast
        from pytest_boltzmann.python import Program

        @pytest.mark.boltzmann(mean_size=1000, {keywords})
        def test_it(program: Program):
            assert not any(isinstance(each, ast.{node}) for each in ast.walk(program))
    """).run("--boltzmann-seed=1")
    shown = eval(re.search(r"^program = (ast\..*?)\n\nRepeat", result.stdout.str(), re.M | re.S)[1], {"ast": ast})
    assert node in ast.dump(shown)
    assert len(ast.unparse(shown).strip().splitlines()) <= most_lines
    project.run().stdout.fnmatch_lines(["The saved failure fails again*"])


@pytest.mark.slow
def test_a_tree_that_its_source_does_not_give_is_shown_whole(project):
    result = project.write("""
        import ast
        from pytest_boltzmann.python import Program

        # As if the printer had a defect, which is when such a tree is the counterexample.
        parse = ast.parse

        @pytest.mark.boltzmann(mean_size=1000)
        def test_it(program: Program):
            if sum(isinstance(each, ast.BinOp) for each in ast.walk(program)) > 3:
                ast.parse = lambda source, *rest, **keywords: parse(source.replace("+", "-"), *rest, **keywords)
                note(ast.dump(program))
                assert "+" not in ast.unparse(program)
    """).run("--boltzmann-seed=1", new_process=True)
    shown = re.search(r"^program = (ast\.fix_missing_locations.*?)\n\nRepeat", result.stdout.str(), re.M | re.S)[1]
    assert ascii(ast.dump(eval(shown, {"ast": ast}))) == project.notes[-1]
    assert len(project.notes[-1]) > 200
