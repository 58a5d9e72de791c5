"""The certified distribution function of the plug-in entropy, its upper tail and its quantiles."""

import numbers
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from decimal import Decimal
from fractions import Fraction
from functools import cache
from itertools import islice
from typing import Any, NamedTuple, TypeAlias, TypedDict, TypeVar, Unpack, overload

import numpy as np
from gmpy2 import mpq

from exactent.arithmetic.certain_digits import has_digits, with_certain_digits
from exactent.arithmetic.certified import Certified, RoundedValue
from exactent.arithmetic.decimals import decimal_exponent
from exactent.arithmetic.interval import Interval, Rational
from exactent.arithmetic.numbers import read_number
from exactent.arithmetic.numpy_errors import ignoring_numpy_errors
from exactent.arithmetic.precision import check_digits
from exactent.distribution.nearby import nearby_bits, nearby_levels, true_probability
from exactent.distribution.steps import in_steps
from exactent.engines.tails.allowance import LEAST_EFFORT, LESS_EFFORT, MOST_EFFORT, Allowance
from exactent.engines.tails.dispatch import TailSolver
from exactent.engines.tails.limits import check_reach, check_size
from exactent.engines.tails.logsum import LogSum
from exactent.engines.tails.questions import Enough, QuantileQuestion, TailQuestion
from exactent.engines.tails.statistic import Statistic
from exactent.errors import InputError, LimitError, quoted
from exactent.laws.bases import BaseLike, check_base, in_base
from exactent.laws.law import Law, LawLike, as_law, is_rational, nearby_law, sample_size
from exactent.laws.named import family_size
from exactent.laws.sizes import SizeLike, parse_size
from exactent.progress import report_estimate

TAIL_DIGITS = 10
MAX_ARGUMENTS = 100_000
_USUAL_BANDS = 6
_ROUNDED_FROM = 8  # a threshold of this many digits may be an entropy that was rounded
_DOUBLE_ERROR = mpq(1, 10**15)

Argument = TypeVar("Argument", "Threshold", Rational)


# A string counts as one number, not as a sequence.
OneNumber: TypeAlias = "float | str | Decimal | Fraction | RoundedValue | np.number[Any]"


class TailOptions(TypedDict, total=False):
    base: BaseLike
    digits: int
    effort: float
    weights: bool


def check_effort(effort: object) -> float:
    if (
        isinstance(effort, bool)
        or not isinstance(effort, numbers.Real)
        or not LEAST_EFFORT <= float(effort) <= MOST_EFFORT
    ):
        raise InputError(f"the effort must be a number from {LEAST_EFFORT} to {MOST_EFFORT}, not {quoted(effort)}")
    return float(effort)


class Threshold(NamedTuple):
    """A value of the entropy. If the user typed it, it may be an attainable entropy that was rounded down."""

    value: Rational
    was_typed: bool = True


def _unwrapped(source: Any) -> Any:
    """The number in a zero-dimensional array."""
    return source[()] if getattr(source, "ndim", None) == 0 else source


def read_threshold(source: Any) -> Threshold:
    """A float is read as the decimal it prints as. For a result, take its upper bound, so that H <= h includes it."""
    source = _unwrapped(source)
    if isinstance(source, RoundedValue):
        return Threshold(read_number(source.upper).value, was_typed=False)
    return Threshold(read_number(source).value)


def read_level(source: Any) -> Rational:
    """For a result, take its lower bound, so that the quantile at P(H <= h) does not exceed h."""
    source = _unwrapped(source)
    level = read_number(source.lower if isinstance(source, RoundedValue) else source).value
    if not 0 <= level <= 1:
        raise InputError(f"a quantile's level must lie between 0 and 1 (for example 0.05), not {quoted(source)}")
    return level


