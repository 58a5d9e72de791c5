"""Chooses the spectrum for a question, and gives it more frequencies until the allowed work is used up."""

import math

from exactent.arithmetic.certain_digits import with_certain_digits
from exactent.arithmetic.interval import directed_contexts
from exactent.engines.tails.allowance import LESS_EFFORT, MOST_EFFORT, Allowance
from exactent.engines.tails.fourier import MOST_FREQUENCIES, ROW, Spectrum
from exactent.engines.tails.locating import Location, Locator
from exactent.engines.tails.logsum import LogSum
from exactent.engines.tails.questions import QuantileQuestion, Question, TailQuestion, relative_width
from exactent.engines.tails.statistic import Tails
from exactent.engines.tails.steering import band_of, rarity
from exactent.progress import report_estimate, report_progress

_WORK_PER_SECOND = 8e8  # multiplications
_REAL_SECONDS = 1.5  # the measured time of one nominal second, with few cells
_USEFUL_WIDTH = 0.005  # relative
_OVERTIME = 6  # an answer that is not yet useful gets this many times the work
_STALLED = 0.6  # the ratio of the width to the width with a quarter of the frequencies; 1/4 is usual
_NEAR_TOLERANCE = 30
_LEAST_GROWTH = 1.1
_GROWTH_IN_OVERTIME = 1.4
_LOG_HOPELESS = 10.0  # ln of a bound divided by the likely size of its tail; no effort closes a larger gap
_FEW_WINDOWS = 1000
_SETUP_PER_WINDOW = 8e-4  # in seconds, for a spectrum's tilts and first frequencies
_SETUP_PER_ENTRY = 8e-6


class FourierSearch:
    """Keeps one spectrum for each band of thresholds, on each side of the centre."""

    def __init__(self, locator: Locator, allowance: Allowance) -> None:
        self._locator, self._allowance = locator, allowance
        self._spectra: dict[tuple[int, bool], Spectrum] = {}

    def seconds_per_band(self) -> float:
        """About how long the first question in a band takes."""
        windows, seconds = len(self._locator.statistic.cells), self._allowance.fourier_seconds
        if windows > _FEW_WINDOWS:  # the first frequencies are so costly that extra work is usually needed
            seconds *= _OVERTIME / 2
        return _SETUP_PER_WINDOW * windows + _SETUP_PER_ENTRY * self._locator.entries + seconds

    def answer(self, question: Question, location: Location | None = None, most_seconds: float = math.inf) -> bool:
        """Returns True if the answer is then narrow enough. By default the spectrum is for the question's location."""
        location = location or self._locator.locate(question)
        spectrum = self._spectrum(location)
        while not question.ask(spectrum):
            if len(spectrum) == MOST_FREQUENCIES or location.is_past_the_box:
                return False
            seconds, spent = self._allowance.fourier_seconds, spectrum.circle.work / _WORK_PER_SECOND
            is_due = spent * _LEAST_GROWTH > seconds
            if is_due and not self._is_useful(question) and _is_narrowing(spectrum, question, location):
                seconds *= _OVERTIME
            seconds = min(seconds, most_seconds)
            if spent * _LEAST_GROWTH > seconds:
                if self._would_gain(spectrum, question, location):
                    question.effort_may_help = True
                return False
            report_estimate(seconds * _REAL_SECONDS, LESS_EFFORT)
            report_progress("frequencies", int(100 * spent / seconds), 100)
            growth = min(seconds / spent, 2 if seconds <= self._allowance.fourier_seconds else _GROWTH_IN_OVERTIME)
            spectrum.extend(min(math.ceil(len(spectrum) * growth / ROW) * ROW, MOST_FREQUENCIES))
        return True

    def _is_useful(self, question: Question) -> bool:
        if relative_width(question.tail) > _USEFUL_WIDTH:
            return False
        least = self._allowance.least_digits
        if isinstance(question, QuantileQuestion) or not least:
            return True
        return with_certain_digits(question.tail, least + 2).digits >= least

    def _would_gain(self, spectrum: Spectrum, question: Question, location: Location) -> bool:
        """Whether more effort, which allows more frequencies and a smaller tolerance, would narrow the answer."""
        if self._allowance.effort >= MOST_EFFORT:
            return False
        if relative_width(question.tail) < _NEAR_TOLERANCE * self._locator.tolerance:
            return True
        return _is_narrowing(spectrum, question, location)

    def prepare_centre(self) -> None:
        """Spends the work allowed on the two bands beside the centre."""
        for above in (False, True):
            ladder = self._locator.ladder(above)
            question = TailQuestion(LogSum.of(ladder.threshold(0.5)), above, lambda _: False)
            self.answer(question, Location(ladder, 0.0))

    def tails_from_centre(self, threshold: LogSum) -> Tails:
        """The tails, with small absolute errors at any threshold. Call `prepare_centre` first."""
        above = float(threshold) >= self._locator.ladder(above=True).centre
        return self._spectra[0, above].tails(threshold)

    def _spectrum(self, location: Location) -> Spectrum:
        ladder, band = location.ladder, band_of(location.exponent)
        if (band, ladder.above) not in self._spectra:
            spectrum = Spectrum(ladder.box, ladder.plan(band, self._locator.tolerance))
            spectrum.extend(ROW)
            self._spectra[band, ladder.above] = spectrum
        return self._spectra[band, ladder.above]


def _is_narrowing(spectrum: Spectrum, question: Question, location: Location) -> bool:
    """More frequencies gain nothing where much of the mass lies on a single value of T next to the threshold."""
    if len(spectrum) < 4 * ROW:
        return True
    coarser = spectrum.cut_to(len(spectrum) // (4 * ROW) * ROW)
    now, before = (x.tails(question.threshold).side(spectrum.plan.above) for x in (spectrum, coarser))
    if before.upper == 1:
        return True  # nothing is known yet
    if not now.lower and now.upper and now.log().upper > _LOG_HOPELESS - rarity(location.exponent):
        return False
    return bool(now.width() < directed_contexts(53)[0].mul(before.width(), _STALLED))
