"""How often a model is expected to use each constructor."""

from ..specification.rules import SILENT
from .model import Model


def expected_labels(model: Model) -> dict[int, float]:
    visits = model.visits
    if visits is None:
        # Imported here, since it brings scipy, which a tuning from the cache does without.
        from .expectations import visits_of

        visits = visits_of(model)
    counts: dict[int, float] = {}
    for times, rules, probabilities in zip(visits, model.specification.rules, model.probabilities):
        for rule, probability in zip(rules, probabilities):
            if rule.label != SILENT:
                counts[rule.label] = counts.get(rule.label, 0.0) + times * probability
    return counts
