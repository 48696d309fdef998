"""The examples of one test under `explore`. It offers values, and is told what became of them.

An example is one of these:

- the next in the list of all examples, from the smallest on (`smallest_first.py`);
- a shape grown toward the cases that are still unseen (`shapes.py`), with payloads from one pool (`pool.py`);
- where `assume` drops most, an edit of an example that got through (`steering.py`);
- in a run for a given time, an edit of an example that reached a new branch (`guide.py`).
"""

import itertools
import random
from collections.abc import Iterator, Mapping, Sequence

from ..drawing.engine import Engine
from ..drawing.valid import Drawn, built
from ..editing.growing import ROOT
from ..editing.tree import Node, derivation_of, smallest, tree_of
from ..grammar.schema import END, Derivation
from ..values.building import collector_paused
from .echoes import with_an_echo
from .explorer import Explorer
from .fingerprints import fingerprint
from .guide import Guide, weight_of
from .pool import Pool, Specials, early
from .shapes import Shape
from .smallest_first import SmallestFirst
from .steering import Steering

Values = dict[str, Drawn]

_FIRST_LISTED, _LISTING_PERIOD = 5, 7
"""The first examples are the smallest ones in order, and after that every seventh is."""
_MOST_LISTED = 2000
"""The list's memory grows as it goes. Later it is only used to finish off a type with few values."""
_LONGEST_CLIMB = 30
_WINDOW_SHARE = 0.4
"""After the climb. The other examples have any size, the small ones as often as the large."""
_LATE_WINDOW_SHARE = 0.04
"""In a run for a given time. One large example takes as long as dozens of small ones."""
_OWN_SCALE_SHARE = 0.3
"""Of an example's values, those that do not follow the others in size."""
_CONSTANT_SIZE_SHARE = 0.15
_ECHO_SHARE, _LONGEST_ECHOED = 0.3, 1500
_TRIES_FOR_A_NEW_ONE = 6
_MOST_PASSED_OVER = 3000
"""Listed examples in a row that are refused or have been run."""
_MOST_REMEMBERED = 100_000
_SERIES = 10**18
"""A sampler does not know how many values are wanted, so its mixture of sizes never changes."""


