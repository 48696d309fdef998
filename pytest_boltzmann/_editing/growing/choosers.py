"""The swarm and the bandit: two ways to make the many small decisions that go into an example.

Code that has to decide something does not roll the dice itself. It puts a question to a chooser, along with the options
and their weights:

    order = chooser.pick(("order", site), {"rising": 4.0, "falling": 1.0})

So the same code serves two ends. For a new example the chooser is a `Swarm`, which makes each example different from
the others. For a mutation it is a `Bandit`, which learns what gives valid values.
"""

import random
from bisect import bisect
from collections.abc import Callable, Hashable, Mapping
from itertools import accumulate
from typing import Any, Protocol, TypeVar

_Option = TypeVar("_Option", bound=Hashable)
_Answer = TypeVar("_Answer")
Question = tuple[Hashable, ...]
"""Names a decision. Its first item says what is asked, and the others say about what."""
BanditAnswers = Mapping[Question, Any]
"""All that a bandit has answered in one try."""

# A swarm draws one of these numbers of options for each question. With one, all the payloads of an example are drawn
# alike. With many, they mix.
SWARM_SIZES = (1, 1, 2, 3, 6)
# This share of the swarms draws options for each whole question, and so for each site apart. The others go by what is
# asked alone, and use the same options all over the example.
SHARE_OF_SWARMS_BY_SITE = 0.3
# What works changes as a value grows. So once an option has had more tries than this, its counts are halved.
MEMORY = 150
# Each option starts with this many successes and as many failures, so that its rate never falls to 0. One that seldom
# works may be the only way to some values.
PRIOR = 0.4
# A try that imitates an earlier one repeats each of its answers with this probability.
FIDELITY = 0.9


class Chooser(Protocol):
    """What a swarm and a bandit have in common."""

    def pick(self, question: Question, options: Mapping[_Option, float]) -> _Option:
        """Gives one of the options, which come with their weights."""


class Swarm:
    """Makes the decisions of one example, and keeps to a few of the options for each question.

    This is swarm testing (Groce et al., ISSTA 2012). With all options in every example, a large one would always hold
    an awkward payload, and never get past the first check that this trips. Nor would it ever be all ascending, or all
    at its bounds.
    """

    def __init__(self, rng: random.Random) -> None:
        self._rng = rng
        self._size = rng.choice(SWARM_SIZES)
        self._is_by_site = rng.random() < SHARE_OF_SWARMS_BY_SITE
        self._shortlists: dict[Hashable, list[Any]] = {}
        """The options that it keeps to, for each question that it has met. One may be listed more than once."""

    def pick(self, question: Question, options: Mapping[_Option, float]) -> _Option:
        """Gives one of the options on its shortlist. Questions with the same first item must have the same options."""
        key = question if self._is_by_site else question[0]
        shortlist: list[_Option] | None = self._shortlists.get(key)
        if shortlist is None:
            shortlist = self._draw_a_shortlist(options)
            self._shortlists[key] = shortlist
        # This runs for every payload, and is quicker than `Random.choice`.
        return shortlist[int(self._rng.random() * self._size)]

    def _draw_a_shortlist(self, options: Mapping[_Option, float]) -> list[_Option]:
        """Draws options by their weights, as `Random.choices` does. Its checks would cost time in every example."""
        candidates = list(options)
        cumulative_weights = list(accumulate(options.values()))
        total = cumulative_weights[-1]
        last_index = len(candidates) - 1
        shortlist = []
        for _ in range(self._size):
            index = bisect(cumulative_weights, self._rng.random() * total, 0, last_index)
            shortlist.append(candidates[index])
        return shortlist


class _TrackRecord:
    """How one option of one question has fared. The counts are not whole, since they fade, and blame may be shared."""

    __slots__ = ("squared_rate", "successes", "tries")

    def __init__(self) -> None:
        self.successes = 0.0
        self.tries = 0.0
        self.squared_rate = 0.5**2
        """The square of its estimated rate of success. With only the prior to go by, that rate is a half."""


