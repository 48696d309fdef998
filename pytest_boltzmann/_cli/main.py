"""The arguments, and the two commands."""

import argparse
import importlib
import io
import os
import random
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any

from .._base.keys import title_of
from .._base.options import Options, check_integer, check_options, closest
from .._engine.deriving import derive
from .._engine.engine import Engine, Request
from .._explore.streams import many_values
from .._frontends.grammars.grammar import Grammar
from .._inputs.reading import Reading
from .._sampler import generator_for
from .._values.writing.printing import python_source
from ..errors import BoltzmannError, OptionError
from .explain import explanation

_PLAIN_OPTIONS = {"mean_size": float, "tolerance": float, "min_size": int, "max_size": int, "max_depth": int}


def main(words: Sequence[str] | None = None) -> int:
    arguments = _parser().parse_args(words)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # In a string, the escape of a character that the terminal lacks is still Python for the same value.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        engine = _engine(arguments)
        rng = generator_for(arguments.seed)
        if arguments.command == "explain":
            print(*explanation(engine), sep="\n")
        count = check_integer("--count", arguments.count) if arguments.command == "sample" else 0
        for number, (derivation, value) in zip(range(count), many_values(engine, rng)):
            if arguments.output:
                _write(value, Path(arguments.output, f"{number:0{len(str(count - 1))}}"))
            elif _is_a_grammar(arguments.type):
                print(value)
            else:
                print(*python_source(engine.builder, derivation, ""), sep="\n")
        if arguments.plot:
            _plot(engine, generator_for(arguments.seed), arguments.plot)
        sys.stdout.flush()
    except BoltzmannError as error:
        print(f"{type(error).__name__}: {error}", file=sys.stderr)
        return 1
    except BrokenPipeError:
        # As after `| head`. Python would flush again at exit, and complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


def _parser() -> argparse.ArgumentParser:
    shared = argparse.ArgumentParser(add_help=False)
    shared.add_argument(
        "type",
        metavar="package.module:Type",
        help="after the colon, any type hint, such as list[Tree]. Or FILE.lark, or FILE.abnf",
    )
    shared.add_argument("--start", metavar="RULE", help="the rule of a grammar file to start at")
    for name, kind in _PLAIN_OPTIONS.items():
        shared.add_argument(f"--{name.replace('_', '-')}", type=kind, metavar="N", help=f"the option {name}")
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
    parser = argparse.ArgumentParser(prog="python -m pytest_boltzmann", description="See what is generated for a type.")
    commands = parser.add_subparsers(dest="command", required=True)
    sample = commands.add_parser("sample", parents=[shared], help="print values as Python, or a grammar's texts")
    sample.add_argument("--count", type=int, default=1, metavar="N", help="how many values")
    sample.add_argument("--output", metavar="FOLDER", help="write each text to a file there, as a corpus for a fuzzer")
    commands.add_parser("explain", parents=[shared], help="print the equations, the tuning and the method")
    return parser


def _engine(arguments: argparse.Namespace) -> Engine:
    hint, names = _load(arguments.type, arguments.start)
    keywords = {name: getattr(arguments, name) for name in (*_PLAIN_OPTIONS, "explore", "balanced", "sizes", "method")}
    if arguments.weight or arguments.frequency:
        constructors = {title_of(key): key for _, key in Reading(hint, names, Options()).schema().keys}
        keywords["weights"] = _by_constructor(arguments.weight, constructors, int)
        keywords["frequencies"] = _by_constructor(arguments.frequency, constructors, float)
    return derive(Request(hint, check_options(keywords), names))


def _is_a_grammar(target: str) -> bool:
    return Path(target).suffix.lower() in (".lark", ".abnf")


def _write(value: object, file: Path) -> None:
    if not isinstance(value, str | bytes | bytearray):
        raise OptionError(f"--output is for text and bytes, not for {type(value).__name__}. Leave it out.")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(value.encode(errors="surrogatepass") if isinstance(value, str) else value)
    except OSError as error:
        raise OptionError(
            f"cannot write {file} ({error.strerror}). Give --output a folder that can be written."
        ) from None


def _load(target: str, start: str | None) -> tuple[object, Mapping[str, Any]]:
    if _is_a_grammar(target):
        return Annotated[str, Grammar(Path(target).suffix.lower()[1:], Path(target), start)], {}
    if start:
        raise OptionError("--start is for a grammar file. Leave it out.")
    module, _, hint = target.partition(":")
    if not module or not hint:
        raise OptionError(f"{target!r} names no type. Write package.module:Type, FILE.lark or FILE.abnf.")
    try:
        return hint, vars(importlib.import_module(module))
    except (ImportError, TypeError) as error:
        raise OptionError(
            f"cannot import {module!r}: {error}. Write its dotted name, and run from the folder above it."
        ) from None


def _by_constructor(pairs: list[str], constructors: Mapping[str, object], kind: type) -> dict[object, object]:
    found = {}
    for pair in pairs:
        name, _, number = pair.rpartition("=")
        try:
            found[constructors[name]] = kind(number)
        except (KeyError, ValueError):
            hint = (
                f"Write NAME={kind.__name__}."
                if not name or name in constructors
                else closest(name, sorted(constructors))
            )
            raise OptionError(f"{pair!r} is no constructor of this type with a number. {hint}") from None
    return found


def _plot(engine: Engine, rng: random.Random, path: str) -> None:
    try:
        from .plot import plot
    except ModuleNotFoundError:
        raise OptionError("--plot needs matplotlib. Install pytest-boltzmann[plot].") from None
    try:
        plot(engine, rng, path)
    except (OSError, ValueError) as error:
        raise OptionError(f"cannot write the plot to {path}: {error}") from None
