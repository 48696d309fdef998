"""Model-written faults that each need one kind of input which chance seldom gives. Each `check_` function is false."""

import json
import re
import textwrap
from dataclasses import dataclass
from datetime import date, datetime
from typing import Annotated
from zoneinfo import ZoneInfo

from annotated_types import Interval, Len, Timezone


@dataclass
class Version:
    name: str
    parts: list[int]
    is_final: bool


def check_copies_that_differ_at_the_start(old: Version, new: Version):
    is_same = (old.name, old.parts[1:], old.is_final) == (new.name, new.parts[1:], new.is_final)
    assert len(old.parts) < 3 or not is_same or old == new


def check_one_list_is_a_prefix_of_the_other(old: list[str], new: list[str]):
    assert min(len(old), len(new)) < 4 or all(a == b for a, b in zip(old, new)) == (old == new)


def check_texts_that_differ_in_one_place(old: str, new: str):
    assert len(old) < 6 or len(old) != len(new) or sum(a != b for a, b in zip(old, new)) != 1


def check_indentation_that_falls_again(text: str):
    depths = [len(line) - len(line.lstrip()) for line in text.splitlines() if line.strip()]
    assert not any(a < b > c for a, b, c in zip(depths, depths[1:], depths[2:]))


def check_all_lines_are_indented(text: str):
    assert len(text.split("\n")) < 3 or not text.strip() or textwrap.dedent(text).strip() == text.strip()


def check_nested_brackets(text: str):
    assert not re.search(r"\([^()]*\([^()]+\)[^()]*\)", text)


def check_code_point_in_the_code(text: str):
    assert 0x2603 not in map(ord, text)


def check_byte_in_the_code(data: bytes):
    assert data[:1] != bytes([0xC7])


def check_all_nines(number: int):
    assert number < 10**3 or len(str(number + 1)) == len(str(number))


def check_all_ones(number: int):
    assert not (number & (number + 1) == 0 and len("x" * 33) <= number.bit_length() <= len("x" * 52))


def check_float_just_below_a_whole_number(number: float):
    assert not 1 < number < 1e6 or f"{number:.2f}".partition(".")[0] == str(int(number))


def check_early_year(moment: datetime):
    assert moment.year == 1 or len(str(moment.year)) >= len("yyy")


def check_end_of_a_summer_month(day: date):
    assert not (day.strftime("%b").startswith("Ju") and str(day.day).startswith("3"))


def check_change_of_the_clock(moment: Annotated[datetime, Timezone(ZoneInfo("America/New_York"))]):
    assert moment.replace(fold=0).utcoffset() == moment.replace(fold=1).utcoffset()


def check_long_number(text: str):
    assert all(float(run) == int(run) for run in re.findall("[0-9]+", text[:300]))


def check_long_run_of_spaces(text: str):
    assert not re.search(" {40}", text)


Level = Annotated[int, Interval(ge=int("17"), le=int("90210"))]


def check_three_at_their_upper_bounds(a: Level, b: Level, c: Level):
    assert a + b + c < 3 * int("90210")


def check_bytes_of_one_value(block: Annotated[bytes, Len(16, 16)]):
    assert set(block) != {255}


def check_separator_of_lines_in_a_word(text: str):
    assert all(len(word.splitlines()) == 1 for word in re.findall(r"[a-z][^ \n\r]*[a-z]", text))


def check_null_in_a_word(text: str):
    assert not re.search(r"[a-z]\\u0{4}[a-z]", json.dumps(text))


def check_constant_of_a_function_that_is_looked_up(code: int):
    assert globals()["rate_" + "of"](code)


def rate_of(code):
    return code != 48611


def unrelated(code):
    return code in (11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71, 73, 79, 83, 89, 97, 101, 103, 107)
