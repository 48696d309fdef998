"""For each heuristic of the search, a measure of how well the search reaches the kind of example that it is there for.

`MEASURES[name](seed)` gives a figure, and higher is better. It is a count, so the speed of the machine plays no part.
The tests check that each figure is high. `benchmarks.ablation` checks that it falls when the heuristic is switched off.
"""

import enum
import itertools
import random
import re
from collections import Counter
from contextlib import suppress
from dataclasses import dataclass, make_dataclass
from typing import Annotated, Protocol

from annotated_types import Interval, Predicate

from pytest_boltzmann import Calls, GenerationError, sampler
from pytest_boltzmann._editing.mutating.context import Goal
from pytest_boltzmann._editing.mutating.mutator import Mutator
from pytest_boltzmann._explore.corpus import Corpus, Entry, Reason
from pytest_boltzmann._explore.scheduler import Scheduler
from pytest_boltzmann._values.tree.nodes import derivation_of, tree_of
from testbed import rules

Bounded = Annotated[int, Interval(ge=-5000, le=7000)]
EDGES_OF_WORDS = {2**31 - 1, 2**31, -(2**31), 2**63 - 1, 2**63, -(2**63), 255, 256}
Step = enum.Enum("Step", "PUSH POP PEEK SWAP")
Wide = make_dataclass("Wide", [(f"field_{number}", list[int]) for number in range(10)])


class Store(Protocol):
    def __setitem__(self, key: int, value: int) -> None: ...
    def __delitem__(self, key: int) -> None: ...
    def __getitem__(self, key: int) -> int: ...
    def clear(self) -> None: ...


@dataclass
class Link:
    key: int
    rest: "Link | None"


Steps = tuple[Step, Step, Step, Step]


@dataclass
class Turn:
    steps: Steps
    rest: "Turn | None"


def explored(hint, count, seed, *, is_valid=None, is_news=None, constants=(), **options):
    """Gives the examples that pass. With `is_valid` or `is_news` it is a timed run, which learns from them."""
    engine = sampler(hint, explore=True, **options)._engine
    scheduler = Scheduler(random.Random(seed), 100, is_timed=bool(is_valid or is_news))
    scheduler.use_constants(constants)
    for _ in range(count):
        drawn = scheduler.offer({"": engine}, are_all=True)[""]
        passed = bool(not is_valid or is_valid(drawn.value))
        scheduler.tell({"": (engine, drawn.derivation)}, passed=passed, is_news=bool(is_news and is_news(drawn.value)))
        if passed:
            yield drawn.value


def hits(hint, is_wanted, count=300, **options):
    """Makes a measure: how many of `count` examples are wanted."""

    def measure(seed):
        return sum(1 for value in explored(hint, count, seed, **options) if is_wanted(value))

    return measure


def walked(hint, rule, size, score=lambda value: 1, count=5):
    """Makes a measure: the score of the values that the walk gives, for each thousand times that it asks the rule."""

    def measure(seed):
        questions = 0

        def counted_rule(value):
            nonlocal questions
            questions += 1
            return rule(value)

        total = 0
        # A walk that stalls scores nothing.
        with suppress(GenerationError):
            values = sampler(Annotated[hint, Predicate(counted_rule)], mean_size=size).samples(count, seed)
            total = sum(score(value) for value in values)
        return 1000 * total / questions

    return measure


def walked_under_a_tied_rule(name, size, score=lambda value: 1, count=5):
    hint, rule, _ = rules.TIED_RULES[name]
    return walked(hint, rule, size, score, count)


def opened_locks(checks, hint, count):
    """Makes a measure: the most leading elements that pass their checks. Each one more is a branch, as in a parser."""

    def measure(seed):
        depths_seen = {0}

        def is_news(value):
            verdicts = (check(element) for check, element in zip(checks, value))
            depth = len(list(itertools.takewhile(bool, verdicts)))
            is_new = depth not in depths_seen
            depths_seen.add(depth)
            return is_new

        examples = list(explored(hint, count, seed, is_news=is_news, mean_size=12))
        assert len(examples) == count
        return max(depths_seen)

    return measure


