"""The certified distribution function of the plug-in entropy, its upper tail and its quantiles."""

import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from itertools import islice
from typing import Any, NamedTuple, TypeVar

from gmpy2 import mpq

from exactent.arithmetic.certain_digits import has_digits, with_certain_digits
from exactent.arithmetic.certified import Certified, RoundedValue
from exactent.arithmetic.decimals import decimal_exponent
from exactent.arithmetic.interval import Interval, Rational
from exactent.arithmetic.numbers import read_number
from exactent.arithmetic.precision import check_digits
from exactent.distribution.steps import in_steps
from exactent.engines.tails.dispatch import LONG_LISTING, TailSolver
from exactent.engines.tails.fourier_search import LESS_EFFORT
from exactent.engines.tails.logsum import LogSum
from exactent.engines.tails.questions import Enough
from exactent.engines.tails.statistic import Statistic
from exactent.errors import InputError, LimitError, quoted
from exactent.laws.bases import BaseLike, check_base, in_base
from exactent.laws.law import Law, LawLike, as_law, sample_size
from exactent.laws.sizes import SizeLike
from exactent.progress import report_estimate

TAIL_DIGITS = 10
MAX_ARGUMENTS = 100_000
LEAST_EFFORT, MOST_EFFORT = 0.01, 1000
_USUAL_BANDS = 6
_ROUNDED_FROM = 8  # a threshold of this many digits may be an entropy that was rounded
_DOUBLE_ERROR = mpq(1, 10**15)

Argument = TypeVar("Argument", "Threshold", Rational)


def check_effort(effort: object) -> float:
    if (
        isinstance(effort, bool)
        or not isinstance(effort, numbers.Real)
        or not LEAST_EFFORT <= float(effort) <= MOST_EFFORT
    ):
        raise InputError(f"the effort must be a number from {LEAST_EFFORT} to {MOST_EFFORT}, not {quoted(effort)}")
    return float(effort)


class Threshold(NamedTuple):
    """A value of the entropy. One that was typed may be an entropy that was rounded down."""

    value: Rational
    was_typed: bool = True


def _unwrapped(source: Any) -> Any:
    """The number in an array of no dimensions."""
    return source[()] if getattr(source, "ndim", None) == 0 else source


def read_threshold(source: Any) -> Threshold:
    """A float means the decimal that it prints as. A result means its upper bound, so that H <= h holds its value."""
    source = _unwrapped(source)
    if isinstance(source, RoundedValue):
        return Threshold(read_number(source.upper).value, was_typed=False)
    return Threshold(read_number(source).value)


def read_level(source: Any) -> Rational:
    """A result means its lower bound, so that the quantile at P(H <= h) does not pass h."""
    source = _unwrapped(source)
    level = read_number(source.lower if isinstance(source, RoundedValue) else source).value
    if not 0 <= level <= 1:
        raise InputError(f"a quantile's level must lie between 0 and 1, as 0.05 does, not {quoted(source)}")
    return level


class EntropyDistribution:
    """For one law and n. Questions share their work."""

    def __init__(
        self, law: Law, n: int, *, base: BaseLike, digits: int, effort: float, most_listed: float = LONG_LISTING
    ) -> None:
        self.law, self.n, self.base, self.digits = law, n, check_base(base, law), check_digits(digits)
        self.statistic = Statistic.of_entropy(law, n)
        self.solver = TailSolver(self.statistic, digits, check_effort(effort), most_listed)

    def announce(self, questions: int) -> None:
        """Reports how long this many questions take. Near ones share a band of thresholds, and so most of the work."""
        report_estimate(self.solver.seconds_per_band() * min(questions, _USUAL_BANDS), LESS_EFFORT)

    def threshold(self, h: Rational) -> LogSum:
        """The t for which H <= h is T >= t."""
        if self.base == "e":
            return self.statistic.largest - LogSum((), self.n * h)
        return self.statistic.largest - LogSum(((self.n * h, self.law.k if self.base == "k" else int(self.base)),))

    def enclose(self, h: Rational, at_most: bool, enough: Enough) -> Interval:
        """P(H <= h) if `at_most`, else P(H > h)."""
        return self.solver.tail(self.threshold(h), at_most, enough)

    def probability(self, h: Threshold, at_most: bool) -> Certified:
        enclosure = self.enclose(h.value, at_most, lambda tail: has_digits(tail, self.digits))
        notices = list(self.law.notices)
        if h.was_typed:
            notices += self._rounding_notices(h.value, at_most, enclosure)
        return with_certain_digits(enclosure, self.digits, notices)

    def _rounding_notices(self, h: Rational, at_most: bool, enclosure: Interval) -> list[str]:
        """Where h looks like an attainable entropy that was rounded down, and so leaves that entropy out."""
        places = next((x for x in range(60) if (h * 10**x).denominator == 1), None)
        if h <= 0 or places is None or places + decimal_exponent(h) + 1 < _ROUNDED_FROM:
            return []
        if not has_digits(enclosure, min(self.digits, _ROUNDED_FROM)):
            return []
        step = max(mpq(1, 2 * 10**places), h * _DOUBLE_ERROR)
        near, far = (abs(self.enclose(h + x * step, at_most, lambda _: True) - enclosure) for x in (1, 20))
        if not near.lower > (far * mpq(1, 2)).upper:  # not a jump, but many small steps
            return []
        return ["H can take a value just above this threshold, and it counts as above; if you meant it, round up"]

    def quantile(self, level: Rational) -> Certified:
        found = self.solver.quantile(level, lambda bracket: has_digits(self._entropy(bracket), self.digits))
        return with_certain_digits(self._entropy(found), self.digits, self.law.notices)

    def _entropy(self, value: LogSum | Interval) -> Interval:
        largest, bits = self.statistic.largest, self.solver.bits
        gap = largest.enclosure - value if isinstance(value, Interval) else (largest - value).enclose_relative(bits)
        return in_base(gap.not_negative() / self.n, "mean", self.base, self.law)


