"""Three libraries that we did not write, each behind one test. What they raise is of no interest here."""

import ast
import keyword
import warnings
from contextlib import suppress
from typing import Literal

import tomlkit
import yaml

Json = None | bool | int | float | str | list["Json"] | dict[str, "Json"]
Token = Literal[
    *keyword.kwlist,
    *"( ) [ ] { } , : . ; = := + - * ** / @ ~ < == -> | a b 1 2.5 'a' b'a' f'{a}' ... match case type".split(),  # noqa: SIM905
    "\n",
    "\n ",
]


def use_yaml(text: str, value: Json):
    with suppress(Exception):
        yaml.safe_load(text)
    with suppress(Exception):
        yaml.safe_load(yaml.safe_dump(value))


def use_tomlkit(text: str, table: dict[str, Json]):
    with suppress(Exception):
        tomlkit.parse(text).unwrap()
    with suppress(Exception):
        tomlkit.parse(tomlkit.dumps(table)).unwrap()


def use_ast(text: str, tokens: list[Token]):
    for source in (text, " ".join(tokens).replace("\n ", "\n")):
        with suppress(Exception), warnings.catch_warnings(action="ignore"):
            ast.unparse(ast.parse(source))
