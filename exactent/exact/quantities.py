"""An estimator under a law at one n: the enclosures of its moments, of what it estimates, and of its error."""

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial

from exactent.arithmetic.certified import Certified
from exactent.arithmetic.interval import Interval, rough_log2
from exactent.arithmetic.precision import bits_for
from exactent.arithmetic.scaled import Scaled, certify_scaled, root_mean_square
from exactent.engines import plug_in
from exactent.engines.common.sizes import rough_sizes, sampled_variance
from exactent.engines.enumeration import enclose_enumerated_sum
from exactent.engines.plug_in import QUANTITIES, SHAPE, is_constant
from exactent.engines.sums.plan import Tolerance, size_bits
from exactent.engines.sums.sum_moments import enclose_sum
from exactent.errors import InputError, LimitError, require_choice
from exactent.estimators.estimator import MAX_CUSTOM_N, SUM_NAMES, Estimator
from exactent.estimators.on_counts import enclose_tally
from exactent.exact.law_values import enclose_law_value
from exactent.laws.bases import in_base
from exactent.laws.law import Law, is_rational, nearby_law, rough_law, sample_factor, weights_of
from exactent.laws.tally import Tally

ERRORS = ("law_value", "bias", "rmse")
_VARIANCE_SPARE_BITS = 6  # an estimator may vary less than the plug-in, for which the closer estimate is made


