"""A marked test's examples, one after another: the pinned ones, then generated ones until there have been enough.

The runner uses it like this:

    with supply:
        example = supply.first()
        while example:
            ...  # Run the test on it.
            example = supply.after(example)

Pinned examples are numbered -1, -2 and so on, and generated ones from 0 up. The code here runs for each example, so
it compares the number with 0 and does not call `Example.is_pinned`.
"""

import pytest

from .._base.own_crashes import is_unexpected, own_crash
from .._editing.repairing.crash_reports import traceback_of
from .context import Context
from .example import Example, Obstacle
from .exploration import Exploration
from .new_examples import FirstExample, NewExample
from .origin import Origin
from .quota import Quota
from .run_clock import RunClock
from .scripts import ScriptUse


class Supply:
    """Makes the new examples of one test, each once the one before has run.

    They cannot be listed in advance. A dropped example must be made up for, a timed run ends by the clock, and
    `explore` chooses each example by what became of the earlier ones. The supply joins the parts that see to this: the
    `Quota` says whether another example is wanted, and the `Exploration` chooses its values under `explore`. Fair
    values are drawn by the example itself, when the test asks for them.

    The next example is made between pytest's phases, where an exception would end the whole session. So `after` does
    not raise what goes wrong. It gives an example with an `Obstacle`, which is raised in that example's setup.
    """

    def __init__(self, context: Context, clock: RunClock) -> None:
        self.exploration = Exploration(context, clock)
        self._context = context
        self._statistics = context.statistics
        self._clock = clock
        self._quota = Quota(context, clock, self.exploration)
        self._script_use = ScriptUse()
        self._last_counted: Example | None = None
        self._following: Example | None = None
        """What `after` gave for `_last_counted`."""

    def __enter__(self) -> None:
        pass

    def __exit__(self, *_: object) -> None:
        self._clock.interruption.stop_listening()
        self.exploration.close()

    def first(self) -> Example:
        """Gives the first example. No marker or type is read until pytest sets it up."""
        return FirstExample(self._context, self._fill_in_the_first)

    def after(self, example: Example, *, has_failed: bool = False) -> Example | None:
        """Counts an example that has run, and gives the next. Gives None when there have been enough.

        A batch and the runner may both ask about one example. It is counted once, and both get the same answer.
        """
        if example is self._last_counted:
            return self._following
        try:
            with self._context.journal.no_blame():
                self._count(example, has_failed)
                self._following = self._next(example)
        except pytest.fail.Exception as failure:
            self._following = NewExample(self._context, 0)
            self._note_a_failed_choice(self._following, failure)
        except (Exception, pytest.skip.Exception) as error:
            reason = own_crash(error, "choosing the next example") if is_unexpected(error) else error
            self._following = self.example_that_raises(reason)
        self._last_counted = example
        return self._following

    def example_that_raises(self, error: BaseException) -> Example:
        """Gives an example that ends the test with an error for which no value is to blame."""
        example = NewExample(self._context, 0)
        example.obstacle = Obstacle(error)
        return example

    def _fill_in_the_first(self, example: NewExample) -> None:
        """Makes the first example ready, in its setup phase, and then starts the clock."""
        context = self._context
        example.number = -1 if context.plan.pinned else 0
        context.journal.begin(example.seed, example.number, self._origin())
        is_timed = context.plan.seconds is not None
        if is_timed:
            # In a timed run the timeout is for each example, and does not run while one is being chosen.
            context.timeout.stop()
        self.exploration.expect_the_parameters()
        if context.global_random:
            # A predicate may use the global generators. Each later example finds them as the one before has left them.
            context.global_random.seed(hash((example.seed, context.checksum)))
        if not example.is_pinned:
            try:
                self._fill_in(example)
            except pytest.fail.Exception as failure:
                self._note_a_failed_choice(example, failure)
        self._clock.start(is_timed=is_timed)
        if is_timed:
            context.timeout.restart()

    def _count(self, example: Example, has_failed: bool) -> None:
        """Tells the quota, the statistics and the exploration what became of an example."""
        is_generated = example.number >= 0
        is_dropped = example.dropped_at is not None and not has_failed
        if is_dropped:
            self._quota.count_drop(example.dropped_at or "")
        else:
            if is_generated:
                self._quota.passes += 1
            self._statistics.note_example(example.generated, example.observed)
            self._script_use.note(example, has_failed=has_failed)
        if is_generated:
            self.exploration.learn_from(example, is_dropped=is_dropped, has_failed=has_failed)

    def _next(self, last: Example) -> Example | None:
        """Gives the example that follows `last`, or None if the test is over."""
        if last.number < 0:
            return self._next_after_a_pinned(last)
        if not self._quota.is_met(last):
            example = NewExample(self._context, last.number + 1)
            if self._fill_in(example):
                return example
        self._refuse_an_empty_pass()
        return None

    def _next_after_a_pinned(self, last: Example) -> Example | None:
        plan = self._context.plan
        pinned_so_far = -last.number
        if pinned_so_far < len(plan.pinned):
            return NewExample(self._context, last.number - 1)
        if plan.examples == 0:
            # Only the pinned examples were asked for. It is enough that one of them was not dropped.
            if not self._statistics.examples:
                self._refuse_an_empty_pass()
            return None
        example = NewExample(self._context, 0)
        if self._fill_in(example):
            return example
        self._refuse_an_empty_pass()
        return None

    def _refuse_an_empty_pass(self) -> None:
        """Raises if the test, which has run its last example, would pass though it has checked next to nothing."""
        self._script_use.refuse_unused()
        self._quota.refuse_too_few_passes()

    def _fill_in(self, example: NewExample) -> bool:
        """Makes a generated example ready to run. Gives False if every possible example has run already."""
        # Growing sizes reach the window halfway through the planned examples.
        example.progress = example.number / max(self._quota.planned // 2, 1)
        self._context.generator_watch.begin_an_example()
        exploration = self.exploration
        is_exploring = exploration.is_on
        if is_exploring and exploration.scheduler is None:
            exploration.start(self._quota.planned)
        # This comes after the start, since the origin says whether kept examples have been read.
        example.origin = self._origin()
        if is_exploring:
            return exploration.offer_values(example)
        return True

    def _origin(self) -> Origin:
        """Gives the options with which another run would come to the example that is being made."""
        plan = self._context.plan
        examples = plan.examples or None
        if plan.seconds is not None:
            # Another run may be slower, so it needs a count that reaches this example.
            examples = max(self._quota.passes + 1, self._quota.planned)
        shared = self._context.origin
        return Origin(shared.explore, shared.mean_size, examples, plan.seconds, self._statistics.has_read_kept)

    def _note_a_failed_choice(self, example: Example, failure: BaseException) -> None:
        """Has the example raise a timeout, or a `pytest.fail` of the user's, that came while its values were chosen."""
        # The traceback is written now, since raising the failure again adds pytest's frames to it.
        example.obstacle = Obstacle(failure, traceback_of(failure))
        example.origin = self._origin()
