"""`note` and `event`, with which a test says something about the example that is running."""

from .running import running


def note(text: object) -> None:
    """Adds a line to the report of the shrunk failure. It is shown nowhere else."""
    if running.example is None:
        return
    line = text if isinstance(text, str) else repr(text)
    running.example.notes.append(line)


def event(label: object) -> None:
    """Has --boltzmann-statistics count the examples in which this label comes up."""
    if running.example is not None:
        running.example.events.add(str(label))
