"""Tests of published parsers and containers. Many of them fail, and the manual lists what they have found.

pytest benchmarks/third_party.py --boltzmann-seconds=30
"""

import email.headerregistry
import tomllib
import urllib.parse
from collections import OrderedDict
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Protocol

import boltons.cacheutils
import boltons.setutils
import cachetools
import celpy
import hcl2.parser
import lark
import ordered_set
import pytest
import sortedcontainers
import tomlkit
import yaml
from abnf.grammars import rfc3986, rfc5322
from annotated_types import Interval

from examples.test_text import TOML
from pytest_boltzmann import Calls, Grammar, Near, assume

pytestmark = pytest.mark.boltzmann(explore=True, mean_size=100)
celpy.CELParser()
LARK = lark.Lark.open(Path(lark.__file__).parent / "grammars" / "lark.lark", parser="lalr")
YAML = [
    "%YAML 1.1\n---\nbase: &b {x: 0x1f, y: 1.5e+3}\nmore:\n  <<: *b\n  day: 2001-12-14\n",
    '- !!binary aGk=\n- "a\\u00e9\\U0001F600"\n- |2+\n  text\n- ? [1:30, 0b1]\n  : !!int "7"\n',
]


def test_cel(text: Annotated[str, Grammar.lark(celpy.CELParser.CEL_PARSER)]):
    environment = celpy.Environment()
    with suppress(celpy.CELEvalError):
        environment.program(environment.compile(text)).evaluate({})


def test_hcl(text: Annotated[str, Grammar.lark(hcl2.parser.parser())]):
    hcl2.loads(text)


def test_lark(text: Annotated[str, Grammar.lark(LARK)]):
    # An import would read files, and a vast repeat would fill the memory.
    assume("%import" not in text and "~" not in text)
    with suppress(lark.LarkError):
        lark.Lark(text)


def test_uri(text: Annotated[str, Grammar.abnf(rfc3986.Rule("URI"))]):
    urllib.parse.urlsplit(text)


def test_addresses(text: Annotated[str, Grammar.abnf(rfc5322.Rule("address-list"))]):
    email.headerregistry.HeaderRegistry()("To", text.replace("\r\n", ""))


def test_yaml(text: Annotated[str, Near(YAML)]):
    with suppress(yaml.YAMLError):
        yaml.safe_load(text)


def test_tomlkit(text: Annotated[str, Near(TOML)]):
    try:
        document = tomlkit.parse(text)
    except tomlkit.exceptions.TOMLKitError:
        with pytest.raises((ValueError, RecursionError)):
            tomllib.loads(text)
    else:
        assert tomlkit.dumps(document) == text


Small = Annotated[int, Interval(ge=-50, le=50)]


class Map(Protocol):
    def __setitem__(self, key: int, value: int) -> None: ...
    def __getitem__(self, key: int) -> int: ...
    def __delitem__(self, key: int) -> None: ...
    def __contains__(self, key: int) -> bool: ...
    def __len__(self) -> int: ...
    def pop(self, key: int, default: int = 0) -> int: ...
    def setdefault(self, key: int, default: int) -> int: ...
    def clear(self) -> None: ...


class Indexed(Protocol):
    def add(self, item: int) -> None: ...
    def discard(self, item: int) -> None: ...
    def pop(self, index: Small = -1) -> int: ...
    def index(self, item: int) -> int: ...
    def __getitem__(self, index: Small) -> int: ...
    def __len__(self) -> int: ...
    def __iter__(self) -> object: ...


class UniqueList(list):
    def add(self, item):
        self.extend({item}.difference(self))

    def discard(self, item):
        self[:] = [each for each in self if each != item]


class SortedUniqueList(UniqueList):
    def add(self, item):
        super().add(item)
        self.sort()


class Lru(OrderedDict):
    def __getitem__(self, key):
        self.move_to_end(key)
        return super().__getitem__(key)

    def __setitem__(self, key, value):
        super().__setitem__(key, value)
        self.move_to_end(key)
        if len(self) > 8:
            del self[next(iter(self))]


class Lenient:
    """Libraries differ in what `add` returns and in which error says that something is missing. Neither is a defect."""

    def __init__(self, inner):
        self.inner = inner

    def __getattr__(self, name):
        def call(*arguments):
            with suppress(LookupError, ValueError):
                result = getattr(self.inner, name)(*arguments)
                return None if name == "add" else result
            return "missing"

        return call

    def __getitem__(self, index):
        return self.__getattr__("__getitem__")(index)

    def __len__(self):
        return len(self.inner)

    def __iter__(self):
        return iter(self.inner)


MAPS = {
    "SortedDict": (sortedcontainers.SortedDict, dict),
    "cachetools": (lambda: cachetools.LRUCache(8), Lru),
    "boltons": (lambda: boltons.cacheutils.LRU(8), Lru),
}
SETS = {
    "SortedSet": (sortedcontainers.SortedSet, SortedUniqueList),
    "IndexedSet": (boltons.setutils.IndexedSet, UniqueList),
    "OrderedSet": (ordered_set.OrderedSet, UniqueList),
}


@pytest.mark.parametrize("name", MAPS)
@pytest.mark.boltzmann(mean_size=1000)
def test_map(calls: Calls[Map], name):
    calls.compare(*(make() for make in MAPS[name]))


@pytest.mark.parametrize("name", SETS)
@pytest.mark.boltzmann(mean_size=1000)
def test_set(calls: Calls[Indexed], name):
    calls.compare(*(Lenient(make()) for make in SETS[name]))
