"""`python -m pytest_boltzmann` prints samples of a hint, and explains or plots its model."""

import ast
from xml.etree import ElementTree

import pytest

from examples import lambda_terms
from pytest_boltzmann import sampler
from pytest_boltzmann._cli.main import main
from tests.processes import python
from tests.slow_cases import slow_after

TERMS = "examples.lambda_terms:Lambda"


def test_sample_prints_the_librarys_values():
    printed = python("-m", "pytest_boltzmann", "sample", TERMS, "--mean-size", "8", "--seed", "1", "--count", "3")
    values = [eval(line, vars(lambda_terms)) for line in printed.replace("\n ", "").replace("\n)", ")").splitlines()]
    assert values == list(sampler(lambda_terms.Lambda, mean_size=8).samples(3, seed=1))


def test_explain(capsys):
    assert main(["explain", TERMS, "--mean-size=10000", "--weight=Index=0", "--frequency=Abs=4000"]) == 0
    pytest.LineMatcher(capsys.readouterr().out.splitlines()).re_match_lines(
        [
            " +smallest size +1",
            " +method +size tables",
            r" +Lambda = z u\[Abs\] Lambda \+ z Lambda Lambda \+ DeBruijn",
            r" +z = 0\.2448250463",
            r" +u\[Abs\] = 1\.783074662",
            r" +Lambda: Abs 0\.436541, App 0\.281675, Index 0\.281784",
            " +4,000 +Abs",
        ]
    )


@pytest.mark.parametrize("hint", slow_after(1, ["list[Lambda]", "bool"]))
def test_plot(tmp_path, hint):
    assert main(["explain", f"examples.lambda_terms:{hint}", "--plot", str(tmp_path / "plot.svg")]) == 0
    assert "<!-- Constructors -->" in (tmp_path / "plot.svg").read_text()


def test_plot_of_a_grammar_joins_the_nodes_around_a_repetition(tmp_path):
    grammar = tmp_path / "pairs.lark"
    grammar.write_text('start: (left right) ~ 2\nleft: "a"\nright: "b"\n')
    picture = tmp_path / "plot.svg"
    assert main(["explain", str(grammar), "--plot", str(picture)]) == 0
    lines = ElementTree.parse(picture).findall(".//*[@id='LineCollection_1']/{*}path")
    # Four lines lead from `start` to the productions, and one from each of those to its token.
    assert len(lines) == 8


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["examples.lambda_terms"], "Write package.module:Type"),
        (["examples.nothing:Lambda"], "cannot import"),
        (["examples.lambda_terms:Lamda"], "'Lamda' is not defined"),
        ([TERMS, "--weight=Indx=0"], "Did you mean 'Index'"),
        ([TERMS, "--weight=Index=x"], "Write NAME=int"),
        ([TERMS, "--count=-1"], "at least 0"),
        ([TERMS, "--plot=no/such/folder.png"], "cannot write the plot"),
    ],
)
def test_mistakes(capsys, words, message):
    assert main(["sample", *words]) == 1
    assert message in capsys.readouterr().err


@pytest.mark.slow
def test_a_terminal_that_lacks_a_character():
    arguments = ["-m", "pytest_boltzmann", "sample", "builtins:list[str]", "--count=30", "--seed=1"]
    narrow = python(*arguments, PYTHONIOENCODING="ascii")
    assert "\\u4e2d" in narrow
    assert ast.dump(ast.parse(narrow)) == ast.dump(ast.parse(python(*arguments, PYTHONIOENCODING="utf-8")))