def answer_each(arguments: Sequence[Argument], answer: Callable[[Argument], Certified]) -> list[Certified]:
    """The two extremes go first: what is built for them serves the rest."""
    ascending = sorted(set(arguments))
    in_turn = ascending[-1:] + ascending[:-1]
    answers = dict(zip(in_turn, in_steps("values", answer, in_turn, LESS_EFFORT, shares_work=True), strict=True))
    return [answers[argument] for argument in arguments]


def _one_or_many(source: Any, read: Callable[[Any], Argument], answer: Callable[[Argument], Certified]) -> Any:
    if isinstance(source, str | bytes | Mapping | Set) or not isinstance(source, Iterable):
        return answer(read(source))
    if (dimensions := getattr(source, "ndim", 1)) != 1:
        if dimensions:
            raise InputError(f"give one number or a sequence of them; this array has {dimensions} dimensions")
        return answer(read(source))
    items = list(islice(source, MAX_ARGUMENTS + 1))
    if len(items) > MAX_ARGUMENTS:
        raise LimitError(f"one call is limited to {MAX_ARGUMENTS:,} thresholds or levels")
    return answer_each(list(map(read, items)), answer)


def _distribution(law: LawLike, n: SizeLike | None, weights: bool, **setting: Any) -> EntropyDistribution:
    law = as_law(law, weights=weights)
    return EntropyDistribution(law, sample_size(law, n), **setting)


def cdf(
    law: LawLike,
    n: SizeLike | None,
    h: Any,
    *,
    base: BaseLike = "e",
    digits: int = TAIL_DIGITS,
    effort: float = 1,
    weights: bool = False,
) -> Any:
    """The certified P(H <= h), for the plug-in entropy H of `n` draws from `law`.

    The bounds are always proved. Where the digits asked for are out of reach, the result has those that are certain,
    and says so in its `notices`.

    Args:
        law: A family such as "linear:6", or counts or probabilities.
        n: The size of the sample. None means the total of a law of counts.
        h: A threshold, which gives a `Certified`, or a sequence of them, which gives a list. It is read exactly, and
            a float means the decimal that it prints as. A result, such as a quantile, means its upper bound.
        base: "e", 2, 10, or "k" for H / ln k.
        digits: The significant digits to aim at. Fewer are quicker.
        effort: Multiplies the work allowed. Where digits are missing, ten times the effort gives about one more.
        weights: Take numbers that are not whole, and do not sum to 1, as weights.

    >>> import exactent
    >>> print(exactent.cdf("1,2,3", 10, 0.7))
    0.1995134602
    >>> [str(p) for p in exactent.cdf("uniform:2", 4, [0, 1], base=2, digits=3)]
    ['0.125', '1.00']
    """
    distribution = _distribution(law, n, weights, base=base, digits=digits, effort=effort)
    return _one_or_many(h, read_threshold, lambda x: distribution.probability(x, at_most=True))


def sf(
    law: LawLike,
    n: SizeLike | None,
    h: Any,
    *,
    base: BaseLike = "e",
    digits: int = TAIL_DIGITS,
    effort: float = 1,
    weights: bool = False,
) -> Any:
    """The certified P(H > h), with the arguments of `cdf`. A small tail has as many digits as a large one.

    >>> import exactent
    >>> print(exactent.sf("1,9", 300, 0.69, digits=5))
    2.0646e-58
    """
    distribution = _distribution(law, n, weights, base=base, digits=digits, effort=effort)
    return _one_or_many(h, read_threshold, lambda x: distribution.probability(x, at_most=False))


def quantile(
    law: LawLike,
    n: SizeLike | None,
    q: Any,
    *,
    base: BaseLike = "e",
    digits: int = TAIL_DIGITS,
    effort: float = 1,
    weights: bool = False,
) -> Any:
    """The least value h that H can take with P(H <= h) >= q, certified. The other arguments are those of `cdf`.

    >>> import exactent
    >>> print(exactent.quantile("1,2,3", 10, 0.05))
    0.6108643021
    """
    distribution = _distribution(law, n, weights, base=base, digits=digits, effort=effort)
    return _one_or_many(q, read_level, distribution.quantile)
