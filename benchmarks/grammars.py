"""Text from the grammars of installed packages, beside Hypothesis's `from_lark`."""

import contextlib
import time
import warnings
from collections import Counter
from pathlib import Path
from typing import Annotated

import lark

from pytest_boltzmann import Grammar, sampler
from pytest_boltzmann._base.options import Options
from pytest_boltzmann._editing.shrinking.progress import Budget
from pytest_boltzmann._editing.shrinking.shrinker import shrink
from pytest_boltzmann._engine.deriving import derive
from pytest_boltzmann._engine.engine import Request
from pytest_boltzmann._engine.fair import FairSeries
from pytest_boltzmann._model.specification.schema import Derivation
from pytest_boltzmann._sampler import generator_for

from .common import cold_cache, table


def grammars():
    """Gives each one's name, its parser, and a rule that is rare with a shortest text that has it."""
    import celpy
    import hcl2.parser
    from abnf.grammars import rfc3986, rfc5322

    celpy.CELParser()
    own = lark.Lark.open(Path(lark.__file__).parent / "grammars" / "lark.lark", parser="lalr")
    yield "Lark", own, "template_usage", "a:a{a}"
    yield "cel-python", celpy.CELParser.CEL_PARSER, "fieldinits", "a{a:a}"
    # The package's own parser comes from a cache, which Hypothesis cannot read.
    hcl = lark.Lark.open("hcl2.lark", hcl2.__file__, parser="lalr", postlex=hcl2.parser.PostLexer())
    yield "python-hcl2", hcl, "for_cond", "a=[for a in 0:0if 0]"
    yield "RFC 3986", rfc3986.Rule("URI"), "IPvFuture", "a://[v0.a]"
    yield "RFC 5322", rfc5322.Rule("address-list"), "domain-literal", "a@[]"


def hint_for(parser):
    return Annotated[str, Grammar.lark(parser) if isinstance(parser, lark.Lark) else Grammar.abnf(parser)]


def parses(parser, text):
    try:
        parser.parse(text) if isinstance(parser, lark.Lark) else parser.parse_all(text)
    except Exception:
        return False
    return True


def rules_in(engine, derivation):
    constructors = (engine.system.constructors[label] for label in set(derivation.shape))
    rules = [each.form for each in constructors if each.form.key and ": " in each.title[1:]]
    # An alias of an alternative counts as a rule.
    return {key[1] for each in rules for key in (each.key, each.family) if key}


def characters_a_second(hint, size, seconds):
    texts, rng = sampler(hint, mean_size=size), generator_for(0)
    texts.sample(seed=0)
    started, total = time.perf_counter(), 0
    while time.perf_counter() - started < seconds:
        total += len(texts.sample(seed=rng.getrandbits(32)))
    return total / (time.perf_counter() - started)


def from_lark_speed(parser):
    from hypothesis import HealthCheck, Phase, given, seed, settings
    from hypothesis.extra.lark import from_lark

    texts, started = [], time.perf_counter()

    @seed(0)
    @settings(
        max_examples=100, database=None, deadline=None, phases=[Phase.generate], suppress_health_check=list(HealthCheck)
    )
    @given(from_lark(parser))
    def collect(text):
        texts.append(text)
        if time.perf_counter() - started > 20:
            raise KeyboardInterrupt

    with warnings.catch_warnings(action="ignore"), contextlib.suppress(KeyboardInterrupt, Exception):
        collect()
    speed = sum(map(len, texts)) / (time.perf_counter() - started)
    return speed, f"{sum(parses(parser, each) for each in texts)} of {len(texts)}"


def shrunk_lengths(engine, rule):
    rng, series, lengths = generator_for(0), FairSeries(engine), Counter()
    while lengths.total() < 5:
        derivation = series.draw(rng).derivation
        if rule in rules_in(engine, derivation):
            result = shrink([(engine.builder, derivation)], lambda each: rule in rules_in(engine, each[0]), Budget())
            lengths[len(engine.builder.build(result.derivations[0]))] += 1
    return sorted(lengths.elements())


def main(texts=1000):
    validity, speeds = [], []
    for name, parser, rare, shortest in grammars():
        hint, row = hint_for(parser), [name]
        with cold_cache():
            started = time.perf_counter()
            sampler(hint, mean_size=1000).sample(seed=0)
            first = time.perf_counter() - started
            for size in (30, 1000):
                drawn = sampler(hint, mean_size=size).samples(texts, seed=1)
                row.append(sum(parses(parser, each) for each in drawn))
            engine, rng = derive(Request(hint, Options(mean_size=1000), {})), generator_for(2)
            series = FairSeries(engine)
            every = rules_in(engine, Derivation(engine.system.labels, []))
            assert rare in every, rare
            reached = set().union(*(rules_in(engine, series.draw(rng).derivation) for _ in range(100)))
            validity.append([*row, f"{len(reached)} of {len(every)}", len(shortest), shrunk_lengths(engine, rare)])
            ours, *larger = (characters_a_second(hint, size, 5) for size in (1000, 10_000, 100_000))
        theirs, valid = from_lark_speed(parser) if isinstance(parser, lark.Lark) else (None, "")
        ratio = f"{ours / theirs:,.0f}" if theirs else ""
        speeds.append(
            [
                name,
                f"{first:.1f}",
                f"{ours:,.0f}",
                *(f"{each:,.0f}" for each in larger),
                f"{theirs:,.0f}" if theirs else "",
                ratio,
                valid,
            ]
        )
    table(
        "Texts",
        ["grammar", "parse at 30", "at 1,000", "rules in 100 texts", "shortest with a rare rule", "shrunk"],
        validity,
    )
    table(
        "Speed",
        [
            "grammar",
            "first text, s",
            "characters/s at 1,000",
            "at 10,000",
            "at 100,000",
            "from_lark",
            "ratio",
            "its texts that parse",
        ],
        speeds,
    )