def edges_of_words_met(seed):
    return len(EDGES_OF_WORDS.intersection(explored(int, 60, seed)))


def objects_of_search_trees(seed):
    trees = explored(rules.Tree, 500, seed, is_valid=rules.is_ordered)
    return sum(len(rules.objects_in(tree)) for tree in trees)


def derivation_of_size(engine, size, is_wanted, rng):
    """Draws until a derivation has about `size` nodes and a value that is wanted."""
    for _ in range(10_000):
        derivation = engine.builder.with_payloads(engine.grower.shape(0, size, rng), rng)
        if len(derivation.shape) >= size - 1 and is_wanted(engine.builder.build(derivation)):
            return derivation
    raise AssertionError(f"no wanted value has the size {size}")


def picks_of_the_richer_term(seed):
    """Counts in 300 picks from a corpus of two terms. They are as large, but one is little more than an annotation."""
    engine = sampler(rules.Term, explore=True)._engine
    rng = random.Random(seed)
    poor = derivation_of_size(engine, 30, lambda term: count_of(rules.Arrow, term) > 12, rng)
    rich = derivation_of_size(engine, 30, lambda term: count_of(rules.Var, term) > 4, rng)
    rich_entry = Entry([engine.system], [rich], None)
    corpus = Corpus()
    corpus.keep_as_valid(Entry([engine.system], [poor], None))
    corpus.keep_as_valid(rich_entry)
    return sum(1 for _ in range(300) if corpus.pick(Reason.VALID, rng) is rich_entry)


def cuts_that_keep_the_end(seed):
    """Counts how many of 200 smaller mutants of a linked list have lost its first link and nothing else."""
    engine = sampler(Link | None, explore=True)._engine
    rng = random.Random(seed)
    start = derivation_of_size(engine, 11, bool, rng)._replace(payloads=[-4, -3, -2, -1, 0])
    root = tree_of(engine.system, start)
    mutator = Mutator([engine.grower], rng)
    mutants = [mutator.mutated([root], Goal.SHRINK, 10) for _ in range(200)]
    return sum(1 for trees in mutants if trees and derivation_of(trees[0]).payloads == [-3, -2, -1, 0])


def count_of(cls, value):
    return sum(1 for part in rules.objects_in(value) if type(part) is cls)


def steps_of(numbers):
    return {second - first for first, second in itertools.pairwise(numbers)}


def is_long_with_a_few_tiny_numbers(numbers):
    return len(numbers) > 20 and 3 <= len(set(numbers)) <= 8 and max(map(abs, numbers)) < 9


def is_a_request_beside_a_number(pair):
    text, number = pair
    return text.startswith("GET /") and number != 0


def repeats_a_long_text(pair):
    texts, text = pair
    return len(text) > 8 and text in texts


def points_at_the_last_element(pair):
    items, index = pair
    return len(items) > 20 and index == len(items) - 1


def differ_in_one_place(pair):
    first, second = pair
    differences = sum(1 for left, right in zip(first, second) if left != right)
    return len(first) == len(second) > 8 and differences == 1 and len(set(first)) > 4


def fills_and_drains(steps):
    first = Counter(steps[:8])
    last = Counter(steps[-8:])
    return len(steps) > 30 and len(first) == len(last) == 1 and first.keys() != last.keys()


def longest_run(calls):
    runs = itertools.groupby(call.name for call in calls)
    return max((len(list(run)) for _, run in runs), default=0)


def filled_fields(record):
    return sum(1 for items in vars(record).values() if items)


def brackets_match(are_opening):
    depths = [0, *itertools.accumulate(1 if is_opening else -1 for is_opening in are_opening)]
    return min(depths) == depths[-1] == 0


def is_square(rows):
    return all(len(row) == len(rows) for row in rows)


def rises_to_zero(link):
    keys = [part.key for part in rules.objects_in(link) if isinstance(part, Link)]
    return rules.is_increasing(keys) and keys[-1:] in ([], [0])


def holds_each_step_in_order(value):
    return all(part == tuple(Step) for part in rules.objects_in(value) if isinstance(part, tuple))


def hits_a_key(pair):
    tree, key = pair
    return count_of(rules.Fork, tree) > 5 and key in rules.objects_in(tree)


