"""Random systems of dataclasses, for property-based tests and for benchmarks of schemas that nobody has tuned for."""

import enum
import functools
import operator
from dataclasses import make_dataclass
from typing import Annotated

from annotated_types import Len


def union(members):
    return functools.reduce(operator.or_, members)


def small_system(rng):
    """A few mutually recursive unions, as a namespace with the root `T0`, and weights for some classes."""
    names = [f"T{number}" for number in range(rng.randint(1, 3))]
    namespace, weights = {}, {}
    for name in names:
        classes = []
        for number in range(rng.randint(1, 3)):
            width = 0 if number == 0 and rng.random() < 0.7 else rng.randint(0, 3)
            fields = [(f"f{place}", _small_field(rng, names)) for place in range(width)]
            classes.append(make_dataclass(f"{name}C{number}", fields, frozen=True))
            if rng.random() < 0.3:
                weights[classes[-1]] = rng.choice([0, 2, 3])
        namespace[name] = union(classes)
    return namespace, weights


def _small_field(rng, names):
    name, other = rng.choice(names), rng.choice(names)
    return rng.choice(
        [
            name,
            name,
            name,
            name,
            bool,
            f"{name} | None",
            list[name],
            tuple[name, other],
            Annotated[list[name], Len(1, 3)],
        ]
    )


def schema(rng, count):
    """Like an API's: wide records of optional fields, enums, lists and dicts, with a few cycles. The root is `R0`."""
    enums = [enum.Enum(f"E{number}", [f"m{k}" for k in range(rng.choice([2, 3, 5, 12, 30]))]) for number in range(6)]
    namespace = {each.__name__: each for each in enums}
    children = {number: [] for number in range(count)}
    for number in range(1, count):
        children[rng.randrange(max(0, number - 12), number)].append(f"R{number}")
    for number in range(count):
        hints = [_wrapped(rng, child, rng.random() < 0.8) for child in children[number]]
        for _ in range(rng.choice([0, 1, 2, 3, 5, 8, 20])):
            if rng.random() < 0.12:
                hints.append(_wrapped(rng, f"R{rng.randrange(count)}", True))
            else:
                hints.append(
                    _wrapped(
                        rng, rng.choice(["int", "str", "str", "bool", rng.choice(enums).__name__]), rng.random() < 0.6
                    )
                )
        if number == 0:
            hints.append("list[str]")
        namespace[f"R{number}"] = make_dataclass(
            f"R{number}", [(f"f{place}", hint) for place, hint in enumerate(hints)]
        )
    return namespace


def _wrapped(rng, name, may_be_absent):
    return (
        rng.choice([*["{} | None"] * 4, "list[{}]", "list[{}] | None", "dict[str, {}]"]).format(name)
        if may_be_absent
        else name
    )
