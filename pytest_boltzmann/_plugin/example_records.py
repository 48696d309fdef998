"""An example that has run, as the record of a saved failure. `saved.py` writes records to their file."""

import linecache
import zlib
from collections.abc import Mapping, Sequence
from typing import Any

from .._base.picks import Marks
from .._engine.replay import Value
from .._frontends.draws.stored_logs import marks_of_picks, spelled_out, spelled_out_entries
from .._inputs.readers.draw_logs import DRAWS
from .._leaves.contract import Step
from .draws import log_value
from .example import Example
from .saved import Saved


def values_to_store(example: Example) -> dict[str, Value]:
    """Gives the example's values with the entries that their logs had in this run, in place of seeds and padding."""
    values = {name: spelled_out(value) for name, value in example.handed.items()}
    if example.steps:
        values[DRAWS] = log_value(example.context.log_engine, spelled_out_entries(example.steps))
    return values


def record_of(example: Example, values: Mapping[str, Value]) -> Saved:
    """Gives the saved failure that stands for the example with these values, which may be shrunk ones."""
    records = {name: value.record() for name, value in values.items()}
    return Saved(example.seed, example.number, records, origin=example.origin)


def as_exact(saved: Saved, example: Example) -> Saved:
    """Marks a record as holding just the entries that `example` took, and adds what shows if a replay is bent."""
    asked = checksum_of_questions(example.steps) if example.steps else None
    return saved._replace(exact=True, asked=asked, picks=picks_of(example) or None)


def picks_of(example: Example) -> Marks:
    """Describes what the example picked from the user's collections, so that a replay can tell if those have moved."""
    return marks_of_picks(example.handed.values(), example.steps)


def checksum_of_questions(steps: Sequence[Step]) -> int:
    """Sums up the lines at which a test has drawn. It goes by their text, and so survives edits elsewhere."""
    call_sites: list[Any] = [step.site for step in steps]
    for file in {file for file, _ in call_sites}:
        # One process may run a test again after an edit.
        linecache.checkcache(file)
    checksum = 0
    for file, line_number in call_sites:
        line = linecache.getline(file, line_number).strip()
        checksum = zlib.crc32(line.encode(errors="replace"), checksum)
    return checksum
