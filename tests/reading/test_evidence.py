"""Data are removed only on evidence, and the note accounts for the rest; --plain, --frequencies and --cells."""

import math
import shlex

import pytest


def uniq(*pairs):
    return "".join(f"{count:7} {label}\n" for count, label in pairs)


def read(cli, text, options=""):
    """Each sample's k and n, and the lines on standard error."""
    arguments = ["entropy", "-", *shlex.split(options)]
    rows = cli.json(*arguments, stdin=text)["rows"]
    return [(row["k"], row["n"]) for row in rows], cli.run(*arguments, stdin=text).stderr.splitlines()


BIRDS = "species,n\nwren,12\ntit,30\njay,7\n"
SITES = "site,species,n\nA,wren,12\nA,tit,30\nA,Total,42\nB,wren,3\nB,jay,7\nB,Total,10\n"

WITHOUT_DOUBT = [
    (uniq((9, "the,"), (5, '"so"'), (4, "so"), (3, "#"), (2, ""), (2, "7"), (1, "a|b")), "", [(7, 26)]),
    (uniq((9, "Smith, John"), (5, "Doe, Jane")), "", [(2, 14)]),
    (uniq((9, "GET 200"), (5, "GET 404"), (7, "PUT 200")), "", [(3, 21)]),
    (uniq((5, "route 66"), (6, "route 9"), (9, "route 7")), "", [(3, 20)]),
    (uniq((9, "1"), (5, "2"), (7, "3")), "", [(3, 21)]),
    ('31 the\n17 "come\n4 home"\n2 grey heron\n', "", [(4, 54)]),
    ("word count\ngrey heron 28\n#coot 19\nteal 2\n", "", [(3, 49)]),
    ('word\tcount\tp\n"come\t17\t.1\nboat\t3\t.2\nhome"\t4\t.3\n', "--column count", [(3, 24)]),
    ('the\n7\n,\nthe\n"\n.\n----\n#\nhe said\n"the"\n', "--tally", [(9, 10)]),
    ("q,yes,no,maybe\na,9,3,2\nb,7,1,0\n", "--all-rows", [(3, 14), (3, 8)]),
    (BIRDS + "Total,49\n", "--exclude wren", [(2, 37)]),
    (BIRDS.replace("n\n", "n\nTotal,49\n", 1), "", [(3, 49)]),
    ("species,p\nwren,0.33\ntit,0.33\njay,0.33\nTotal,1.00\n", "--weights", [(3, None)]),
    (SITES, "--by site", [(2, 42), (2, 10)]),
    (SITES, "--where site=B", [(2, 10)]),
    ("site,species,n\nA,wren,12\nA,tit,30\nB,wren,3\nTotal,wren,15\nTotal,tit,30\n", "--by site", [(2, 42), (1, 3)]),
    ("site,a,b,c,Total\nA,9,3,1,13\nB,7,1,0,8\nTotal,16,4,1,21\n", "--all-rows --exclude a", [(2, 4), (2, 1)]),
    ("site,a,b,ab total,c,d,cd total\nA,9,3,12,1,1,2\nB,7,1,8,0,4,4\n", "--all-rows", [(4, 14), (4, 12)]),
    ("species,A,B,Total\nwren,9,3,12\ntit,7,1,8\n", "--all-columns", [(2, 16), (2, 4)]),
    ("site,a,b,shannon\nA,9,3,0.562\nB,7,1,0.377\n", "--all-rows", [(2, 12), (2, 8)]),
]


@pytest.mark.parametrize(("text", "options", "expected"), WITHOUT_DOUBT)
def test_read_without_a_warning(cli, text, options, expected):
    found, said = read(cli, text, options)
    assert found == expected
    assert not [line for line in said if line.startswith("Warning")]


