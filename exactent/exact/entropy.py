"""An estimator's certified value on a sample of counts."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from exactent.arithmetic.certified import RoundedValue, Unproved
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.precision import DEFAULT_DIGITS, certify, check_digits
from exactent.errors import InputError, LimitError
from exactent.estimators.on_counts import enclose_tally
from exactent.estimators.record import Index
from exactent.estimators.records import PLUG_IN, Estimator, EstimatorLike, parse_estimator
from exactent.estimators.special_formulas import nsb
from exactent.exact.law_values import enclose_law_value, enclose_renyi
from exactent.laws.bases import BaseLike, check_base, in_base
from exactent.laws.law import Law, LawLike, as_law
from exactent.laws.sizes import SizeLike
from exactent.laws.tally import as_counts, tally_of

NOT_PROVED = "nsb comes by numerical quadrature: its digits and bounds are estimated, not proved"


def enclose_value(estimator: Estimator, counts: Law, bits: int, base: str = "e") -> Interval:
    """An enclosure of relative width about 2^-bits, and exactly 0 where the value is.

    `base` is ignored where the estimator has no unit. For nsb the width is an estimate.
    """
    value = enclose_tally(estimator, tally_of(counts), bits)
    return in_base(value, "mean", base, counts) if estimator.has_unit else value


def unit_notices(estimator: Estimator, base: str) -> tuple[str, ...]:
    """What there is to say about how an estimator and its base were taken."""
    if estimator.has_unit or base == "e":
        return estimator.notices
    return (*estimator.notices, f"{estimator.name} has no unit, so the base does not apply")


def entropy(
    counts: LawLike,
    estimator: EstimatorLike = PLUG_IN,
    *,
    digits: int = DEFAULT_DIGITS,
    base: BaseLike = "e",
    weights: bool = False,
    cells: SizeLike | None = None,
) -> RoundedValue:
    """The certified value of an estimator on a sample of counts.

    Args:
        counts: whole numbers, as text, a sequence, an array or a mapping; or ordinal patterns. Zeros are empty
            cells, which count in k.
        estimator: plug-in, miller-madow, jackknife, zhang, grassberger, grassberger-1988, bonachela, dirichlet:A,
            chao-shen, chao-wang-jost, shrinkage or nsb for the Shannon entropy; or renyi:Q, hill:Q, tsallis:Q, simpson
            or richness; or a cell's term, as text in x, n and k or as a sympy expression. The value of nsb is not
            proved: its `proved` is False.
        digits: the significant digits to certify.
        base: "e", 2, 10, or "k" for H / ln k. hill:Q, tsallis:Q, simpson and richness have no unit, and ignore it.
        weights: take proportions or amounts too, which serve plug-in, renyi:Q, hill:Q, tsallis:Q and richness.
        cells: the number of cells k, so that the empty ones need not be listed.

    >>> import exactent
    >>> print(exactent.entropy([4, 2, 3, 2, 4, 2, 1, 1], "jackknife", digits=10))
    2.231274314
    """
    chosen = parse_estimator(estimator)
    law = as_law(read_sample(counts, [chosen], weights=weights), cells=cells)
    return certified_values(chosen, law, digits, base)[0]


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


def check_value_digits(estimator: Estimator, digits: int) -> int:
    if check_digits(digits) > nsb.MAX_DIGITS and not estimator.is_proved:
        raise LimitError(f"nsb comes by quadrature, and is limited to {nsb.MAX_DIGITS} digits")
    return int(digits)


def certified_values(
    estimator: Estimator, law: Law, digits: int, base: BaseLike, *, effective: bool = False
) -> list[RoundedValue]:
    """The value, and on request the effective number of species, where that is finite."""
    digits, base_name = check_value_digits(estimator, digits), check_base(base, law if estimator.has_unit else None)
    if _has_no_effective_number(estimator, law):
        effective = False

    def enclose(bits: int) -> list[Interval]:
        if law.default_n is None:
            value = enclose_law_value(estimator, law, bits)
        else:
            value = enclose_tally(estimator, tally_of(law), bits)
        shown = in_base(value, "mean", base_name, law) if estimator.has_unit else value
        return [shown, _effective_species(estimator, law, value, bits)] if effective else [shown]

    values = certify(enclose, digits, may_be_zero=[estimator.is_custom] * (2 if effective else 1))
    notices = (*law.notices, *unit_notices(estimator, base_name))
    if estimator.is_proved:
        return [replace(value, notices=notices) for value in values]
    fields: dict[str, Any] = {"correctly_rounded": False, "notices": (*notices, NOT_PROVED)}
    return [Unproved(**vars(value) | fields) for value in values]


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
