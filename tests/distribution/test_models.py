import math

import numpy as np
import pytest
from scipy import integrate, stats

import exactent
from exactent.distribution.johnson import fit_johnson

LEVELS = np.array([1e-9, 0.001, 0.3, 0.5, 0.9, 0.99999])


def test_the_normal_models_with_the_asymptotic_variance():
    p, n = np.arange(1, 7) / 21, 300
    h = stats.entropy(p)
    deviation = math.sqrt((p @ np.log(p) ** 2 - h**2) / n)
    third = h - 5 / (2 * n) + (1 - sum(1 / p)) / (12 * n**2) + sum(1 / p - 1 / p**2) / (12 * n**3)
    models = exactent.models("linear:6", n, base=2)
    for name, mean in (("asymptotic", h), ("corrected", third)):
        normal = stats.norm(mean / math.log(2), deviation / math.log(2))
        x = normal.ppf(LEVELS)
        np.testing.assert_allclose(models[name].ppf(LEVELS), x, rtol=1e-12)
        np.testing.assert_allclose(models[name].cdf(x), LEVELS, rtol=1e-9)
        np.testing.assert_allclose(models[name].pdf(x), normal.pdf(x), rtol=1e-9)


@pytest.mark.parametrize("k", [2, 3, 6, 721, 3628800])
def test_chi_square_for_the_uniform_law(k):
    n = 100 * k
    models = exactent.models(f"uniform:{k}", n)
    assert set(models) == {"exact-normal", "four-moment", "chi-square"}
    levels = LEVELS[:-1]
    statistic = stats.chi2.isf(levels, k - 1)
    x, model = math.log(k) - statistic / (2 * n), models["chi-square"]
    np.testing.assert_allclose(model.ppf(levels), x, rtol=1e-12)
    np.testing.assert_allclose(model.cdf(x), levels, rtol=1e-6)
    np.testing.assert_allclose(model.pdf(x), 2 * n * stats.chi2.pdf(statistic, k - 1), rtol=1e-6)


@pytest.mark.parametrize(
    ("skewness", "kurtosis"), [(-0.29, 0.11), (-2.83, 12), (0.85, 0.05), (0, 1), (0, -1), (-1, 6), (-6e-4, 5e-7)]
)
def test_the_four_moment_model_has_its_moments(skewness, kurtosis):
    model = fit_johnson(3, 2, skewness, kurtosis)

    def moment(r):
        return integrate.quad(lambda z: ((model.ppf(stats.norm.cdf(z)) - 3) / 2) ** r * stats.norm.pdf(z), -9, 8)[0]

    np.testing.assert_allclose([moment(r) for r in range(1, 5)], [0, 1, skewness, kurtosis + 3], atol=2e-6)
    low, high = model.ppf([0.1, 0.8])
    np.testing.assert_allclose(model.cdf([low, high]), [0.1, 0.8], rtol=1e-8)
    assert integrate.quad(model.pdf, low, high)[0] == pytest.approx(0.7)


@pytest.mark.parametrize(
    ("law", "n"), [("uniform:2", 2), ("1e12,1", 5), ("1e300,1", 5), ("linear:6", 10**18), ("uniform:2", 300)]
)
def test_every_model_stays_a_proper_distribution(law, n):
    for model in exactent.models(law, n).values():
        x = model.ppf([0, 0.01, 0.5, 0.99, 1])
        assert np.all(np.diff(x) >= 0)
        grid = np.linspace(x[1] - 1, x[3] + 1, 201)
        assert np.all(np.diff(model.cdf(grid)) >= 0)
        assert np.all(model.pdf(grid) >= 0)
        assert list(model.cdf([-np.inf, np.inf])) == [0, 1]
        assert math.isnan(model.ppf(2))


@pytest.mark.parametrize("law", ["linear:6", "uniform:6", "1,30"])
def test_means_deviations_and_random_values(law):
    exact = exactent.moments(law, 300)
    for name, model in exactent.models(law, 300).items():
        values = model.rvs(20_000, random_state=1)
        assert stats.kstest(values, model.cdf).pvalue > 1e-3
        assert values.mean() == pytest.approx(model.mean(), abs=0.03 * model.std())
        assert values.std() == pytest.approx(model.std(), rel=0.03)
        if name in ("exact-normal", "four-moment"):
            assert (model.mean(), model.std() ** 2) == pytest.approx((float(exact.mean), float(exact.variance)))


def test_sizes_and_random_states_are_scipys():
    before = np.random.get_state()[1].copy()
    for model in exactent.models("uniform:6", 300).values():
        assert isinstance(model.rvs(), float)
        assert model.rvs((2, 3), np.random.RandomState(1)).shape == (2, 3)
        assert model.rvs(random_state=5) == model.rvs(random_state=np.random.default_rng(5))
        with pytest.raises(exactent.InputError):
            model.rvs(-1)
    assert np.array_equal(np.random.get_state()[1], before)
