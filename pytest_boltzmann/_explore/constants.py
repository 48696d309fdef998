"""Finds the numbers, strings and dates that a test and the code under it mention, and ranks them.

Chance never hits `if coupon == "FREE-ONE"`. So `_plugin/supply.py` gives these constants to the scheduler, whose
payloads then take them up, the first ones most often.

`imported_files.py` finds the files to look in, and `definitions.py` reads each of them. Nothing is run, and names are
not resolved: a function that says `total` or `cart.total` is taken to use everything called `total` in all the files.
"""

import inspect
import itertools
import sys
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import cache
from pathlib import Path

from .._base.folders import real_files
from .._model.specification.graphs import reachable_from
from .definitions import Definition, scan_file
from .imported_files import files_around


@real_files()
def constants_near(function: Callable[..., object], called: Collection[str] = ()) -> list[object]:
    """Gives the constants around a test function, each once. Those that the test is likeliest to meet come first.

    `called` has the names of the functions that the test has been seen to call. The constants come in three groups:

    1. those of the test, of the functions that it has called, and of the variables that these name,
    2. those of all that these name, directly or not, and
    3. the others of the modules that the test's file imports.
    """
    code = getattr(inspect.unwrap(function), "__code__", None)
    if code is None:
        return []
    code_around = _CodeAroundATest(Path(code.co_filename), code.co_name)

    names_that_ran = [code.co_name, *called]
    closest_names = names_that_ran + code_around.variables_named_by(names_that_ran)
    reachable_names = reachable_from(names_that_ran, code_around.names_used_by)
    distant_names = code_around.imported_names_except(reachable_names)

    constants: list[object] = []
    for names in (closest_names, reachable_names, distant_names):
        definitions = []
        for name in dict.fromkeys(names):
            definitions += code_around.definitions_of(name)
        constants += _taking_turns([definition.compared_constants for definition in definitions])
        constants += _taking_turns([definition.other_constants for definition in definitions])
    return _without_repeats(constants)


class _CodeAroundATest:
    """The definitions in a test's file and in the files that it imports, by name."""

    def __init__(self, test_file: Path, test_name: str) -> None:
        self._test_name = test_name
        self._in_the_test_file = scan_file(test_file).definitions
        self._in_all_files = _definitions_around(test_file, tuple(sys.path))

    def definitions_of(self, name: str) -> list[Definition]:
        """Gives all that a name may mean. Only the test's own name is known to mean one thing."""
        if name == self._test_name and name in self._in_the_test_file:
            return [self._in_the_test_file[name]]
        return self._in_all_files.get(name, [])

    def names_used_by(self, name: str) -> list[str]:
        used_names = []
        for definition in self.definitions_of(name):
            used_names += definition.used_names
        return used_names

    def variables_named_by(self, names: Iterable[str]) -> list[str]:
        """Gives the names that these definitions use, but for any that may mean a function or a class."""
        variables = []
        for name in names:
            for used_name in self.names_used_by(name):
                if all(definition.is_variable for definition in self.definitions_of(used_name)):
                    variables.append(used_name)
        return variables

    def imported_names_except(self, names: Iterable[str]) -> list[str]:
        """Gives all other names, but for those of the test's file. What another test says is nothing to this one."""
        return sorted(self._in_all_files.keys() - {*names, *self._in_the_test_file})


@cache
def _definitions_around(test_file: Path, search_path: tuple[str, ...]) -> dict[str, list[Definition]]:
    """Gathers the definitions of all the files around a test file by name. All the tests of the file share them."""
    definitions_by_name: dict[str, list[Definition]] = defaultdict(list)
    for file in files_around(test_file, search_path):
        for name, definition in scan_file(file).definitions.items():
            definitions_by_name[name].append(definition)
    return dict(definitions_by_name)


def _taking_turns(constant_lists: Sequence[list[object]]) -> list[object]:
    """Gives the first of each list, then the second of each, and so on. So one long table crowds out no others."""
    rounds: dict[int, list[object]] = defaultdict(list)
    for constants in constant_lists:
        for index, constant in enumerate(constants):
            rounds[index].append(constant)
    return list(itertools.chain.from_iterable(rounds.values()))


def _without_repeats(constants: Iterable[object]) -> list[object]:
    """Keeps the first of each. They are not compared with `==`, for which 1 is 1.0, and 0.0 is -0.0."""
    by_spelling: dict[tuple[type, str], object] = {}
    for constant in constants:
        by_spelling.setdefault((type(constant), repr(constant)), constant)
    return list(by_spelling.values())
