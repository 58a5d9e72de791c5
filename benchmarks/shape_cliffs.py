"""A seeded random search for laws on which the skewness and the kurtosis are far slower than they should be.

    python benchmarks/shape_cliffs.py [CASES [SEED]]

A cliff is a case that takes much longer than its own estimate, or than the same law at a third of or three times
its n. The script lists the cliffs, the slowest cases and the spread of the estimates, and exits with 1 on a cliff.
"""

import random
import statistics
import sys
import time
from typing import NamedTuple

import exactent

CLIFF = 5  # times the estimate, or the time of a neighbour
NOTICEABLE_SECONDS = 0.2


class Case(NamedTuple):
    law: str
    n: int
    digits: int

    def __str__(self) -> str:
        return f"{self.law if len(self.law) < 50 else self.law[:46] + '...'}, n = {self.n}, {self.digits} digits"


def random_law(rng: random.Random) -> str:
    def magnitude(low: float, high: float) -> int:
        return round(10 ** rng.uniform(low, high))

    def listed(count: int, weight) -> str:
        return ",".join(str(weight()) for _ in range(count))

    k, exponent = magnitude(0.3, 3.5), magnitude(0, 2.7)
    return rng.choice(
        [
            f"uniform:{magnitude(0.3, rng.choice([3, 12, 50]))}",
            f"linear:{k}",
            f"zipf:{k}:{rng.choice([1, 1, 2, 5, 30])}",
            f"geometric:{min(k, 1000)}:{rng.choice(['0.001', '0.5', '0.9', '0.999', '0.999999999'])}",
            f"{rng.choice(['two', 'half'])}:{2 * k}:1e-{exponent + 4}",
            f"1e{exponent},{listed(min(k, 300), lambda: rng.randint(1, 1000))}",  # one dominant cell
            f"1e{exponent},{rng.randint(1, 3)}e{exponent},{listed(rng.randint(1, 5), lambda: rng.randint(1, 9))}",
            listed(rng.randint(2, 30), lambda: f"{rng.randint(1, 9)}e{rng.randint(0, exponent)}"),  # all sizes
            listed(max(min(k, 500), 2), lambda: magnitude(0, 3)),  # counts, with repeats
            listed(rng.randint(2, 8), lambda: rng.getrandbits(4 * exponent) + 1),  # long weights
        ]
    )


def random_case(rng: random.Random) -> Case:
    n = round(10 ** rng.uniform(0.8, rng.choice([3, 5, 5, 9, 49])))
    return Case(random_law(rng), n, rng.choice([4, 15, 15, 30, 30, 60]))


class Timing:
    """The CPU seconds of a case, and those that it announced."""

    def __init__(self, case: Case) -> None:
        self.case, self.estimate, law = case, 0.0, exactent.Law(case.law)
        start = time.process_time()
        with exactent.progress.listening(self):
            exactent.moments(law, case.n, digits=case.digits, shape=True)
        self.seconds = time.process_time() - start

    def expect(self, seconds: float, cheaper: str) -> None:
        self.estimate += seconds

    def advance(self, stage: str, done: int, total: int) -> None:
        pass

    def is_cliff(self) -> bool:
        neighbours = (Timing(self.case._replace(n=n)) for n in (self.case.n // 3, 3 * self.case.n))
        return self.seconds > CLIFF * self.estimate or any(self.seconds > CLIFF * near.seconds for near in neighbours)

    def __str__(self) -> str:
        return f"{self.seconds:6.2f} s, estimated {self.estimate:5.2f} s: {self.case}"


def main(cases: int = 300, seed: int = 1) -> bool:
    rng = random.Random(seed)
    timings = sorted((Timing(random_case(rng)) for _ in range(cases)), key=lambda timing: -timing.seconds)
    noticeable = [timing for timing in timings if timing.seconds > NOTICEABLE_SECONDS]
    cliffs = [timing for timing in noticeable if timing.is_cliff()]
    print(f"{cases} cases, median {statistics.median(t.seconds for t in timings):.3f} s. The slowest:")
    print(*timings[:10], sep="\n")
    if ratios := [timing.seconds / timing.estimate for timing in noticeable]:
        print(f"Those over {NOTICEABLE_SECONDS} s took {min(ratios):.1f} to {max(ratios):.1f} times their estimates.")
    print(f"{len(cliffs)} cliffs", *cliffs, sep="\n")
    return bool(cliffs)


if __name__ == "__main__":
    raise SystemExit(main(*map(int, sys.argv[1:])))
