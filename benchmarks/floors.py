"""The floor: a plain loop, written for one system, that builds a value from a recorded derivation."""

from collections import Counter

from pytest_boltzmann._model.specification.schema import Kind

from .common import seconds


def floor_for(engine, derivation):
    """The faster of two such loops: one chain of tests, commonest first, or a balanced tree of tests."""
    counts = Counter(derivation.shape)
    labels = sorted({*counts, *engine.system.labels})
    loops = (
        _loop(engine, _chain(sorted(labels, key=lambda label: -counts[label]), engine)),
        _loop(engine, _tree(labels, engine)),
    )
    return min(loops, key=lambda loop: min(seconds(lambda: loop(*derivation)) for _ in range(3)))


def _loop(engine, body):
    names = {f"C{label}": each.form.key[1] for label, each in enumerate(engine.system.constructors) if each.form.key}
    lines = [
        "def build(shape, payloads):",
        " stack, ends, payload = [], [], reversed(payloads).__next__",
        " push, pop = stack.append, stack.pop",
        " for label in reversed(shape):",
        *(f"  {line}" for line in body),
        " return stack[0]",
    ]
    exec("\n".join(lines), names)
    return names["build"]


def _chain(labels, engine):
    return [
        f"{'elif' if place else 'if'} label == {label}: {_action(label, engine)}" for place, label in enumerate(labels)
    ]


def _tree(labels, engine):
    if len(labels) == 1:
        return [_action(labels[0], engine)]
    middle = len(labels) // 2
    below, above = ([f" {line}" for line in _tree(half, engine)] for half in (labels[:middle], labels[middle:]))
    return [f"if label < {labels[middle]}:", *below, "else:", *above]


def _action(label, engine):
    constructor = engine.system.constructors[label]
    match constructor.form.kind:
        case Kind.END:
            return "ends.append(len(stack))"
        case Kind.CONSTANT:
            return f"push(C{label})"
        case Kind.LEAF:
            return "push(payload())"
        case Kind.RECORD:
            return f"push(C{label}({', '.join(['pop()'] * len(constructor.fields))}))"
    made = "dict(zip(items[::2], items[1::2]))" if len(constructor.fields) == 2 else "items"
    return f"end = ends.pop(); items = stack[end:]; items.reverse(); stack[end:] = [{made}]"
