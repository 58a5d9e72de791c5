"""The n from which an approximation holds, by a proof that covers every larger n."""

from exactent.accuracy.all_n.claims import LreClaim
from exactent.accuracy.all_n.proof import Prover, Stop, Tail
from exactent.accuracy.limits.margins import LreMargins
from exactent.accuracy.limits.result import Finding, size_text
from exactent.accuracy.limits.sampling import sampled_answer
from exactent.formulas.tree import Formula
from exactent.laws.sizes import MAX_SIZE
from exactent.series.approximations import MOMENTS_IN

_OPEN = "open (neither proved nor refuted)"
_SECOND_SHARE = 0.4  # of a proof's time, for the way up from a sampled answer


def claim_of(margins: LreMargins) -> LreClaim | None:
    """The claim to prove, or None where the rules of the proof do not apply."""
    candidate = margins.candidate
    if not isinstance(candidate, str | Formula) or candidate == "optimal":
        return None
    if not margins.estimator.is_plug_in or margins.quantity not in MOMENTS_IN:
        return None
    return LreClaim(margins.law, candidate, margins.quantity, margins.target, lambda n: margins[n] >= 0)


def proved_answer(claim: LreClaim, margins: LreMargins) -> Finding:
    """Decide all large n at once, and then come down to the first failure. What stays open is sampled."""
    prover, goal = Prover(claim), f"{float(margins.target):.15g}"
    tail = prover.tail() or prover.tail(MAX_SIZE)
    if tail is None:
        return _from_sampled_answer(claim, margins, goal, None)
    open_end = _open_end_text(tail)
    if not tail.holds:
        return Finding(
            None, f"the LRE is below {goal} at {_range_text(tail.first, tail.last)}", open_end, None, None, not open_end
        )
    stop, n = prover.scan(tail.first - 1, 1)
    if stop is Stop.OPEN:
        return _from_sampled_answer(claim, margins, goal, tail._replace(first=n + 1))
    proved = f"the LRE is at least {goal} at {_range_text(n + 1, tail.last)}{_failure_below(margins, n + 1)}"
    return Finding(n + 1, proved, open_end, None, None, not open_end)


def _from_sampled_answer(claim: LreClaim, margins: LreMargins, goal: str, tail: Tail | None) -> Finding:
    """Prove upward from the n that a search gives, as far as time allows. `tail` is proved to hold already."""
    sampled = sampled_answer(margins)
    beyond = "" if tail is None else f"at {_range_text(tail.first, tail.last)}"
    if sampled.n is None and tail is not None:  # it holds only from past the n that a search tries
        return Finding(tail.first, f"the LRE is at least {goal} {beyond}", f"nothing; the smaller n are {_OPEN}")
    if sampled.n is None:
        return sampled._replace(sampled=f"{sampled.sampled}; the other n are {_OPEN}")

    prover, first = Prover(claim, _SECOND_SHARE), sampled.n
    end = sampled.last_n or (MAX_SIZE if tail is None else max(tail.first - 1, first))
    stop, n = prover.scan(first, end)
    while stop is Stop.FAILURE and n < end:  # the search stepped over it
        first = n + 1
        stop, n = prover.scan(first, end)
    if stop is Stop.END and tail is not None and sampled.last_n is None:
        open_end = _open_end_text(tail)
        proved = f"the LRE is at least {goal} at {_range_text(first, tail.last)}{_failure_below(margins, first)}"
        return Finding(first, proved, open_end, None, None, not open_end)

    if n == first:  # time ran out among failures, so let the search go on from these
        sampled = sampled_answer(margins)
        return sampled._replace(sampled=f"{sampled.sampled}; the other n are {_OPEN}")
    proved = f"the LRE is at least {goal} at {_range_text(first, n - 1)}"
    if beyond:
        proved += f" and {beyond}"
    still_open = f"the n from {n} to {tail.first - 1}" if tail is not None else f"the n past {size_text(n - 1)}"
    tried = sum(size >= n and margins[size] >= 0 for size in margins)
    rest = f"{still_open} are open; it holds at the {tried} larger n that were tried"
    return sampled._replace(n=first, proved=proved + _failure_below(margins, first), sampled=rest)


def _open_end_text(tail: Tail) -> str:
    return "" if tail.last is None else f"nothing; the n past {size_text(tail.last)} are {_OPEN}"


def _range_text(first: int, last: int | None) -> str:
    return f"every n >= {first}" if last is None else f"every n from {first} to {size_text(last)}"


def _failure_below(margins: LreMargins, first: int) -> str:
    return f", and {margins.failure_text(first - 1)}" if first > 1 else ""
