"""One record for each estimator. docs/maintaining.md shows how to add one, and docs/references.md has the sources."""

import math
from collections.abc import Callable, Collection
from typing import Any

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, rough_log2
from exactent.arithmetic.scaled import Scaled
from exactent.estimators.record import Index, Parameter, Record
from exactent.estimators.special_formulas import missed, nonadditive, nsb
from exactent.estimators.terms.setting import Setting
from exactent.laws.law import Law, weights_of
from exactent.laws.tally import Tally

PLUG_IN = "plug-in"
RECORDS: dict[str, Record] = {}


def _add(record: Record) -> None:
    RECORDS[record.name] = record


def _in_doubles(name: str) -> Callable[..., Any]:
    """A function of in_doubles.py, which loads NumPy and so is imported on first use."""

    def estimate(*arguments: Any) -> Any:
        from exactent.estimators.special_formulas import in_doubles

        return getattr(in_doubles, name)(*arguments)

    return estimate


def _plug_in(s: Setting) -> Any:
    return -s.x / s.n * (s.log_x() - s.log(s.n))


_add(Record(PLUG_IN, "maximum likelihood", _plug_in, needs_counts=False, zero_for_one_species=True))


def _miller_madow(s: Setting) -> Any:
    return _plug_in(s) + (s.seen - s.x / s.n) / (2 * s.n)  # the shares x/n add up to the 1 in (seen - 1)/2n


_add(Record("miller-madow", "Miller (1955)", _miller_madow, zero_for_one_species=True, bias_power=2))


def _jackknife(s: Setting) -> Any:
    whole = s.log(s.n) * s.n - s.log(s.n - 1) * (s.n - 1)
    return s.x / s.n * ((s.x - 1) * s.log_x(-1) - s.x * s.log_x() + whole)


_add(Record("jackknife", "Zahl (1977)", _jackknife, zero_for_one_species=True, bias_may_vanish=True, bias_power=2))


def _zhang(s: Setting) -> Any:
    return -s.x / s.n * (s.psi_x() - s.psi(s.n))


def _zhang_bias(law: Law, n: int, bits: int, wanted: Collection[str]) -> dict[str, Scaled]:
    if "bias" not in wanted or not missed.is_sum_quicker(law, n, bits, for_zhang=True):
        return {}
    shortfall, exponent = missed.zhang_shortfall(law, n, bits)
    return {"bias": Scaled(-shortfall, exponent)}


_add(Record("zhang", "Zhang (2012)", _zhang, zero_for_one_species=True, has_convex_bias=True, moments=_zhang_bias))


def _grassberger(s: Setting) -> Any:
    return -s.x / s.n * (s.psi_x() + s.sign * (s.psi_x(1, over=2) - s.psi_x(over=2)) / 2 - s.log(s.n))


_add(Record("grassberger", "Grassberger (2003)", _grassberger, bias_may_vanish=True))


def _grassberger_1988(s: Setting) -> Any:
    reciprocal = s.psi_x(2) - s.psi_x(1)  # 1/(x + 1)
    return -s.x / s.n * (s.psi_x() + s.sign * reciprocal - s.log(s.n))


_add(Record("grassberger-1988", "Grassberger (1988)", _grassberger_1988, bias_may_vanish=True))


def _bonachela(s: Setting) -> Any:
    return -(s.x + 1) / (s.n + 2) * (s.psi_x(2) - s.psi(s.n + 3))


_add(Record("bonachela", "Bonachela, Hinrichsen and Munoz (2008)", _bonachela, uses_empty_cells=True))


def _dirichlet(s: Setting) -> Any:
    total = s.n + s.k * s.parameter
    return -(s.x + s.parameter) / total * (s.psi_x(s.parameter + 1) - s.psi(total + 1))


_add(
    Record(
        "dirichlet",
        "Wolpert and Wolf (1995)",
        _dirichlet,
        parameter=Parameter("A", 10**30),
        uses_empty_cells=True,
        zero_for_one_cell=True,
        bias_may_vanish=True,
        flatness=lambda law, n, prior: 2 * rough_log2(1 + law.k * prior / n),
    )
)


def _tsallis(s: Setting) -> Any:
    return (s.x / s.n - s.share_to(s.parameter)) / (s.parameter - 1)


