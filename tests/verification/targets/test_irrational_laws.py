"""A law whose probabilities are irrational is verified as it is, and not as a rounded one."""

import math

import mpmath
import pytest

import exactent
from exactent.testing import assert_lre

N = 12
WEIGHTS = {
    "benford": lambda: [mpmath.log(1 + mpmath.mpf(1) / i) for i in range(1, 10)],
    "zipf:50:1.1": lambda: [mpmath.mpf(i) ** (mpmath.mpf(-11) / 10) for i in range(1, 51)],
}


def mean_text(law, digits=60):
    with mpmath.workdps(80):
        weights = WEIGHTS[law]()
        shares = [weight / sum(weights) for weight in weights]
        terms = (
            math.comb(N, x) * p**x * (1 - p) ** (N - x) * x / N * mpmath.log(mpmath.mpf(N) / x)
            for p in shares
            for x in range(1, N)
        )
        return mpmath.nstr(sum(terms), digits)


@pytest.mark.parametrize("law", WEIGHTS)
def test_sixty_digits_are_confirmed(cli, law):
    mean = mean_text(law)
    assert cli.json("verify", "-", "--min-lre", 58, stdin=f"law,n,mean\n{law},{N},{mean}\n")["passed"]
    assert cli.json("verify", "-", "--law", law, "--min-lre", 58, stdin=f"n,mean\n{N},{mean}\n")["passed"]
    assert exactent.verify([{"law": exactent.Law(law), "n": N, "mean": mean}], min_lre=58).passed
    assert_lre(mean, law, N, at_least=58)


def test_mistakes_are_named_under_such_a_law():
    p = [math.log10(1 + 1 / i) for i in range(1, 10)]
    no_covariance = sum(q * (1 - q) * (math.log(q) + 1) ** 2 for q in p) / N
    row = {"n": N, "mean": float(mean_text("benford")) / math.log(2), "variance": no_covariance}
    assert [item["mistake"] for item in exactent.verify([row], law="benford").diagnosis] == ["bits", "no-covariance"]
