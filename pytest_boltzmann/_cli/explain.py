"""A tuned model in words."""

import math
from collections import Counter
from collections.abc import Iterator

from .._base.keys import title_of
from .._engine.engine import Engine
from .._model.specification.schema import Constructor, Kind
from .._model.specification.system import System


def explanation(engine: Engine) -> Iterator[str]:
    system, model, window = engine.system, engine.tuning.model, engine.window
    specification, counts = system.specification, engine.tuning.expected_counts()
    yield f"{system.title}: {len(counts):,} constructors, {sum(map(len, specification.rules)):,} rules"
    yield f"  smallest size  {specification.smallest[0]:,}"
    largest = specification.largest[0]
    yield f"  largest size   {'none' if largest == math.inf else format(largest, ',')}"
    yield f"  window         {window.low:,}..{window.high:,}"
    yield f"  expected size  {engine.tuning.expected_size():,.6f}"
    yield f"  method         {engine.tuning.method.name}"

    # A depth limit makes a symbol of each type for each depth. The one nearest the root stands for all.
    symbols = {choice: symbol for symbol, choice in reversed(list(enumerate(system.choices))) if choice is not None}
    shown = sorted(symbols.values())
    names = _names(system)
    marked = {label: f"u[{_key_title(system, label)}]" for label in system.labels if _log_u(engine, label)}
    yield "\nEquations"
    for symbol in shown:
        terms = [_term(system.constructors[label], marked.get(label), names) for label in system.slots[symbol]]
        yield f"  {names[system.choices[symbol] or 0]} = {' + '.join(terms)}"

    yield "\nTuned values"
    yield f"  z = {_power(model.log_z)}"
    yield from dict.fromkeys(f"  {name} = {_power(_log_u(engine, label))}" for label, name in marked.items())
    for symbol in shown:
        yield f"  {names[system.choices[symbol] or 0]} = {_power(model.log_values[symbol])}"

    yield "\nBranching probabilities"
    for symbol in shown:
        if len(specification.rules[symbol]) > 1:
            pairs = zip(specification.rules[symbol], model.probabilities[symbol])
            branches = ", ".join(f"{_key_title(system, rule.label)} {chance:.6g}" for rule, chance in pairs)
            yield f"  {names[system.choices[symbol] or 0]}: {branches}"

    yield "\nExpected counts"
    for (_, constructor), count in sorted(counts.items(), key=lambda pair: -pair[1]):
        yield f"  {count:>12,.6g}  {title_of(constructor)}"


def _names(system: System) -> list[str]:
    seen: Counter[str] = Counter()
    names = []
    for choice in system.schema.choices:
        seen[choice.title] += 1
        name = choice.title if choice.title.isidentifier() else f"<{choice.title}>"
        names.append(name if seen[choice.title] == 1 else f"{name}#{seen[choice.title]}")
    return names


def _key_title(system: System, label: int) -> str:
    form = system.constructors[label].form
    return title_of(form.key[1]) if form.key else "absent" if form.is_absent else system.constructors[label].title


def _log_u(engine: Engine, label: int) -> float:
    """What is left of a constructor's multiplier once z is taken out."""
    logarithm = (
        engine.tuning.model.log_multipliers.get(label, 0.0) - engine.system.weights[label] * engine.tuning.model.log_z
    )
    return logarithm if abs(logarithm) > 1e-12 else 0.0


def _power(logarithm: float) -> str:
    return f"{math.exp(logarithm):.15g}" if abs(logarithm) < 700 else f"exp({logarithm:.15g})"


def _term(constructor: Constructor, marker: str | None, names: list[str]) -> str:
    form, weight = constructor.form, constructor.weight
    parts = [names[field] for field in constructor.fields]
    if form.kind is Kind.COLLECTION:
        bounds = f", {form.min_length}..{'' if form.max_length is None else form.max_length}"
        parts = [f"{'Distinct' if form.distinct else 'Seq'}({' '.join(parts)}{bounds if bounds != ', 0..' else ''})"]
    return " ".join(filter(None, [f"z^{weight}" if weight > 1 else "z" * weight, marker, *parts])) or "1"
