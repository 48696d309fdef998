"""Writes a test's value as lines of Python, and cuts such lines down to what a report has room for.

`python_source` writes the code that makes a value, and mostly that is all. But the user's constructors and functions
may depend on chance, and then the code alone does not show the object that the test had. `source_of` adds what is
missing. There are two kinds of chance:

- The global random generators. We seed those, so the same object can be built again and shown:

      point = jittered(3)
      # With the global random numbers that it had, point is Point(x=3.25)

- Anything else, such as `uuid4` or a counter. No other build can stand for the test's object, and a warning says so:

      user = new_user('a')
      # In this run, user was User(name='a', number=17)
      # Each build of user may give another value, so pasting or replaying this may not fail.
"""

import linecache
import os
from collections.abc import Collection, Sequence

from .._base.scripts import FAILURE_MARK, Script
from .._leaves.draw import CallSite
from .._model.specification.schema import Derivation
from .._values.building.building import Builder
from .._values.building.likeness import without_addresses
from .._values.building.repeatable import SeededBuilder
from .._values.writing.printing import python_source
from .._values.writing.spellings import one_line_repr

# A report has room for this many lines of values, each with this many characters. The whole goes to a file.
MOST_LINES = 30
WIDEST = 200
# How many lines are shown before the call that fails. They mostly hold what led up to it.
LINES_BEFORE_A_FAILURE = 5
# How many builds must read alike for a value to count as repeatable. More would take longer, and be fooled less often.
BUILDS_THAT_AGREE = 6
FAILING_COMMENT = f"  # {FAILURE_MARK}"
"""How the comment starts that marks the failing call in the program of a script."""


# Writing a value.


def source_of(
    builder: Builder, derivation: Derivation, name: str, used: Collection[Script] = (), given: str | None = None
) -> list[str]:
    """Gives the lines that assign a value to `name`, with comments on any part that chance had in it.

    `used` are the scripts that the test has run. `given` is the `one_line_repr` of the very object that the test had,
    if that was taken before the test could change it.
    """
    lines = python_source(builder, derivation, name, used)
    if not isinstance(builder, SeededBuilder):
        # The type runs none of the user's code.
        return lines
    if builder.system.has_scripts:
        return [*lines, *_remark_on_chance_in_scripts(builder, derivation, name)]

    # The printer builds a part on its own if it can write only that part's `repr`.
    has_printed_parts_by_chance = any(len(part.shape) < len(derivation.shape) for part in builder.left_to_chance)
    text = _text_of_a_build(builder, derivation)
    if builder.may_vary and not _is_what_the_test_had(text, builder, derivation, given):
        return _source_of_an_unrepeatable(builder, derivation, name, given)
    if text is None or not builder.left_to_chance:
        return lines
    if has_printed_parts_by_chance:
        # On their own, those parts had other random numbers than within the whole. So the lines are wrong.
        return [f"{name} = {text}"]
    if lines[-1].endswith(text):
        # The lines show the object already.
        return lines
    return [*lines, f"# With the global random numbers that it had, {name} is {text}"]


def _remark_on_chance_in_scripts(builder: SeededBuilder, derivation: Derivation, name: str) -> list[str]:
    """Gives a line for a value that holds scripts, if building it uses the global generators. Otherwise gives none."""
    # The object is not needed. The builder notes during the build whether the generators are used.
    builder.if_valid(derivation)
    if not builder.left_to_chance:
        return []
    return [f"# Parts of {name} came from the global random generator, so only a replay has the same ones."]


def _text_of_a_build(builder: Builder, derivation: Derivation) -> str | None:
    """Builds the value anew, and gives the object's text. Gives None if that raises."""
    try:
        return one_line_repr(builder.build(derivation))
    except Exception:
        return None


def _is_what_the_test_had(text: str | None, builder: Builder, derivation: Derivation, given: str | None) -> bool:
    """Whether the text of a new build is that of the test's object. If that is unknown, further builds must agree."""
    if given is not None:
        return _read_alike(text, given)
    further_texts = (_text_of_a_build(builder, derivation) for _ in range(BUILDS_THAT_AGREE - 1))
    return all(_read_alike(text, further_text) for further_text in further_texts)


def _read_alike(first: str | None, second: str | None) -> bool:
    """Whether two texts are the same, apart from the addresses of objects."""
    return without_addresses(first or "") == without_addresses(second or "")


def _source_of_an_unrepeatable(builder: Builder, derivation: Derivation, name: str, given: str | None) -> list[str]:
    """Writes a value whose builds differ. It shows nothing that comes from another build than the test's."""
    warning = f"# Each build of {name} may give another value, so pasting or replaying this may not fail."
    if _source_varies(builder, derivation):
        return [f"{name} = {given or '...'}", warning]
    lines = python_source(builder, derivation, name, shows_result=False)
    if given is not None:
        lines.append(f"# In this run, {name} was {given}")
    return [*lines, warning]


def _source_varies(builder: Builder, derivation: Derivation) -> bool:
    """Whether even the code differs from time to time. It does if the printer writes the `repr` of a varying part."""
    sources = ["".join(python_source(builder, derivation, "")) for _ in range(BUILDS_THAT_AGREE)]
    return not all(_read_alike(source, sources[0]) for source in sources)


def describe_call_site(site: CallSite) -> str:
    """Gives the file, the number and the text of the line that made a draw: "test_a.py:5: n = draw.integer(0, 9)"."""
    file, line_number = site
    code = linecache.getline(file, line_number).strip()
    return f"{os.path.basename(file)}:{line_number}: {code}"


# Cutting lines down.


def fits_a_report(lines: Sequence[str]) -> bool:
    return len(lines) <= MOST_LINES and all(len(line) <= WIDEST for line in lines)


def cut_short(lines: Sequence[str]) -> list[str]:
    """Keeps the first lines, and each line that is marked as failing with a few before it. Long lines are clipped.

    A gap between those gets a line such as "... 12 more lines". The caller must say that more may follow the last.
    """
    shown_lines = []
    next_index = 0
    for index in _indexes_to_show(lines):
        left_out = index - next_index
        if left_out:
            noun = "line" if left_out == 1 else "lines"
            shown_lines.append(f"... {left_out:,} more {noun}")
        shown_lines.append(_narrowed(lines[index]))
        next_index = index + 1
    return shown_lines


def _indexes_to_show(lines: Sequence[str]) -> list[int]:
    indexes = set(range(min(MOST_LINES, len(lines))))
    for index, line in enumerate(lines):
        if FAILING_COMMENT in line:
            start = max(index - LINES_BEFORE_A_FAILURE, 0)
            indexes.update(range(start, index + 1))
    return sorted(indexes)


def _narrowed(line: str) -> str:
    """Clips the code and the comment of a line apart, so that a long call does not lose its mark as the failing one."""
    code, mark, reason = line.partition(FAILING_COMMENT)
    return f"{_clipped(code)}{mark}{_clipped(reason)}"


def _clipped(text: str) -> str:
    if len(text) <= WIDEST:
        return text
    return f"{text[:WIDEST]}..."
