"""The payloads of one example. All its values draw from one pool, so that keys hit and names repeat."""

import itertools
import random
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ..grammar.schema import Constructor
from ..leaves.leaf import Leaf, Payload, Source
from ..leaves.text import Strings
from ..shared.keys import key_of


class Mood(NamedTuple):
    """The chance of each source, for one payload. The rest are ordinary ones."""

    repeat: float
    special: float
    """An awkward payload, or a constant of the code under test."""
    tiny: float


_MOODS = (
    # One awkward payload stops many tests at their first check, so a large value often has none.
    Mood(0, 0, 0),
    Mood(0.15, 0, 0.2),
    Mood(0.3, 0, 1),
    Mood(0.05, 0, 1),
    Mood(0.5, 0.1, 0),
    Mood(0.5, 0.4, 0.1),
    Mood(0.1, 0.02, 0.2),
    Mood(0.2, 0.2, 0.3),
    Mood(0.1, 0.5, 0.3),
    Mood(0.05, 0.9, 0),
)
_MOODS_OF_FEW = (*_MOODS, *[Mood(0.1, 0.8, 0.2)] * 3, Mood(0.7, 0, 0), Mood(0.7, 0.8, 0))
"""With few payloads in an example, the special ones need more examples to get their turns."""
_FEW = 4
_BESIDE_SHARE = 0.25
"""Of the repeats and constants: a neighbour instead, where off-by-one faults lie."""
_JOINED_SHARE = 0.3
"""Of the constants that are text: two in a row, since most are prefixes, suffixes or separators."""
_TURN_SHARE = 0.7
"""Of the special payloads. The others are drawn at random, so that two of them can meet."""
_CONSTANT_SHARE = 0.6
"""Of those that are drawn at random."""
_MENTIONED_SHARE = 0.12
"""Of a field's first payload in an example, in any mood: a constant as it is, since the code behind the comparison
needs many examples too."""
_LENGTH_SHARE = 0.2
"""Of the tiny ints: the length of a collection in the example, as an index or a count would be."""
_TINY_INTS = ((0, 2), (0, 3), (-2, 5), (0, 15), (0, 40))
_LONG_TEXT_SHARE = 0.3
_LONGEST_FROM_A_CONSTANT = 70_000
"""A constant may be a limit on length. This is just past the largest common one, 65,536."""
_MOST_CONSTANTS = 200


class Specials:
    """The special payloads of a test. They take turns, so that none has to wait for luck."""

    def __init__(self, constants: Sequence[object]) -> None:
        """The constants that the test is likeliest to meet come first."""
        self._constants = constants
        self._known: dict[Leaf, list[Payload]] = {}
        self._turns_at: dict[tuple[Leaf, object], Iterator[Payload]] = {}
        self.words: list[Any] = [
            each.decode("latin-1") if type(each) is bytes else each for each in constants if type(each) in (str, bytes)
        ]
        self.lengths = [each for each in constants if type(each) is int and 1 < each < _LONGEST_FROM_A_CONSTANT]

    def constants_for(self, leaf: Leaf) -> list[Payload]:
        if leaf not in self._known:
            mentioned = (payload for each in self._constants if (payload := leaf.payload_of(each)) is not None)
            self._known[leaf] = list(itertools.islice(mentioned, _MOST_CONSTANTS))
        return self._known[leaf]

    def draw(self, leaf: Leaf, site: object, source: Source) -> Payload | None:
        """Each field has turns of its own, or a busy one would use up those of the others."""
        rng, constants = source.rng, self.constants_for(leaf)
        if (turns := self._turns_at.get((leaf, site))) is None:
            turns = self._turns_at[leaf, site] = self._turns(leaf, constants, source)
        if rng.random() < _TURN_SHARE and (payload := next(turns, None)) is not None:
            return payload
        if constants and (not leaf.awkward or rng.random() < _CONSTANT_SHARE):
            payload = early(constants, rng)
            if isinstance(leaf, Strings) and rng.random() < _JOINED_SHARE:
                return payload + rng.choice(("", "", " ", "a")) + early(constants, rng)
            return leaf.beside(payload, rng) if rng.random() < _BESIDE_SHARE and leaf.accepts(payload) else payload
        return rng.choice(leaf.awkward) if leaf.awkward and rng.random() < 0.5 else None

    def _turns(self, leaf: Leaf, constants: list[Payload], source: Source) -> Iterator[Payload]:
        def neighbours() -> Iterator[Payload]:
            for constant in constants:
                if type(constant) is int:
                    yield from (constant + 1, constant - 1)
                elif leaf.accepts(constant):
                    yield from (leaf.beside(constant, source.rng) for _ in range(2))

        lengths = (leaf.of_length(length + nudge, source) for length in self.lengths for nudge in (1, 0))
        met: set[str] = set()
        for payloads in itertools.zip_longest(constants, leaf.awkward, neighbours(), lengths):
            for payload in payloads:
                if payload is not None and repr(payload) not in met and leaf.accepts(payload):
                    met.add(repr(payload))
                    yield payload


