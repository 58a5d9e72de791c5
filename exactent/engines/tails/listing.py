"""The route for few cells: the outcomes of two halves, paired by a binary search (rules PAIRING and DROPPED)."""

import math
from collections.abc import Callable, Iterator
from functools import cache, partial
from itertools import pairwise
from typing import Any

import numpy as np
from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, Rational, directed_contexts
from exactent.engines.tails.box import FINEST_UNIT, Box
from exactent.engines.tails.doubles import UNIT, accumulate_in_place, exactly, sum_by_halves
from exactent.engines.tails.halves import (
    COST_BITS,
    ROUNDINGS_PER_CELL,
    WEIGHT_BITS,
    Budget,
    EqualCells,
    Half,
    OutOfReach,
    choices_of,
    ranges,
)
from exactent.engines.tails.logsum import BITS, LogSum
from exactent.engines.tails.statistic import Statistic, Tails
from exactent.engines.tails.terms import FINE

MOST_SETTLED = 50_000  # pairs very near the threshold; any more stay undecided, and widen both tails
_KEY_BITS = 62
_HELD_SHARE = 0.45  # the fraction of the allowed outcomes that may be tried in one step
_LEEWAY = 1.25  # for a listing that turns out longer than predicted


def log_dropped_factor(statistic: Statistic) -> Interval:
    """ln C, where outcomes of deviance r or more have a probability of at most C exp(-r)."""
    down, up = directed_contexts(BITS)

    def log_gamma(x: float) -> Interval:
        return Interval(down.lngamma(x), up.lngamma(x), BITS)

    n, half_k = statistic.n, statistic.k / 2
    return log_gamma(n + half_k) - log_gamma(half_k) + n - Interval.of(n, BITS).log() * n


