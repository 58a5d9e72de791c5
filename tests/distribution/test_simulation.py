import numpy as np
import pytest
from scipy import stats

import exactent
from exactent.distribution import simulation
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


def test_a_rare_count_at_a_huge_n_is_drawn_rightly_or_refused(monkeypatch):
    if not simulation._rounds_rare_probabilities():
        row = exactent.simulate("1e14,1", "1e15", seed=1).rows[2]
        assert row["simulated"] == pytest.approx(float(row["certified"]), rel=0.01, abs=0)
    monkeypatch.setattr(simulation, "_rounds_rare_probabilities", lambda: True)
    with pytest.raises(exactent.LimitError, match="upgrade"):
        exactent.simulate("1e14,1", "1e15")
    assert len(exactent.simulate("1,2", "1e12", samples=10).values) == 10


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
