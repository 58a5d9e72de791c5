"""The seeded study of the intervals and tests: coverage and width, level and power, as docs/inference.md has them."""

import argparse
from itertools import combinations, cycle, product

import numpy as np
from sources import SERIES, probabilities, true_entropy

import exactent
from exactent.inference.resampling import Resampling
from exactent.inference.two_samples.hypothesis import check_options
from exactent.inference.two_samples.pairs import pairwise_tests
from exactent.inference.two_samples.samples import counts_sample, series_sample

RESAMPLES = 399  # a 5% test has the same level with these as with the default's 9999, and a little less power
COVERED = [
    *("white noise", "AR(1), 0.1", "AR(1), 0.5", "AR(1), 0.9", "AR(1), -0.9", "AR(2), 1.6, -0.9"),
    *("moving average of 5", "logistic map", "AR(1), 0.9, ties and gaps", "switching"),
]
COUNT_SIZES, SERIES_SIZES = ((50, 50), (500, 500), (5000, 5000), (500, 5000)), ((5000, 5000), (1000, 5000))

# A setting is two sources, the dimension (or one for each, or None for counts), and the two sizes.
ONE_SOURCE = [
    *((x, x, None, n) for x, n in product(("uniform:6", "linear:6", "zipf:20:1", "linear:120"), COUNT_SIZES)),
    *((x, x, d, n) for x, d, n in product(("white noise", "AR(1), 0.9"), (3, 5), SERIES_SIZES)),
]
HARDER = [
    ("1,49", "1,49", None, (200, 5000)),
    ("zipf:1000:1", "zipf:1000:1", None, (100, 1000)),
    ("AR(1), 0.9", "AR(1), 0.9", 3, (100, 100)),
    ("AR(1), 0.5", "AR(1), 0.5", 6, (1000, 5000)),
    ("AR(1), -0.9", "AR(1), -0.9", 3, (5000, 5000)),
    ("AR(2), 1.6, -0.9", "AR(2), 1.6, -0.9", 4, (1000, 1000)),
    ("AR(2), 1.6, -0.9", "AR(2), 1.6, -0.9", 4, (5000, 5000)),
    ("AR(1), 0.9, ties and gaps", "AR(1), 0.9, ties and gaps", 5, (1000, 5000)),
    ("switching", "switching", 3, (5000, 5000)),
]
EQUAL_ENTROPIES = [
    *(("linear:6", y, None, n) for y, n in product(("linear:6 reversed", "8 like linear:6"), COUNT_SIZES[::3])),
    ("linear:6", "8 like linear:6", None, (500, 500)),
    ("linear:120", "linear:120 reversed", None, (500, 5000)),
    *(("zipf:20:1", "50 like zipf:20:1", None, n) for n in COUNT_SIZES),
    ("uniform:6", "8 like uniform:6", None, (5000, 500)),
    *(("skewed AR(1)", "skewed AR(1), negated", d, (1000, 5000)) for d in (3, 5)),
    ("white noise", "white noise", (3, 5), (5000, 5000)),
]
DIFFERENT = [
    ("uniform:6", "linear:6", None, (50, 50)),
    ("uniform:6", "4,4,5,5,6,6", None, (500, 500)),
    ("zipf:20:1", "zipf:20:2", None, (30, 30)),
    ("linear:120", "uniform:120", None, (500, 500)),
    ("linear:120", "linear:110", None, (5000, 500)),
    ("white noise", "AR(1), 0.1", 3, (5000, 5000)),
    ("AR(1), 0.5", "AR(1), 0.6", 3, (5000, 5000)),
    ("AR(1), 0.5", "AR(1), 0.6", 5, (5000, 5000)),
    ("AR(1), 0.5", "AR(1), 0.6", 5, (1000, 5000)),
]
NOISE = [
    *product(["white noise"], (3, 5), (100, 1000)),
    ("white noise", 4, 3000),
    ("white noise, ties and gaps", 4, 1000),
    *product(["AR(1), 0.1", "AR(1), 0.5"], (3, 5), [1000]),
]

