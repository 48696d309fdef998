"""What the search does for scripts: it grows their elements in phases, each mostly of one constructor.

A script is a list whose elements the test runs one after another (see `_base/scripts.py`), and they act on some state.
In an even mixture, what one element adds the next takes away, so the state seldom gets large. Here the first phase has
a focus: one constructor that most of its elements have. Each later phase has a random focus, or is mixed:

    put put put get put put | get clear put get del put | del del del del put del

`shapes.py` decides which shapes are grown in this way.
"""

import random
from collections.abc import Callable

from .._editing.growing.holes import Style
from .._model.specification.system import NOWHERE, System
from .styles import SHORTEST_PHASE, swarm_style

# A focus has one of these weights for each constructor that an element may have. The others weigh about 1 each.
WEIGHTS_OF_A_FOCUS = (3, 30, 300)
# A phase takes one of these shares of the size. The same number is the chance that a later phase is mixed, so after a
# long first phase, the large state mostly meets elements of every kind.
PHASE_SHARES = (0.1, 0.3, 0.6, 0.8, 0.9)
# A phase has this share of the constructors off, apart from its focus.
OFF_SHARE_IN_A_SCRIPT = 0.25
# As the first focus, a constructor weighs the square of its number of fields, and this on top. So one without fields
# still has a chance.
LEAST_WEIGHT_AS_FIRST_FOCUS = 0.1


class ScriptStyles:
    """Makes the styles for the elements of one system's scripts."""

    def __init__(self, system: System) -> None:
        self._system = system
        self.element_labels = _labels_of_elements(system)
        """The constructors that an element of a script may have. Without any, `in_phases` must not be called."""

    def in_phases(self, size: int, rng: random.Random) -> Callable[[int], Style]:
        """Makes a function that gives the style of an element by its index, for a shape of this size."""
        first_focus = self._first_focus(rng)
        phase_share = rng.choice(PHASE_SHARES)
        # This takes each field to have size 1.
        size_of_an_element = 1 + len(self._system.constructors[first_focus].fields)
        phase_length = max(int(phase_share * size) // size_of_an_element, SHORTEST_PHASE)
        styles_of_phases = [self._focused_style(first_focus, rng)]

        def style_at(index: int) -> Style:
            phase = index // phase_length
            while len(styles_of_phases) <= phase:
                if rng.random() < phase_share:
                    style = swarm_style(self._system, OFF_SHARE_IN_A_SCRIPT, rng)
                else:
                    style = self._focused_style(rng.choice(self.element_labels), rng)
                styles_of_phases.append(style)
            return styles_of_phases[phase]

        return style_at

    def _first_focus(self, rng: random.Random) -> int:
        """Picks the label for the first phase. That is to fill the state, which takes elements with fields."""
        weights = []
        for label in self.element_labels:
            constructor = self._system.constructors[label]
            weight = len(constructor.fields) ** 2 + LEAST_WEIGHT_AS_FIRST_FOCUS
            weights.append(weight * constructor.form.emphasis)
        return rng.choices(self.element_labels, weights)[0]

    def _focused_style(self, focus: int, rng: random.Random) -> Style:
        """Makes a random style in which the label `focus` outweighs all the others."""
        style = swarm_style(self._system, OFF_SHARE_IN_A_SCRIPT, rng)
        unfocused_weight_of = style.weight_of
        weight_of_the_focus = rng.choice(WEIGHTS_OF_A_FOCUS) * len(self.element_labels)

        def weight_of(label: int) -> float:
            if label == focus:
                return weight_of_the_focus
            return unfocused_weight_of(label)

        style.weight_of = weight_of
        return style


def _labels_of_elements(system: System) -> list[int]:
    """Lists the labels that the elements of scripts may have. One that several scripts allow is listed for each."""
    if not system.has_scripts:
        return []
    element_labels: list[int] = []
    for fields_by_label in system.slots:
        for label, fields in fields_by_label.items():
            if not system.constructors[label].form.is_a_script:
                continue
            element_symbol = fields[0]
            if element_symbol != NOWHERE:
                element_labels += system.slots[element_symbol].keys()
    return element_labels
