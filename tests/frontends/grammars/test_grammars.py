"""Text from grammars. The judge is always the parser of `lark` or `abnf`, never our own reading of the grammar."""

import codecs
import importlib
import re
import sys
from collections import Counter
from itertools import product
from pathlib import Path
from typing import Annotated, Literal

import abnf
import lark
import pytest
from annotated_types import MaxLen, Predicate

from pytest_boltzmann import Grammar, OptionError, UnsupportedTypeError, sampler
from pytest_boltzmann._base import notices
from testbed.enumeration import SIGNIFICANCE, chance_of_fit
from tests.slow_cases import slow_case

LANGUAGE = r"""
start: statement+
statement: "let" NAME "=" sum ";" -> binding
    | "if" sum "{" statement* "}" ["else" "{" statement* "}"]
    | call ";"
?sum: atom | sum "+" atom
atom: NAME | NUMBER | STRING | call | "(" sum ")" | "TRUE"i
call: NAME "(" [separated{sum, ","}] ")"
separated{item, sign}: item (sign item)~0..3
NAME: /[a-z]{1,3}/
COMMENT: /#[^\n]*/
%import common (NUMBER, WS)
%import common.ESCAPED_STRING -> STRING
%ignore WS
%ignore COMMENT
"""
DATE = """
   date    = year "-" month   ; as an RFC indents it
             [ zone ]
   year    = 4DIGIT
   month   = %s"Jan" / "feb"
   month   =/ %x4D.61.72
   zone    = SP ( "+" / "-" ) 2*4DIGIT
"""


def texts(grammar, count=40, cls=str, **options):
    return list(sampler(Annotated[cls, grammar], **options).samples(count, seed=1))


@pytest.mark.parametrize("explore", [False, True])
@pytest.mark.parametrize(
    ("parser", "lexer"), [("lalr", "contextual"), ("lalr", "basic"), ("earley", "basic"), ("earley", "dynamic")]
)
def test_each_parser_takes_every_text(parser, lexer, explore):
    judge = lark.Lark(LANGUAGE, parser=parser, lexer=lexer)
    found = texts(Grammar.lark(judge), 30, mean_size=50, explore=explore)
    rules = {str(tree.data) for text in found for tree in judge.parse(text).iter_subtrees()}
    assert rules >= {"binding", "statement", "sum", "atom", "call", "separated"}


@pytest.mark.parametrize("start", [None, "call"])
def test_a_parser_that_came_from_its_cache(start, tmp_path):
    for _ in range(2):
        judge = lark.Lark(LANGUAGE, parser="lalr", start=["start", "call"], cache=str(tmp_path / "cache"))
    assert all(judge.parse(text, start or "start") for text in texts(Grammar.lark(judge, start), 10, explore=True))


def test_the_grammar_of_lark_itself():
    judge = lark.Lark.open(Path(lark.__file__).parent / "grammars" / "lark.lark", parser="lalr")
    found = texts(Grammar.lark(judge), 10, mean_size=500)
    assert all(judge.parse(text) for text in found) and min(map(len, found)) > 200


def test_a_conflict_is_settled_as_the_parser_settles_it():
    """The parser always shifts, so it never takes `ab`, though the grammar does."""
    judge = lark.Lark('start: (first "b" ";")+\nfirst: "a" | "a" "b"', parser="lalr")
    assert {part for text in texts(Grammar.lark(judge), mean_size=20) for part in text.split(";")} == {"abb", ""}


def test_size_counts_rules_and_tokens():
    grammar = Grammar.lark('start: item*\nitem: "a" "b"')
    assert set(texts(grammar, 3, mean_size=31, tolerance=0)) == {"ab" * 10}


@pytest.mark.parametrize(
    "grammar",
    [
        Grammar.lark('start: ("(" start ")")*'),
        Grammar.abnf('nest = *("(" nest ")")'),
    ],
    ids=["lark", "abnf"],
)
def test_texts_of_one_size_are_equally_likely(grammar):
    def is_balanced(text):
        return not text or ("()" in text and is_balanced(text.replace("()", "")))

    every = dict.fromkeys(filter(is_balanced, map("".join, product("()", repeat=10))), 1)
    seen = Counter(texts(grammar, 1000, mean_size=16, tolerance=0, balanced=False))
    assert seen.keys() == every.keys() and chance_of_fit(seen, every) > SIGNIFICANCE


