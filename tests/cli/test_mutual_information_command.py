import pytest

from exactent.cli.commands import mutual_information

TABLE = [[2, 0, 0], [1, 3, 0], [0, 1, 5]]
CELLS = [(i, j, count) for i, row in enumerate(TABLE) for j, count in enumerate(row) if count]
PAIRS = "".join(f"{i},{j}\n" * count for i, j, count in CELLS)
VALUES = {
    "observed": "0.6648306744",
    "expected": "0.2286363231",
    "variance": "0.01540205039",
    "adjusted": "0.5346541322",
    "standardized": "3.514720280",
}


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("2,0,0\n1,3,0\n0,1,5\n", ""),
        ("truth,u,v,w,empty\na,2,,,\nb,1,3,,0\nnone seen,0,0,0,0\nc,,1,5,\n", ""),
        ("truth,u,v,w,Total\na,2,0,0,2\nb,1,3,0,4\nc,0,1,5,6\nTotal,3,4,5,12\n", ""),
        ("truth,0,1,2\n7,2,0,0\n2,1,3,0\n40,0,1,5\n", ""),
        ("truth,0,1,2,All\n0,2,0,0,2\n1,1,3,0,4\n2,0,1,5,6\nAll,3,4,5,12\n", ""),
        ("truth,u,v,other,w\na,2,0,9,0\nb,1,3,9,0\nc,0,1,9,5\n", "--column u --column v --column w"),
        ("truth,cluster,count\n" + "".join(f"{i},{j},{x}\n" for i, j, x in CELLS), ""),
        ("n,truth,cluster\n" + "".join(f"{x},{i},{j}\n" for i, j, x in CELLS), ""),
        (",a,b,Freq\n" + "".join(f"{r},t{i},c{j},{x}\n" for r, (i, j, x) in enumerate(CELLS, 1)), ""),
        ("a,b,c,count\n" + "".join(f"{i},{j},7,{x}\n" for i, j, x in CELLS), "--column a --column b"),
        ("truth,cluster,birds\n" + "".join(f"t{i},c{j},1\n" * x for i, j, x in CELLS), ""),
        ("truth,0,1,2\na,2,0,0\nb,1,3,0\nc,0,1,5\n", ""),
        ("truth,0.0,1.0,2.0,\na,2,0,0,\nb,1,3,0,\nc,0,1,5,\n", ""),
        ("truth,0,1,2,All\na,2,0,0,2\nb,1,3,0,4\nc,0,1,5,6\nAll,3,4,5,12\n", ""),
        ("    1 2 3\n  a 2 0 0\n  b 1 3 0\n  c 0 1 5\n", ""),
        ("    1 2 3\n  0 2 0 0\n  1 1 3 0\n  2 0 1 5\n", ""),
        ("   y\nx   1 2 3\n  a 2 0 0\n  b 1 3 0\n  c 0 1 5\n", ""),
        (",u,v,w,\na,2,0,0,2\nb,1,3,0,4\nc,0,1,5,6\n,3,4,5,12\n", ""),
        ("truth,cluster,birds\n" + "".join(f"t{i},{j},{x}\n" for i, j, x in CELLS), ""),
        ("truth,cluster,birds\n" + "".join(f"{i},{j},{x}\n" for i, j, x in CELLS), "--index"),
        ("u,v,birds\n" + "".join(f"{i},{j},{TABLE[i][j]}\n" for i in range(3) for j in range(3)), ""),
        ("truth,cluster\n" + PAIRS, "--tally"),
        (
            "truth,cluster\n" + PAIRS.replace("2,2", "2.0,2", 1) + "1,NA\n,2\n",
            "--tally --column cluster --column truth",
        ),
    ],
)
def test_the_forms_of_a_file(cli, write, text, options):
    document = cli.json("mutual-information", write(text), *options.split(), "--digits", 10)
    assert {name: document[name]["value"] for name in VALUES} == VALUES


def test_rows_with_a_missing_label_are_reported(cli, write):
    result = cli.run("mutual-information", write("truth,cluster\n" + PAIRS + "1,NA\n,2\n"), "--tally")
    assert "2 rows were left out" in result.stderr


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("truth,cluster\n" + PAIRS, "--column truth --column cluster"),
        ("truth,cluster\n" + PAIRS, "--plain --header"),
        (",truth,cluster\n" + "".join(f"{i},{pair}\n" for i, pair in enumerate(PAIRS.split())), ""),
    ],
)
def test_labels_without_tally_get_a_notice(cli, write, text, options):
    assert "--tally" in cli.run("mutual-information", write(text), *options.split()).stderr


