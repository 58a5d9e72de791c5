"""`exactent entropy` and `entropy_table`: rows, intervals and effective numbers."""

import csv
import io
import math

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import exactent

SITES = {"wood": [12, 30, 7, 0], "moor": [2, 1, 9, 21]}
LAYOUTS = {
    "--all-rows": "site,wren,tit,jay,lark\nwood,12,30,7,0\nmoor,2,1,9,21\n",
    "--all-columns": "species,wood,moor\nwren,12,2\ntit,30,1\njay,7,9\nlark,0,21\n",
    "--by=site": "site,species,count\n"
    + "".join(f"{site},s{i},{x}\n" for site, counts in SITES.items() for i, x in enumerate(counts)),
}


@pytest.mark.parametrize("option", LAYOUTS)
def test_a_row_for_each_sample_and_estimator(cli, write, option):
    rows = cli.json("entropy", write(LAYOUTS[option]), option, "--estimator", "plug-in,miller-madow")["rows"]
    expected = [
        (site, 4, sum(x), name, pytest.approx(stats.entropy(x) + added * (np.count_nonzero(x) - 1) / (2 * sum(x))))
        for site, x in SITES.items()
        for added, name in enumerate(["plug-in", "miller-madow"])
    ]
    assert [(x["sample"], x["k"], x["n"], x["estimator"], float(x["entropy"])) for x in rows] == expected


def test_the_plots_of_barro_colorado_island_as_vegan_has_them(cli, shared_data):
    rows = cli.json("entropy", shared_data / "vegan_BCI.csv", "--all-rows", "--digits", 12)["rows"]
    assert len(rows) == 50
    assert [row["entropy"] for row in rows[:3]] == ["4.01841166223", "3.84847116820", "3.81405950494"]


def test_every_container_gives_the_same_rows():
    frame = pd.DataFrame(list(SITES.values()), index=list(SITES))
    for samples in (SITES, frame, frame.to_numpy(), list(SITES.values())):
        values = [float(row["entropy"]) for row in exactent.entropy_table(samples)]
        assert values == pytest.approx([stats.entropy(x) for x in SITES.values()], rel=1e-14)


def test_even_counts_have_their_number_of_species_in_any_base():
    rows = exactent.entropy_table([4] * 5, "plug-in,renyi:3,tsallis:1/2,richness", base=2, digits=6).rows
    assert [row["effective_species"] for row in rows] == ["5.00000"] * 4
    assert exactent.entropy_table([4] * 5, "simpson", digits=4).rows[0]["effective_species"] == "6.333"  # 380 / 60


def test_the_interval_follows_the_base_and_the_level():
    def ends(**options):
        (row,) = exactent.entropy_table(SITES["moor"], **options)
        return np.array([row["lower"], row["upper"]])

    assert ends(base=2) == pytest.approx(ends() / math.log(2))
    assert ends(base="k") == pytest.approx(ends() / math.log(4))
    assert list(np.sign(ends(confidence=0.5) - ends())) == [1, -1]


@pytest.mark.parametrize("estimator", ["plug-in", "renyi:2", "simpson"])
def test_the_interval_covers_and_is_no_longer_than_the_errors_need(estimator):
    p = np.arange(1, 7) / 21
    truth = {"plug-in": stats.entropy(p), "renyi:2": -math.log(p @ p), "simpson": 1 - p @ p}[estimator]
    table = exactent.entropy_table(np.random.default_rng(0).multinomial(1000, p, 300), estimator, digits=6)
    lower, value, upper = np.array([[row["lower"], float(row["entropy"]), row["upper"]] for row in table]).T
    assert np.mean((lower <= truth) & (truth <= upper)) > 0.92
    assert np.median(upper - lower) < 1.3 * 2 * 1.96 * value.std()


def test_singletons_give_no_upper_end(cli):
    document = cli.json("entropy", "1,1,1", "--estimator", "plug-in,simpson")
    assert [row["upper"] for row in document["rows"]] == [None, None]
    assert document["rows"][1]["effective_species"] is None
    assert "species seen once" in document["notices"][0]


def test_an_empty_sample_and_an_undefined_value_cost_the_others_nothing():
    table = exactent.entropy_table({"bare": [0, 0], "lone": [1, 0], "pair": [1, 3]}, "simpson", digits=2)
    assert [(row["sample"], row["entropy"]) for row in table] == [("lone", None), ("pair", "0.50")]
    assert "undefined at n = 1" in table.rows[0]["note"] and "no observation: 'bare'" in table.notices[0]


def test_nsb_is_never_called_certified(cli):
    arguments = ["entropy", "5,3,1", "--digits", 4, "--estimator"]
    assert "certified" not in cli.run(*arguments, "nsb").stdout
    mixed = cli.run(*arguments, "zhang,nsb").stdout
    assert "nsb (1)" in mixed and "(1) not proved" in mixed and "except by nsb" in mixed
    result = cli.run(*arguments, "zhang,nsb", "--format", "csv")
    assert [row["proved"] for row in csv.DictReader(io.StringIO(result.stdout))] == ["true", "false"]
    assert "(1)" not in result.stderr


def test_weights_have_a_value_and_no_interval(cli):
    (row,) = cli.json("entropy", "0.5,0.25,0.25", "--weights", "--base", 2, "--digits", 3)["rows"]
    assert (row["entropy"], row["n"], row["lower"], row["upper"]) == ("1.50", None, None, None)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("entropy 5 3 1", "with no spaces"),
        ("entropy 5, 3, 1", "with no spaces"),
        ("entropy 0.5,0.5", "--weights"),
        ("entropy 0.5,0.5 --weights --estimator zhang", "needs whole counts"),
        ("entropy 5,3 --estimator miller", "unknown estimator"),
        ("entropy 5,3 --estimator nsb --digits 51", "limited to 50 digits"),
        ("entropy 5,3 --confidence 95", "between 0 and 1"),
        ("entropy 5,3 --all-rows", "choose from a file"),
        ("entropy 5 --base k", "ln k = 0"),
        ("moments 5,3 --estimator zhang,jackknife", "takes one estimator"),
        ("moments 5,3 --estimator zhang --estimator jackknife", "takes one estimator"),
    ],
)
def test_refusals(cli, arguments, message):
    assert message in cli.error(*arguments.split())


def test_a_table_of_many_samples_is_refused_with_the_options_that_the_command_has(cli, write):
    path = write("site,wren,tit,jay\nA,5,3,1\nB,2,2,7\n")
    assert "--all-rows" in cli.error("entropy", path)
    assert "--all-rows" not in cli.error("moments", path)
