"""What a target has to say of its common mistakes, and the mistakes that all targets share."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import ClassVar, Generic, NamedTuple, TypeAlias

from gmpy2 import mpq

from exactent.arithmetic.interval import Interval, log_of
from exactent.arithmetic.numbers import read_number
from exactent.laws.bases import BASES, in_base
from exactent.laws.law import Law
from exactent.laws.tally import Tally
from exactent.verification.verdict.claims import Claim, SomeCase

BITS = 100

Mistakes: TypeAlias = tuple[str, ...]  # the names of mistakes that are made together
Candidate: TypeAlias = tuple[Mistakes, Interval]  # with the value that they give

BASE_MISTAKES = {"e": "nats", "2": "bits", "10": "base-10", "k": "normalized"}
_EPSILONS = (*(f"1e-{power}" for power in range(5, 16)), "1.1920929e-07")  # the last is float32's

# A name may end in a colon and a detail, which fills the braces.
_SHARED_EXPLANATIONS = {
    "nats": "the values are in nats: give --base e",
    "bits": "the values are in bits, not nats: give --base 2",
    "base-10": "the logarithms are to base 10: give --base 10",
    "normalized": "the entropy is normalized to H / ln k: give --base k",
    "estimator": "the values are those of another estimator: give --estimator {}",
    "standard-deviation": "the values are standard deviations, not variances",
    "sign-flipped": "the sign is flipped, as when the minus of -sum p log p is left out",
    "epsilon": "{} is added to each probability before its logarithm is taken: leave out the zeros instead",
}


class Observed(NamedTuple, Generic[SomeCase]):
    """A claim that was judged. It is `accounted_for` if it is correct, or fits a mistake that has been named."""

    claim: Claim[SomeCase]
    lre: float | None
    accounted_for: bool


class Symptom(NamedTuple):
    """A mistake that shows in `cases` of the `tried` cases that could show it."""

    mistake: str
    cases: int
    tried: int


class KnownMistakes(ABC, Generic[SomeCase]):
    """The common mistakes of one target."""

    explanations: ClassVar[Mapping[str, str]]
    wrong_call: ClassVar[str] = "wrong-arguments"  # the mistake of a function that cannot be called at all
    # Whether code uses one formula for all cases. If so, its right values speak against a mistake.
    has_one_formula: ClassVar[bool] = True

    @abstractmethod
    def candidates(self, claim: Claim[SomeCase], truth: Interval, *, passed: bool) -> Iterable[Candidate]:
        """The values that mistakes would give, alone and together. Of two that fit equally, the earlier is named.

        For a claim that has `passed`, those that are never near the truth may be left out.
        """

    def symptoms(self, observed: Sequence[Observed[SomeCase]]) -> list[Symptom]:
        """The causes that show in which cases fail, where the values fit no formula."""
        return []

    def explain(self, mistake: str) -> str:
        name, _, detail = mistake.partition(":")
        return {**_SHARED_EXPLANATIONS, **self.explanations}[name].format(detail)


def in_each_base(candidate: Candidate, base: str, law: Law, quantity: str = "mean") -> Iterator[Candidate]:
    """A value in nats, in the stated `base` and in the others. Base k is the number of the law's cells."""
    mistakes, nats = candidate
    for other in BASES:
        if other != "k" or law.k > 1:
            named = mistakes if other == base else (*mistakes, BASE_MISTAKES[other])
            yield named, in_base(nats, quantity, other, law)


def other_than(truth: Interval, candidates: Iterable[Candidate]) -> Iterator[Candidate]:
    """The mistakes that make a difference in this case."""
    return ((mistakes, value) for mistakes, value in candidates if not (value - truth).contains_zero())


def symptom_in(mistake: str, tried: Sequence[Observed[SomeCase]]) -> list[Symptom]:
    """The mistake, if any of the cases that could show it fails."""
    failed = sum(not case.accounted_for for case in tried)
    return [Symptom(mistake, failed, len(tried))] if failed else []


def most_are_accounted_for(observed: Sequence[Observed[SomeCase]]) -> bool:
    """A symptom means something only in code that gets most of the plain cases right."""
    return 2 * sum(case.accounted_for for case in observed) > len(observed)


def symptom_at_large_sizes(
    mistake: str, observed: Sequence[Observed[SomeCase]], is_large: Callable[[SomeCase], bool]
) -> list[Symptom]:
    """The mistake, where large cases fail and most small ones do not."""
    small = [judged for judged in observed if not is_large(judged.claim.case)]
    if not most_are_accounted_for(small):
        return []
    return symptom_in(mistake, [judged for judged in observed if is_large(judged.claim.case)])


def with_epsilon(tally: Tally) -> Iterator[Candidate]:
    """The entropy as -sum p ln(p + epsilon), and as -sum (p + epsilon) ln(p + epsilon) over all cells."""
    zero = Interval.of(0, BITS)
    for text in _EPSILONS:
        epsilon = read_number(text).value
        logs = [(mpq(x, tally.n), log_of(mpq(x, tally.n) + epsilon, BITS) * repeats) for x, repeats in tally.cells]
        inside = -sum((log * share for share, log in logs), zero)
        yield (f"epsilon:{text}",), inside
        yield (f"epsilon:{text}",), inside - sum((log for _, log in logs), zero) * epsilon
