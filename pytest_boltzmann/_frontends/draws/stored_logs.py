"""Makes the logs of a failure fit to be saved, and tells whether a saved log has come back as it was.

Any log of draws gives some value, since its entries are bent to fit and it is padded at its end. The shrinker relies
on that. But suppose that a failure was saved with the entry 70, and the test has since been changed to draw from 0
to 9. The replay takes 9 and passes, although the failure has not been tried at all. So a log is saved with exactly the
entries that its run took, and a replay is checked against them.

The plugin calls these functions around one run of an example:

1. Before the run, `with_tagged_logs` makes it possible to look up the steps of each log afterwards.
2. After a run that is to be saved, `spelled_out` gives the value to save, and `marks_of_picks` notes which elements
   were picked from the user's collections.
3. After the replay of a saved failure, `was_bent` says whether its logs were read as they were written.

An entry that `Draw.sample` has taken is a whole value, which may hold logs of its own. So these functions recurse.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from ..._base.picks import WHOLE, Marks, Pick, marks_of
from ..._engine.replay import Value
from ..._leaves.contract import Step, StepKeeper
from ..._leaves.log_layout import LogPayload, is_seeded, is_tagged, with_new_tag, without_tag
from ..._leaves.logs import Replayed
from ..._leaves.payload import Payload
from ..._model.specification.schema import Derivation
from .answers import Chosen, Shuffling, is_an_inner_step


class _LogInValue(NamedTuple):
    """One of the payloads of a value that is a log."""

    payload_index: int
    """Its index among the payloads of the value."""
    keeper: StepKeeper
    payload: LogPayload

    def steps(self) -> list[Step] | None:
        """Gives the steps that a run has taken with this log or an equal one, if any are remembered."""
        return self.keeper.steps_of(self.payload)

    @property
    def needs_a_tag(self) -> bool:
        """Whether an equal log may have taken other steps.

        A `Replayed` leaf has one function, which reads equal logs in equal ways. But the logs of a `Draw` may be given
        to different methods, which ask different questions.
        """
        return not isinstance(self.keeper, Replayed)

    @property
    def has_its_own_steps(self) -> bool:
        """Whether `steps` is sure to give the steps of this very log."""
        return not self.needs_a_tag or is_tagged(self.payload)


def with_tagged_logs(value: Value) -> Value:
    """Gives the same value, in which the steps of each Draw can be told from those of an equal one after a run."""
    payloads = list(value.derivation.payloads)
    for log in _logs_in(value):
        if log.needs_a_tag:
            payloads[log.payload_index] = with_new_tag(log.payload)
    return _with_payloads(value, payloads)


def spelled_out(value: Value) -> Value:
    """Gives the same value with the entries that its logs had in the last run, wherever those are known for certain.

    Such a log relies on no seed and no padding, and so means the same in every release. No log keeps its tag.
    """
    payloads = list(value.derivation.payloads)
    logs = list(_logs_in(value))
    copies = Counter(log.payload for log in logs)
    for log in logs:
        steps = log.steps()
        # A random seed tells a log from all others as well as a tag does, unless the log was copied.
        has_a_unique_seed = is_seeded(log.payload) and copies[log.payload] == 1
        if steps is not None and (log.has_its_own_steps or has_a_unique_seed):
            payloads[log.payload_index] = spelled_out_entries(steps)
        else:
            payloads[log.payload_index] = without_tag(log.payload)
    return _with_payloads(value, payloads)


def spelled_out_entries(steps: Sequence[Step]) -> LogPayload:
    """Gives the log of these steps, in which the logs inside each sample are spelled out too."""
    entries = []
    for step in steps:
        sample = _sample_of(step)
        payload = step.payload if sample is None else spelled_out(sample)
        entries.append(step.leaf.stored(payload))
    return tuple(entries)


def was_bent(value: Value, *, is_exact: bool) -> bool:
    """Says whether the last run has read one of the value's logs in another way than it was saved.

    `is_exact` says that the logs were saved with all their entries. Others may always have relied on their padding.
    """
    for log in _logs_in(value):
        steps = log.steps()
        if steps is None or is_seeded(log.payload) or not log.has_its_own_steps:
            # Either the steps or the entries are unknown, so there is nothing to compare.
            continue
        entries = without_tag(log.payload)
        was_padded = len(steps) > len(entries)
        if was_padded and is_exact:
            return True
        if were_misread(entries, steps, is_exact=is_exact):
            return True
    return False


def were_misread(entries: Sequence[Payload], steps: Sequence[Step], *, is_exact: bool) -> bool:
    """Says whether an entry was left over, did not suit its step, or is a sample that was bent."""
    if len(steps) < len(entries):
        return True
    for entry, step in zip(entries, steps):
        # An entry of None asks for a new payload, and so suits any step.
        if entry is not None and not step.leaf.accepts(entry):
            return True
        sample = _sample_of(step)
        if sample is not None and was_bent(sample, is_exact=is_exact):
            return True
    return False


def marks_of_picks(values: Iterable[Value], steps: Sequence[Step]) -> Marks:
    """Gives a mark for each element that the last run has picked from a collection of the user's.

    `values` are the test's parameters and fixtures, and `steps` are those of its own `Draw`. `_base/picks.py` says
    what the marks are for.
    """
    picks = list(_picks_in_steps(steps))
    for value in values:
        picks += _picks_in_value(value)
    return marks_of(picks)


def _picks_in_value(value: Value) -> Iterator[Pick]:
    """Gives what the value's constructors have picked, as those of `OneOf` do, and then what its logs have."""
    constructors = value.engine.system.constructors
    payloads = iter(value.derivation.payloads)
    for label in value.derivation.shape:
        form = constructors[label].form
        payload = next(payloads) if form.leaf else None
        if form.pick:
            yield form.pick(payload)
    for log in _logs_in(value):
        if log.has_its_own_steps:
            yield from _picks_in_steps(log.steps() or ())


def _picks_in_steps(steps: Sequence[Step]) -> Iterator[Pick]:
    """Gives what `choice` and `shuffled` have picked, and the picks inside each sample."""
    for step in steps:
        leaf = step.leaf
        if isinstance(leaf, Chosen):
            yield Pick(step.payload, length=leaf.high + 1, text=leaf.text())
        elif isinstance(leaf, Shuffling) and not is_an_inner_step(step):
            yield Pick(WHOLE, length=len(leaf.picked), text=leaf.text())
        else:
            sample = _sample_of(step)
            if sample is not None:
                yield from _picks_in_value(sample)


def _logs_in(value: Value) -> Iterator[_LogInValue]:
    leaf_of_each_label = value.engine.system.leaves
    payload_index = 0
    for label in value.derivation.shape:
        leaf = leaf_of_each_label[label]
        if leaf is None:
            continue
        if leaf.log:
            yield _LogInValue(payload_index, leaf.log, value.derivation.payloads[payload_index])
        payload_index += 1


def _with_payloads(value: Value, payloads: list[Payload]) -> Value:
    return Value(value.engine, Derivation(value.derivation.shape, payloads))


def _sample_of(step: Step) -> Value | None:
    """Gives the value that a step of `Draw.sample` has taken, and None for any other step."""
    # Of all leaves, only `Sampled` in `samples.py` has this method.
    read = getattr(step.leaf, "read", None)
    if read is None:
        return None
    sample: Value | None = read(step.payload)
    return sample