def test_a_frequency_shows_in_the_test_of_fairness():
    grammar, every = Grammar.lark('start: (A | B)~4\nA: "a"\nB: "b"'), dict.fromkeys(product("ab", repeat=4), 1)
    fair = Counter(map(tuple, texts(grammar, 800, balanced=False)))
    leaning = Counter(map(tuple, texts(grammar, 800, mean_size=5, balanced=False, frequencies={"A": 3})))
    assert chance_of_fit(fair, every) > SIGNIFICANCE > chance_of_fit(leaning, every)


def test_names_are_keys():
    options = {"mean_size": 60, "frequencies": {"call": 0, "STRING": 0}, "overrides": {"NAME": Literal["x", "y"]}}
    judge = lark.Lark(LANGUAGE, parser="lalr")
    trees = [judge.parse(text) for text in texts(Grammar.lark(judge), **options)]
    tokens = {token for tree in trees for token in tree.scan_values(lambda each: each is not None)}
    assert {token.type for token in tokens} == {"NAME", "NUMBER"}
    assert {str(token) for token in tokens if token.type == "NAME"} == {"x", "y"}
    with pytest.raises(OptionError, match="call"):
        texts(Grammar.lark(LANGUAGE), frequencies={"cal": 0})


def test_only_explore_varies_the_gaps_and_goes_to_the_edges():
    grammar = Grammar.lark("start: WORD+\nWORD: /[b-y]+/\n%ignore /[ \\t]/\n%ignore /<[0-9]*>/")
    assert re.fullmatch("[b-y ]+", "".join(texts(grammar)))
    explored = "\n".join(texts(grammar, 150, explore=True))
    assert all(re.search(each, explored) for each in ["\t", r"<\d+>", r"\bb\b", r"\by\b", "[b-y]{100}"])


def test_a_declared_terminal_needs_an_override(monkeypatch):
    told = []
    monkeypatch.setattr(notices, "tell", told.append)
    grammar = Grammar.lark('start: ("a" | INDENT)+\n%declare INDENT')
    assert set("".join(texts(grammar))) == {"a"} and "overrides" in told[0]
    assert set("".join(texts(grammar, overrides={"INDENT": Literal[">"]}))) == {"a", ">"}


def test_constraints_and_predicates_bind_the_text():
    hint = Annotated[str, Grammar.lark('start: ("a" | "b")+'), MaxLen(12), Predicate(lambda text: "bb" not in text)]
    found = set(sampler(hint, min_size=5, max_size=20).samples(50, seed=1))
    assert len(found) > 20 and all(len(each) <= 12 and "bb" not in each for each in found)


def test_a_grammar_nests_in_other_hints():
    rows = sampler(dict[int, Annotated[bytes, Grammar.abnf("pair = 2%x80-FF")]], mean_size=50).sample(seed=1)
    assert len(rows) > 5 and all(re.fullmatch(rb"[\x80-\xff]{2}", each) for each in rows.values())


@pytest.mark.parametrize("explore", [False, True])
def test_abnf_as_pasted_from_an_rfc(explore):
    found = texts(Grammar.abnf(DATE), 150, explore=explore)
    months = {re.fullmatch(r"\d{4}-(Jan|(?i:feb)|Mar)( [+-]\d{2,4})?", each)[1] for each in found}
    assert months > {"Jan", "Mar", "feb"}


def rule_of(rfc, name):
    """Importing an RFC parses its whole grammar, which at the top of this file would hold up every run."""
    return importlib.import_module(f"abnf.grammars.{rfc}").Rule(name)


@pytest.mark.parametrize(("rfc", "name"), [("rfc3986", "URI"), slow_case("rfc5322", "mailbox")])
def test_the_rules_of_the_abnf_package(rfc, name):
    rule = rule_of(rfc, name)
    found = texts(Grammar.abnf(rule), 20, mean_size=60)
    assert len(set(found)) == 20 and all(isinstance(rule.parse_all(each), abnf.Node) for each in found)


def test_a_prose_value_needs_an_override():
    grammar = Grammar.abnf('line = "#" words\nwords = <any words>')
    with pytest.raises(UnsupportedTypeError, match=r"overrides=\{'words'"):
        texts(grammar)
    assert set(texts(grammar, overrides={"words": Literal["hi"]})) == {"#hi"}


@pytest.mark.parametrize(("read", "source"), [(Grammar.lark, LANGUAGE), (Grammar.abnf, DATE)], ids=["lark", "abnf"])
def test_the_way_that_a_file_is_saved_changes_nothing(read, source, tmp_path):
    saved = tmp_path / "grammar"
    saved.write_bytes(codecs.BOM_UTF8 + source.replace("    ", "\t").replace("\n", "\r\n").encode())
    assert texts(read(saved), 10, explore=True) == texts(read(source), 10, explore=True)


