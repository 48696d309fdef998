"""The text on options that `help()` and `pytest --markers` show."""

import inspect
from typing import TypeVar

T = TypeVar("T")

OPTIONS = """\
Options:
    explore=False    Choose the values to find faults, not to be a fair sample: all that the hints allow, from the
                     smallest value up to the size asked for.
    overrides={str: Word, (Order, "items"): Hint}
                     Other hints for a type or a field, in this sampler or test alone.
    mean_size=100    The size to aim for: the number of objects in a value.
    tolerance=0.1    Sizes lie within this fraction of mean_size. 0 gives an exact size.
    min_size, max_size
                     Each replaces one end of that window.
    weights={C: 1}   What each constructor adds to the size.
    frequencies={C: 0.3}
                     How many of a constructor a value holds; below 1, a share of the size; 0 leaves it out.
    balanced=False   Spread the size over all constructors, so that each turns up.
    max_depth        The most constructors nested in each other.
    sizes="window"   With "growing", the values climb from the smallest to the window.
    method="auto"    "rejection" forces the paper's sampler. The distribution is the same.
    namespace={"Name": Name}
                     For forward references that their module lacks."""

_MARKER = """\
boltzmann(*names, **options): run the test on many generated values of its annotated parameters, or of those named.
Example:
    @pytest.mark.boltzmann(explore=True, mean_size=1000)
    def test_sorting(numbers: list[int]): ...
Of the marker alone:
    examples=100     How many times the test runs. With 0, only the pinned examples do.
    pinned=[{"numbers": []}]
                     Values to run first, as they are. Other parameters are generated.
    seconds          Run for this many seconds instead. With explore, also learn from the branches that they reach.
    shrink=True      Make a failing example smaller, for at most shrink_runs=3000 and shrink_seconds=60."""

# pytest prints the lines after the first as they are, so they are indented here.
MARKER = f"{_MARKER}\n{OPTIONS}".replace("\n", "\n    ")


def with_options(documented: T) -> T:
    """A decorator that adds the help on the options to a docstring."""
    own_text = inspect.cleandoc(documented.__doc__ or "")
    documented.__doc__ = f"{own_text}\n\n{OPTIONS}"
    return documented