class Exploration:
    def __init__(self, rng: random.Random, examples: int = 100, constants: Sequence[object] = ()) -> None:
        self._rng, self._examples = rng, examples
        self._specials = Specials(constants)
        self._pool = Pool(self._specials, rng, [], 1)
        self.explorers: dict[Engine, Explorer] = {}
        self._steering = Steering(rng)
        self.guide = Guide(self._specials, rng)
        self._is_guided = False
        """Whether the last example came from the guide."""
        self._engines: dict[str, Engine] = {}
        self._list: SmallestFirst | None = None
        self._marks: set[int] = set()
        self._offered = self._passed = 0
        self._scale = 0.0
        self._edited: Sequence[Node] | None = None
        self.is_exhausted = False

    def offer(self, engines: Mapping[str, Engine], *, are_all: bool) -> Values | None:
        """The next example, or None if every one has been offered.

        Unless these `are_all` that the example consists of, a repeat of them is no repeat of the example.
        """
        if engines != self._engines:
            self._engines, self._list, self._steering = dict(engines), None, Steering(self._rng)
        self._offered += 1
        self._edited, self._is_guided = None, False
        with collector_paused():
            is_due = self._offered % _LISTING_PERIOD == 0 and not self._steering.is_behind
            is_listed = self._offered <= _FIRST_LISTED or is_due
            values = self._listed() if is_listed and self._offered < _MOST_LISTED else None
            if values is None and self._offered > _FIRST_LISTED:
                values = self._guided()
            if values is None and engines and self._steering.wants_an_edit():
                values = self._edit()
            return values if values is not None else self._new(are_all)

    def draw(self, engine: Engine) -> Drawn:
        """One more value for the example that is running."""
        explorer = self._explorer(engine)
        if self._offered <= 1 and explorer.low == explorer.least:
            return explorer.valid(derivation_of(smallest(engine.system, 0)), self._rng)
        size = explorer.size_at(self._scale, self._rng)
        shape = explorer.shape(size, size, self._rng)
        return explorer.valid(self._with_payloads(explorer, shape, self._scale), self._rng)

    def tell(self, draws: Mapping[str, tuple[Engine, Derivation]], *, passed: bool, is_news: bool = False) -> None:
        """Of the last example: all its values, whether it got past `assume`, and whether it reached a new branch."""
        has_all = bool(self._engines) and all(
            name in draws and draws[name][0] is e for name, e in self._engines.items()
        )
        if is_news and has_all:
            self.guide.keep(dict(zip(self._engines, self._trees(draws))))
        if self.guide:
            length = sum(weight_of(derivation) for _, derivation in draws.values())
            self.guide.note(length, was_edited=self._is_guided, is_news=is_news)
        self._passed += passed
        if self._offered == 1:
            self._is_new([(engine, derivation) for engine, derivation in draws.values()])
        if self._edited is not None:
            self._steering.note_edited(self._edited if passed else None)
        elif not self._is_guided:
            self._steering.note_new(self._scale, passed=passed)
        if not passed:
            return
        for engine, derivation in draws.values():
            if engine in self.explorers:
                self.explorers[engine].shapes.cases.note(derivation.shape)
        if self._steering.is_needed and self._edited is None and has_all:
            self._steering.offer(self._trees(draws))

    def _trees(self, draws: Mapping[str, tuple[Engine, Derivation]]) -> list[Node]:
        return [tree_of(engine.system, draws[name][1]) for name, engine in self._engines.items()]

    @property
    def ending(self) -> str:
        """Says why `offer` has no more examples."""
        is_cut_short = self._list is None or self._list.has_met_the_size_limit
        if is_cut_short or any(each.engine.leaves_values_out or each.low > each.least for each in self._each()):
            return "the types have more values, which their options or their generators leave out"
        return "exhausted: there are no others"

    def skip_the_climb(self) -> None:
        """For one value on its own, which should not always be the smallest."""
        self._offered, self._passed = _MOST_LISTED, self._examples - 1

    def _explorer(self, engine: Engine) -> Explorer:
        if engine not in self.explorers:
            self.explorers[engine] = Explorer(engine)
        return self.explorers[engine]

    def _each(self) -> list[Explorer]:
        return [self._explorer(engine) for engine in self._engines.values()]

    def _is_new(self, values: Sequence[tuple[Engine, Derivation]]) -> bool:
        mark = hash(tuple([fingerprint(engine.system, derivation) for engine, derivation in values]))
        if mark in self._marks:
            return False
        if len(self._marks) >= _MOST_REMEMBERED:
            self._marks.clear()
        self._marks.add(mark)
        return True

    def _if_new(self, drawn: Sequence[Drawn | None]) -> Values | None:
        values = {name: each for name, each in zip(self._engines, drawn) if each}
        pairs = [(self._engines[name], each.derivation) for name, each in values.items()]
        return values if len(values) == len(drawn) and self._is_new(pairs) else None

    def _from_trees(self, trees: Sequence[Node]) -> Values | None:
        explorers = self._each()
        if not all(each.low <= tree.size for each, tree in zip(explorers, trees)):
            return None
        return self._if_new([built(each.engine, derivation_of(tree)) for each, tree in zip(explorers, trees)])

    def _listed(self, most_tries: int = _TRIES_FOR_A_NEW_ONE) -> Values | None:
        explorers = self._each()
        self._list = self._list or SmallestFirst(
            [e.engine.grower for e in explorers], [e.high for e in explorers], self._rng
        )
        self._scale = 0
        for _ in range(most_tries):
            if (trees := self._list.take()) is None:
                break
            if (values := self._from_trees(trees)) is not None:
                return values
        return None

    def _guided(self) -> Values | None:
        """What an earlier run has kept comes first."""
        explorers = self._each()
        while (trees := self.guide.next_stored(dict(zip(self._engines, explorers)))) is not None:
            if all(tree.size <= each.high or each.may_exceed for each, tree in zip(explorers, trees)) and (
                values := self._from_trees(trees)
            ):
                return values
        is_past_the_climb = self._offered > self._examples
        for _ in range(_TRIES_FOR_A_NEW_ONE if is_past_the_climb and self.guide.wants_an_edit() else 0):
            if (values := self._from_trees(self.guide.edited(explorers))) is not None:
                self._is_guided = True
                return values
        return None

    def _edit(self) -> Values | None:
        for _ in range(_TRIES_FOR_A_NEW_ONE):
            trees = self._steering.edited(self._each())
            if (values := self._from_trees(trees)) is not None:
                self._edited = trees
                return values
            self._steering.note_edited(None)
        return None

    def _new(self, are_all: bool) -> Values | None:
        for tries in range(_TRIES_FOR_A_NEW_ONE):
            # Small sizes run out of new values first.
            drawn = self._grown(self._steering.scale(max(self._wanted_scale(), self._rng.random() * bool(tries))))
            if (values := self._if_new(drawn)) is not None:
                return values
        scale = self._scale
        if (values := self._listed(_MOST_PASSED_OVER)) is not None:
            return values
        assert self._list is not None
        self.is_exhausted = are_all and self._list.is_at_its_end and self._list.is_complete
        self._scale = scale
        return None if self.is_exhausted else dict(zip(self._engines, drawn))

    def _wanted_scale(self) -> float:
        is_told_to_grow = any(engine.options.sizes == "growing" for engine in self._engines.values())
        climb = max(self._examples // 2 if is_told_to_grow else min(self._examples // 2, _LONGEST_CLIMB), 1)
        if self._passed < climb:
            return self._passed / climb
        is_late = self._passed >= self._examples
        if (
            is_told_to_grow
            or self._passed == climb
            or self._rng.random() < (_LATE_WINDOW_SHARE if is_late else _WINDOW_SHARE)
        ):
            return 1
        return self._rng.random() ** (2 if is_late else 1)

    def _grown(self, scale: float) -> list[Drawn]:
        rng, explorers = self._rng, self._each()
        self._scale = scale
        shapes = []
        for explorer in explorers:
            own = rng.random() * scale if len(explorers) > 1 and rng.random() < _OWN_SCALE_SHARE else scale
            size = explorer.size_at(own, rng)
            if self._specials.lengths and scale < 1 and rng.random() < _CONSTANT_SIZE_SHARE:
                size = min(
                    max(explorer.least + early(self._specials.lengths, rng) + rng.randint(-1, 1), explorer.low),
                    explorer.high,
                )
            # Where large examples are dropped, the aims must not make every one large.
            shapes.append(explorer.shape(size, size if self._steering.is_needed else explorer.high, rng))
        length = sum(len(shape.labels) for shape in shapes)
        self._pool = Pool(self._specials, rng, [each for shape in shapes for each in shape.lengths], length)
        derivations = [self._with_payloads(explorer, shape, scale) for explorer, shape in zip(explorers, shapes)]
        if 2 < length <= _LONGEST_ECHOED and rng.random() < _ECHO_SHARE:
            echo = with_an_echo(
                [tree_of(each.system, derivation) for each, derivation in zip(explorers, derivations)], rng
            )
            if echo and explorers[echo[0]].allows(echo[1].size) and not explorers[echo[0]].shapes.has_aims:
                derivations[echo[0]] = derivation_of(echo[1])
        return [explorer.valid(derivation, rng) for explorer, derivation in zip(explorers, derivations)]

    def _with_payloads(self, explorer: Explorer, shape: Shape, scale: float) -> Derivation:
        constructors = explorer.system.constructors
        ends = [each for label in shape.labels if label != END and not (each := constructors[label]).fields]
        leaves = [each for each in ends if each.form.leaf]
        sites = shape.sites or itertools.repeat(ROOT)
        payloads = [self._pool.draw(each, site) for each, site in zip(ends, sites) if each.form.leaf]
        self._pool.lengthen_a_text(leaves, payloads, int(explorer.engine.asked_size ** min(scale, 1)))
        return Derivation(shape.labels, payloads)


def explored(engine: Engine, rng: random.Random, *, climbs: bool = True) -> Iterator[Drawn]:
    """The series of a sampler. When a type is exhausted, it starts again."""
    while True:
        exploration = Exploration(rng, _SERIES)
        if not climbs:
            exploration.skip_the_climb()
        while (values := exploration.offer({"": engine}, are_all=True)) is not None:
            exploration.tell({"": (engine, values[""].derivation)}, passed=True)
            yield values[""]