class Bandit:
    """A multi-armed bandit. It picks each option by its weight, and by how often it has led to a valid value.

    Its picks are made in *tries*, and are judged later, when it is known how the try has turned out:

        bandit.mark()                       # a try starts
        where = bandit.pick(("end",), {"first": 1.0, "last": 1.0})
        ...                                 # more picks
        bandit.learn(succeeded=is_valid)    # every pick since the last verdict gets the credit or the blame

    Several tries may go by before a verdict. One that is known to have failed is settled early by `blame_since`.
    """

    def __init__(self, rng: random.Random) -> None:
        self._rng = rng
        self._records: dict[Question, dict[Hashable, _TrackRecord]] = {}
        """For each question, the record of each option."""
        self._unjudged: list[_TrackRecord] = []
        """The record of each pick that awaits its verdict, in order. A mark is an index into this list."""
        self._answers: dict[Question, Any] = {}
        self._imitated: BanditAnswers = {}
        """The answers of an earlier try, which this one mostly repeats. It is empty if this one imitates none."""

    # Making a try.

    def mark(self, imitated: BanditAnswers | None = None) -> int:
        """Starts a new try, and gives a mark for `blame_since`. It may be given the `answers` of a try to imitate."""
        self._answers = {}
        self._imitated = imitated or {}
        return len(self._unjudged)

    @property
    def answers(self) -> BanditAnswers:
        """The answers of the current try. A later try leaves this mapping alone, so it may be kept."""
        return self._answers

    def pick(self, question: Question, options: Mapping[_Option, float], *, enough: float = 1) -> _Option:
        """Gives one of the options, with a chance in proportion to its weight times the square of its rate of success.

        The rate counts squared, since an edit is valid only if all its picks are right. Rates above `enough` count
        alike, so that the easiest option does not crowd out others that work well enough.

        Within one try a question always gets the same answer, so that an edit at several places is the same at each.
        """
        # This runs for every payload of a mutation, so it is kept in one function.
        option: _Option
        if question in self._answers:
            option = self._answers[question]
            return option

        if question in self._imitated and self._rng.random() < FIDELITY and self._imitated[question] in options:
            option = self._imitated[question]
            self._unjudged.append(self._records[question][option])
            self._answers[question] = option
            return option

        records = self._records.setdefault(question, {})
        highest_squared_rate = enough * enough
        weights = []
        for option, weight in options.items():
            record = records.get(option)
            if record is None:
                record = _TrackRecord()
                records[option] = record
            if record.squared_rate < highest_squared_rate:
                weights.append(weight * record.squared_rate)
            else:
                weights.append(weight * highest_squared_rate)

        # Lay the weights end to end, and take the option in which a random point falls. Should rounding carry the
        # point past the end, the loop leaves the last option in the variable.
        point = self._rng.random() * sum(weights)
        for option, weight in zip(options, weights):  # noqa: B007
            point -= weight
            if point < 0:
                break
        self._unjudged.append(records[option])
        self._answers[question] = option
        return option

    def imitate(self, question: Question, invent: Callable[[], _Answer]) -> _Answer:
        """Answers a question that has too many options to list, such as which shape to grow. No record is kept.

        The first time in a try, it mostly gives the answer of the imitated try, if that has one. Otherwise it calls
        `invent`. Only the first answer goes into `answers`.
        """
        may_repeat = question in self._imitated and question not in self._answers
        answer: _Answer
        if may_repeat and self._rng.random() < FIDELITY:
            answer = self._imitated[question]
        else:
            answer = invent()
        self._answers.setdefault(question, answer)
        return answer

    # Judging the picks.

    def learn(self, *, succeeded: bool, weight: float = 1) -> None:
        """Credits or blames every pick that has not been judged. The verdict counts as `weight` tries."""
        for record in self._unjudged:
            if record.tries > MEMORY:
                record.successes /= 2
                record.tries /= 2
            record.tries += weight
            if succeeded:
                record.successes += weight
            rate = (record.successes + PRIOR) / (record.tries + 2 * PRIOR)
            record.squared_rate = rate**2
        self._unjudged.clear()

    def count_picks(self) -> int:
        """Gives the number of picks that have not been judged. It serves as a mark, but starts no new try."""
        return len(self._unjudged)

    def forget_since(self, mark: int) -> None:
        """Drops the picks since the mark, with neither credit nor blame."""
        del self._unjudged[mark:]

    def blame_since(self, mark: int) -> None:
        """Blames the picks since the mark. Those before it still await their verdict."""
        earlier_picks = self._unjudged[:mark]
        self._unjudged = self._unjudged[mark:]
        self.learn(succeeded=False)
        self._unjudged = earlier_picks


def early(count: int, rng: random.Random) -> int:
    """Gives a random index below `count`, mostly an early one: 0 is as likely as 1 to 2 together, or as 3 to 6."""
    return int((count + 1) ** rng.random()) - 1