class Listing:
    """Every outcome whose deviance is below the box's radius, and a few more."""

    def __init__(self, box: Box, outcomes: float, trial_reach: float = 1.0) -> None:
        """Raises OutOfReach if it needs more than `outcomes`. A shortfall up to `trial_reach` is then measured."""
        self.box = box
        shift = _KEY_BITS - sum(len(window.counts) * window.repeats for window in box.windows).bit_length()
        widest = sum(window.terms.max() * window.repeats for window in box.windows)
        self._unit = max(1 << max(widest.bit_length() + 1 - shift, 0), FINEST_UNIT)
        self.codes = widest // self._unit + box.statistic.k + 1  # every sum of codes is less
        build = partial(Half, draws=box.draws, shift=shift, limit=int(box.radius * 2**COST_BITS))
        splits = _by_size if len(box.windows) == 1 else _by_cells
        # A trial lists a short listing in full, and predicts the cost of a long one.
        trial, halves = Budget(outcomes, outcomes * _HELD_SHARE, trial_reach), []
        for ways, left, right in splits(box, self._unit, shift):
            first = build(left, right, budget=trial)
            if len(first.keys) or first.stands_for > 1:
                halves.append((ways, left, right, first, build(right, left, budget=trial)))
        if trial.shortfall > 1:
            raise OutOfReach(trial.shortfall)
        budget, self._pairings = Budget(_LEEWAY * outcomes, _LEEWAY * outcomes * _HELD_SHARE), []
        for ways, left, right, first, second in halves:
            if first.stands_for > 1:
                first = build(left, right, budget=budget)
            if second.stands_for > 1:
                second = build(right, left, budget=budget)
            if len(first.keys) and len(second.keys):
                self._pairings.append((ways, _Pairing(first, second, box.draws, shift)))
        self._scale = (-box.log_condition).exp() * mpq(1, 4**WEIGHT_BITS)
        self.dropped = (log_dropped_factor(box.statistic) - box.radius).exp()

    def tails(self, threshold: LogSum) -> Tails:
        statistic = self.box.statistic

        @cache
        def is_above(outcome: tuple[tuple[mpq, int, int], ...]) -> bool:
            return statistic.value(outcome).compare(threshold) >= 0

        def settle(outcome: list[tuple[mpq, int, int]]) -> bool:
            same = statistic.cells[0][0] if statistic.is_symmetric else None
            return is_above(tuple(sorted((same or mean, x, repeats) for mean, x, repeats in outcome)))

        below = above = Interval.of(0, BITS)
        band = self.box.band(threshold, self._unit)
        for ways, pairing in self._pairings:
            masses = pairing.masses(*band, settle)
            below, above = below + masses.below * ways, above + masses.above * ways
        roundings = ROUNDINGS_PER_CELL * statistic.k + max((x.roundings for _, x in self._pairings), default=0)
        scale = self._scale * Interval.of(1, BITS).widened(exactly(UNIT) * (roundings + 1))
        deviance = statistic.deviance_below(threshold)
        dropped_are_above = deviance is not None and deviance.upper < self.box.radius
        missing = self.dropped.hull(0)
        below, above = below * scale + (0 if dropped_are_above else missing), above * scale + missing
        return Tails.from_tail(below, above=False) & Tails.from_tail(above, above=True)

    def value_of(self, code: int) -> Rational:
        """About the T of outcomes whose codes have this sum."""
        return self.box.least_sum + mpq(code * self._unit, 1 << FINE)

    def code_of(self, value: Rational) -> int:
        return int((value - self.box.least_sum) * (1 << FINE) // self._unit)

    def rough_tail(self, code: int, above: bool) -> tuple[float, int]:
        """To guide the search: the mass on one side of a sum of codes, and a count that grows by 1 at each pair."""
        parts = [(ways, *pairing.rough_tail(code, above)) for ways, pairing in self._pairings]
        return sum(float(self._scale * ways * exactly(mass)) for ways, mass, _ in parts), sum(x[2] for x in parts)

    def sums_between(self, low: int, high: int) -> tuple[Any, Any]:
        """To guide the search: the sums of codes in [low, high), with their masses."""
        parts = [(self._scale * ways * 2**WEIGHT_BITS, *x.sums_between(low, high)) for ways, x in self._pairings]
        masses = [weights * 2.0**-WEIGHT_BITS * float(scale) for scale, _, weights in parts]
        return np.concatenate([codes for _, codes, _ in parts]), np.concatenate(masses)


class _Pairing:
    """Each outcome of the longer half looks up the mass of its partners in the shorter one."""

    def __init__(self, first: Half, second: Half, draws: int, shift: int) -> None:
        self._short, self._long = sorted((first, second), key=lambda half: len(half.keys))
        self._mask = (1 << shift) - 1
        totals = draws - (self._long.keys >> shift)
        # A key of weight 0 ends the run of each total, so that a search never leaves its run.
        closing = (np.arange(totals[-1], totals[0] + 1, dtype=np.int64) << shift) + self._mask
        places = np.searchsorted(self._short.keys, closing)
        self._keys, self._from_here = (
            np.insert(self._short.keys, places, closing),
            np.insert(self._short.weights, places, 0.0),
        )
        self._before = np.append(0.0, self._from_here[:-1])
        ends = np.append(np.searchsorted(self._keys, totals[-1] << shift), places + np.arange(1, len(places) + 1))
        self._before[ends[:-1]] = 0.0
        for start, stop in pairwise(ends.tolist()):
            accumulate_in_place(self._before[start:stop])
            accumulate_in_place(self._from_here[start:stop][::-1])
        self._run_starts = totals << shift
        # A running sum, a product, the sum over the longer half, and the sum with the settled pairs.
        self.roundings = int(np.diff(ends).max()).bit_length() + 1 + len(totals).bit_length() + 1

    def masses(self, low: int, high: int, settle: Callable[[list[tuple[mpq, int, int]]], bool]) -> Tails:
        """The masses, unscaled and as rounded.

        `settle` decides pairs whose codes sum strictly between `low` and `high`.
        """
        starts = np.searchsorted(self._keys, self._partner_keys(low + 1))
        first_above = self._partner_keys(high)
        near = np.flatnonzero(self._keys[starts] < first_above)
        stops = starts.copy()
        stops[near] = np.searchsorted(self._keys, first_above[near])
        below, above = [self._paired(self._before[starts])], [self._paired(self._from_here[stops])]
        if (stops[near] - starts[near]).sum() > MOST_SETTLED:
            most_below, most_above = self._paired(self._before[stops]), self._paired(self._from_here[starts])
            return Tails(exactly(below[0]).hull(exactly(most_below)), exactly(above[0]).hull(exactly(most_above)))
        for index in near.tolist():
            own, ends = list(self._long.outcome(index)), self._keys[[starts[index], stops[index]]]
            for partner in range(*np.searchsorted(self._short.keys, ends)):
                side = above if settle([*own, *self._short.outcome(partner)]) else below
                side.append(self._long.weights[index] * self._short.weights[partner])
        return Tails(exactly(math.fsum(below)), exactly(math.fsum(above)))

    def rough_tail(self, code: int, above: bool) -> tuple[float, int]:
        starts = np.searchsorted(self._keys, self._partner_keys(code))
        return float(self._long.weights @ (self._from_here if above else self._before)[starts]), int(starts.sum())

    def sums_between(self, low: int, high: int) -> tuple[Any, Any]:
        starts, stops = (np.searchsorted(self._short.keys, self._partner_keys(code)) for code in (low, high))
        owners, places = ranges(stops - starts)
        partners = starts[owners] + places
        codes = (self._long.keys[owners] + self._short.keys[partners]) & self._mask
        return codes, self._long.weights[owners] * self._short.weights[partners]

    def _paired(self, partner_masses: Any) -> float:
        return sum_by_halves(self._long.weights * partner_masses)

    def _partner_keys(self, code: int) -> Any:
        """For each outcome of the longer half, the least key of a partner with which the codes reach `code`."""
        wanted = min(max(code, 0), self._mask) - (self._long.keys & self._mask)
        return self._run_starts + np.maximum(wanted, 0)


def _by_cells(box: Box, unit: int, shift: int) -> Iterator[tuple[int, list[EqualCells], list[EqualCells]]]:
    """Two halves with about equal products of their windows' lengths."""
    halves: tuple[list[EqualCells], list[EqualCells]] = [], []
    sizes, most = [0.0, 0.0], sum((len(window.counts) - 1) * window.repeats for window in box.windows)
    for window in sorted(box.windows, key=lambda window: -len(window.counts)):
        shares = [0, 0]
        for _ in range(window.repeats):
            smaller = sizes.index(min(sizes))
            shares[smaller] += 1
            sizes[smaller] += math.log(len(window.counts) + 1)
        others = most - (len(window.counts) - 1)  # outside this part, they cannot make the total n
        choices = choices_of(window, slice(max(box.draws - others, 0), box.draws + 1), unit, shift)
        for half, share in zip(halves, shares, strict=True):
            if share:
                half.append(EqualCells(choices, share))
    yield 1, *halves


def _by_size(box: Box, unit: int, shift: int) -> Iterator[tuple[int, list[EqualCells], list[EqualCells]]]:
    """For equal cells: split into the counts above the mean and the rest, for each possible number above the mean."""
    window, k = box.windows[0], box.statistic.k
    cut = int(window.mean) + 1 - window.counts.start
    large, small = (choices_of(window, part, unit, shift) for part in (slice(cut, None), slice(cut)))
    for count in range(min(k - 1, box.draws // cut) + 1):
        # Where the mean is below 1, the many empty cells are filled in one step.
        rest = (
            EqualCells(small, k - count)
            if cut > 1
            else EqualCells(choices_of(window, slice(1), unit, shift, k - count), 1)
        )
        yield math.comb(k, count), [EqualCells(large, count)], [rest]
