"""An estimator's certified value on a sample of counts."""

import html
from dataclasses import dataclass, replace
from typing import Any

from exactent.arithmetic.certified import Certified
from exactent.arithmetic.decimals import decimal_text
from exactent.arithmetic.interval import Interval
from exactent.arithmetic.precision import DEFAULT_DIGITS, certify, check_digits
from exactent.errors import LimitError
from exactent.estimators import nonadditive, nsb
from exactent.estimators.counts import Tally, as_counts, tally_of
from exactent.estimators.definitions import CUSTOM, PLUG_IN, Estimator, EstimatorLike, parse_estimator
from exactent.exact.bases import BaseLike, check_base, in_base
from exactent.laws.law import Law, LawLike

NOT_PROVED = "nsb comes by numerical quadrature: its digits and bounds are estimated, not proved"
_ZERO_FOR_ONE_SEEN = (PLUG_IN, "miller-madow", "jackknife", "zhang", "tsallis", "chao-wang-jost")
_ZERO_FOR_ONE_CELL = ("dirichlet", "nsb")


@dataclass(frozen=True, repr=False, eq=False)
class Unproved(Certified):
    """A value with the fields of a certified one, whose bounds are only estimated."""

    def to_dict(self) -> dict[str, str | bool]:
        return {**super().to_dict(), "correctly_rounded": False, "proved": False}

    def __str__(self) -> str:
        return f"{decimal_text(self.value)} (not proved)"

    def __repr__(self) -> str:
        return f"<Unproved {'; '.join([decimal_text(self.value), *self.notices])}>"

    def _repr_html_(self) -> str:
        return f"<code>{self}</code><br><small>{html.escape('; '.join(self.notices))}</small>"


def enclose_value(estimator: Estimator, counts: Law, bits: int, base: str = "e") -> Interval:
    """An enclosure of relative width about 2^-bits, and exactly 0 where the value is.

    `base` is ignored where the estimator has no unit. For nsb the width is an estimate.
    """
    value = enclose_tally(estimator, tally_of(counts), bits)
    return in_base(value, "mean", base, counts) if estimator.has_unit else value


def enclose_tally(estimator: Estimator, tally: Tally, bits: int) -> Interval:
    """As `enclose_value`, in nats."""
    family, one_seen = estimator.family, tally.cells[-1][0] == tally.n
    if (one_seen and family in _ZERO_FOR_ONE_SEEN) or (tally.k == 1 and family in _ZERO_FOR_ONE_CELL):
        return Interval.of(0, bits)
    if family == "nsb":
        return nsb.nsb(tally, bits)
    bits += 2 * tally.n.bit_length() + tally.k.bit_length() + 16  # terms of size n ln n cancel down to 1/n
    if estimator.is_sum:
        term = estimator.term(tally.n, tally.k, bits)
        return sum((term.at(x, bits) * count for x, count in tally.cells), Interval.of(0, bits))
    if family == "chao-wang-jost":
        return enclose_tally(parse_estimator("zhang"), tally, bits) + nonadditive.chao_wang_jost_unseen(tally, bits)
    if family == "renyi":
        return nonadditive.renyi(tally.seen(), tally.n, estimator.parameter, bits)
    return (nonadditive.chao_shen if family == "chao-shen" else nonadditive.shrinkage)(tally, bits)


def unit_notices(estimator: Estimator, base: str) -> tuple[str, ...]:
    return () if estimator.has_unit or base == "e" else (f"{estimator.name} has no unit, so the base does not apply",)


def entropy(
    counts: LawLike, estimator: EstimatorLike = PLUG_IN, *, digits: int = DEFAULT_DIGITS, base: BaseLike = "e"
) -> Certified:
    """The certified value of an estimator on a sample of counts.

    Args:
        counts: whole numbers, as text, a sequence, an array or a mapping; or ordinal patterns. Zeros are empty
            cells, which count in k.
        estimator: plug-in, miller-madow, jackknife, zhang, grassberger, grassberger-1988, bonachela, dirichlet:A,
            chao-shen, chao-wang-jost, shrinkage or nsb for the Shannon entropy; or renyi:Q, tsallis:Q, simpson or
            richness; or a cell's term, as a sympy expression. The value of nsb is not proved, and says so.
        digits: the significant digits to certify.
        base: "e", 2, 10, or "k" for H / ln k. The last three estimators have no unit, and ignore it.

    >>> import exactent
    >>> print(exactent.entropy([4, 2, 3, 2, 4, 2, 1, 1], "jackknife", digits=10))
    2.231274314
    """
    chosen, law, digits = parse_estimator(estimator), as_counts(counts), check_digits(digits)
    base_name = check_base(base, law if chosen.has_unit else None)
    if not chosen.is_proved and digits > nsb.MAX_DIGITS:
        raise LimitError(f"nsb comes by quadrature, and is limited to {nsb.MAX_DIGITS} digits")
    (value,) = certify(
        lambda bits: [enclose_value(chosen, law, bits, base_name)], digits, may_be_zero=[chosen.family == CUSTOM]
    )
    notices = (*law.notices, *unit_notices(chosen, base_name))
    if chosen.is_proved:
        return replace(value, notices=notices)
    fields: dict[str, Any] = {**vars(value), "correctly_rounded": False, "notices": (*notices, NOT_PROVED)}
    return Unproved(**fields)
