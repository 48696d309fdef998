"""What the objects of an example were like when the test got them.

A report prints a value by building it again. Where the user's code makes the object, as a `From` function does, a
second build may come out otherwise. The report then shows the text of the very object that the test had. The test may
change that object, so its text must be taken at once. But `repr` is too slow to call in every run.
"""

from .._engine.engine import Engine
from .._values.building.likeness import is_immutable
from .._values.writing.spellings import one_line_repr


class Snapshots:
    """Keeps, for each name in one example, as much of its object as is needed and cheap."""

    def __init__(self) -> None:
        self._texts: dict[str, str] = {}
        self._immutables: dict[str, object] = {}
        """The objects that the test cannot change, whose texts can wait until they are needed."""
        self.holders_of_scripts: dict[str, object] = {}
        """The objects that are scripts or may hold some. They are printed as the programs that they ran."""

    def take(self, name: str, engine: Engine, built: object, *, wants_text: bool) -> None:
        """Notes an object that is about to be handed out. `wants_text` says that this run is going to be printed."""
        if engine.system.has_scripts:
            self.holders_of_scripts[name] = built
        elif not engine.builder.may_vary:
            return
        elif wants_text:
            self._texts[name] = one_line_repr(built)
        elif is_immutable(built):
            self._immutables[name] = built

    def text_of(self, name: str) -> str | None:
        """Gives the `repr` that the object had when it was handed out, if that is known."""
        if name in self._immutables:
            return one_line_repr(self._immutables[name])
        return self._texts.get(name)