# By its seed, each family's sources and sizes, which the samples take in turn, dimension, number of samples, and runs.
FAMILIES = {
    0: (["zipf:225:1"], [430], None, 50, 300),
    2: (["linear:6"], [500], None, 50, 500),
    3: (["linear:6"], [50], None, 20, 300),
    5: (["zipf:20:1"], [30, 300, 3000], None, 20, 300),
    6: (["uniform:20", "zipf:20:1"], [100], None, 20, 300),
    7: (["white noise"], [1000], 3, 20, 300),
    8: (["AR(1), 0.9"], [5000], 3, 20, 300),
    9: (["AR(1), 0.9"], [1000, 3000], 4, 20, 300),
    10: (["white noise", "AR(1), 0.5"], [1000], 4, 20, 300),
}
FAMILY_RESAMPLES = 199  # the fewest that the default takes


def print_row(*cells) -> None:
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def print_head(*names) -> None:
    print_row(*names)
    print("|---" * len(names) + "|")


def percent(flags) -> str:
    return f"{100 * np.mean(flags):.1f}"


def coverage(runs: int) -> None:
    dimensions = (3, 4, 5, 6)
    print_head("source", "length", *(f"D = {d}" for d in dimensions))
    for index, source in enumerate(COVERED):
        truths = [true_entropy(source, d, np.random.default_rng([1, index])) for d in dimensions]
        for length in (1000, 10_000):
            series, cells = SERIES[source](np.random.default_rng([2, index, length]), runs, length), []
            for dimension, truth in zip(dimensions, truths, strict=True):
                found = exactent.ordinal_patterns(series, dimension, axis=1)
                default, plain = (
                    np.array([x.confidence_interval(variance=v) for x in found]) for v in (None, "serial")
                )
                covers = [100 * np.mean((x[:, 0] <= truth) & (truth <= x[:, 1])) for x in (default, plain)]
                cells.append(
                    f"**{covers[0]:.1f}** / {covers[1]:.0f} / {np.diff(default).sum() / np.diff(plain).sum():.2f}"
                )
            print_row(source, length, *cells)


def pairs(setting, runs: int, rng):
    *sources, dimension, sizes = setting
    laws = None if dimension else list(map(probabilities, sources))
    for _ in range(runs):
        if dimension:
            series = (SERIES[source](rng, 1, size)[0] for source, size in zip(sources, sizes, strict=True))
            yield list(map(exactent.ordinal_patterns, series, np.broadcast_to(dimension, 2).tolist()))
        else:
            yield [rng.multinomial(size, p).tolist() for p, size in zip(laws, sizes, strict=True)]


def outcome(test, pair, **options) -> tuple[bool, bool]:
    """Whether the test rejects, and whether it permutes. One that is refused does not reject."""
    try:
        result = test(*pair, **options)
    except exactent.InputError:
        return False, False
    return result.pvalue <= 0.05, result.method == "permutation"


def rates(settings, seed: int, runs: int, columns: dict) -> None:
    default, *others = columns
    print_head("source", "sizes", default, "permuted", *others)
    for index, setting in enumerate(settings):
        x, y, dimension, sizes = setting
        test, outcomes = exactent.series_test if dimension else exactent.counts_test, {name: [] for name in columns}
        for run, pair in enumerate(pairs(setting, runs, np.random.default_rng([seed, index]))):
            for name, options in columns.items():
                outcomes[name].append(outcome(test, pair, resamples=RESAMPLES, seed=run, **options))
        cells = []
        for name, results in outcomes.items():
            rejected, permuted = zip(*results, strict=True)
            cells += (
                [f"**{percent(rejected)}**", f"{np.mean(permuted):.0%}"] if name == "default" else [percent(rejected)]
            )
        names = " against ".join(name if dimension else f"`{name}`" for name in dict.fromkeys([x, y]))
        print_row(names + (f"; D = {dimension}" if dimension else ""), f"{sizes[0]}, {sizes[1]}", *cells)