# The text and options; the result by default; the option that the warning names; and the result with that option.
DOUBTFUL = [
    (BIRDS + "Total,50\n", "", (4, 99), "--exclude Total", (3, 49)),
    (BIRDS + "sum,3\nTotal,52\n", "", (4, 52), "--exclude sum", (3, 49)),
    (BIRDS + "Overall,49\n", "", (4, 98), "--until 4", (3, 49)),
    ("the,cost,total,bill,sum\n44,21,13,8,5\n", "", (5, 91), "--exclude total", (4, 78)),
    ("time,31\nthe,12\nof,3\n", "", (3, 46), "--header", (2, 15)),
    ("species,31\nthe,12\nof,3\n", "", (2, 15), "--no-header", (3, 46)),
    ("#love,12\nsun,3\nsea,2\n", "", (2, 5), "--plain", (3, 17)),
    ('"come,17\nboat,3\nhome",4\nx,1\n', "", (2, 5), "--plain", (4, 25)),
    ("doc,the,time,of\na,9,2,1\nb,7,0,3\n", "--row a", (3, 12), "--exclude time", (2, 10)),
    ("doc,the,of,day\na,9,1,2\nb,7,3,0\n", "--row a", (2, 10), "--no-index", (3, 12)),
    ("Specimen,a,b\n12,9,3\n13,7,1\n14,20,3\n", "--row 1", (3, 24), "--exclude Specimen", (2, 12)),
    ("id,land\n1,NA\n2,DE\n3,NA\n4,FR\n", "--tally --column land", (2, 2), "--plain", (3, 4)),
    (
        "q,r\nWhich drink?,Where?\nTea,E\nTea,W\nMilk,E\n",
        "--tally --column q",
        (3, 4),
        "--exclude 'Which drink?'",
        (2, 3),
    ),
    ("sp,A\nsampling units,20\na,7\nb,12\n", "", (3, 39), "--exclude 'sampling units'", (2, 19)),
    ("times seen,n\n1,58\n2,19\n3,4\n", "", (3, 81), "--frequencies", (81, 108)),
    ("abundance,species\n1,58\n2,19\n3,4\n", "", (3, 6), "--frequencies", (81, 108)),
]


@pytest.mark.parametrize(("text", "options", "default", "option", "settled"), DOUBTFUL)
def test_the_warning_names_the_option_that_settles_it(cli, text, options, default, option, settled):
    found, said = read(cli, text, options)
    assert found == [default]
    assert [line for line in said if line.startswith("Warning") and option in line]
    assert read(cli, text, f"{options} {option}")[0] == [settled]


def test_the_note_names_every_line_and_column(cli):
    text = "Birds\n\nsite,species,n,mass,who\n-,-,(pairs),(g),-\nA,wren,12,9,me\nB,owl,1,400,me\nA,tit,30,11,me\n"
    text += "A,jay,7,160,me\n# checked\nA,Total,49,,\n\nSource: our survey\n"
    assert read(cli, text, "--column n --where site=A --exclude who")[1] == [
        "Note: read 3 of lines 5 to 8 of standard input: the counts in 'n', labelled by 'species'",
        "Note: left out: line 1 (above the table); line 4 (units or further names); line 6 (--where); "
        "line 9 (a comment); line 10 (totals of the other rows); line 12 (text below the table); "
        "column 'site' (only for --where); column 'mass' (not chosen); column 'who' (--exclude)",
    ]


def test_many_samples_make_no_more_lines(cli):
    text = "site,a,b,c,d\n" + "".join(f"s{i},{i % 7 + 20},{i % 2 or ''},3*,{i % 3 or ''}\n" for i in range(30))
    assert len(read(cli, text, "--all-rows")[1]) == 3
    text = "s,date,x\n" + "".join(f"s{s},2020-01-{d:02},{d * d % 7}\n" for s in range(30) for d in (9, 1, 2, 3, 4, 6))
    said = cli.run("patterns", "-", "--by", "s", stdin=text).stderr.splitlines()
    assert len([line for line in said if "date" in line]) == 3


