"""Runs the two commands: `sample` prints or writes values, and `explain` describes the tuned model.

    python -m pytest_boltzmann sample shop.orders:Order --count 3 --mean-size 20
    python -m pytest_boltzmann explain json.lark --plot json.png

A mistake of the user's is reported in one line on stderr, with no traceback.
"""

import argparse
import io
import os
import random
import sys
from collections.abc import Sequence
from pathlib import Path

from .._base.options import check_integer
from .._engine.engine import Engine
from .._explore.streams import many_values
from .._sampler import generator_for
from .._values.writing.printing import python_source
from ..errors import BoltzmannError, OptionError
from .arguments import engine_for, is_a_grammar_file, make_parser
from .explain import explanation


def main(words: Sequence[str] | None = None) -> int:
    """Runs a command line, by default that of this process, and gives the exit status."""
    arguments = make_parser().parse_args(words)
    if isinstance(sys.stdout, io.TextIOWrapper):
        # The terminal may lack a character. In a string, its escape is still Python for the same value.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        _run_command(arguments)
        sys.stdout.flush()
    except BoltzmannError as error:
        print(f"{type(error).__name__}: {error}", file=sys.stderr)
        return 1
    except BrokenPipeError:
        # The reader has gone, as after `| head`. Python would flush again at exit and complain, so stdout is discarded.
        null_device = os.open(os.devnull, os.O_WRONLY)
        os.dup2(null_device, sys.stdout.fileno())
    return 0


def _run_command(arguments: argparse.Namespace) -> None:
    engine = engine_for(arguments)
    rng = generator_for(arguments.seed)
    if arguments.command == "explain":
        print(*explanation(engine), sep="\n")
    else:
        _sample(engine, rng, arguments)
    if arguments.plot:
        # The plot starts from the seed again, so that it does not depend on how many values were printed.
        _plot(engine, generator_for(arguments.seed), arguments.plot)


def _sample(engine: Engine, rng: random.Random, arguments: argparse.Namespace) -> None:
    """Prints `--count` values, or writes them to numbered files in the folder `--output`."""
    count = check_integer("--count", arguments.count)
    digits = len(str(count - 1))
    for number, drawn in zip(range(count), many_values(engine, rng)):
        if arguments.output:
            _write_file(drawn.value, Path(arguments.output, str(number).zfill(digits)))
        elif is_a_grammar_file(arguments.type):
            print(drawn.value)
        else:
            print(*python_source(engine.builder, drawn.derivation, ""), sep="\n")


def _write_file(value: object, file: Path) -> None:
    if not isinstance(value, str | bytes | bytearray):
        raise OptionError(f"--output is for text and bytes, not for {type(value).__name__}. Leave it out.")
    if isinstance(value, str):
        value = value.encode(errors="surrogatepass")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        file.write_bytes(value)
    except OSError as error:
        raise OptionError(
            f"cannot write {file} ({error.strerror}). Give --output a folder that can be written."
        ) from None


def _plot(engine: Engine, rng: random.Random, path: str) -> None:
    try:
        # This is imported here since it needs matplotlib, which is optional.
        from .plot import plot
    except ModuleNotFoundError:
        raise OptionError("--plot needs matplotlib. Install pytest-boltzmann[plot].") from None
    try:
        plot(engine, rng, path)
    except (OSError, ValueError) as error:
        raise OptionError(f"cannot write the plot to {path}: {error}") from None
