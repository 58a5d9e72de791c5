"""Chooses the spectrum for a question, and gives it more frequencies until the work allowed is done."""

import math

from exactent.engines.tails.fourier import MOST_FREQUENCIES, ROW, Spectrum
from exactent.engines.tails.locating import Location, Locator
from exactent.engines.tails.logsum import LogSum
from exactent.engines.tails.questions import Question, TailQuestion, relative_width
from exactent.engines.tails.statistic import Tails
from exactent.engines.tails.steering import band_of
from exactent.progress import report_estimate, report_progress

LESS_EFFORT = "ask for fewer --digits, or less --effort"

# Work is counted in multiplications, and allowed in nominal seconds.
_WORK_PER_SECOND = 8e8
_LEAST_SECONDS = 0.7
_SECONDS_PER_CELL = 0.1
_MOST_SECONDS = 4.0
_USEFUL_WIDTH = 0.005  # relative
_OVERTIME = 6  # an enclosure that is wider than that gets this many times the work
_SETUP_PER_WINDOW = 8e-4  # in seconds, for a spectrum's tilts and first frequencies
_SETUP_PER_ENTRY = 1e-5


class FourierSearch:
    """Keeps one spectrum for each band of thresholds, on each side of the centre."""

    def __init__(self, locator: Locator, effort: float) -> None:
        self._locator = locator
        self._seconds = effort * min(max(_LEAST_SECONDS, _SECONDS_PER_CELL * locator.statistic.k), _MOST_SECONDS)
        self._spectra: dict[tuple[int, bool], Spectrum] = {}

    def seconds_per_band(self) -> float:
        """About how long the first question in a band takes."""
        windows = len(self._locator.statistic.cells)
        return _SETUP_PER_WINDOW * windows + _SETUP_PER_ENTRY * self._locator.entries + self._seconds

    def answer(self, question: Question, location: Location | None = None) -> bool:
        """True if the answer is then narrow enough. The spectrum is that of the question's own location by default."""
        location = location or self._locator.locate(question)
        spectrum = self._spectrum(location)
        while not question.ask(spectrum):
            seconds = self._seconds
            if relative_width(question.tail) > _USEFUL_WIDTH:
                seconds *= _OVERTIME
            growth = seconds * _WORK_PER_SECOND / spectrum.circle.work
            if growth < 1.1 or len(spectrum) == MOST_FREQUENCIES or location.is_past_the_box:
                return False
            report_estimate(self._seconds, LESS_EFFORT)
            report_progress("frequencies", int(100 / growth), 100)
            rows = math.ceil(len(spectrum) * min(growth, 2) / ROW)
            spectrum.extend(min(rows * ROW, MOST_FREQUENCIES))
        return True

    def prepare_centre(self) -> None:
        """Spends the work allowed on the two bands beside the centre."""
        for above in (False, True):
            ladder = self._locator.ladder(above)
            question = TailQuestion(LogSum.of(ladder.threshold(0.5)), above, lambda _: False)
            self.answer(question, Location(ladder, 0.0))

    def tails_from_centre(self, threshold: LogSum) -> Tails:
        """After `prepare_centre`. Their absolute errors are small at any threshold."""
        above = float(threshold) >= self._locator.ladder(above=True).centre
        return self._spectra[0, above].tails(threshold)

    def _spectrum(self, location: Location) -> Spectrum:
        ladder, band = location.ladder, band_of(location.exponent)
        if (band, ladder.above) not in self._spectra:
            spectrum = Spectrum(ladder.box, ladder.plan(band, self._locator.tolerance))
            spectrum.extend(ROW)
            self._spectra[band, ladder.above] = spectrum
        return self._spectra[band, ladder.above]
