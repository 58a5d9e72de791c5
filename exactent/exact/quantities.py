"""An estimator under a law at one n: the enclosures of its moments, of what it estimates, and of its error."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from gmpy2 import mpq

from exactent.arithmetic.certified import Certified
from exactent.arithmetic.interval import Interval, rough_log2
from exactent.arithmetic.precision import bits_for
from exactent.arithmetic.scaled import Scaled, certify_scaled, root_mean_square
from exactent.engines.common.sizes import rough_sizes
from exactent.engines.enumeration import check_enumeration, partition_weights
from exactent.engines.plug_in import QUANTITIES, SHAPE, enclose, is_constant
from exactent.engines.sums.plan import Tolerance
from exactent.engines.sums.sum_moments import enclose_sum
from exactent.errors import InputError, LimitError, require_choice
from exactent.estimators.on_counts import enclose_tally
from exactent.estimators.records import CUSTOM, MAX_CUSTOM_N, PLUG_IN, SUM_NAMES, Estimator
from exactent.estimators.special_formulas import missed
from exactent.exact.law_values import enclose_law_value
from exactent.exact.result import ERRORS
from exactent.laws.bases import in_base
from exactent.laws.law import Law, weights_of
from exactent.laws.tally import Tally

_BIAS_CHANGES_SIGN = ("jackknife", "dirichlet", "grassberger", "grassberger-1988")


@dataclass(frozen=True)
class MomentProblem:
    """Its quantities are those of QUANTITIES and of ERRORS, and the "standard_deviation"."""

    estimator: Estimator
    law: Law
    n: int
    base: str = "e"
    method: str = "auto"

    def __post_init__(self) -> None:
        name, family = self.estimator.name, self.estimator.family
        if not self.estimator.is_sum:
            raise InputError(
                f"{name} is no sum over cells, so it has no exact moments; `exactent estimators` simulates it. "
                f"Exact moments exist for {', '.join(SUM_NAMES)}"
            )
        if family != PLUG_IN and self.method == "hutcheson":
            raise InputError("Hutcheson's sums are those of the plug-in; use method 'auto' or 'enumerate'")
        if family == CUSTOM and self.n > MAX_CUSTOM_N:
            raise LimitError(f"a term of one's own is limited to n = {MAX_CUSTOM_N:,}; the named estimators go further")
        if family != PLUG_IN:
            self.estimator.term(self.n, self.law.k, 53)  # refuses an n at which it is undefined

    def certified(self, names: Sequence[str], digits: int, variance: Certified | None = None) -> list[Certified]:
        """A `variance` that is known saves computing it for the rmse, unless its bounds are too far apart."""

        def attempt(bits: int) -> list[Scaled]:
            known = Scaled.of(variance, bits) if variance is not None and bits == bits_for(digits) else None
            return self.enclose(names, bits, known)

        results = certify_scaled(attempt, digits, [self._may_be_zero(name) for name in names])
        return [replace(x, notices=self.law.notices) for x in results]

    def _may_be_zero(self, name: str) -> bool:
        """Whether it can be 0 with no formula to say so, which no precision would then decide."""
        if self.estimator.family == CUSTOM:
            return name != "law_value"
        return name in SHAPE or (name == "bias" and self.estimator.family in _BIAS_CHANGES_SIGN)

    def enclose(self, names: Sequence[str], bits: int, variance: Scaled | None = None) -> list[Scaled]:
        """Enclosures of relative width about 2^-bits."""
        family, law, n = self.estimator.family, self.law, self.n
        wanted = {*names, *(["bias"] + ["variance"] * (variance is None) if "rmse" in names else [])}
        wanted |= {"variance"} if "standard_deviation" in names else set()
        found = self._by_formula(wanted, bits)
        cancelled = self._bias_bits() if "bias" in wanted - set(found) else 0
        asked = [name for name in QUANTITIES if name in wanted - set(found) or (name == "mean" and cancelled)]
        if family == PLUG_IN and asked:
            moments = enclose(law, n, asked, bits + cancelled, method=self.method)
            found |= {name: Scaled(value) for name, value in zip(asked, moments, strict=True)}
        elif set(asked) & set(SHAPE):
            raise InputError("the skewness and the kurtosis are computed for the plug-in only")
        elif asked:
            moments = self._moments(bits, cancelled, with_variance="variance" in asked)
            found = {name: Scaled(value) for name, value in zip(QUANTITIES, moments, strict=False)} | found
        if "law_value" in wanted or cancelled:
            found["law_value"] = Scaled(enclose_law_value(self.estimator, law, bits + cancelled))
        if cancelled:
            found["bias"] = Scaled(found["mean"].interval - found["law_value"].interval)
        if self.estimator.has_unit:
            for name, (value, exponent) in found.items():
                found[name] = Scaled(in_base(value, "mean" if name in ERRORS else name, self.base, law), exponent)
        if "rmse" in names:
            found["rmse"] = root_mean_square(found["bias"], variance or found["variance"])
        if "standard_deviation" in names:
            found["standard_deviation"] = root_mean_square(Scaled(Interval.of(0, bits)), found["variance"])
        return [found[name] for name in names]

    def _by_formula(self, wanted: set[str], bits: int) -> dict[str, Scaled]:
        """Those that are 0, or too small for a difference to give them."""
        family, law, n = self.estimator.family, self.law, self.n
        found: dict[str, Scaled] = {}
        if family == "simpson":
            found["bias"] = Scaled(Interval.of(0, bits))
        elif self.method != "auto" or is_constant(law, n):
            pass
        elif family == "zhang" and "bias" in wanted:
            shortfall, exponent = missed.zhang_shortfall(law, n, bits)
            found["bias"] = Scaled(-shortfall, exponent)
        elif family == "richness" and wanted & {"bias", "variance"}:
            unseen = missed.expected_missed(law, n, bits)
            found["bias"] = Scaled(-unseen.interval, unseen.exponent)
            if (unseen.at(0) * 2**bits).upper < 1:
                found["variance"] = missed.richness_variance(unseen)
        return found

    def _bias_bits(self) -> int:
        """An estimate of the bits that cancel in the bias, which is of order 1/n or 1/n^2."""
        order = 2 if self.estimator.family in ("miller-madow", "jackknife") else 1
        return max(order * self.n.bit_length() - self.law.support.bit_length(), 0) + 6

    def _moments(self, bits: int, cancelled: int, *, with_variance: bool) -> list[Interval]:
        """The mean with `cancelled` bits more, and perhaps the variance."""
        law, n = self.law, self.n
        if is_constant(law, n):
            only = Tally(n, law.k, [(0, law.k - 1)] * (law.k > 1) + [(n, 1)])
            return [enclose_tally(self.estimator, only, bits + cancelled), Interval.of(0, bits)]
        if self.method == "enumerate":
            return self._enumerated(bits + cancelled)
        log_mean, log_variance = rough_sizes(law, n)
        mean_bits = math.ceil(bits + cancelled + 2 - log_mean + math.log2(n))
        deviation = math.ceil(math.log2(n) - log_variance / 2 + self._flatness())
        spread = (bits + 2 + 2 * deviation, bits + 3 + deviation) if with_variance else ()
        return enclose_sum(self.estimator, law, n, Tolerance(mean_bits, *spread))

    def _flatness(self) -> float:
        """An estimate of log2 of how many times less than the plug-in this estimator varies."""
        family, parameter, (cells, total) = self.estimator.family, self.estimator.parameter, weights_of(self.law)
        if family in ("simpson", "tsallis"):
            return float(max((parameter or 2) - 1, 0)) * min(-rough_log2(mpq(cells[-1][0]) / total), math.log2(self.n))
        if family == "dirichlet":
            return 2 * rough_log2(1 + self.law.k * parameter / self.n)
        if family == "richness":
            return max(float(self.n * mpq(cells[0][0]) / total) - math.log2(self.n), 0.0)
        return 0.0

    def _enumerated(self, bits: int) -> list[Interval]:
        law, n = self.law, self.n
        check_enumeration(law, n, bits)
        bits += 3 * n.bit_length() + 32
        (states, total), term = partition_weights(law, n), self.estimator.term(n, law.k, bits)
        values = {x: term.at(x, bits) for x in {0}.union(*states)}
        outcomes = [
            (Interval.of(mass, bits) / total, sum(map(values.__getitem__, counts), values[0] * (law.k - len(counts))))
            for counts, mass in states.items()
        ]
        mean = sum((p * value for p, value in outcomes), Interval.of(0, bits))
        return [mean, sum((p * (value - mean) ** 2 for p, value in outcomes), Interval.of(0, bits))]


def check_quantities(quantities: str | Sequence[str]) -> tuple[str, ...]:
    """One name or several, without repeats."""
    names = [quantities] if isinstance(quantities, str) else list(quantities)
    if not names:
        raise InputError("no quantity was given")
    return tuple(dict.fromkeys(require_choice("quantity", str(name).replace("-", "_"), QUANTITIES) for name in names))
