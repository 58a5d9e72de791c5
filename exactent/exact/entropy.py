"""An estimator's certified value on a sample of counts."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import Any, overload

from exactent.arithmetic.certified import RoundedValue, Unproved
from exactent.arithmetic.decimals import round_decimal
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.precision import BOUND_DIGITS, DEFAULT_DIGITS, bits_for, certify, check_digits
from exactent.errors import InputError, LimitError, quoted
from exactent.estimators.estimator import PLUG_IN, Estimator, EstimatorLike, parse_estimator
from exactent.estimators.on_counts import enclose_tally
from exactent.estimators.record import Index
from exactent.estimators.special_formulas import nsb
from exactent.exact.law_values import enclose_law_value, enclose_renyi
from exactent.exact.pandas_index import check_label_columns
from exactent.exact.samples import ROWS, check_axis, is_table, sample_law, split_table
from exactent.laws.bases import BaseLike, check_base, in_base
from exactent.laws.law import Law, LawLike, as_law
from exactent.laws.sizes import SizeLike
from exactent.laws.tally import Tally, as_counts, tally_of

NOT_PROVED = "nsb is computed by numerical integration: its digits and bounds are estimated, not proved"


def enclose_value(estimator: Estimator, counts: Law, bits: int, base: str = "e") -> Interval:
    """An enclosure of relative width about 2^-bits, and exactly 0 where the value is.

    `base` is ignored where the estimator has no unit. For nsb the width is an estimate.
    """
    value = enclose_tally(estimator, tally_of(counts), bits)
    return in_base(value, "mean", base, counts) if estimator.has_unit else value


def estimator_notices(estimator: Estimator, base: str) -> tuple[str, ...]:
    """The notices about how an estimator and its base were read."""
    if estimator.has_unit or base == "e":
        return estimator.notices
    return (*estimator.notices, f"{estimator.name} has no unit, so the base does not apply")


@overload
def entropy(
    counts: LawLike,
    estimator: EstimatorLike = ...,
    *,
    digits: int | None = ...,
    base: BaseLike = ...,
    weights: bool = ...,
    cells: SizeLike | None = ...,
    axis: None = ...,
) -> RoundedValue: ...


@overload
def entropy(
    counts: Any,
    estimator: EstimatorLike = ...,
    *,
    digits: int | None = ...,
    base: BaseLike = ...,
    weights: bool = ...,
    cells: SizeLike | None = ...,
    axis: int,
) -> list[RoundedValue]: ...


def entropy(
    counts: Any,
    estimator: EstimatorLike = PLUG_IN,
    *,
    digits: int | None = None,
    base: BaseLike = "e",
    weights: bool = False,
    cells: SizeLike | None = None,
    axis: int | None = None,
) -> RoundedValue | list[RoundedValue]:
    """The certified value of an estimator on a sample of counts, or a list of values for a table of samples.

    Args:
        counts: Whole numbers, as text, a sequence, an array or a mapping; or ordinal patterns. Zeros are empty
            cells, which count in k. With `axis`, a 2-D array or a DataFrame.
        estimator: plug-in, miller-madow, jackknife, zhang, grassberger, grassberger-1988, bonachela, dirichlet:A,
            chao-shen, chao-wang-jost, shrinkage or nsb for the Shannon entropy; or renyi:Q, hill:Q, tsallis:Q, simpson
            or richness; or a cell's term, as text in x, n and k or as a sympy expression. The value of nsb is not
            proved: its `proved` is False.
        digits: The number of significant digits: by default 30, or 10 for nsb, which is much slower beyond that.
            By default richness is a whole number.
        base: "e", 2, 10, or "k" for H / ln k. hill:Q, tsallis:Q, simpson and richness have no unit, and ignore it.
        weights: Accept proportions or amounts too. Only plug-in, renyi:Q, hill:Q, tsallis:Q and richness can use them.
        cells: The number of cells k, so that the empty ones need not be listed.
        axis: The axis to sum over, as in SciPy: 0 gives a value for each column, and 1 for each row.

    >>> import exactent
    >>> print(exactent.entropy([4, 2, 3, 2, 4, 2, 1, 1], "jackknife", digits=10))
    2.231274314
    >>> print(*exactent.entropy([[5, 5, 0], [2, 1, 1]], base=2, digits=3, axis=1))
    1.00 1.50
    """
    chosen = parse_estimator(estimator)
    shown_digits, base = value_digits(chosen, digits), check_base(base)

    def value_of(sample: Any) -> RoundedValue:
        law = as_law(read_sample(sample, [chosen], weights=weights), cells=cells)
        value = certified_values(chosen, law, shown_digits, base)[0]
        return replace(value, value=Decimal(law.support)) if is_richness(chosen) and digits is None else value

    if axis is None:
        if is_table(counts) and getattr(counts, "shape", ())[1:] != (1,):  # one column is one sample
            raise InputError("a sample has one dimension; for a table, give axis=1 if each row is a sample, else 0")
        return value_of(counts)
    direction = check_axis(axis)
    if not is_table(counts):
        if axis not in (0, -1):
            raise InputError(f"axis={axis} needs a 2-D array or a DataFrame")
        return value_of(counts)
    doubts = check_label_columns(counts) if direction == ROWS else ()
    values = []
    for name, sample in split_table(counts, direction):
        try:
            value = value_of(sample_law(sample))
        except InputError as error:
            raise type(error)(f"sample {quoted(name)}: {error}") from None
        values.append(replace(value, notices=value.notices + doubts))
    return values


def read_sample(source: LawLike, estimators: Sequence[Estimator], *, weights: bool) -> Law:
    """Whole counts; or any weights, where these are allowed and the estimators need no more."""
    if not weights:
        return as_counts(source)
    law, needing = as_law(source, weights=True), [x.name for x in estimators if x.needs_counts]
    if needing and law.default_n is None:
        raise InputError(
            f"{needing[0]} needs whole counts; only plug-in, renyi, hill, tsallis and richness take weights"
        )
    return law


def value_digits(estimator: Estimator, digits: int | None, default: int = DEFAULT_DIGITS) -> int:
    """The digits that were asked for. By default an estimator that is not proved gets those that doubles give."""
    if digits is None:
        return default if estimator.is_proved else nsb.QUICK_DIGITS
    if check_digits(digits) > nsb.MAX_DIGITS and not estimator.is_proved:
        raise LimitError(
            f"{estimator.name} is computed by numerical integration, and is limited to {nsb.MAX_DIGITS} digits"
        )
    return int(digits)


def is_richness(estimator: Estimator) -> bool:
    """Whether its value is the number of species seen."""
    return estimator.record.index is Index.HILL and estimator.order == 0


def certified_values(
    estimator: Estimator, law: Law, digits: int, base: BaseLike, *, effective: bool = False, tally: Tally | None = None
) -> list[RoundedValue]:
    """The value, and on request the effective number of species, where that is finite.

    `tally` is that of the law, if the caller has it.
    """
    base_name = check_base(base, law if estimator.has_unit else None)
    if tally is None and law.default_n is not None:
        tally = tally_of(law)
    if _has_no_effective_number(estimator, law):
        effective = False

    def enclose(bits: int) -> list[Interval]:
        value = enclose_law_value(estimator, law, bits) if tally is None else enclose_tally(estimator, tally, bits)
        shown = in_base(value, "mean", base_name, law) if estimator.has_unit else value
        return [shown, _effective_species(estimator, law, value, bits)] if effective else [shown]

    notices = (*law.notices, *estimator_notices(estimator, base_name))
    if not estimator.is_proved:
        return [_unproved(value, digits, (*notices, NOT_PROVED)) for value in enclose(bits_for(digits))]
    values = certify(enclose, digits, may_be_zero=[estimator.is_custom] * (2 if effective else 1))
    return [replace(value, notices=notices) for value in values]


def _unproved(estimate: Interval, digits: int, notices: tuple[str, ...]) -> Unproved:
    """The middle of the estimate. No rounding is claimed to be correct, so a near tie is not worth a second run."""
    lower, upper = estimate.rational_ends()
    bounds = round_decimal(lower, digits + BOUND_DIGITS, "down"), round_decimal(upper, digits + BOUND_DIGITS, "up")
    return Unproved(round_decimal((lower + upper) / 2, digits), *bounds, digits, False, notices)


def _effective_species(estimator: Estimator, law: Law, value: Interval, bits: int) -> Interval:
    """The number of equally likely species that have this value, which is in nats."""
    if estimator.record.index is Index.HILL:
        return value
    if estimator.record.index is Index.ENTROPY:
        return value.exp()
    if not estimator.needs_counts:  # it is the Tsallis entropy of the proportions, and too near 1/(Q - 1) to tell
        return enclose_renyi(law, estimator.order, bits).exp()
    return 1 / (1 - value)  # of order 2


def _has_no_effective_number(estimator: Estimator, law: Law) -> bool:
    """Simpson's unbiased index is 1 where no two draws are alike."""
    return estimator.record.index is Index.TSALLIS and estimator.needs_counts and law.support == law.default_n
