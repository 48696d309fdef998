"""An example that has run, as the lines of Python that a report shows."""

from .._values.building.variation import varying_constructor
from .._values.writing.spellings import safe_repr
from .example import Example
from .making_values import making_values
from .scripts import scripts_used_in
from .value_lines import source_of


def lines_of(example: Example) -> list[str]:
    """Writes the pinned values, then the generated ones, and then the answers of the test's Draw."""
    lines = [f"{name} = {safe_repr(value)}" for name, value in example.pinned.items()]
    with making_values(example.context.journal, "printing a value"):
        for name, (engine, derivation) in example.handed.items():
            builder = example.builder_for(name, engine)
            scripts = scripts_used_in(example, name)
            lines += source_of(builder, derivation, name, scripts, example.snapshots.text_of(name))
        if example.answers is not None:
            lines += example.answers.lines()
    return lines


def unrepeatable_makers(example: Example) -> dict[str, str]:
    """For each value that comes out otherwise when it is built again, gives the function or class to blame."""
    makers = {}
    with making_values(example.context.journal, "building a value again"):
        for name, (engine, derivation) in example.generated.items():
            maker = varying_constructor(example.builder_for(name, engine), derivation)
            if maker:
                makers[name] = maker
    return makers
