"""Makes the logs of a failure fit to be stored, and tells whether a stored log has come back as it was.

Any log gives some value, since its entries are bent to fit and it is padded at its end. The shrinker relies on that.
But a saved failure that passes after it was bent has not been tried at all. So a log is stored with exactly the entries
that its run took, and a replay is checked against them. A sample in a log is a value, and may hold logs of its own.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ..._base.picks import WHOLE, Marks, Pick, marks_of
from ..._engine.replay import Value
from ..._leaves.leaf import Payload
from ..._leaves.logs import Logged, Replayed, Step, is_seeded, is_tagged, with_new_tag, without_tag
from ..._model.specification.schema import Derivation
from .answers import Chosen, Shuffling, is_an_inner_step


class _PlacedLog(NamedTuple):
    place: int
    """Its index among the payloads of its value."""
    leaf: Logged
    payload: Payload


def with_tagged_logs(value: Value) -> Value:
    """Gives the same value, in which the steps of each Draw can be told from those of an equal one after a run."""
    payloads = list(value.derivation.payloads)
    for place, leaf, payload in _logs_in(value):
        if not isinstance(leaf, Replayed):
            payloads[place] = with_new_tag(payload)
    return Value(value.engine, Derivation(value.derivation.shape, payloads))


def spelled_out(value: Value) -> Value:
    """Gives the same value with the entries that its logs had in the last run, wherever those are known for certain."""
    payloads = list(value.derivation.payloads)
    logs = list(_logs_in(value))
    copies = Counter(log.payload for log in logs)
    for place, leaf, payload in logs:
        steps = leaf.steps_of(payload)
        is_certain = _has_its_own_steps(leaf, payload) or (is_seeded(payload) and copies[payload] == 1)
        if steps is not None and is_certain:
            payloads[place] = spelled_out_entries(steps)
        else:
            payloads[place] = without_tag(payload)
    return Value(value.engine, Derivation(value.derivation.shape, payloads))


def spelled_out_entries(steps: Sequence[Step]) -> tuple[Payload, ...]:
    entries = []
    for step in steps:
        sample = _sample_of(step)
        entries.append(step.leaf.stored(step.payload if sample is None else spelled_out(sample)))
    return tuple(entries)


def was_bent(value: Value, *, is_exact: bool) -> bool:
    """Whether the last run has read one of the value's logs in another way than it was stored.

    `is_exact` says that they were stored with all their entries. Others may always have relied on their padding.
    """
    for _, leaf, payload in _logs_in(value):
        steps = leaf.steps_of(payload)
        entries = without_tag(payload)
        if steps is None or is_seeded(entries) or not _has_its_own_steps(leaf, payload):
            continue
        is_padded = len(steps) > len(entries)
        if (is_padded and is_exact) or were_misread(entries, steps, is_exact=is_exact):
            return True
    return False


def were_misread(entries: Sequence[Payload], steps: Sequence[Step], *, is_exact: bool) -> bool:
    """Whether an entry was left over or did not suit its step, or is a sample that was bent."""
    if len(steps) < len(entries):
        return True
    for entry, step in zip(entries, steps):
        if entry is not None and not step.leaf.accepts(entry):
            return True
        sample = _sample_of(step)
        if sample is not None and was_bent(sample, is_exact=is_exact):
            return True
    return False


def marks_of_picks(values: Iterable[Value], steps: Sequence[Step]) -> Marks:
    """Gives the marks of all that the last run took from the user's collections, in its values and its own draws."""
    picks = list(_picks_of_steps(steps))
    for value in values:
        picks += _picks_in(value)
    return marks_of(picks)


def _picks_in(value: Value) -> Iterator[Pick]:
    payloads = iter(value.derivation.payloads)
    for label in value.derivation.shape:
        form = value.engine.system.constructors[label].form
        payload = next(payloads) if form.leaf else None
        if form.pick:
            yield form.pick(payload)
    for _, leaf, payload in _logs_in(value):
        if _has_its_own_steps(leaf, payload):
            yield from _picks_of_steps(leaf.steps_of(payload) or ())


def _picks_of_steps(steps: Sequence[Step]) -> Iterator[Pick]:
    for step in steps:
        leaf = step.leaf
        if isinstance(leaf, Chosen):
            yield Pick(step.payload, leaf.high + 1, leaf.text())
        elif isinstance(leaf, Shuffling) and not is_an_inner_step(step):
            yield Pick(WHOLE, len(leaf.picked), leaf.text())
        elif (sample := _sample_of(step)) is not None:
            yield from _picks_in(sample)


def _logs_in(value: Value) -> Iterator[_PlacedLog]:
    all_leaves = value.engine.system.leaves
    leaves = filter(None, (all_leaves[label] for label in value.derivation.shape))
    for place, (leaf, payload) in enumerate(zip(leaves, value.derivation.payloads)):
        if leaf.log:
            yield _PlacedLog(place, leaf.log, payload)


def _has_its_own_steps(leaf: Logged, payload: Payload) -> bool:
    """A strategy reads equal logs in equal ways. Two methods that are given equal logs need not."""
    return isinstance(leaf, Replayed) or is_tagged(payload)


def _sample_of(step: Step) -> Value | None:
    """Only the leaf of a sample has the method `read`."""
    read = getattr(step.leaf, "read", None)
    sample = read(step.payload) if read else None
    return sample if isinstance(sample, Value) else None