def early(ranked: Sequence[Payload], rng: random.Random) -> Payload:
    """Any, but the first ones far more often."""
    return ranked[int((len(ranked) + 1) ** rng.random()) - 1]


class Pool:
    def __init__(self, specials: Specials, rng: random.Random, lengths: list[int], leaves: int) -> None:
        """`lengths` are those of the example's collections, and `leaves` is how many payloads it will take."""
        self._specials, self._rng, self._lengths = specials, rng, lengths
        self._mood = rng.choice(_MOODS_OF_FEW if leaves <= _FEW else _MOODS)
        self._tiny_ints = rng.choice(_TINY_INTS)
        self._ordinary, self._tiny = Source(rng), Source(rng)
        self._ordinary.narrow, self._tiny.narrow = False, True
        self._ordinary.awkward, self._tiny.awkward = min(self._mood.special, 0.1), 0
        self._earlier: dict[object, list[Payload]] = defaultdict(list)
        self._sites: set[object] = set()
        self._taking_turns: set[Payload] = set()
        """A special payload that a long text replaced would have lost its turn."""

    def draw(self, constructor: Constructor, site: object = None) -> Payload:
        leaf = constructor.form.leaf
        assert leaf is not None
        payload = self._candidate(constructor, leaf, site)
        if payload is None or not leaf.accepts(payload):
            payload = leaf.draw(self._ordinary)
        self._earlier[constructor.form.key].append(payload)
        return payload

    def lengthen_a_text(self, constructors: Sequence[Constructor], payloads: list[Payload], length: int) -> None:
        """Text has size 1 however long it is. So in some examples, one text is as long as the example is large."""
        texts = [
            place
            for place, payload in enumerate(payloads)
            if type(payload) is str and payload not in self._taking_turns
        ]
        if length > 1 and texts and self._rng.random() < _LONG_TEXT_SHARE:
            place = self._rng.choice(texts)
            leaf = constructors[place].form.leaf
            if leaf and (text := leaf.of_length(length, self._ordinary)) is not None and leaf.accepts(text):
                payloads[place] = text

    def _candidate(self, constructor: Constructor, leaf: Leaf, site: object) -> Payload | None:
        rng, mood, key = self._rng, self._mood, constructor.form.key
        if site not in self._sites:
            self._sites.add(site)
            if rng.random() < _MENTIONED_SHARE and (constants := self._specials.constants_for(leaf)):
                self._taking_turns.add(payload := early(constants, rng))
                return payload
        if rng.random() < mood.repeat and (earlier := self._earlier[key]):
            payload = earlier[int(rng.random() * len(earlier))]
            if rng.random() >= _BESIDE_SHARE or not leaf.accepts(payload):
                return payload
            return leaf.beside(payload, rng)
        if rng.random() < mood.special and (payload := self._specials.draw(leaf, site, self._ordinary)) is not None:
            self._taking_turns.add(payload)
            return payload
        if rng.random() >= mood.tiny:
            return leaf.varied(self._ordinary)
        if key != _INT:
            return leaf.varied(self._tiny)
        if self._lengths and rng.random() < _LENGTH_SHARE:
            return rng.choice(self._lengths) - rng.choice((0, 0, 1))
        return leaf.simplest() + rng.randint(*self._tiny_ints)


_INT = key_of(int)
