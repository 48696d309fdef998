"""Two ways to answer a question that has several options, such as "how is a payload for this field drawn?"."""

import random
from collections.abc import Callable, Hashable, Mapping
from typing import Any, Protocol, TypeVar

T = TypeVar("T", bound=Hashable)
A = TypeVar("A")
Question = tuple[Hashable, ...]
"""Its first item says what is asked, and the others say about what."""

# How many options an example draws for one question. With one, all its payloads are of a kind; with many, they mix.
SWARM_SIZES = (1, 1, 2, 3, 6)
# What works changes as a value grows, so an option's record is halved after so many tries.
MEMORY = 150
# Each option starts with this many successes and failures. One that seldom works may be the only way to some values.
PRIOR = 0.4
# A try that has a model keeps each of its answers with this probability.
FIDELITY = 0.9


class Chooser(Protocol):
    def pick(self, question: Question, options: Mapping[T, float]) -> T: ...


class Swarm:
    """Swarm testing (Groce et al., ISSTA 2012): each example makes do with a few of the options.

    With all options in every example, a large one would always hold an awkward payload, and never get past the first
    check that this trips. Nor would it ever be all ascending, or all at its bounds.
    """

    def __init__(self, rng: random.Random) -> None:
        self._rng = rng
        self._size = rng.choice(SWARM_SIZES)
        self._is_for_each_site = rng.random() < 0.3
        self._chosen: dict[Hashable, list[Any]] = {}

    def pick(self, question: Question, options: Mapping[T, float]) -> T:
        key = question if self._is_for_each_site else question[0]
        if (chosen := self._chosen.get(key)) is None:
            chosen = self._chosen[key] = self._rng.choices(list(options), list(options.values()), k=self._size)
        return chosen[int(self._rng.random() * self._size)]  # type: ignore[no-any-return]


class Bandit:
    """A multi-armed bandit, which picks each option by its weight and by how often it has led to a valid value."""

    def __init__(self, rng: random.Random) -> None:
        self._rng = rng
        self._records: dict[Question, dict[Hashable, list[float]]] = {}
        """For each question and option: the successes, the tries, and the square of the rate of success."""
        self._unjudged: list[list[float]] = []
        self._answers: dict[Question, Any] = {}
        self._model: Mapping[Question, Any] = {}
        """The answers of an earlier try, which this one mostly follows."""

    def pick(self, question: Question, options: Mapping[T, float], *, enough: float = 1) -> T:
        """Gives the same answer until the next `mark`, so that an edit at several places is the same at each.

        The rate counts squared, since an edit is valid only if all its picks are right. Rates above `enough` count
        alike, or the easiest option would crowd out others that work well enough.
        """
        if question in self._answers:
            return self._answers[question]  # type: ignore[no-any-return]
        if question in self._model and self._rng.random() < FIDELITY and self._model[question] in options:
            option: T = self._model[question]
            self._unjudged.append(self._records[question][option])
            self._answers[question] = option
            return option
        records, weights, cap = self._records.setdefault(question, {}), [], enough * enough
        for option, weight in options.items():
            if (record := records.get(option)) is None:
                record = records[option] = [0, 0, 0.25]
            weights.append(weight * (record[2] if record[2] < cap else cap))
        mass = self._rng.random() * sum(weights)
        for option, weight in zip(options, weights):  # noqa: B007
            if (mass := mass - weight) < 0:
                break
        self._unjudged.append(records[option])
        self._answers[question] = option
        return option

    def imitate(self, question: Question, invent: Callable[[], A]) -> A:
        """Answers a question that has too many options to list: as the model did, or else with something new."""
        is_known = question in self._model and question not in self._answers and self._rng.random() < FIDELITY
        answer: A = self._model[question] if is_known else invent()
        self._answers.setdefault(question, answer)
        return answer

    @property
    def answers(self) -> Mapping[Question, Any]:
        return self._answers

    def mark(self, model: Mapping[Question, Any] | None = None) -> int:
        """Starts a new try, perhaps with the `answers` of an earlier one as its model. `blame_since` takes the mark."""
        self._answers, self._model = {}, model or {}
        return len(self._unjudged)

    def learn(self, *, succeeded: bool, weight: float = 1) -> None:
        """Credits or blames every option that was picked since the last time."""
        for record in self._unjudged:
            fading = 0.5 if record[1] > MEMORY else 1
            successes, tries = record[0] * fading + succeeded * weight, record[1] * fading + weight
            record[:] = successes, tries, ((successes + PRIOR) / (tries + 2 * PRIOR)) ** 2
        self._unjudged.clear()

    def count_picks(self) -> int:
        return len(self._unjudged)

    def forget_since(self, mark: int) -> None:
        del self._unjudged[mark:]

    def blame_since(self, mark: int) -> None:
        """The picks since the mark have failed already. Those before it are still open."""
        kept, self._unjudged = self._unjudged[:mark], self._unjudged[mark:]
        self.learn(succeeded=False)
        self._unjudged = kept


def early(count: int, rng: random.Random) -> int:
    """Gives an index below `count`. Each doubling of the index is as likely, so the first ones come most often."""
    return int((count + 1) ** rng.random()) - 1
