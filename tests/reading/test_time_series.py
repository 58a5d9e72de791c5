from datetime import date, timedelta

import pytest

VALUES = [4, 7, 9, 10, 6, 11, 3]  # Bandt and Pompe's example
COUNTS = {"0<1<2": 2, "1<0<2": 1, "2<0<1": 2}
DAYS = [date(2021, 1, 28) + timedelta(i) for i in range(7)]


def dated(form="%Y-%m-%d", order=range(7)):
    return "date;value\n" + "".join(f"{DAYS[i]:{form}};{VALUES[i]}\n" for i in order)


def seen(document):
    return {row["pattern"]: row["count"] for row in document["rows"] if row["count"]}


@pytest.mark.parametrize("text", ["\n".join(map(str, VALUES)), ",".join(map(str, VALUES)), str(VALUES), dated()])
def test_layouts(cli, text):
    assert seen(cli.json("patterns", "-", stdin=text)) == COUNTS


@pytest.mark.parametrize("form", ["%Y-%m-%d", "%Y%m%d", "%d.%m.%Y", "%m/%d/%y", "%d/%m/%Y %H:%M", "%d-%b-%Y"])
def test_rows_out_of_order_are_sorted_with_a_notice(cli, form):
    text = dated(form, [3, 0, 6, 1, 5, 2, 4])
    assert seen(cli.json("patterns", "-", stdin=text)) == COUNTS
    assert "out of order" in cli.run("patterns", "-", stdin=text).stderr


@pytest.mark.parametrize(
    ("header", "form"),
    [("Year;Month;Day", "%Y;%m;%d"), ("observed", "%m/%d/%Y"), ("Date;Time", "2021-05-01;10:%S"), ("year", "19%S")],
)
def test_dates_in_other_columns(cli, header, form):
    rows = (f"{DAYS[i]:{form.replace('%S', str(10 + i))}};{VALUES[i]}\n" for i in reversed(range(7)))
    assert seen(cli.json("patterns", "-", stdin=f"{header};value\n" + "".join(rows))) == COUNTS


@pytest.mark.parametrize(
    ("text", "notice"), [("a,x\n1,5\n3,2\n,\n2,7\n", "empty rows"), ("a,x\n7,5\n7,2\n9,7\n9,1\n", "--by a")]
)
def test_doubtful_rows_are_pointed_out(cli, text, notice):
    assert notice in cli.run("patterns", "-", "--column", "x", stdin=text).stderr


def test_absent_dates_drop_their_windows(cli):
    text = dated(order=[0, 1, 2, 3, 4, 6])
    result = cli.json("patterns", "-", stdin=text)
    assert (result["n"], result["dropped"]) == (3, 2)
    assert "1 absent date" in cli.run("patterns", "-", stdin=text).stderr
    assert cli.json("patterns", "-", "--ignore-dates", stdin=text)["n"] == 4


def test_months_of_unequal_length_leave_no_gaps(cli):
    text = "date,value\n" + "".join(f"15/{month:02}/2021,{value}\n" for month, value in enumerate(VALUES, 1))
    assert seen(cli.json("patterns", "-", stdin=text)) == COUNTS


def test_all_columns_leaves_out_the_dates(cli):
    text = "date,up,down\n" + "".join(f"{DAYS[i]:%Y%m%d},{i},{-i}\n" for i in range(7))
    assert [x["series"] for x in cli.json("patterns", "-", "--all-columns", stdin=text)["summaries"]] == ["up", "down"]


def test_a_sentinel(cli):
    text = "x\n1\n2\n3\n-9999.0\n5\n"
    assert "--missing -9999" in cli.run("patterns", "-", stdin=text).stderr
    assert cli.json("patterns", "-", "--missing", "-9999", stdin=text)["dropped"] == 2


def test_values_are_ordered_as_decimal_text(cli):
    text = "x\n9007199254740993\n9007199254740992\n0.10000000000000000001\n0.1\n"
    assert seen(cli.json("patterns", "-", "-D", 4, stdin=text)) == {"3<2<1<0": 1}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("station,x\n1,5\n1,6\n1,2\n2,5\n2,1\n2,7\n", "--by station"),
        ("STAID,x\n1,5\n1,6\n1,2\n2,5\n2,1\n2,7\n", "--by STAID"),
        ("where,x\nRome,5\nOslo,6\nRome,2\nOslo,5\nRome,1\nOslo,7\n", "--by where"),
        (dated(order=[0, 1, 2, 0, 1, 2]), "both dated"),
        (dated().replace("2021-02-01", "2021-02-31"), "line 6"),
        ("x\n1\n2\nT\n4\n", "--missing"),
        ("x\n1\n2\n", "too short"),
        ("x\n1\nNA\n2\n", "missing value"),
    ],
)
def test_messages_name_the_cause(cli, text, message):
    assert message in cli.error("patterns", "-", "--column", "value" if "value" in text else "x", stdin=text)