def _tsallis_flatness(law: Law, n: int, order: Any) -> float:
    cells, total = weights_of(law)
    return float(max(order - 1, 0)) * min(-rough_log2(mpq(cells[-1][0]) / total), math.log2(n))


_add(
    Record(
        "tsallis",
        "Tsallis (1988)",
        _tsallis,
        parameter=Parameter("Q", 100, is_order=True, same_as=((1, PLUG_IN),)),
        index=Index.TSALLIS,
        needs_counts=False,
        zero_for_one_species=True,
        flatness=_tsallis_flatness,
    )
)


def _simpson(s: Setting) -> Any:
    return -s.x * (s.x - s.n) / (s.n * (s.n - 1))


_add(
    Record(
        "simpson",
        "Simpson (1949)",
        _simpson,
        index=Index.TSALLIS,
        order=2,
        least_n=2,
        unbiased=True,
        flatness=lambda law, n, parameter: _tsallis_flatness(law, n, 2),
    )
)


def _richness_moments(law: Law, n: int, bits: int, wanted: Collection[str]) -> dict[str, Scaled]:
    if "bias" not in wanted and "variance" not in wanted:
        return {}
    if not missed.is_sum_quicker(law, n, bits, for_zhang=False):
        return {}
    unseen = missed.expected_missed(law, n, bits)
    found = {"bias": Scaled(-unseen.interval, unseen.exponent)}
    if (unseen.at(0) * 2**bits).upper < 1:
        found["variance"] = missed.richness_variance(unseen)
    return found


def _richness_flatness(law: Law, n: int, parameter: None) -> float:
    cells, total = weights_of(law)
    return max(float(n * mpq(cells[0][0]) / total) - math.log2(n), 0.0)


_add(
    Record(
        "richness",
        "the number of species seen",
        lambda s: s.seen,
        index=Index.HILL,
        order=0,
        needs_counts=False,
        moments=_richness_moments,
        flatness=_richness_flatness,
    )
)

# The estimators that are not sums over cells.

_add(
    Record(
        "chao-shen",
        "Chao and Shen (2003)",
        value=lambda tally, parameter, bits: nonadditive.chao_shen(tally, bits),
        in_doubles=_in_doubles("chao_shen"),
    )
)


def _chao_wang_jost(tally: Tally, parameter: None, bits: int) -> Interval:
    zhang = _zhang(Setting(tally.n, tally.k, None, bits))
    return nonadditive.sum_over_cells(zhang, tally, bits) + nonadditive.chao_wang_jost_unseen(tally, bits)


_add(
    Record(
        "chao-wang-jost",
        "Chao, Wang and Jost (2013)",
        value=_chao_wang_jost,
        allows_for_unseen=True,
        zero_for_one_species=True,
        in_doubles=_in_doubles("chao_wang_jost"),
    )
)
_add(
    Record(
        "shrinkage",
        "Hausser and Strimmer (2009)",
        value=lambda tally, parameter, bits: nonadditive.shrinkage(tally, bits),
        uses_empty_cells=True,
        in_doubles=_in_doubles("shrinkage"),
    )
)
_add(
    Record(
        "renyi",
        "Renyi (1961)",
        value=lambda tally, order, bits: nonadditive.renyi(tally.seen(), tally.n, order, bits),
        parameter=Parameter("Q", 10**6, is_order=True, takes_ends=True, same_as=((1, PLUG_IN),)),
        needs_counts=False,
        in_doubles=_in_doubles("renyi"),
    )
)
_add(
    Record(
        "hill",
        "Hill (1973)",
        value=lambda tally, order, bits: nonadditive.renyi(tally.seen(), tally.n, order, bits).exp(),
        parameter=Parameter("Q", 10**6, is_order=True, takes_ends=True, same_as=((0, "richness"),)),
        index=Index.HILL,
        needs_counts=False,
        in_doubles=_in_doubles("hill"),
    )
)
_add(
    Record(
        "nsb",
        "Nemenman, Shafee and Bialek (2002)",
        value=lambda tally, parameter, bits: nsb.nsb(tally, bits),
        uses_empty_cells=True,
        zero_for_one_cell=True,
        proved=False,
    )
)
