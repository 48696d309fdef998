"""The arguments of the command line, and the engine that they describe.

Most flags are the library's options under the same names: `--mean-size 20` is `mean_size=20`. To offer one more option
that is a number, add it to `_NUMBER_OPTIONS`. Any other needs a flag in `_shared_parser`, and its name in
`_OTHER_OPTIONS`.
"""

import argparse
import importlib
from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any

from .._base.keys import title_of
from .._base.options import Options, check_options, closest
from .._engine.deriving import derive
from .._engine.engine import Engine, Request
from .._frontends.grammars.grammar import Grammar
from .._inputs.reading import Reading
from ..errors import OptionError

_NUMBER_OPTIONS = {"mean_size": float, "tolerance": float, "min_size": int, "max_size": int, "max_depth": int}
"""The options whose flag takes one number, each with the type of the number."""
_OTHER_OPTIONS = ("explore", "balanced", "sizes", "method")
"""The other options whose flag is passed on as it is. A flag that is left out gives None, which means the default."""


def make_parser() -> argparse.ArgumentParser:
    """Makes the parser for both commands. The name of the chosen one ends up in `command`."""
    shared = _shared_parser()
    parser = argparse.ArgumentParser(prog="python -m pytest_boltzmann", description="See what is generated for a type.")
    commands = parser.add_subparsers(dest="command", required=True)
    sample = commands.add_parser("sample", parents=[shared], help="print values as Python, or a grammar's texts")
    sample.add_argument("--count", type=int, default=1, metavar="N", help="how many values")
    sample.add_argument("--output", metavar="FOLDER", help="write each text to a file there, as a corpus for a fuzzer")
    commands.add_parser("explain", parents=[shared], help="print the equations, the tuning and the method")
    return parser


def _shared_parser() -> argparse.ArgumentParser:
    """Makes a parser of the arguments that both commands take."""
    shared = argparse.ArgumentParser(add_help=False)
    shared.add_argument(
        "type",
        metavar="package.module:Type",
        help="after the colon, any type hint, such as list[Tree]. Or FILE.lark, or FILE.abnf",
    )
    shared.add_argument("--start", metavar="RULE", help="the rule of a grammar file to start at")
    for name, number_type in _NUMBER_OPTIONS.items():
        flag = "--" + name.replace("_", "-")
        shared.add_argument(flag, type=number_type, metavar="N", help=f"the option {name}")
    shared.add_argument("--weight", action="append", default=[], metavar="NAME=N", help="a constructor's weight")
    shared.add_argument(
        "--frequency", action="append", default=[], metavar="NAME=N", help="a constructor's count or share"
    )
    shared.add_argument("--explore", action="store_true", default=None, help="choose values to find faults")
    shared.add_argument("--balanced", action="store_true", default=None, help="make every constructor turn up")
    shared.add_argument("--sizes", choices=["window", "growing"])
    shared.add_argument("--method", choices=["auto", "rejection"])
    shared.add_argument("--seed", type=int, metavar="N")
    shared.add_argument("--plot", metavar="FILE", help="draw the law of sizes, the constructors' shares and one value")
    return shared


def engine_for(arguments: argparse.Namespace) -> Engine:
    """Makes the engine for the type and the options that the parsed arguments give."""
    hint, namespace = _load_hint(arguments.type, arguments.start)
    keywords = {name: getattr(arguments, name) for name in (*_NUMBER_OPTIONS, *_OTHER_OPTIONS)}
    if arguments.weight or arguments.frequency:
        # A flag names a constructor by its title, and the option needs the object. A first reading finds the objects.
        schema = Reading(hint, namespace, Options()).schema()
        constructors = {title_of(constructor): constructor for _, constructor in schema.keys}
        keywords["weights"] = _numbers_by_constructor(arguments.weight, constructors, int)
        keywords["frequencies"] = _numbers_by_constructor(arguments.frequency, constructors, float)
    return derive(Request(hint, check_options(keywords), namespace))


def is_a_grammar_file(type_argument: str) -> bool:
    return Path(type_argument).suffix.lower() in (".lark", ".abnf")


def _load_hint(type_argument: str, start_rule: str | None) -> tuple[object, Mapping[str, Any]]:
    """Gives the hint that `module:Type` or a grammar file stands for, and the namespace to read it in.

    The text after the colon stays a string, and is later evaluated like any annotation in quotes.
    """
    if is_a_grammar_file(type_argument):
        file = Path(type_argument)
        notation = file.suffix.lower().removeprefix(".")
        return Annotated[str, Grammar(notation, file, start_rule)], {}
    if start_rule:
        raise OptionError("--start is for a grammar file. Leave it out.")
    module_name, _, hint = type_argument.partition(":")
    if not module_name or not hint:
        raise OptionError(f"{type_argument!r} names no type. Write package.module:Type, FILE.lark or FILE.abnf.")
    try:
        module = importlib.import_module(module_name)
    except (ImportError, TypeError) as error:
        # A name that starts with a dot, such as ./shop, raises TypeError.
        raise OptionError(
            f"cannot import {module_name!r}: {error}. Write its dotted name, and run from the folder above it."
        ) from None
    return hint, vars(module)


def _numbers_by_constructor(
    assignments: list[str], constructors: Mapping[str, object], number_type: type
) -> dict[object, object]:
    """Turns texts such as `Pair=2` into a dict such as `{Pair: 2}`. `constructors` has the objects by title."""
    numbers = {}
    for assignment in assignments:
        title, _, number = assignment.rpartition("=")
        try:
            numbers[constructors[title]] = number_type(number)
        except (KeyError, ValueError):
            if title and title not in constructors:
                advice = closest(title, sorted(constructors))
            else:
                advice = f"Write NAME={number_type.__name__}."
            raise OptionError(f"{assignment!r} is no constructor of this type with a number. {advice}") from None
    return numbers