@dataclass(frozen=True)
class MomentProblem:
    """Its quantities are those of QUANTITIES and of ERRORS, and the "standard_deviation"."""

    estimator: Estimator
    law: Law
    n: int
    base: str = "e"
    method: str = "auto"

    def __post_init__(self) -> None:
        check_has_moments(self.estimator)
        self.estimator.check_size(self.n)
        if self.method == "hutcheson" and not self.estimator.is_plug_in:
            raise InputError("Hutcheson's sums are those of the plug-in; use method 'auto' or 'enumerate'")
        if self.estimator.is_custom and self.n > MAX_CUSTOM_N:
            raise LimitError(f"a term of your own is limited to n = {MAX_CUSTOM_N:,}; the named estimators go further")

    def certified(self, names: Sequence[str], digits: int, variance: Certified | None = None) -> list[Certified]:
        """A `variance` that is known saves computing it again, unless its bounds are too far apart."""
        may_be_zero = [self.may_be_zero(name) for name in names]
        results = certify_scaled(partial(self.enclose, names, variance=variance), digits, may_be_zero)
        return [replace(result, notices=self.law.notices) for result in results]

    def may_be_zero(self, name: str) -> bool:
        """Whether it can be 0 with no formula to say so, which no precision would then decide."""
        if self.estimator.is_custom:
            return name != "law_value"
        return name in SHAPE or (name == "bias" and self.estimator.record.bias_may_vanish)

    def enclose(self, names: Sequence[str], bits: int, variance: Certified | None = None) -> list[Scaled]:
        """Enclosures of relative width about 2^-bits."""
        known = {}
        if variance is not None and bits <= bits_for(variance.digits):
            known["variance"] = Scaled.of(variance, bits)

        # The rmse and the standard deviation come from the others.
        wanted = set(names)
        if "rmse" in names:
            wanted |= {"bias", "variance"}
        if "standard_deviation" in names:
            wanted.add("variance")

        found = self._in_nats(wanted - set(known), bits)
        if self.estimator.has_unit:
            found = {name: Scaled(in_base(x, name, self.base, self.law), power) for name, (x, power) in found.items()}
        found = known | found
        if "rmse" in names:
            found["rmse"] = root_mean_square(found["bias"], found["variance"])
        if "standard_deviation" in names:
            found["standard_deviation"] = root_mean_square(Scaled(Interval.of(0, bits)), found["variance"])
        return [found[name] for name in names]

    def _in_nats(self, wanted: set[str], bits: int) -> dict[str, Scaled]:
        """The moments, the law's value and the bias, as far as they are wanted."""
        special = self._by_special_formula(wanted, bits)
        wanted = wanted - set(special)

        # Without a formula the bias is a difference, so both of its sides need the bits that cancel.
        cancelled = 0
        if "bias" in wanted:
            wanted |= {"mean", "law_value"}
            cancelled = max(self.estimator.record.bias_power * self.n.bit_length() - self.law.support.bit_length(), 0)
            cancelled += 6

        found = {}
        if moments := [name for name in QUANTITIES if name in wanted]:
            found = self._moments(moments, bits, cancelled)
        if "law_value" in wanted:
            found["law_value"] = enclose_law_value(self.estimator, self.law, bits + cancelled)
        if "bias" in wanted:
            found["bias"] = found["mean"] - found["law_value"]
        return {name: Scaled(value) for name, value in found.items()} | special

    def _by_special_formula(self, wanted: Collection[str], bits: int) -> dict[str, Scaled]:
        record, law, n = self.estimator.record, self.law, self.n
        found = {"bias": Scaled(Interval.of(0, bits))} if record.unbiased else {}
        if record.moments is None or self.method != "auto" or is_constant(law, n):
            return found
        if is_rational(law):
            return record.moments(law, n, bits, wanted) | found
        # Rule NEARBY-LAW: these move by less than a sample of 3n / (smallest p) draws does.
        cells, total = weights_of(rough_law(law))
        draws = 3 * n << math.ceil(rough_log2(total) - rough_log2(cells[0][0])) + 1
        near_bits = bits + draws.bit_length() + 8
        near, factor = record.moments(nearby_law(law, near_bits), n, bits, wanted), sample_factor(draws, near_bits)
        return {name: Scaled(value * factor, power) for name, (value, power) in near.items()} | found

    def _moments(self, names: Sequence[str], bits: int, cancelled: int) -> dict[str, Interval]:
        """These of QUANTITIES, and perhaps more. The mean has `cancelled` bits more than the others."""
        law, n = self.law, self.n
        if self.estimator.is_plug_in:
            return dict(zip(names, plug_in.enclose(law, n, names, bits + cancelled, method=self.method), strict=True))
        if set(names) & set(SHAPE):
            raise InputError("the skewness and the kurtosis are computed for the plug-in only")
        if is_constant(law, n):
            empty = [(0, law.k - 1)] if law.k > 1 else []
            only_value = enclose_tally(self.estimator, Tally(n, law.k, [*empty, (n, 1)]), bits + cancelled)
            return {"mean": only_value, "variance": Interval.of(0, bits)}
        tolerance = self._tolerance(bits, cancelled, with_variance="variance" in names)
        if is_rational(law):
            return self._sum_moments(law, tolerance, bits + cancelled)

        # Rule NEARBY-LAW: the sum is at most `largest` in size.
        largest = self.estimator.term(n, law.k, 128).bound(n) * law.k
        near_bits = max(tolerance.mean + size_bits(largest), bits) + n.bit_length() + 8
        found = self._sum_moments(nearby_law(law, near_bits), tolerance, bits + cancelled)
        factor = sample_factor(n, near_bits)
        found["mean"] += (factor - 1) * largest.hull(-largest)
        if "variance" in found:
            found["variance"] *= factor
        return found

    def _sum_moments(self, law: Law, tolerance: Tolerance, bits: int) -> dict[str, Interval]:
        if self.method == "enumerate":
            values = enclose_enumerated_sum(partial(self.estimator.term, self.n, law.k), law, self.n, bits)
        else:
            values = enclose_sum(self.estimator, law, self.n, tolerance)
        return dict(zip(QUANTITIES, values, strict=False))

    def _tolerance(self, bits: int, cancelled: int, *, with_variance: bool) -> Tolerance:
        """The absolute errors that give these relative ones, by estimates of the moments' sizes."""
        law, n, flatness = rough_law(self.law), self.n, self.estimator.record.flatness
        log_mean, log_variance = rough_sizes(law, n)
        mean_bits = math.ceil(bits + cancelled + 2 - log_mean + math.log2(n))
        if not with_variance:
            return Tolerance(mean_bits)
        flatter = flatness(law, n, self.estimator.parameter) if flatness else 0
        log_variance = max(log_variance, sampled_variance(law, n) - flatter - _VARIANCE_SPARE_BITS)
        deviation_bits = math.ceil(math.log2(n) - log_variance / 2 + flatter)
        return Tolerance(mean_bits, bits + 2 + 2 * deviation_bits, bits + 3 + deviation_bits)


def check_has_moments(estimator: Estimator) -> Estimator:
    if not estimator.is_sum:
        raise InputError(
            f"{estimator.name} is not a sum over cells, so it has no exact moments; `exactent estimators` simulates "
            f"it. Exact moments exist for {', '.join(SUM_NAMES)}"
        )
    return estimator


def check_quantities(quantities: str | Sequence[str], choices: Sequence[str] = QUANTITIES) -> tuple[str, ...]:
    """One name or several, without repeats."""
    names = [quantities] if isinstance(quantities, str) else list(quantities)
    if not names:
        raise InputError("no quantity was given")
    return tuple(dict.fromkeys(require_choice("quantity", str(name).replace("-", "_"), choices) for name in names))
