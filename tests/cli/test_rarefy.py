import csv
import json
from pathlib import Path

import pytest

from exactent.exact.rarefaction.rarefy import RarefactionPoint

SITES = "site,lark,pipit,snipe\nbog,5,3,2\nbare,0,0,0\nfen,4,4,0\n"


def means(document):
    return [(row["sample"], row["depth"], row["mean"]) for row in document["rows"]]


def test_the_reference(cli):
    cases = json.loads((Path(__file__).parents[1] / "data" / "reference-margins.json").read_text())["rarefaction"][:4]
    names = ",".join(case["estimator"] for case in cases)
    rows = cli.json("rarefy", "48,27,9,6,2,1", "--depth", 30, "--estimator", names, "--digits", 40)["rows"]
    for row, case in zip(rows, cases, strict=True):
        assert [row[key] for key in ("estimator", "depth", "mean", "variance")] == [
            case[key] for key in ("estimator", "depth", "mean", "variance")
        ]
        assert float(row["standard_deviation"]) ** 2 == pytest.approx(float(case["variance"]))


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (SITES, "--all-rows"),
        ("species,bog,bare,fen\nlark,5,0,4\npipit,3,0,4\nsnipe,2,0,0\n", "--all-columns"),
        (
            "site,species,count\nbog,lark,5\nbog,pipit,3\nbog,snipe,2\nbare,lark,0\nfen,lark,4\nfen,pipit,4\n",
            "--by site",
        ),
    ],
)
def test_the_default_depth_is_the_smallest_sample(cli, write, text, options):
    document = cli.json("rarefy", write(text), *options.split(), "--estimator", "richness", "--digits", 5)
    assert means(document) == [("bog", 8, "2.9778"), ("bare", 8, None), ("fen", 8, "2.0000")]  # 3 - 1/45


def test_a_small_sample_keeps_its_row(cli, write):
    arguments = ["rarefy", write(SITES), "--row", "fen", "--depth", "1,8:9", "--depth", 20, "--digits", 3]
    document = cli.json(*arguments)
    assert means(document) == [("fen", 1, "0"), ("fen", 8, "0.693"), ("fen", 9, None), ("fen", 20, None)]
    assert "fewer observations" in document["rows"][2]["note"]
    assert "(1) the sample has fewer observations" in cli.run(*arguments).stdout


@pytest.mark.parametrize("form", ["table", "json", "csv", "markdown", "latex"])
def test_every_format_says_what_the_variance_is(cli, form):
    assert "does not give a confidence interval" in cli.run("rarefy", "5,3,1", "--depth", 4, "--format", form).output


def test_a_term_of_ones_own(cli):
    """Two draws from 2, 2 are alike with the chance 1/3."""
    (row,) = cli.json("rarefy", "2,2", "--depth", 2, "--term", "x^2", "--digits", 4)["rows"]
    assert (row["mean"], row["variance"]) == ("2.667", "0.8889")


def test_jobs_give_the_same_rows(cli, write):
    arguments = ["rarefy", write(SITES), "--all-rows", "--depth", "2:9"]
    assert cli.json(*arguments, "--jobs", 2) == cli.json(*arguments)


def test_resuming(cli, write, tmp_path, monkeypatch):
    output, rows, computed = tmp_path / "out.csv", RarefactionPoint.rows, []
    arguments = ["rarefy", write(SITES), "--all-rows", "--depth", "2,3", "-o", output]

    def interrupted(point):
        computed.append(point)
        if len(computed) == 4:
            raise KeyboardInterrupt
        return rows(point)

    monkeypatch.setattr(RarefactionPoint, "rows", interrupted)
    cli.run(*arguments, status=130)
    cli.run(*arguments, "--resume")
    assert len(computed) == 4 + 3
    written = [row["mean"] or None for row in csv.DictReader(output.read_text().splitlines())]
    assert written == [row["mean"] for row in cli.json(*arguments[:-2])["rows"]]


@pytest.mark.parametrize("depth", ["8", "2:8"])
def test_the_picture(cli, write, tmp_path, depth):
    cli.run("rarefy", write(SITES), "--all-rows", "--depth", depth, "--plot", tmp_path / "curves.png")
    assert (tmp_path / "curves.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("1.5,2 --depth 2", "needs whole counts"),
        ("5,3 --depth 0", "depth must be a positive whole number"),
        ("5,3 --depth 10k", "depth must be a positive whole number"),
        ("5,3 --estimator nsb", "not a sum over cells"),
        ("5,3 --term log(x)", "no real value at the count 0"),
        ("5 3 2", "each argument is a sample"),
        ("5,3 --resume", "--resume needs"),
    ],
)
def test_bad_input(cli, arguments, message):
    assert message in cli.error("rarefy", *arguments.split())
