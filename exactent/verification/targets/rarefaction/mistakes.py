"""The common mistakes in rarefaction, and the values that they give."""

import contextlib
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import ClassVar

from exactent.arithmetic.interval import Interval
from exactent.errors import InputError
from exactent.estimators.estimator import PLUG_IN, parse_estimator
from exactent.exact.entropy import enclose_value
from exactent.exact.quantities import MomentProblem
from exactent.verification.diagnosis.mistakes import (
    BITS,
    Candidate,
    KnownMistakes,
    Observed,
    Symptom,
    in_each_base,
    other_than,
    symptom_at_large_sizes,
)
from exactent.verification.targets.rarefaction.case import SubsampleCase
from exactent.verification.verdict.claims import BelowRange, Claim, unscaled

_OTHER_ESTIMATORS = (PLUG_IN, "richness", "miller-madow", "simpson", "tsallis:2")
_SMALL_N = 170  # up to here, n! is a double
_SIMULATED_SPREAD = 4  # standard deviations
_SIMULATED_LRE = 6  # no average of random subsamples is closer, but by chance


class RarefactionMistakes(KnownMistakes[SubsampleCase]):
    explanations: ClassVar[Mapping[str, str]] = {
        "wrong-arguments": "the function cannot be called as f(counts, depth): wrap it in one that can",
        "with-replacement": "the subsamples are drawn with replacement; rarefaction draws without",
        "depth-off-by-one": "the subsamples are one observation too small or too large",
        "whole-sample": "the values are those of the whole sample, and the depth is ignored",
        "variance": "the values are variances, not standard deviations",
        "simulated": "the values scatter around the true ones, as an average of random subsamples does",
        "large-counts": "only large samples fail, as when binomial coefficients overflow or their logarithms cancel",
    }

    def candidates(self, claim: Claim[SubsampleCase], truth: Interval, *, passed: bool) -> Iterable[Candidate]:
        return other_than(truth, _mistaken_values(claim.case, claim.quantity))

    def symptoms(self, observed: Sequence[Observed[SubsampleCase]]) -> list[Symptom]:
        if observed and observed[0].claim.quantity == "mean" and (simulated := _simulation(observed)):
            return [simulated]
        return symptom_at_large_sizes("large-counts", observed, lambda case: case.n > _SMALL_N)


def _mistaken_values(case: SubsampleCase, quantity: str) -> Iterator[Candidate]:
    moment = "mean" if quantity == "mean" else "variance"
    for estimator in dict.fromkeys([case.estimator, *map(parse_estimator, _OTHER_ESTIMATORS)]):
        named = () if estimator == case.estimator else (f"estimator:{estimator.name}",)
        for mistakes, nats in _formulas(replace(case, estimator=estimator, base="e"), moment, thorough=not named):
            formula = (*named, *mistakes), nats
            in_bases = in_each_base(formula, case.base, case.counts, moment) if estimator.has_unit else [formula]
            for names, value in in_bases:
                if quantity == "standard_deviation":
                    yield names, value.sqrt()
                    yield (*names, "variance"), value
                else:
                    yield names, value
                if quantity == "variance":
                    yield (*names, "standard-deviation"), value.sqrt()


def _formulas(case: SubsampleCase, moment: str, *, thorough: bool) -> Iterator[Candidate]:
    """Starting with the right one. One that has no value here is left out."""
    for step in (0, -1, 1) if thorough else (0,):
        if case.depth + step > 0:
            with contextlib.suppress(InputError, BelowRange):
                value = replace(case, depth=case.depth + step).enclose([moment], BITS)[0]
                yield ("depth-off-by-one",) if step else (), value
    with contextlib.suppress(InputError, BelowRange):
        (scaled,) = MomentProblem(case.estimator, case.counts, case.depth).enclose([moment], BITS)
        yield ("with-replacement",), unscaled(*scaled)
    if moment == "mean":
        with contextlib.suppress(InputError):
            yield ("whole-sample",), enclose_value(case.estimator, case.counts, BITS)


def _simulation(observed: Sequence[Observed[SubsampleCase]]) -> Symptom | None:
    """Whether most means are wrong, on both sides of the truth, and each by no more than one subsample may be."""
    errors = []
    for judged in observed:
        printed = judged.claim.printed()
        if printed and not judged.accounted_for and judged.lre is not None and judged.lre < _SIMULATED_LRE:
            try:
                mean, deviation = judged.claim.case.enclose(["mean", "standard_deviation"], BITS)
            except BelowRange:
                return None
            errors.append(float(mean - printed.value))
            if abs(errors[-1]) > _SIMULATED_SPREAD * float(deviation):
                return None
    if 2 * len(errors) < len(observed) or not errors or not min(errors) < 0 < max(errors):
        return None
    return Symptom("simulated", len(errors), len(observed))
