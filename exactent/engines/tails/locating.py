"""Estimates on which side of the centre a question lies, and how far out. No bound depends on these estimates."""

import math
from functools import cached_property
from typing import NamedTuple

from exactent.engines.tails import steering
from exactent.engines.tails.box import Box
from exactent.engines.tails.questions import QuantileQuestion, Question
from exactent.engines.tails.statistic import Statistic
from exactent.engines.tails.steering import Ladder, band_exponent, band_of, rarity

# Boxes have fixed sizes, so that questions can share them. Size i has the radius _FIRST_RADIUS * _GROWTH^i.
_FIRST_RADIUS = 32.0
_GROWTH = 1.5
_WIDEST_RADIUS = 2500.0
_MOST_WORK = 1e7  # a box's entries times the root of its radius, which is about the work of climbing a ladder


class Location(NamedTuple):
    """The ladder toward the smaller of the two tails, and Chernoff's exponent for that tail."""

    ladder: Ladder
    exponent: float

    @property
    def is_past_the_box(self) -> bool:
        return bool(self.exponent >= self.ladder.box.radius)


class Locator:
    """Keeps the boxes and ladders that it builds. What a box leaves out is about `tolerance` of a tail."""

    def __init__(self, statistic: Statistic, tolerance: float) -> None:
        self.statistic, self.tolerance = statistic, tolerance
        self._boxes: dict[int, Box] = {}
        self._ladders: dict[tuple[int, bool], Ladder] = {}

    def locate(self, question: Question) -> Location:
        if isinstance(question, QuantileQuestion):
            exponent = steering.exponent_of(-question.log_tail)
            ladder = self.ladder(question.above, exponent)
            return Location(ladder, min(exponent, float(ladder.box.radius)))
        threshold = float(question.threshold)
        above = threshold >= self.ladder(above=True).centre
        ladder = self.ladder(above)
        while True:  # a box that is too narrow understates the exponent, so ask again in a wider one
            exponent = min(ladder.exponent(threshold), float(ladder.box.radius))
            wider = self.ladder(above, exponent)
            if wider.box.radius <= ladder.box.radius:
                return Location(ladder, exponent)
            ladder = wider

    def ladder(self, above: bool, exponent: float = 0.0) -> Ladder:
        """A ladder whose box contains the band of this exponent, or else has the widest box allowed."""
        radius = rarity(band_exponent(band_of(exponent))) + math.log(2 * self.statistic.k / self.tolerance)
        size = max(math.ceil(math.log(radius / _FIRST_RADIUS, _GROWTH)), 0)
        size = min(size, self._largest_size)
        if size not in self._boxes:
            self._boxes[size] = Box(self.statistic, _FIRST_RADIUS * _GROWTH**size)
        if (size, above) not in self._ladders:
            self._ladders[size, above] = Ladder(self._boxes[size], above)
        return self._ladders[size, above]

    @cached_property
    def entries(self) -> int:
        """The number of entries in the smallest box."""
        return steering.box_size(self.statistic, _FIRST_RADIUS)

    @cached_property
    def _largest_size(self) -> int:
        growth = min(_MOST_WORK / (self.entries * math.sqrt(_FIRST_RADIUS)), _WIDEST_RADIUS / _FIRST_RADIUS)
        return max(int(math.log(growth, _GROWTH)), 1)
