"""How often a model is expected to use each constructor."""

from ..specification.rules import SILENT
from .model import Model


def expected_labels(model: Model) -> dict[int, float]:
    """Gives the mean number of times that each label occurs in a shape, before any window is applied.

    A rule is used as often as its symbol is visited, times its branching probability.
    """
    visits = model.visits
    if visits is None:
        # This is imported here since it brings scipy, which a tuning from the cache does without.
        from .expectations import visits_of

        visits = visits_of(model)
    counts: dict[int, float] = {}
    for visits_of_symbol, rules, probabilities in zip(visits, model.specification.rules, model.probabilities):
        for rule, probability in zip(rules, probabilities):
            if rule.label != SILENT:
                counts[rule.label] = counts.get(rule.label, 0.0) + visits_of_symbol * probability
    return counts