def test_an_unlabelled_margin_of_two_columns_is_left_out(cli, write):
    assert cli.json("mutual-information", write(",yes,no,\ndrug,30,10,40\nplacebo,15,26,41\n,45,36,81\n"))["n"] == 81


@pytest.mark.parametrize(
    ("text", "advice", "n"),
    [
        ("dose,cured,ill\n10,30,10\n20,15,25\n40,5,35\n", ["--index"], 120),
        ("0,1,2\n9,1,4\n3,3,7\n", ["--header"], 27),
        ("dose,10,20,40\ncured,9,1,4\nill,3,3,7\n", ["--header"], 27),
        ("9,1,10\n3,4,7\n12,5,17\n", ["--exclude 3", "--until 2"], 17),
        ("9,1,5,15\n3,4,2,9\n12,5,7,24\n", ["--exclude 4", "--until 2"], 24),
        ("u,v,birds\n" + "".join(f"{i},{j},{x}\n" for i, j, x in CELLS), ["--index"], 12),
    ],
)
def test_a_doubt_gets_a_warning_whose_advice_settles_it(cli, write, text, advice, n):
    path = write(text)
    stderr = cli.run("mutual-information", path).stderr
    for option in advice:
        assert f"give {option}" in stderr
    options = " ".join(advice).split()
    assert cli.json("mutual-information", path, *options)["n"] == n
    assert "Warning" not in cli.run("mutual-information", path, *options).stderr


def test_counts_that_look_like_observations_can_be_read(cli, write):
    assert cli.json("mutual-information", write("u,v\n" + "1,2\n2,1\n" * 4), "--no-index")["n"] == 24


def test_the_variance_is_left_out_where_it_is_slow(cli, write, monkeypatch):
    path = write("2,0,0\n1,3,0\n0,1,5\n")
    assert cli.json("mutual-information", path, "--no-variance")["variance"] is None
    monkeypatch.setattr(mutual_information, "_QUICK_SECONDS", 0)
    document = cli.json("mutual-information", path)
    assert (document["variance"], document["standardized"]) == (None, None)
    assert "give --variance" in document["notices"][0]
    assert cli.json("mutual-information", path, "--variance", "--digits", 3)["standardized"]["value"] == "3.51"


def test_zero_over_zero(cli, write):
    result = cli.run("mutual-information", write("truth,cluster\na,x\na,x\na,x\n"), "--tally", "--header")
    assert "0/0" in result.stderr
    assert "undefined" in result.stdout


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("t,u,v\na,1.5,2\nb,3,4\n", "", "not whole: '1.5'"),
        ("t,u,v\na,-1,2\nb,3,4\n", "", "line 2, u: '-1' is negative"),
        ("t,u,v\na,0,0\nb,0,0\n", "", "no observation"),
        ("t,u,v\na,5,NA\nb,3,4\n", "", "'NA' is not a number"),
        ("t,1,2\na,5,9\nb,3,4\n", "", "give --header or --no-header"),
        ("truth,cluster\n" + PAIRS, "", "give --tally"),
        ("truth,cluster\na,1\nb,2\na,2\n", "", "give --tally"),
        (",truth,cluster\n" + "".join(f"{i},t{i % 2},{i % 3}\n" for i in range(9)), "", "give --tally"),
        ("truth,cluster\na,x\nb,y\na,y\n", "--header", "give --tally"),
        ("t,u,v\n1,2,3\n1,2,3\n", "--tally", "--column A --column B"),
        ("t,u\n1,2\n1,3\n", "--tally --column t --column t", "chosen twice"),
        ("a,b,c,count\n1,1,7,5\n1,2,7,3\n2,2,7,4\n", "", "seem to list cells"),
        ("t,u,count\na,x,1\n,y,2\nb,x,3\n", "", "line 3: 't' is empty"),
    ],
)
def test_bad_input(cli, write, text, options, message):
    assert message in cli.error("mutual-information", write(text), *options.split())
