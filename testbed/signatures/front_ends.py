"""The kinds that come from grammars, samples, strategies, draws and sequences of calls."""

import itertools
import re
from typing import Annotated

import lark
from annotated_types import Interval
from hypothesis import strategies

from pytest_boltzmann import Calls, Consumed, Draw, Earlier, From, Grammar, Near

from .kind import Kind, Measure, require, require_type, scalar

LARK_RULES = """
start: item ("," item)*
item: NUMBER | NAME | "[" start "]"
NUMBER: /[0-9]{1,3}/
NAME: /[a-c]+/
"""
LARK_PARSER = lark.Lark(LARK_RULES, parser="lalr", keep_all_tokens=True)

ABNF_RULES = """
pairs = pair *(";" pair)
pair = 1*3%x61-63 "=" 1*%x30-39
"""
ABNF_PAIR = re.compile("[a-c]{1,3}=[0-9]+")


def measure_lark_text(text):
    """Its size is the number of rules and tokens in its parse tree."""
    require_type(text, str, "a Lark grammar")
    try:
        tree = LARK_PARSER.parse(text)
    except lark.LarkError:
        tree = None
    require(tree is not None, f"Lark refuses {text!r}")
    rules = len(list(tree.iter_subtrees()))
    tokens = len(list(tree.scan_values(lambda token: True)))
    return Measure(rules + tokens, 1)


def measure_abnf_text(text):
    """Each character is a literal of its own, and each pair is a rule, as the whole text is."""
    require_type(text, str, "an ABNF grammar")
    pairs = text.split(";")
    require(all(map(ABNF_PAIR.fullmatch, pairs)), f"the ABNF grammar has no {text!r}")
    return Measure(1 + len(pairs) + len(text), 1)


def rising_numbers(draw: Draw) -> tuple:
    """Each draw depends on the one before, so that an edit of the log has to be made to fit."""
    numbers = [0]
    for _ in range(draw.integer(0, 4)):
        numbers.append(draw.integer(numbers[-1] + 1, numbers[-1] + 10))
    return tuple(numbers)


def is_rising(numbers):
    steps = [later - earlier for earlier, later in itertools.pairwise(numbers)]
    return numbers[0] == 0 and len(steps) <= 4 and all(1 <= step <= 10 for step in steps)


def sampled_flags(draw: Draw) -> bytearray:
    return bytearray(draw.sample(list[bool], explore=True, max_size=5))


def are_few_flags(flags):
    return len(flags) <= 4 and set(flags) <= {0, 1}


def are_few_digits(numbers):
    return len(numbers) <= 4 and all(type(number) is int and 0 <= number <= 9 for number in numbers)


class Ticket:
    def __init__(self, desk):
        self.desk = desk
        self.is_open = True


class Desk:
    """Its methods check their own arguments."""

    def open(self, name: str) -> Ticket:
        require_type(name, str, "the name of a ticket")
        return Ticket(self)

    def rate(self, ticket: Earlier[Ticket], stars: Annotated[int, Interval(ge=1, le=5)]) -> None:
        self._require_open(ticket)
        require(type(stars) is int and 1 <= stars <= 5, "a rating is out of range")

    def close(self, ticket: Consumed[Ticket]) -> None:
        self._require_open(ticket)
        ticket.is_open = False

    def _require_open(self, ticket):
        require_type(ticket, Ticket, "an earlier result")
        require(ticket.desk is self and ticket.is_open, "a ticket was used after it had been consumed")


def measure_calls(calls):
    require(isinstance(calls, Calls), f"got a {type(calls).__name__} for Calls")
    calls.run(Desk())
    return Measure(1 + sum(1 + len(call.args) + len(call.kwargs) for call in calls), 1)


DIGITS = strategies.lists(strategies.integers(0, 9), max_size=4)

FRONT_ENDS = [
    Kind("Lark", Annotated[str, Grammar.lark(LARK_RULES)], measure_lark_text, str, least_size=3, may_refuse=True),
    Kind("ABNF", Annotated[str, Grammar.abnf(ABNF_RULES)], measure_abnf_text, str, least_size=5),
    Kind("Calls", Calls[Desk], measure_calls, Calls, hides_size=True),
    scalar("Near", Annotated[str, Near(["[a, 1]", "key = 'value'\n"])], str),
    scalar("Near bytes", Annotated[bytes, Near([b"GET / HTTP/1.1\r\n"])], bytes),
    scalar("int strategy", Annotated[int, strategies.integers(-5, 500)], int, lambda number: -5 <= number <= 500),
    scalar("text strategy", Annotated[str, strategies.text("xy", min_size=1)], str, re.compile("[xy]+").fullmatch),
    scalar("list strategy", Annotated[list, DIGITS], list, are_few_digits),
    # The function counts for 1, and so does its log of draws.
    scalar("Draw.integer", Annotated[tuple, From(rising_numbers)], tuple, is_rising, size=2),
    scalar("Draw.sample", Annotated[bytearray, From(sampled_flags)], bytearray, are_few_flags, size=2, may_refuse=True),
]
