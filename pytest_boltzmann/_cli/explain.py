"""The text that the command `explain` prints: a summary, and then the tuned model in the paper's notation.

Each type is shown as an equation. Its alternatives are added up, the fields of one alternative are multiplied, and a
weight of w is a factor z^w. So `Tree = Pair(Tree, Tree) | int` is shown as

    Tree = z Tree Tree + z

A constructor that has a frequency, or is balanced, has one more factor, such as `u[Pair]`. Tuning finds a number for z,
for each u and for each type. `_model/tuning/model.py` says how the probabilities follow from those numbers.
"""

import math
from collections import Counter
from collections.abc import Iterator

from .._base.keys import title_of
from .._engine.engine import Engine
from .._model.specification.schema import Constructor, Form, Kind
from .._model.specification.system import System
from .._model.tuning.model import Model

_ROUNDING_ERROR = 1e-12
"""A factor u whose logarithm is no further from 0 than this is taken to be 1, and is not shown."""
_LARGEST_EXPONENT = 700
"""Not far beyond this, `math.exp` leaves the range of a float."""


def explanation(engine: Engine) -> Iterator[str]:
    """Gives the lines of the text."""
    system = engine.system
    model = engine.tuning.model
    counts = engine.tuning.expected_counts()
    yield f"{system.title}: {len(counts):,} constructors, {system.specification.rule_count:,} rules"
    yield from _summary_lines(engine)

    notation = _ModelNotation(system, model)
    yield "\nEquations"
    yield from notation.equations()
    yield "\nTuned values"
    yield from notation.tuned_values()
    yield "\nBranching probabilities"
    yield from notation.branching_probabilities()

    yield "\nExpected counts"
    for key in sorted(counts, key=lambda key: -counts[key]):
        _, constructor = key
        yield f"  {counts[key]:>12,.6g}  {title_of(constructor)}"


def _summary_lines(engine: Engine) -> Iterator[str]:
    specification = engine.system.specification
    window = engine.window
    largest = specification.largest[0]
    largest_text = "none" if largest == math.inf else f"{largest:,}"
    yield f"  smallest size  {specification.smallest[0]:,}"
    yield f"  largest size   {largest_text}"
    yield f"  window         {window.low:,}..{window.high:,}"
    yield f"  expected size  {engine.tuning.expected_size():,.6f}"
    yield f"  method         {engine.tuning.method.name}"


class _ModelNotation:
    """Writes the three sections that describe a model, which must agree on their names for things."""

    def __init__(self, system: System, model: Model) -> None:
        self._system = system
        self._model = model
        self._choice_names = _name_choices(system)

        # A depth limit gives a type one symbol for each depth. The first, which is nearest the root, stands for all.
        first_symbols: dict[int, int] = {}
        for symbol, choice in enumerate(system.choices):
            if choice is not None:
                first_symbols.setdefault(choice, symbol)
        self._shown_symbols = {symbol: self._choice_names[choice] for choice, symbol in first_symbols.items()}
        """The symbols that get a line, each with its name."""

        self._log_u: dict[int, float] = {}
        """For each label that has a factor u, its logarithm. It is what is left of the multiplier without z^weight."""
        for label in system.labels:
            log_u = model.log_multipliers.get(label, 0.0) - system.weights[label] * model.log_z
            if abs(log_u) > _ROUNDING_ERROR:
                self._log_u[label] = log_u

    def equations(self) -> Iterator[str]:
        for symbol, name in self._shown_symbols.items():
            products = [self._product(label) for label in self._system.slots[symbol]]
            yield f"  {name} = {' + '.join(products)}"

    def tuned_values(self) -> Iterator[str]:
        yield f"  z = {_spell_exp(self._model.log_z)}"
        lines = [f"  {self._name_of_u(label)} = {_spell_exp(log_u)}" for label, log_u in self._log_u.items()]
        # Several labels may share one u, as those of `list[int]` and `list[str]` do.
        yield from dict.fromkeys(lines)
        for symbol, name in self._shown_symbols.items():
            yield f"  {name} = {_spell_exp(self._model.log_values[symbol])}"

    def branching_probabilities(self) -> Iterator[str]:
        for symbol, name in self._shown_symbols.items():
            rules = self._system.specification.rules[symbol]
            if len(rules) == 1:
                continue
            branches = []
            for rule, probability in zip(rules, self._model.probabilities[symbol]):
                title = _title_in_options(self._system.constructors[rule.label])
                branches.append(f"{title} {probability:.6g}")
            yield f"  {name}: {', '.join(branches)}"

    def _name_of_u(self, label: int) -> str:
        return f"u[{_title_in_options(self._system.constructors[label])}]"

    def _product(self, label: int) -> str:
        """Writes one alternative of an equation, such as `z^2 u[Pair] Tree Tree`."""
        constructor = self._system.constructors[label]
        factors = []
        if constructor.weight == 1:
            factors.append("z")
        elif constructor.weight > 1:
            factors.append(f"z^{constructor.weight}")
        if label in self._log_u:
            factors.append(self._name_of_u(label))
        fields = [self._choice_names[field] for field in constructor.fields]
        if constructor.form.kind is Kind.COLLECTION:
            factors.append(_spell_collection(constructor.form, " ".join(fields)))
        else:
            factors += fields
        if not factors:
            return "1"
        return " ".join(factors)


def _name_choices(system: System) -> list[str]:
    """Gives each choice a name of its own for the equations, such as `Tree`, `<list[int]>` or `Tree#2`."""
    times_seen: Counter[str] = Counter()
    names = []
    for choice in system.schema.choices:
        times_seen[choice.title] += 1
        name = choice.title if choice.title.isidentifier() else f"<{choice.title}>"
        if times_seen[choice.title] > 1:
            name += f"#{times_seen[choice.title]}"
        names.append(name)
    return names


def _title_in_options(constructor: Constructor) -> str:
    """Gives the title by which `--weight` and `--frequency` name a constructor, or the next best if they cannot."""
    form = constructor.form
    if form.key:
        _, named_object = form.key
        return title_of(named_object)
    if form.is_absent:
        return "absent"
    return constructor.title


def _spell_collection(form: Form, element: str) -> str:
    """Writes the elements of a collection, as in `Seq(int)` or, with its lengths, `Distinct(str int, 1..3)`."""
    operator = "Distinct" if form.distinct else "Seq"
    if form.max_length is not None:
        return f"{operator}({element}, {form.min_length}..{form.max_length})"
    if form.min_length:
        return f"{operator}({element}, {form.min_length}..)"
    return f"{operator}({element})"


def _spell_exp(logarithm: float) -> str:
    """Writes the number that has this logarithm."""
    if abs(logarithm) < _LARGEST_EXPONENT:
        return f"{math.exp(logarithm):.15g}"
    return f"exp({logarithm:.15g})"