@pytest.mark.parametrize(
    ("text", "options", "names"),
    [
        ("wood,id,a,b\nX,17,9,3\nX,12,7,1\n", "", ["row 17", "row 12"]),
        ("site,month,a,b\nA,May,9,3\nA,June,7,1\nB,May,2,2\n", "", ["A May", "A June", "B May"]),
        ("site,a,b\nA,9,3\nB,7,1\n", "--exclude site", ["row 1", "row 2"]),
    ],
)
def test_rows_are_labelled_by_what_tells_them_apart(cli, text, options, names):
    assert [
        row["sample"] for row in cli.json("entropy", "-", "--all-rows", *options.split(), stdin=text)["rows"]
    ] == names


def test_plain_takes_everything_as_it_stands(cli):
    assert read(cli, "wren,12\nwren,3\nTotal,15\n", "--plain")[0] == [(3, 30)]
    assert read(cli, "id,a,total\n1,2,2\n2,5,5\n", "--plain --header --all-rows")[0] == [(3, 5), (3, 12)]
    assert read(cli, "id,a,total\n1,2,2\n2,5,5\n", "--plain --header --all-rows --index")[0] == [(2, 4), (2, 10)]
    assert "needs --header" in cli.error("entropy", "-", "--plain", stdin=BIRDS)
    text = "2020-01-03,1\n2020-01-02,2\n2020-01-01,9999\n"
    result = cli.run("patterns", "-", "--plain", "--format", "csv", stdin=text)
    assert "0<1<2,1" in result.stdout
    assert "9999" not in result.stderr
    assert "2<1<0,1" in cli.run("patterns", "-", "--plain", "--date", 1, "--format", "csv", stdin=text).stdout
    assert "'NA' is not a number" in cli.error("patterns", "-", "--plain", stdin="1\nNA\n2\n3\n")


@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("1\t58\n2\t19\n7\t3\n", ""),
        ("7 3\n1 58\n2 19\n3 0\n", ""),
        (uniq((58, 1), (19, 2), (3, 7)), ""),
        ('"","Var1","Freq"\n"1","1",58\n"2","2",19\n"3","7",3\n', ""),
        ("species,j\n58,1\n19,2\n3,7\n", "--column species"),
        ("j,A,B\n1,5,58\n2,4,19\n7,0,3\nTotal,9,80\n", "--column B"),
        ("site,j,f\nA,1,5\nB,1,58\nB,2,19\nB,7,3\n", "--where site=B"),
        ("site,f1,f2,f7\nA,5,2,1\nB,58,19,3\n", "--row B"),
    ],
)
def test_frequency_counts_are_their_categories(cli, text, options):
    [found] = cli.json("entropy", "-", "--frequencies", *options.split(), stdin=text)["rows"]
    [listed] = cli.json("entropy", ",".join(["1"] * 58 + ["2"] * 19 + ["7"] * 3))["rows"]
    assert found | {"sample": ""} == listed | {"sample": ""}


def test_a_trillion_categories_are_never_listed(cli):
    [row] = cli.json("entropy", "-", "--frequencies", "--cells", "4e12", stdin="1 1e12\n2 1e12\n")["rows"]
    assert (row["k"], row["n"]) == (4 * 10**12, 3 * 10**12)
    assert float(row["entropy"]) == pytest.approx(math.log(3e12) - 2 / 3 * math.log(2))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("58\n19\n", "two columns"),
        ("1 58\n2 19.5\n", "'19.5'"),
        ("1 58\n2 19\n10+ 3\n", "'10+'"),
        ("1 58\n2 19\n1 3\n", "more than once"),
        ("58,1\n19,2\n3,7\n", "either column"),
    ],
)
def test_faulty_frequency_counts(cli, text, message):
    assert message in cli.error("entropy", "-", "--frequencies", "--delimiter", "," if "," in text else " ", stdin=text)


def test_a_last_row_that_holds_all_higher_counts_gets_a_warning(cli):
    text = "".join(f"{j} {1000 // j**2}\n" for j in range(1, 30)) + "30 400\n"
    assert "stands for 30 or more" in cli.run("entropy", "-", "--frequencies", stdin=text).stderr