def white_noise(runs: int) -> None:
    print_head("source", "D", "length", "shuffles", "limit distribution")
    for index, (source, dimension, length) in enumerate(NOISE):
        series = SERIES[source](np.random.default_rng([3, index]), runs, length)
        tests = [exactent.white_noise_test(x, dimension, resamples=99, seed=run) for run, x in enumerate(series)]
        limit = "" if tests[0].limit_pvalue is None else percent([test.limit_pvalue <= 0.05 for test in tests])
        print_row(source, dimension, length, f"**{percent([test.pvalue <= 0.05 for test in tests])}**", limit)


def family_wise(runs: int | None) -> None:
    """How often the default rejects any pair from one source, and its share of rejections among the other pairs."""
    print_head("sources", "sizes", "samples", "runs", "any false rejection", "permuted", "power")
    for seed, (sources, sizes, dimension, count, usual_runs) in FAMILIES.items():
        rng = np.random.default_rng([7, seed])
        members = list(zip(range(count), cycle(sources), cycle(sizes), strict=False))
        alike = np.array([x[1] == y[1] for x, y in combinations(members, 2)])
        rejected, permuted = [], []
        for run in range(runs or usual_runs):
            groups = [[one_sample(source, size, dimension, rng)] for _, source, size in members]
            options = check_options(None, False, "two-sided", "auto", Resampling(FAMILY_RESAMPLES, run), default="")
            rows = pairwise_tests(groups, options, "auto").rows
            rejected.append([row["p_adjusted"] <= 0.05 for row in rows])
            permuted += [row["method"] == "permutation" for row in rows]
        rejected = np.array(rejected)
        names = " and ".join(name if dimension else f"`{name}`" for name in sources)
        print_row(
            names + (f"; D = {dimension}" if dimension else ""),
            ", ".join(map(str, sizes)),
            count,
            len(rejected),
            f"**{percent(rejected[:, alike].any(axis=1))}**",
            f"{np.mean(permuted):.0%}",
            "" if alike.all() else percent(rejected[:, ~alike]),
        )


def one_sample(source: str, size: int, dimension: int | None, rng):
    if dimension:
        return series_sample(exactent.ordinal_patterns(SERIES[source](rng, 1, size)[0], dimension), None, False)
    return counts_sample(rng.multinomial(size, probabilities(source)).tolist(), None, False)


def family_wise_noise(runs: int) -> None:
    """Of 50 series of white noise and one of AR(1), each at two dimensions."""
    print_head("source", "D", "length", "any false rejection", "power")
    for index, (source, length) in enumerate([("white noise", 200), ("white noise, ties and gaps", 200)]):
        rng, rejected = np.random.default_rng([8, index]), []
        for run in range(runs):
            series = np.concatenate([SERIES["AR(1), 0.9"](rng, 1, length), SERIES[source](rng, 50, length)])
            tests = exactent.white_noise_test(series, [3, 4], axis=1, resamples=FAMILY_RESAMPLES, seed=run)
            rejected.append(np.array(tests.adjusted_pvalue) <= 0.05)
        rejected = np.array(rejected)
        print_row(source, "3, 4", length, f"**{percent(rejected[:, 2:].any(axis=1))}**", percent(rejected[:, :2]))


METHODS = {"default": {}, "normal": {"method": "normal"}}
NAMED = {"asymptotic": {"variance": "asymptotic"}, "mean corrected": {"mean_correction": True}}
TABLES = {
    "coverage": coverage,
    "level": lambda runs: rates(ONE_SOURCE, 2022, runs, METHODS | NAMED),
    "harder": lambda runs: rates(HARDER, 4, runs, METHODS),
    "equal-entropies": lambda runs: rates(EQUAL_ENTROPIES, 5, runs, METHODS),
    "power": lambda runs: rates(DIFFERENT, 6, runs, METHODS),
    "white-noise": white_noise,
    "many-samples": family_wise,
    "many-white-noise": family_wise_noise,
}
USUAL_RUNS = {"level": 2000, "many-samples": None, "many-white-noise": 300}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"of {', '.join(TABLES)}; by default all")
    parser.add_argument("--runs", "--pairs", type=int, help="by default as in docs/inference.md")
    arguments = parser.parse_args()
    for name in arguments.tables or TABLES:
        print(f"\n{name}\n")
        TABLES[name](arguments.runs or USUAL_RUNS.get(name, 1000))


if __name__ == "__main__":
    main()