class EntropyDistribution:
    """The distribution of the entropy for one law and n. Successive queries reuse each other's work."""

    def __init__(self, law: Law, n: int, *, base: BaseLike, digits: int, allowance: Allowance) -> None:
        self.law, self.n, self.base, self.digits = law, n, check_base(base, law), check_digits(digits)
        check_reach(law, n)
        self._nearby_bits = nearby_bits(self.digits)
        self._statistic = Statistic.of_entropy(nearby_law(law, self._nearby_bits), n)
        self._solver = TailSolver(self._statistic, self.digits, allowance)

    def announce(self, questions: int) -> None:
        """Report the time for this many queries. Nearby ones share a band of thresholds, and so most of the work."""
        report_estimate(self._solver.seconds_per_band() * min(questions, _USUAL_BANDS), LESS_EFFORT)

    def _threshold(self, h: Rational) -> LogSum:
        """The t for which H <= h is T >= t."""
        if self.base == "e":
            return self._statistic.largest - LogSum((), self.n * h)
        return self._statistic.largest - LogSum(((self.n * h, self.law.k if self.base == "k" else int(self.base)),))

    def _under_true_law(self, probability: Interval) -> Interval:
        return probability if is_rational(self.law) else true_probability(probability, self.n, self._nearby_bits)

    def _ask(self, h: Rational, at_most: bool, enough: Enough) -> TailQuestion:
        question = TailQuestion(self._threshold(h), at_most, lambda tail: enough(self._under_true_law(tail)))
        self._solver.answer_tail(question)
        return question

    def enclose(self, h: Rational, at_most: bool, enough: Enough) -> Interval:
        """P(H <= h) if `at_most`, else P(H > h)."""
        return self._under_true_law(self._ask(h, at_most, enough).tail)

    def quick_cdf(self) -> Callable[[Rational], Interval]:
        """P(H <= h) as a function that is quick at any h, and has a small absolute error."""
        everywhere = self._solver.everywhere()

        @cache
        @ignoring_numpy_errors
        def enclose(h: Rational) -> Interval:
            threshold = self._threshold(h)
            return self._under_true_law((self._statistic.at_the_ends(threshold, 64) or everywhere(threshold)).above)

        return enclose

    def probability(self, h: Threshold, at_most: bool) -> Certified:
        question = self._ask(h.value, at_most, lambda tail: has_digits(tail, self.digits))
        enclosure, notices = self._under_true_law(question.tail), list(self.law.notices)
        if h.was_typed:
            notices += self._rounding_notices(h.value, at_most, enclosure)
        return with_certain_digits(enclosure, self.digits, notices, offer_effort=question.effort_may_help)

    def _rounding_notices(self, h: Rational, at_most: bool, enclosure: Interval) -> list[str]:
        """A notice if h looks like an attainable entropy that was rounded down, and which H <= h then excludes."""
        places = next((x for x in range(60) if (h * 10**x).denominator == 1), None)
        if h <= 0 or places is None or places + decimal_exponent(h) + 1 < _ROUNDED_FROM:
            return []
        if not has_digits(enclosure, min(self.digits, _ROUNDED_FROM)):
            return []
        step = max(mpq(1, 2 * 10**places), h * _DOUBLE_ERROR)
        near, far = (abs(self.enclose(h + x * step, at_most, lambda _: True) - enclosure) for x in (1, 20))
        if not near.lower > (far * mpq(1, 2)).upper:  # not a jump, but many small steps
            return []
        return ["H can take a value just above this threshold, which H <= h leaves out; to include it, round h up"]

    def quantile(self, level: Rational) -> Certified:
        levels = [level] if is_rational(self.law) else nearby_levels(level, self.n, self._nearby_bits)
        found, effort_may_help = [], False
        for one in levels:
            question = QuantileQuestion(self._statistic, one, lambda x: has_digits(self._entropy(x), self.digits))
            self._solver.answer_quantile(question)
            found.append(self._entropy(question.bracket if question.value is None else question.value))
            effort_may_help |= question.effort_may_help
        return with_certain_digits(
            found[0].hull(found[-1]), self.digits, self.law.notices, offer_effort=effort_may_help
        )

    def _entropy(self, value: LogSum | Interval) -> Interval:
        largest, bits = self._statistic.largest, self._solver.bits
        gap = largest.enclosure - value if isinstance(value, Interval) else (largest - value).enclose_relative(bits)
        return in_base(gap.not_negative() / self.n, "mean", self.base, self.law)


def answer_each(arguments: Sequence[Argument], answer: Callable[[Argument], Certified]) -> list[Certified]:
    """Answer each argument. The two extremes go first, because the rest can reuse what is built for them."""
    ascending = sorted(set(arguments))
    in_turn = ascending[-1:] + ascending[:-1]
    answers = dict(zip(in_turn, in_steps("values", answer, in_turn, LESS_EFFORT, shares_work=True), strict=True))
    return [answers[argument] for argument in arguments]


def _one_or_many(
    source: Any, read: Callable[[Any], Argument], answer: Callable[[Argument], Certified]
) -> Certified | list[Certified]:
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