@pytest.mark.parametrize("command", ["entropy", "moments", "test --counts --against uniform:5"])
def test_cells_stand_for_zeros(cli, command):
    name, *options = command.split()
    stated = cli.json(name, "-", *options, "--cells", 5, stdin=BIRDS)
    assert stated == cli.json(name, "-", *options, stdin=BIRDS + "owl,0\nrook,0\n")
    assert "more than --cells 2" in cli.error(name, "-", *options, "--cells", 2, stdin=BIRDS)


def test_cells_of_a_list(cli):
    assert cli.json("moments", "5,3,1", "--cells", "1e20", "--digits", 3)["k"] == 10**20


def test_whole_weights_have_no_n_only_in_entropy(cli):
    assert cli.json("entropy", "50,30,20", "--weights")["rows"][0]["n"] is None
    assert cli.json("moments", "1,2,3", "--weights")["n"] == 6


def test_an_option_for_another_format_is_an_error_unless_another_file_takes_it(cli, write):
    assert "--sheet does not apply" in cli.error("entropy", "-", "--sheet", "S", stdin=BIRDS)
    paths = write("5;3\n", "a.txt"), write("[5, 3]", "b.json")
    assert "only for the other files" in cli.run("entropy", *paths, "--delimiter", ";").stderr


def test_a_mistyped_law_gets_a_suggestion(cli):
    assert "Did you mean the law linear:6?" in cli.error("moments", "linear6")
    assert "Did you mean" not in cli.error("moments", "linear6.csv")


def test_the_test_of_fit_takes_cells_and_frequency_counts(cli):
    options = ["--counts", "--against", "uniform:6"]
    [listed] = cli.json("test", "3,1,1,0,0,0", *options)["rows"]
    [stated] = cli.json("test", "3,1,1", "--cells", 6, *options)["rows"]
    [binned] = cli.json("test", "-", "--frequencies", "--cells", 6, *options, stdin="1 2\n3 1\n")["rows"]
    assert listed["p_value"] == stated["p_value"] == binned["p_value"]
    assert "uniform law" in cli.error(
        "test", "-", "--frequencies", "--counts", "--against", "1,2,3", stdin="1 2\n3 1\n"
    )


@pytest.mark.parametrize(
    "text", ["truth,0,1,2\na,5,1,2\nb,3,4,9\n", "0,1,2\n5,1,2\n3,4,9\n", "0 1\n0 30 10\n1 15 25\n"]
)
def test_numbered_columns_that_were_read_as_data_get_a_warning(cli, write, text):
    assert "if it is a header, give --header" in cli.run("entropy", write(text), "--all-rows", "--no-index").stderr


def test_the_numbered_columns_of_an_r_table_are_its_header(cli, write):
    rows = cli.json("entropy", write("     1  2\n  a 30 10\n  b 15 26\n"), "--all-rows")["rows"]
    assert [(row["sample"], row["n"]) for row in rows] == [("a", 40), ("b", 41)]


def test_a_number_in_one_label_does_not_make_the_output_of_uniq_a_table(cli, write):
    (row,) = cli.json("entropy", write("      1 wren\n      2 route 66\n"))["rows"]
    assert (row["k"], row["n"]) == (2, 3)


def test_a_footnote_does_not_hide_that_tabs_separate_the_columns(cli, write):
    (row,) = cli.json("entropy", write("\twren\troute 66\n0\t3\t1\n\nCounted in May\n"), "--all-rows")["rows"]
    assert (row["k"], row["n"]) == (2, 4)


def test_a_commented_header_that_holds_a_count_gets_a_warning(cli, write):
    assert "if it is data, give --plain" in cli.run("entropy", write("#tag,0\n=1,10\n")).stderr


def test_an_index_of_diversity_is_not_taken_for_a_sum(cli, write):
    rows = cli.json("entropy", write("site,wren,shannon\nA,1,1\nB,10,10\n"), "--all-rows")["rows"]
    assert [row["n"] for row in rows] == [2, 20]
