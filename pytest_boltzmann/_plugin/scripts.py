"""What the plugin does for scripts: it checks that a test runs the ones it is given. See `_base/scripts.py`.

A test that takes `calls` and never runs them passes on every example, and has checked nothing.
"""

from .._base.scripts import Script
from ..errors import OptionError
from .example import Example


def scripts_used_in(example: Example, name: str) -> list[Script]:
    """Gives the scripts in one value that the test has run or read.

    Where the scripts lie inside a larger value, there is no telling which value holds which. It then gives all.
    """
    used = list(example.observed.scripts.values())
    engine, derivation = example.generated[name]
    root = engine.system.constructors[derivation.shape[0]]
    if root.form.is_a_script and name in example.snapshots.holders_of_scripts:
        own_script = example.snapshots.holders_of_scripts[name]
        return [script for script in used if script is own_script]
    return used


def has_dropped_a_call(example: Example) -> bool:
    """Whether a false `assume` has ended a call of one of the example's scripts."""
    return any(script._has_dropped_a_call for script in example.observed.scripts.values())


class ScriptUse:
    """Follows whether one test ever runs or reads its scripts. It may pass over those of some examples."""

    def __init__(self) -> None:
        self._is_ever_used: dict[str, bool] = {}
        """This has an entry for each value that has held a script."""

    def note(self, example: Example, *, has_failed: bool) -> None:
        """Takes an example that has run. One async run that it never awaited is a mistake already."""
        for name, (engine, derivation) in example.generated.items():
            system = engine.system
            if not system.has_scripts:
                continue
            if not any(system.constructors[label].form.is_a_script for label in set(derivation.shape)):
                continue
            used = scripts_used_in(example, name)
            if not has_failed and any(script._unawaited for script in used):
                raise OptionError(
                    f"the test never ran or read the calls in {name} that it gave to run_async() or compare_async(), "
                    "so it has checked nothing. Put `await` before that call."
                )
            # A test that fails may not have got as far as its script.
            if used or has_failed:
                self._is_ever_used[name] = True
            else:
                self._is_ever_used.setdefault(name, False)

    def refuse_unused(self) -> None:
        """Raises if the test has ended without using the scripts of some value in any example."""
        for name, is_used in self._is_ever_used.items():
            if not is_used:
                raise OptionError(
                    f"the test never ran or read the calls in {name}, so it has checked nothing. "
                    "Call run() or compare() on them, or await run_async() or compare_async()."
                )