def is_an_even_mixture(items):
    return len(items) > 80 and len(set(items)) > 15 and min(map(items.count, Step)) > 10


def shorter_side(rows):
    return min(len(rows), len(rows[0]))


def inversions(numbers):
    return sum(1 for first, second in itertools.combinations(numbers, 2) if first > second)


CHECKS_OF_NUMBERS = [lambda number, place=place: number % 7 == place * place % 7 for place in range(12)]
CHECKS_OF_CHARACTERS = [str.isalpha, str.isdigit, str.isspace, str.isalpha] * 3

# The names are those of the switches in benchmarks/heuristics.py.
MEASURES = {
    # The ways to draw a payload.
    "tiny": hits(list[int], is_long_with_a_few_tiny_numbers),
    "special": edges_of_words_met,
    "constant": hits(tuple[str, int], is_a_request_beside_a_number, constants=("GET /",)),
    "extreme": hits(tuple[(Bounded,) * 8], lambda numbers: set(numbers) == {-5000, 7000}),
    "repeated": hits(tuple[list[str], str], repeats_a_long_text),
    "beside": hits(list[int], lambda numbers: len(numbers) > 20 and steps_of(numbers) == {1}),
    "between": hits(list[float], lambda numbers: len(numbers) > 20 and min(steps_of(numbers)) > 0),
    "index": hits(tuple[list[None], int], points_at_the_last_element, 600),
    "payload_swarms": hits(list[int], lambda numbers: len(numbers) > 30 and max(map(abs, numbers)) < 50),
    # The kinds of text.
    "indented_lines": hits(str, re.compile(r"\n( +)\S.*\n\1 +\S").search),
    "words_with_awkward_characters": hits(str, re.compile(r"[a-z]{2}[^ -~\n][a-z]{2}").search),
    "long_run": hits(str, re.compile(r"\d{30}").search),
    "long_texts": hits(str, lambda text: 1500 < len(text) <= 3300, mean_size=3000),
    # The ways to choose a shape.
    "constructor_swarms": hits(list[Step], lambda steps: len(steps) > 200 and len(set(steps)) < 3, 150, mean_size=300),
    "phases": hits(list[Step], fills_and_drains, 1000),
    "foci": hits(Calls[Store], lambda calls: longest_run(calls) > 30, 100, mean_size=300),
    "filled_collections": hits(Wide, lambda record: filled_fields(record) > 8),
    # The sources of examples, and what they start from.
    "NearCopies": hits(tuple[list[int], list[int]], differ_in_one_place),
    "BranchMutants": opened_locks(CHECKS_OF_NUMBERS, list[int], 1500),
    "ValidMutants": objects_of_search_trees,
    "richness": picks_of_the_richer_term,
    "Fair": hits(list[Step | int], is_an_even_mixture, 600, is_news=lambda items: False),
    "hits": hits(tuple[rules.Tree, int], hits_a_key, 1000, is_valid=lambda pair: rules.is_ordered(pair[0])),
    # The mutations, and what steers them.
    "edit_payload": opened_locks(CHECKS_OF_CHARACTERS, str, 1500),
    "wrap": walked(Link | None, rises_to_zero, 20, count=3),
    "unwrap": cuts_that_keep_the_end,
    "swap": walked_under_a_tied_rule("permutations", 21, inversions),
    "insert_a_copy": walked_under_a_tied_rule("matrices", 100, shorter_side, count=10),
    "insert_a_pair": walked(list[bool], brackets_match, 101),
    "insert_row_and_column": walked(list[list[int]], is_square, 100),
    "peers": walked_under_a_tied_rule("matrices", 100, lambda rows: int(shorter_side(rows) > 3)),
    "balance": walked(rules.Term, rules.type_of, 100, lambda term: count_of(rules.App, term)),
    "imitation": walked(Turn | None, holds_each_step_in_order, 60, count=2),
    "counters": walked_under_a_tied_rule("AVL trees that store their heights", 30, count=1),
    "relabelling": walked(list[Annotated[int, Interval(ge=0, le=1000)]], rules.is_increasing, 200, count=3),
}
