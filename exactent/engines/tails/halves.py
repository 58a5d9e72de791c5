"""The outcomes of half of the cells that can be part of a likely outcome (rule PRUNING).

An outcome's key is its total count, shifted left, plus its coded terms. Keys add, and sort by the total first.
"""

import math
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from exactent.arithmetic.interval import Interval, Rational
from exactent.engines.tails.box import CellTables
from exactent.engines.tails.doubles import nearest_double
from exactent.engines.tails.terms import FINE

COST_BITS = 16  # costs are deviances in units of 2^-COST_BITS, rounded down
WEIGHT_BITS = 500  # weights start from 2^WEIGHT_BITS and stay above its inverse, so products of two are normal
ROUNDINGS_PER_CELL = 5  # the table's weight counts as two; then two products and a quotient
_STEP_OVERHEAD = 2000  # what a step costs in Python, in outcomes
_TRIED_IN_FULL = 1.5e6
_SAMPLED_OUTCOMES = 3000
_FEWEST_PARENTS = 20


class OutOfReach(Exception):
    """A list would be too long, or its weights too small for doubles. `shortfall` is its cost / the allowed cost."""

    def __init__(self, shortfall: float = math.inf) -> None:
        self.shortfall = shortfall


class Budget:
    """How many outcomes may be tried, in total and in one step.

    A trial run predicts the cost. After many outcomes it continues with a sample of them, each of which represents
    several. It stops only at `trial_reach` times the allowed number.
    """

    def __init__(self, in_all: float, at_once: float, trial_reach: float | None = None) -> None:
        self._in_all, self._at_once, self._trial_reach = in_all, at_once, trial_reach
        self._tried = self._predicted = self._most_at_once = 0.0

    @property
    def shortfall(self) -> float:
        return max(self._predicted / self._in_all, self._most_at_once / self._at_once)

    def spend(self, outcomes: int, each_stands_for: int = 1) -> None:
        self._tried += outcomes + _STEP_OVERHEAD
        self._predicted += outcomes * each_stands_for + _STEP_OVERHEAD
        self._most_at_once = max(self._most_at_once, outcomes * each_stands_for)
        if self.shortfall > (self._trial_reach or 1):
            raise OutOfReach(math.inf if self._trial_reach else self.shortfall)
        if self._tried > self._in_all:
            raise OutOfReach(self.shortfall)

    def stride(self, parents: int, outcomes: int) -> int:
        """One in this many of the partial outcomes is followed."""
        if self._trial_reach is None or self._tried + outcomes < min(_TRIED_IN_FULL, self._in_all):
            return 1
        return max(min(outcomes // _SAMPLED_OUTCOMES, parents // _FEWEST_PARENTS), 1)


class Choices(NamedTuple):
    """The counts that a cell may take, by ascending cost. One choice fills `copies` cells alike."""

    mean: Rational
    copies: int
    counts: Any
    keys: Any
    costs: Any
    weights: Any
    least_total: int  # this and the next two fields give the costs in order of count
    first_cost: int
    cost_steps: Any


def choices_of(window: CellTables, part: slice, unit: int, shift: int, copies: int = 1) -> Choices:
    """For a `part` of the window. Keys hold the terms in multiples of `unit`, below bit `shift`."""
    totals = np.arange(len(window.counts), dtype=np.int64)[part] * copies
    keys = (totals << shift) + window.codes(unit)[part] * copies
    costs = np.maximum((window.deviances[part] >> (FINE - COST_BITS)).astype(np.int64) - 1, 0) * copies
    logs = (Interval.from_fixed(log * copies, 0, FINE, 2 * FINE) for log in window.log_weights[part])
    weights = np.array([nearest_double(log.exp().lower) for log in logs])
    order = np.argsort(costs, kind="stable")
    counts, by_count = np.array(window.counts[part]), (int(totals[0]), int(costs[0]), np.diff(costs))
    return Choices(window.mean, copies, counts[order], keys[order], costs[order], weights[order], *by_count)


class EqualCells(NamedTuple):
    """Equal cells. They are filled by descending cost, so each multiset of counts is listed once."""

    choices: Choices
    cells: int


class Half:
    """`keys` ascend. `weights` are the outcomes' Poisson probabilities, summed over permutations, times 2^WEIGHT_BITS.

    Where `stands_for` is above 1, the half is only a trial's sample.
    """

    def __init__(
        self,
        blocks: Sequence[EqualCells],
        others: Sequence[EqualCells],
        *,
        draws: int,
        shift: int,
        limit: int,
        budget: Budget,
    ) -> None:
        keys, costs, weights = np.zeros(1, np.int64), np.zeros(1, np.int64), np.full(1, 2.0**WEIGHT_BITS)
        self.stands_for = 1
        self._steps: list[tuple[Choices, Any, Any]] = []
        for choices, placed, rest in _cells_in_turn(blocks):
            if placed == 1:
                picks, runs = np.full(len(keys), len(choices.costs) - 1, np.int32), np.zeros(len(keys), np.int32)
            room = limit - _least_costs([*rest, *others], draws, limit, budget)
            children = np.minimum(np.searchsorted(choices.costs, room.max() - costs, "right"), picks + 1)
            if (stride := budget.stride(len(children), int(children.sum()))) > 1:
                children[np.arange(len(children)) % stride != stride // 2] = 0
                self.stands_for *= stride
            budget.spend(int(children.sum()), self.stands_for)
            parents, new_picks = ranges(children)
            keys, costs = keys[parents] + choices.keys[new_picks], costs[parents] + choices.costs[new_picks]
            kept = costs <= room.take(keys >> shift, mode="clip")
            keys, costs, parents, new_picks = keys[kept], costs[kept], parents[kept], new_picks[kept]
            weights = weights[parents] * choices.weights[new_picks]
            if not len(keys):
                break
            if weights.min() < 2.0**-WEIGHT_BITS:
                raise OutOfReach
            runs, picks = (new_picks == picks[parents]) * runs[parents] + 1, new_picks
            if placed > 1:
                weights = weights * placed / runs  # the number of permutations grows by this factor
            self._steps.append((choices, parents, picks))
        order = np.argsort(keys)
        self.keys, self.weights, self._order = keys[order], weights[order], order.astype(np.int32)

    def outcome(self, position: int) -> Iterator[tuple[Rational, int, int]]:
        """The triples (expected count, count, number of such cells) behind a key."""
        index = self._order[position]
        for choices, parents, picks in reversed(self._steps):
            yield choices.mean, int(choices.counts[picks[index]]), choices.copies
            index = parents[index]


def _cells_in_turn(blocks: Sequence[EqualCells]) -> Iterator[tuple[Choices, int, list[EqualCells]]]:
    """Each cell's choices, its place in its block, and the cells after it."""
    for index, (choices, cells) in enumerate(blocks):
        for placed in range(1, cells + 1):
            yield choices, placed, [EqualCells(choices, cells - placed), *blocks[index + 1 :]]


def ranges(lengths: Any) -> tuple[Any, Any]:
    """The pairs (i, j) with j < lengths[i]."""
    owners = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
    starts = (np.cumsum(lengths) - lengths).astype(np.int32)
    return owners, np.arange(len(owners), dtype=np.int32) - np.repeat(starts, lengths)


def _least_costs(blocks: Sequence[EqualCells], draws: int, limit: int, budget: Budget) -> Any:
    """At index m, a lower bound on the cost of these cells with draws - m counts. The last entry exceeds `limit`."""
    steps = np.concatenate([block.choices.cost_steps for block in blocks])
    repeats = np.concatenate([np.full(len(block.choices.cost_steps), block.cells) for block in blocks])
    spare = draws - sum(block.choices.least_total * block.cells for block in blocks)
    budget.spend(int(repeats.sum()) // 4)
    order = np.argsort(steps)
    first = sum(block.choices.first_cost * block.cells for block in blocks)
    ascending = np.cumsum(np.append(first, np.repeat(steps[order], repeats[order])))[: max(spare + 1, 0)]
    return np.concatenate([np.full(max(spare + 1 - len(ascending), 0), limit + 1), ascending[::-1], [limit + 1]])
