import numpy as np
import pytest
from scipy import stats

import exactent
from exactent.distribution import sampling
from exactent.distribution.estimates import estimate_moments
from exactent.progress import listening


@pytest.fixture(scope="module")
def simulated():
    return exactent.simulate("linear:6", 300, samples=200_000, seed=1, confidence=0.999)


def test_statistics_are_scipys_and_their_intervals_hold_the_certified_values(simulated):
    x = simulated.values
    expected = [x.mean(), np.median(x), x.std(ddof=1), stats.skew(x), stats.kurtosis(x)]
    np.testing.assert_allclose([row["simulated"] for row in simulated], expected, rtol=1e-9)
    known = [row for row in simulated if row["certified"]]
    assert len(known) == 4 and all(row["lower"] < float(row["certified"]) < row["upper"] for row in known)


def test_distances_and_tails(simulated):
    for fit in simulated.fits:
        model = simulated.models[fit["model"]]
        assert fit["kolmogorov_distance"] == pytest.approx(
            stats.kstest(simulated.values, model.cdf).statistic, abs=2e-7
        )
        assert fit["tails"][0]["below"] == np.mean(simulated.values < model.ppf(0.025))
    distances = [fit["kolmogorov_distance"] for fit in simulated.fits]
    assert distances == sorted(distances, reverse=True)


def test_intervals_cover_at_their_level_for_a_skewed_law():
    rng, law = np.random.default_rng(1), stats.beta(2, 6)
    truth = [law.mean(), law.median(), law.std(), *law.stats("sk")]
    runs = [estimate_moments(np.sort(rng.beta(2, 6, 5000)), 0.9).values() for _ in range(300)]
    covered = np.mean([[x.lower < t < x.upper for x, t in zip(run, truth, strict=True)] for run in runs], axis=0)
    np.testing.assert_allclose(covered, 0.9, atol=0.055)


def test_a_seed_gives_one_result_whatever_the_jobs(cli):
    arguments = ["simulate", "uniform:300", "-n", 500, "--samples", "1e4"]
    first = cli.json(*arguments)
    assert cli.json(*arguments, "--seed", first["seed"], "--jobs", 2) == first
    assert cli.json(*arguments, "--seed", first["seed"] + 1)["rows"] != first["rows"]


def test_a_median_on_a_small_atom_keeps_its_digits(cli):
    lines = cli.run("simulate", "1e8,1", "-n", "1e8", "--samples", 2000, "--seed", 1).stdout.splitlines()
    median = next(line.split() for line in lines if line.startswith("median"))
    assert float(median[1]) == pytest.approx(stats.entropy([10**8 - 1, 1]), rel=1e-5)


@pytest.mark.parametrize("mean", [10, 300, 10**4, 4e14, 10**15 - 300])
def test_counts_at_a_huge_n_follow_their_law(mean):
    n, samples = 10**15, 10**6
    p = mean / n
    counts = sampling.draw_binomial(np.random.default_rng(1), np.full(samples, n), np.full(samples, p))
    scores = (counts - n * p) / np.sqrt(n * p * (1 - p))
    assert abs(scores.mean()) < 4 / np.sqrt(samples)
    assert abs(scores.var() - 1) < 4 * np.sqrt(2 / samples)  # NumPy's own sampler is 9 deviations off at 300


def test_narrowing_a_count_down_keeps_its_distribution(monkeypatch):
    """Both sides of the beta variate occur here, and the masses can be compared one by one."""
    monkeypatch.setattr(sampling, "LARGEST_DIRECT_N", 60)
    p, n, samples = np.array([0.01, 0.04, 0.2, 0.3, 0.45]), 400, 200_000
    counts = sampling.draw_multinomial(np.random.default_rng(1), n, p, samples)
    assert (counts.sum(axis=1) == n).all()
    for column, share in zip(counts.T, p, strict=True):
        observed = np.bincount(column, minlength=n + 1).cumsum() / samples
        assert np.abs(observed - stats.binom.cdf(np.arange(n + 1), n, share)).max() < 1.9 / np.sqrt(samples)


@pytest.mark.parametrize("law", ["300,999999999999700", "1e14,1", "200,300,999999999999500"])
def test_the_standard_deviation_at_a_huge_n(law):
    row = exactent.simulate(law, "1e15", samples=10**6, seed=1, confidence=0.999).rows[2]
    assert row["ci_lower"] < float(row["certified"]) < row["ci_upper"]


def test_an_interval_is_named_as_one(cli, simulated):
    arguments = ["simulate", "1,2", "-n", 9, "--samples", 100]
    assert "ci_lower ci_upper certified" in " ".join(cli.run(*arguments).stdout.split())
    assert "lower,upper,certified,ci_lower,ci_upper" in cli.run(*arguments, "--format", "csv").stdout
    frame = simulated.to_pandas()
    assert frame["ci_lower"].equals(frame["lower"])
    assert frame["ci_upper"].equals(frame["upper"])


def test_long_work_is_announced_before_it_starts():
    class Stop(Exception):
        def expect(self, seconds, cheaper):
            raise Stop(seconds, cheaper)

    with pytest.raises(Stop) as caught, listening(Stop()):
        exactent.simulate("uniform:1e7", "1e9", samples="1e4")
    assert caught.value.args[0] > 3600 and "fewer --samples" in caught.value.args[1]


def test_a_constant_entropy(cli):
    result = cli.json("simulate", "1,2", "-n", 1, "--samples", 10)
    assert [row["simulated"] for row in result["rows"]] == [0, 0, 0, None, None]
    assert "undefined" in cli.run("simulate", "1,2", "-n", 1, "--samples", 10).stdout


@pytest.mark.parametrize(
    "arguments",
    [
        ["--samples", "1"],
        ["--samples", "1e12"],
        ["--seed", "-1"],
        ["-n", "1e18"],
        ["-n", "1e15"],
        ["--confidence", "95"],
    ],
)
def test_refused(cli, arguments):
    assert "Error" in cli.error("simulate", "uniform:6", "-n", 9, *arguments)
