"""Measures how many classes of a schema appear in some values, and how much the commonest one takes up."""

import random
from collections import Counter
from typing import NamedTuple

from pytest_boltzmann._explore.streams import one_value
from pytest_boltzmann._model.specification.schema import Kind


class Coverage(NamedTuple):
    classes: int
    seen: int
    largest_share: float
    """Of all objects: those of the commonest class, or the members of the commonest enum."""


def coverage(values, count=100, seed=1):
    engine, rng = values._engine, random.Random(seed)
    forms = [each.form for each in engine.system.constructors]
    classes = {forms[label].key for label in engine.system.labels if forms[label].kind is Kind.RECORD}
    labels = Counter(label for _ in range(count) for label in one_value(engine, rng).derivation.shape)
    counts = Counter()
    for label, times in labels.items():
        counts[forms[label].family or forms[label].key] += times
    del counts[None]
    # None, strings and lists fill the fields of every class, so that they are common says nothing.
    named = [times for key, times in counts.items() if getattr(key[1], "__module__", "builtins") != "builtins"]
    return Coverage(len(classes), len(classes & counts.keys()), max(named) / counts.total())
