"""Splits the n into ranges until each decides a claim. It only chooses the ranges; the enclosures are the proof."""

import time
from abc import ABC, abstractmethod
from collections.abc import Iterator
from enum import Enum
from typing import NamedTuple

from exactent.accuracy.all_n.asymptotic import LEAST_START, LongRange
from exactent.accuracy.all_n.moments import PastTheEngines
from exactent.arithmetic.roots import find_edge
from exactent.formulas.operations import Value, signs_of
from exactent.laws.law import Law
from exactent.progress import report_estimate, report_progress
from exactent.running.grid import point_seconds

LARGEST_START_BITS = 1000  # a long range starts below 2^this

_PIECES = 4  # into which the n from one power of 2 to the next are cut at first
_FINE_FROM_DEPTH = 2  # a piece that was halved this often gets enclosures that tell neighbouring n apart
_FEW_SIZES = 3  # so many n are taken one by one
_SECONDS = 25  # that a proof may take, for a small law
_USUAL_POINTS, _MOST_POINTS = 200, 2000  # certified values that a proof takes, and may take
_CHEAPER = "ask for fewer digits, or take a law with fewer distinct probabilities"


class ClaimOverN(ABC):
    """A statement about one n. It holds where each of its margins is at least 0, and fails where one is negative."""

    law: Law
    bits: int  # that a margin needs, beside those of n

    @abstractmethod
    def holds_at(self, n: int) -> bool | None:
        """True only where that is proved. None where n is out of reach."""

    @abstractmethod
    def margins_over(self, first: int, last: int, *, fine: bool) -> list[Value]:
        """Over a short range. ArithmeticError where that is too wide for them."""

    @abstractmethod
    def margins_from(self, over: LongRange) -> list[Value]:
        """Over a long range. ArithmeticError where that starts too early for them."""


class Tail(NamedTuple):
    """The claim `holds`, or else fails, at every n from `first` to `last`, which is None for no end."""

    holds: bool
    first: int
    last: int | None


class Stop(Enum):
    END = "the claim holds over the whole range"
    FAILURE = "the claim fails at this n"
    OPEN = "time ran out at this n, or it is out of reach"


class Prover:
    """Works on one claim, within one allowance of time."""

    def __init__(self, claim: ClaimOverN, share: float = 1) -> None:
        self._claim = claim
        seconds = point_seconds(claim.law)
        report_estimate(_USUAL_POINTS * seconds, _CHEAPER)
        self._deadline = time.process_time() + share * max(_SECONDS, _MOST_POINTS * seconds)

    def _is_late(self) -> bool:
        return time.process_time() > self._deadline

    def tail(self, last: int | None = None) -> Tail | None:
        """A long range that decides the claim, with a small start. None where there is none."""
        most = LARGEST_START_BITS if last is None else last.bit_length() - 2
        verdicts: dict[int, bool | None] = {}

        def decides(start_bits: int) -> bool:
            over = LongRange(1 << start_bits, last, self._claim.bits + 2 * (last or 1).bit_length() + 64)
            try:
                verdicts[start_bits] = verdict_of(self._claim.margins_from(over))
            except ArithmeticError:
                verdicts[start_bits] = None
            return verdicts[start_bits] is not None

        failing, start_bits = LEAST_START.bit_length() - 2, 16
        while not decides(start_bits):
            if start_bits == most or self._is_late():
                return None
            failing, start_bits = start_bits, min(2 * start_bits, most)
        start_bits, _ = find_edge(start_bits, failing, decides)
        return Tail(bool(verdicts[start_bits]), 1 << start_bits, last)

    def scan(self, start: int, end: int) -> tuple[Stop, int]:
        """Prove the claim from `start` toward `end`, up or down. It holds at every n before the one returned."""
        way = 1 if end >= start else -1
        for piece in _pieces(start, end, way):
            report_progress("doublings of n", *(abs(n.bit_length() - start.bit_length()) for n in (piece[0], end)))
            waiting = [(*piece, 0)]  # each with its near end first, and its depth
            while waiting:
                near, far, depth = waiting.pop()
                if self._is_late():
                    return Stop.OPEN, near
                if near == far:
                    holds = self._claim.holds_at(near)
                    if not holds:
                        return Stop.OPEN if holds is None else Stop.FAILURE, near
                    continue
                try:
                    verdict = self._piece_verdict(near, far, depth)
                except PastTheEngines:
                    return Stop.OPEN, near
                if verdict is None:
                    middle = near + way * (abs(far - near) // 2)
                    waiting += [(middle + way, far, depth + 1), (near, middle, depth + 1)]
                elif not verdict:
                    return Stop.FAILURE, near
        return Stop.END, end + way

    def _piece_verdict(self, near: int, far: int, depth: int) -> bool | None:
        first, last = sorted((near, far))
        if last - first < _FEW_SIZES:
            return None
        try:
            return verdict_of(self._claim.margins_over(first, last, fine=depth >= _FINE_FROM_DEPTH))
        except PastTheEngines:
            raise
        except ArithmeticError:
            return None


def verdict_of(margins: list[Value]) -> bool | None:
    """Whether the claim holds throughout or fails throughout; None where the enclosures tell neither."""
    signs = list(map(signs_of, margins))
    if {-1} in signs:
        return False
    return True if all(-1 not in possible for possible in signs) else None


def _pieces(start: int, end: int, way: int) -> Iterator[tuple[int, int]]:
    """(near end, far end) of each piece on the way. None has n on both sides of a power of 2."""
    n = start
    while (end - n) * way >= 0:
        length = max((1 << n.bit_length() - 1) // _PIECES, 1)
        first = n - n % length
        far = min(first + length - 1, end) if way > 0 else max(first, end)
        yield n, far
        n = far + way
