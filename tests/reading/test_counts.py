import io
import json

import openpyxl
import pytest

import exactent
from exactent.reading.counts import every_column, every_row
from exactent.reading.table import read_table

CLEAN = "species,forêt,heath\nwren,35,30\nrobin,26,3\ntit,0,12\n"
EXPECTED = exactent.mean([35, 26, 0]).to_dict()

SAVED = {
    "clean": CLEAN,
    "bom": "\ufeff" + CLEAN,
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "windows-1252": CLEAN.encode("cp1252"),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "decimal commas": "species;forêt;heath\nwren;35,0;30,0\nrobin;26,0;3,0\ntit;0,0;12,0\n",
    "title": "Birds of 1988\n\n" + CLEAN,
    "empty rows": CLEAN.replace("\n", "\n,,\n\n"),
    "upper case": CLEAN.upper(),
    "named totals": CLEAN + "Total birds,61,45\n",
    "autosum": CLEAN + ",61,45\n",
    "units": CLEAN.replace("heath\n", "heath\n-,(pairs),(pairs)\n"),
    "totals": CLEAN + "Total,61,45\n",
    "row names as R writes them": CLEAN.removeprefix("species,").replace(",", "\t"),
    "json columns": json.dumps({"forêt": [35, 26, 0], "heath": [30, 3, 12]}),
    "json records": json.dumps([{"forêt": count, "heath": 1} for count in (35, 26, 0)]),
}


@pytest.mark.parametrize("form", SAVED)
def test_a_file_as_people_save_it(cli, write, form):
    result = cli.json("moments", write(SAVED[form]), "--column", "forêt")
    assert (result["k"], result["n"], result["mean"]) == (3, 61, EXPECTED)


def test_a_workbook(cli, write):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in [["Birds"], [], ["species", "forêt"], ["wren", 35], ["robin", 26], ["tit", 0]]:
        book.active.append(row)
    book.save(data)
    assert cli.json("moments", write(data.getvalue(), "birds.xlsx"))["mean"] == EXPECTED


@pytest.mark.parametrize(
    "text", ["35\n26\n0\n", "35 26 0", "[35, 26, 0]", '{"a": 35, "b": 26, "c": 0}', "id,x\n1,35\n2,26\n3,0\n"]
)
def test_the_only_sample_on_standard_input(cli, text):
    assert cli.json("moments", "-", stdin=text)["mean"] == EXPECTED


@pytest.mark.parametrize("selector", ["north", "1"])
def test_samples_in_rows(cli, write, selector):
    assert cli.json("moments", write("plot,a,b,c\nnorth,35,26,0\nsouth,1,2,3\n"), "--row", selector)["mean"] == EXPECTED


@pytest.mark.parametrize(
    ("content", "arguments", "message"),
    [
        (CLEAN, [], "choose with --column"),
        (CLEAN, ["--column", "wood"], "'heath'"),
        ("id,x\n1,35\n2,26\n", ["--column", "1"], "index"),
        ("x\n35\nmany\n2\n", [], "line 3"),
        ("x\n35\n-2\n", [], "negative"),
        ("x;y\n1,234;5\n2,345;6\n", ["--column", "x"], "--decimal"),
        ('x,y\n"1,2\n3,4\n', ["--column", "x"], "quotation"),
        ("2019,2020\n10,3\n20,4\n", ["--column", "1"], "--header"),
        ("", [], "empty"),
        (b"\x1f\x8b\x08", [], "gzip"),
        (b"PK\x03\x04junk", [], "xlsx"),
    ],
)
def test_messages_name_the_cause(cli, write, content, arguments, message):
    assert message in cli.error("moments", write(content), *arguments)


def test_a_last_count_that_could_be_a_total_is_pointed_out(cli):
    assert "if it is a total" in cli.run("moments", "-", stdin="10\n20\n35\n65\n").stderr


def test_an_unnamed_index_is_left_out_wherever_it_stands(cli):
    assert cli.json("moments", "-", "--row", 1, stdin="a,b,c,\n35,26,0,1\n4,9,2,2\n")["mean"] == EXPECTED


def test_several_values_for_one_column_are_alternatives(cli):
    arguments = ["--column", "x", "--where", "site=a", "--where", "site=C"]
    assert cli.json("moments", "-", *arguments, stdin="site,x\na,35\nb,9\nc,26\na,0\n")["mean"] == EXPECTED


def test_every_sample_keeps_its_order_and_labels(write):
    table = read_table(str(write(CLEAN + "Total,61,45\n")))
    birds = ["wren", "robin", "tit"]
    assert every_column(table) == [("forêt", ["35", "26", "0"], birds), ("heath", ["30", "3", "12"], birds)]
    assert every_row(table)[1:] == [
        ("robin", ["26", "3"], ["forêt", "heath"]),
        ("tit", ["0", "12"], ["forêt", "heath"]),
    ]


def test_real_files(cli, shared_data):
    oakwood = cli.json("moments", shared_data / "magurran1988_birds.csv", "--column", "oakwood")
    assert oakwood["n"] == 170
    plot = cli.json("compare", shared_data / "vegan_BCI.csv", "--row", "2", "--approximation", "asymptotic")
    assert float(plot["rows"][0]["value"]) == pytest.approx(3.84847116820, abs=1e-11)  # from vegan