def refuse_by_name(law: LawLike, n: SizeLike | None) -> None:
    """Refuse a family that exceeds the limits before building its law, which takes seconds for millions of cells."""
    if isinstance(law, str) and n is not None and (distinct := family_size(law)) is not None and distinct > 1:
        check_size(parse_size(n, k=distinct), distinct, distinct)


def _distribution(
    law: LawLike, n: SizeLike | None, *, weights: bool, base: BaseLike, digits: int, effort: float
) -> EntropyDistribution:
    refuse_by_name(law, n)
    law, allowance = as_law(law, weights=weights), Allowance.at(check_effort(effort))
    return EntropyDistribution(law, sample_size(law, n), base=base, digits=digits, allowance=allowance)


@overload
def cdf(law: LawLike, n: SizeLike | None, h: OneNumber, **options: Unpack[TailOptions]) -> Certified: ...
@overload
def cdf(law: LawLike, n: SizeLike | None, h: Iterable[Any], **options: Unpack[TailOptions]) -> list[Certified]: ...
def cdf(
    law: LawLike,
    n: SizeLike | None,
    h: Any,
    *,
    base: BaseLike = "e",
    digits: int = TAIL_DIGITS,
    effort: float = 1,
    weights: bool = False,
) -> Certified | list[Certified]:
    """The certified P(H <= h), for the plug-in entropy H of `n` draws from `law`.

    The bounds are always proved. If the digits asked for cannot all be certified, the result has those that are
    certain, and says so in its `notices`.

    Args:
        law: A family such as "linear:6", or counts or probabilities.
        n: The size of the sample. If `law` is given as counts, None means their total.
        h: A threshold, which gives a `Certified`, or a sequence of them, which gives a list. It is read exactly, and
            a float means the decimal that it prints as. For a result, such as a quantile, its upper bound is used.
        base: "e", 2, 10, or "k" for H / ln k.
        digits: The number of significant digits to aim for. Fewer are faster.
        effort: A factor on the work allowed, from 0.01 to 1000. A notice says when more effort may give more digits.
        weights: Accept numbers that are not whole and do not sum to 1, and treat them as weights.

    >>> import exactent
    >>> print(exactent.cdf("1,2,3", 10, 0.7))
    0.1995134602
    >>> [str(p) for p in exactent.cdf("uniform:2", 4, [0, 1], base=2, digits=3)]
    ['0.125', '1.00']
    """
    distribution = _distribution(law, n, weights=weights, base=base, digits=digits, effort=effort)
    return _one_or_many(h, read_threshold, lambda x: distribution.probability(x, at_most=True))


@overload
def sf(law: LawLike, n: SizeLike | None, h: OneNumber, **options: Unpack[TailOptions]) -> Certified: ...
@overload
def sf(law: LawLike, n: SizeLike | None, h: Iterable[Any], **options: Unpack[TailOptions]) -> list[Certified]: ...
def sf(
    law: LawLike,
    n: SizeLike | None,
    h: Any,
    *,
    base: BaseLike = "e",
    digits: int = TAIL_DIGITS,
    effort: float = 1,
    weights: bool = False,
) -> Certified | list[Certified]:
    """The certified P(H > h), with the arguments of `cdf`. It stays accurate where 1 - cdf would lose digits.

    >>> import exactent
    >>> print(exactent.sf("1,9", 300, 0.69, digits=5))
    2.0646e-58
    """
    distribution = _distribution(law, n, weights=weights, base=base, digits=digits, effort=effort)
    return _one_or_many(h, read_threshold, lambda x: distribution.probability(x, at_most=False))


@overload
def quantile(law: LawLike, n: SizeLike | None, q: OneNumber, **options: Unpack[TailOptions]) -> Certified: ...
@overload
def quantile(law: LawLike, n: SizeLike | None, q: Iterable[Any], **options: Unpack[TailOptions]) -> list[Certified]: ...
def quantile(
    law: LawLike,
    n: SizeLike | None,
    q: Any,
    *,
    base: BaseLike = "e",
    digits: int = TAIL_DIGITS,
    effort: float = 1,
    weights: bool = False,
) -> Certified | list[Certified]:
    """The certified quantile: the smallest value h that H can take with P(H <= h) >= q.

    The other arguments are those of `cdf`.

    >>> import exactent
    >>> print(exactent.quantile("1,2,3", 10, 0.05))
    0.6108643021
    """
    distribution = _distribution(law, n, weights=weights, base=base, digits=digits, effort=effort)
    return _one_or_many(q, read_level, distribution.quantile)
