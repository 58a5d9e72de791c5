import random

import pytest

import exactent
from exactent import InputError, LimitError
from exactent.engines.shape.central_moments import enclose_shape
from exactent.engines.variance.mean_and_variance import enclose_auto
from exactent.progress import listening


@pytest.mark.parametrize("seed", range(12))
def test_agrees_with_enumeration(seed):
    rng = random.Random(seed)
    law, n = [rng.choice([1, 2, 5, 10**9]) for _ in range(rng.randint(2, 3))], rng.choice([3, 9, 40, 150])
    ours, enumerated = (exactent.moments(law, n, shape=True, method=m, digits=20) for m in ("auto", "enumerate"))
    assert ours.skewness.value == enumerated.skewness.value
    assert ours.excess_kurtosis.value == enumerated.excess_kurtosis.value


@pytest.mark.parametrize(
    ("law", "n"),
    [
        ("linear:6", 50),
        ("uniform:720", 111),
        ("linear:24", 24000),
        ("1e6,1,1", 10**5),
        ("1,2", 10**18),
        ("zipf:500:1", 3000),
        ("linear:500", 10**12),
        ("linear:500", 7),
    ],
)
def test_its_variance_overlaps_the_engines(law, n):
    ours, engines = enclose_shape(exactent.Law(law), n, 70)[0], enclose_auto(exactent.Law(law), n, 70, 2)[1]
    assert ours.lower <= engines.upper and engines.lower <= ours.upper
    assert ours.width() < 1e-19 * ours.lower


@pytest.mark.parametrize(
    ("k", "skewness", "kurtosis"),
    [(6, -0.0693, 0.0033), (24, -0.0296, 0.0004), (120, -0.0115, 0.0020), (720, -0.0033, -0.0053)],
)
def test_the_papers_simulated_moments_lie_within_three_standard_errors(k, skewness, kurtosis):
    result = exactent.moments(f"linear:{k}", "1000k", shape=True, digits=6)
    assert float(result.skewness) == pytest.approx(skewness, abs=3 * 6**0.5 / 1000)
    assert float(result.excess_kurtosis) == pytest.approx(kurtosis, abs=3 * 24**0.5 / 1000)


def test_a_uniform_law_tends_to_chi_square():
    assert float(exactent.skewness("uniform:9", 10**18, digits=15)) == pytest.approx(-1, rel=1e-14)
    assert float(exactent.excess_kurtosis("uniform:9", 10**18, digits=15)) == pytest.approx(1.5, rel=1e-14)


def test_an_exact_zero_ends_the_loop():
    result = exactent.skewness("uniform:2", 2)
    assert result.value == 0 and result.lower <= 0 <= result.upper and result.upper < 1e-80


def test_undefined_where_the_variance_is_zero(cli):
    with pytest.raises(InputError, match="undefined"):
        exactent.skewness("1,2", 1)
    assert cli.json("moments", "1,2", "-n", 1, "--shape")["skewness"] is None
    assert "undefined" in cli.run("moments", "1,2", "-n", 1, "--shape").stdout


def test_out_of_reach_is_refused_with_the_limit():
    with pytest.raises(LimitError, match="limit"):
        exactent.skewness("linear:50000", "1000k", digits=2000)


class Listener:
    def __init__(self):
        self.estimates, self.steps = [], []

    def expect(self, seconds, cheaper):
        self.estimates.append(seconds)

    def advance(self, stage, done, total):
        self.steps.append(total)


def reports(law, n, bits):
    with listening(listener := Listener()):
        enclose_shape(exactent.Law(law), n, bits)
    return listener


@pytest.mark.parametrize(("k", "n"), [(3000, 5), (3000, 3000), (3000, 10**5), (3000, 10**9)])
def test_cells_share_their_work_at_any_n(k, n):
    assert reports(f"linear:{k}", n, 20).steps[0] < k / 50


@pytest.mark.parametrize("n", [1000, 3296, 10**6, 10**40])
def test_a_dominant_cell_costs_little_at_any_n(n):
    """Nearly always H is 0, and else one draw is rare: a Bernoulli variable, up to a relative error of about q."""
    assert reports("1e240,7,6,4,3", n, 24).estimates[0] < 0.02
    q = 20 * n / 1e240
    assert float(exactent.skewness("1e240,7,6,4,3", n, digits=12)) == pytest.approx(q**-0.5, rel=1e-11)
