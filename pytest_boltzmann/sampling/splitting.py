"""Draw a shape of a given size from the size tables, splitting the size from the top down.

A *part* is a run of symbols whose total size is settled: one symbol, or several that begin and end with one of
varying size. A *state* is a part with its excess, packed into one int.
"""

import math
import random
from bisect import bisect_right
from typing import Any, NamedTuple

import numpy as np

from ..grammar.equations import UNIT, Equations
from ..grammar.rules import SILENT, Grammar
from ..tuning.model import Model
from .series import Series

Ints = tuple[int, ...]
Outcome = tuple[Ints, Ints]
"""Labels to emit, and states to push."""

_SCANNED = 20
"""In a large state, splits that leave less than this to one side are tried one by one; numpy does the rest."""
_STORED_CELLS = 200_000
_MOST_INLINED = 32


class _Layout(NamedTuple):
    """A rule's children, or a run's tail: symbols of fixed size around at most one part that varies."""

    before: Ints
    core: int | None
    after: Ints
    series: int


class _Row(NamedTuple):
    """All that a small state can do. Outcomes are worked out when first drawn."""

    cumulative: list[float]
    outcomes: list[Outcome | None]
    starts: list[int]
    """Where each rule's outcomes begin."""


class Splitter:
    def __init__(self, equations: Equations, model: Model, tables: list[Series]) -> None:
        self._equations = equations
        self._grammar: Grammar = model.grammar
        self._probabilities = model.probabilities
        self._tables = tables
        symbols = len(self._grammar.rules)
        self._stride = symbols + sum(len(rule.children) for rules in self._grammar.rules for rule in rules)
        self._runs: dict[int, Ints] = {}
        self._run_numbers: dict[Ints, int] = {}
        self._layouts: dict[Ints, _Layout] = {}
        stored = math.isqrt(_STORED_CELLS // (1 + len(equations.products)))
        self._first_large = self._stride * max(2 * _SCANNED + 1, min(stored, 256))
        self._rows: dict[int, _Row] = {}
        self._menus: dict[int, tuple[Any, list[tuple[float, Any, int, int, Any]]]] = {}

    def draw(self, symbol: int, excess: int, rng: random.Random) -> list[int]:
        """A shape whose size is `excess` above the symbol's smallest. The table must give that size some mass."""
        stride, first_large, rows, menus = self._stride, self._first_large, self._rows, self._menus
        uniform = rng.random
        shape: list[int] = []
        pending = [excess * stride + symbol]
        while pending:
            state = pending.pop()
            if state < first_large:
                try:
                    cumulative, outcomes, _ = rows[state]
                except KeyError:
                    cumulative, outcomes, _ = rows[state] = self._row(state)
                index = bisect_right(cumulative, uniform())
                labels, states = outcomes[index] or self._outcome(state, index)
                shape += labels
                pending += states
                continue
            excess, part = divmod(state, stride)
            totals, menu = menus.get(part) or self._menu(part)
            mass = uniform() * totals[excess]
            for factor, table, spent, stop, move in menu:
                if spent <= excess < stop:
                    mass -= factor * table[excess - spent]
                    if mass < 0:
                        labels, after, heir, before = move
                        shape += labels
                        pending += after
                        if heir is not None:
                            pending.append(excess * stride + heir)
                        pending += before
                        break
            else:
                # If rounding has left some mass over, the state is simply drawn again.
                pending += self._even_split(part, excess, mass) or (state,)
        return shape

    def _layout(self, symbols: Ints) -> _Layout:
        if symbols not in self._layouts:
            varying = [place for place, symbol in enumerate(symbols) if self._equations.varies[symbol]]
            start, stop = (varying[0], varying[-1] + 1) if varying else (len(symbols), len(symbols))
            run, core = symbols[start:stop], None
            if len(run) > 1:
                core = self._run_numbers.setdefault(run, len(self._grammar.rules) + len(self._run_numbers))
                self._runs[core] = run
            elif run:
                core = run[0]
            self._layouts[symbols] = _Layout(symbols[:start], core, symbols[stop:], self._equations.series_of(run))
        return self._layouts[symbols]

    def _halves(self, part: int) -> tuple[int, _Layout, Series, Series]:
        head, tail = self._runs[part][0], self._layout(self._runs[part][1:])
        return head, tail, self._tables[1 + head], self._tables[tail.series]

    def _split_masses(self, part: int, excess: int, start: int, stop: int) -> tuple[int, Series]:
        """The mass of giving the head each excess from `start` on, where that can be above 0."""
        _, _, left, right = self._halves(part)
        start, stop = max(start, excess - len(right) + 1), min(stop, len(left))
        if start >= stop:
            return start, left[:0]
        return start, left[start:stop] * right[excess - stop + 1 : excess - start + 1][::-1]

    def _split_states(self, part: int, excess: int, share: int) -> list[int]:
        head, tail, _, _ = self._halves(part)
        return [share * self._stride + head, *tail.before, (excess - share) * self._stride + (tail.core or 0)]

    def _row(self, state: int) -> _Row:
        excess, part = divmod(state, self._stride)
        pieces: list[Any] = []
        if part in self._runs:
            pieces.append(self._split_masses(part, excess, 0, excess + 1)[1])
        else:
            rules = zip(self._grammar.rules[part], self._grammar.offsets[part], self._probabilities[part])
            for rule, offset, probability in rules:
                layout, left = self._layout(rule.children), excess - offset
                if left < 0:
                    pieces.append(())
                elif layout.core in self._runs:
                    pieces.append(probability * self._split_masses(layout.core, left, 0, left + 1)[1])
                else:
                    pieces.append(probability * self._tables[layout.series][left : left + 1])
        starts = [0]
        for piece in pieces:
            starts.append(starts[-1] + len(piece))
        cumulative = np.concatenate(pieces).cumsum()
        return _Row((cumulative / cumulative[-1]).tolist(), [None] * len(cumulative), starts)

    def _outcome(self, state: int, index: int) -> Outcome:
        excess, part = divmod(state, self._stride)
        row = self._rows[state]
        position = bisect_right(row.starts, index) - 1
        label, layout = SILENT, _Layout((), part, (), UNIT)
        if part not in self._runs:
            label, _, children = self._grammar.rules[part][position]
            layout = self._layout(children)
            excess -= self._grammar.offsets[part][position]
        if layout.core in self._runs:
            least = max(0, excess - len(self._halves(layout.core)[3]) + 1)
            core = self._split_states(layout.core, excess, least + index - row.starts[position])
        else:
            core = [] if layout.core is None else [excess * self._stride + layout.core]
        outcome = row.outcomes[index] = self._inlined(label, [*layout.before, *core, *layout.after])
        return outcome

    def _inlined(self, label: int, states: list[int]) -> Outcome:
        """Emit at once the leading symbols that leave no choice."""
        labels, pending = [label], states[::-1]
        while pending and len(labels) < _MOST_INLINED and pending[-1] < len(self._grammar.rules):
            rules = zip(self._grammar.rules[pending[-1]], self._grammar.offsets[pending[-1]])
            least = [rule for rule, offset in rules if not offset]
            if len(least) > 1:
                break
            labels.append(least[0].label)
            pending[-1:] = least[0].children[::-1]
        return tuple([label for label in labels if label != SILENT]), tuple(pending)

    def _menu(self, part: int) -> tuple[Any, list[tuple[float, Any, int, int, Any]]]:
        """A large state's moves, likeliest first. Each spends a little excess, and one heir gets the rest."""
        moves: list[tuple[float, Series, int, int, _Layout]] = []
        if part in self._runs:
            totals = self._tables[self._equations.series_of(self._runs[part])]
            head, tail, left, right = self._halves(part)
            for share, mass in enumerate(left[:_SCANNED].tolist()):
                before = (share * self._stride + head, *tail.before)
                moves.append((mass, right, share, SILENT, tail._replace(before=before)))
            for share, mass in enumerate(right[:_SCANNED].tolist()):
                after = (*tail.before, share * self._stride + (tail.core or 0))
                moves.append((mass, left, share, SILENT, _Layout((), head, after, UNIT)))
        else:
            totals = self._tables[1 + part]
            rules = zip(self._grammar.rules[part], self._grammar.offsets[part], self._probabilities[part])
            for rule, offset, probability in rules:
                layout = self._layout(rule.children)
                moves.append((probability, self._tables[layout.series], offset, rule.label, layout))
        middle = len(totals) // 2
        moves.sort(key=lambda move: -move[0] * float(move[1][middle : middle + 6].sum()))
        menu = []
        for factor, table, spent, label, layout in moves:
            if factor:
                labels, before = self._inlined(label, list(layout.before))
                heir = None if layout.core is None else layout.core - spent * self._stride
                menu.append((factor, table.data, spent, spent + len(table), (labels, layout.after[::-1], heir, before)))
        self._menus[part] = totals.data, menu
        return self._menus[part]

    def _even_split(self, part: int, excess: int, mass: float) -> list[int] | None:
        """Go on with the scan of a run's splits, from both ends in growing strides: uneven ones are likeliest."""
        low, high, width = _SCANNED, excess - _SCANNED + 1, 256
        while part in self._runs and low < high:
            spans = [(low, high)] if high - low <= 4 * width else [(low, low + width), (high - width, high)]
            for span in spans:
                start, masses = self._split_masses(part, excess, *span)
                if len(masses):
                    cumulative = masses.cumsum()
                    if mass < cumulative[-1]:
                        share = start + int(cumulative.searchsorted(mass, "right"))
                        return self._split_states(part, excess, share)[::-1]
                    mass -= float(cumulative[-1])
            if len(spans) == 1:
                break
            low, high, width = low + width, high - width, 4 * width
        return None