def test_an_import_is_found_beside_the_file(tmp_path):
    (tmp_path / "words.lark").write_text('word: "yes" | "no"')
    (tmp_path / "main.lark").write_text("start: word\n%import .words.word")
    assert set(texts(Grammar.lark(tmp_path / "main.lark"))) == {"yes", "no"}


@pytest.mark.parametrize(
    ("grammar", "message"),
    [
        (Grammar.lark('start: "a"\nb: ("a"\n'), "line 2.*Correct"),
        (Grammar.lark('start: "a"\n  | other'), "line 2.*other.*Correct"),
        (Grammar.lark('start: loop\nloop: "a" loop'), "loop has no finite text.*Add an alternative"),
        (Grammar.lark('first: "a"'), "no rule start.*start="),
        (Grammar.lark(Path("missing.lark")), "missing.lark cannot be read.*with_name"),
        (Grammar.lark("sql.lark"), r"pass Path\('sql.lark'\)"),
        (Grammar.abnf('a = "x"\nb = ("y"'), "line 2.*brackets"),
        (Grammar.abnf('a = "x" bee\nbe = "y"'), "line 1.*bee.*not defined"),
        (Grammar.abnf('a = "x" a'), "a has no finite text"),
        (Grammar.abnf('a = "x"\na = "y"'), "line 2.*=/"),
        (Grammar.abnf("; nothing"), "no rules"),
        (Grammar.abnf(" " * 1_000_001), "1,000,000 characters"),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_bad_grammar_says_where_and_what_to_do(grammar, message):
    with pytest.raises(UnsupportedTypeError, match=f"(?s){message}"):
        texts(grammar)


@pytest.mark.parametrize("extra", ["lark", "abnf"])
def test_a_missing_package_names_the_extra(extra, monkeypatch):
    monkeypatch.setitem(sys.modules, extra, None)
    with pytest.raises(UnsupportedTypeError, match=rf"pytest-boltzmann\[{extra}\]"):
        texts(getattr(Grammar, extra)("a"))


def test_a_grammar_gives_only_text():
    with pytest.raises(UnsupportedTypeError, match="gives text, not int"):
        texts(Grammar.abnf(DATE), cls=int)


@pytest.mark.slow
def test_a_failure_shrinks_through_valid_texts_and_is_saved(project):
    project.write(f"""
        import lark
        from pytest_boltzmann import Grammar
        PARSER = lark.Lark({LANGUAGE!r}, parser="lalr")

        @pytest.mark.boltzmann(explore=True, min_size=300, max_size=400)
        def test_it(text: Annotated[str, Grammar.lark(PARSER)]):
            note("starts")
            tree = PARSER.parse(text)
            note("parses")
            assert not list(tree.find_data("separated"))
    """)
    project.run("--boltzmann-seed=1").stdout.fnmatch_lines(["text = 'a(?);'"])
    assert project.notes.count("'starts'") == project.notes.count("'parses'")
    project.run().stdout.fnmatch_lines(["The saved failure fails again*", "text = 'a(?);'"])


def test_statistics_use_the_names_of_the_grammar(project):
    project.write(f"""
        from pytest_boltzmann import Grammar

        @pytest.mark.boltzmann(examples=5)
        def test_it(text: Annotated[str, Grammar.lark({LANGUAGE!r})]): ...
    """)
    project.run("--boltzmann-seed=1", "--boltzmann-statistics").stdout.fnmatch_lines(["*constructors*atom*"])


@pytest.mark.slow
def test_an_alternative_without_the_longest_list_still_turns_up():
    found = texts(Grammar.abnf(rule_of("rfc3986", "URI")), 60, mean_size=300)
    assert 10 < sum(bool(re.match("[^:]*://", each)) for each in found) < 55


def test_expected_counts_go_by_name():
    counts = sampler(Annotated[str, Grammar.lark('start: A+\nA: "a"')], mean_size=21).expected_counts
    assert dict(counts) == {"start": pytest.approx(1), "A": pytest.approx(20)}


def test_the_shorter_text_wins_over_the_smaller_tree(project):
    project.write("""
        from pytest_boltzmann import Grammar
        RULES = 'start: "[" item+ "]"\\nitem: "nothing" | name\\nname: letter\\nletter: /[a-z]/'

        @pytest.mark.boltzmann
        def test_it(text: Annotated[str, Grammar.lark(RULES)]):
            assert not text
    """).run("--boltzmann-seed=1").stdout.fnmatch_lines(["text = '[[]a]'"])
