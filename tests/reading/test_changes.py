"""--difference, --log-returns and --flatten, against exact fractions."""

import json
import operator
from collections import Counter
from fractions import Fraction
from itertools import pairwise

import pytest
from click.testing import CliRunner
from hypothesis import assume, given
from hypothesis import strategies as st

from exactent.cli.main import main

OPERATIONS = {"--difference": operator.sub, "--log-returns": operator.truediv}
MONTHS = "Jan,Feb,Mar,Apr,May,Jun,Jul,Aug,Sep,Oct,Nov,Dec"
VALUES = [i * i % 31 for i in range(36)]


def by_hand(values):
    windows = (values[i : i + 3] for i in range(len(values) - 2))
    return Counter("<".join(map(str, sorted(range(3), key=x.__getitem__))) for x in windows if None not in x)


def changes(values, option):
    return [None if None in pair else OPERATIONS[option](pair[1], pair[0]) for pair in pairwise(values)]


def seen(text, *options):
    result = CliRunner().invoke(main, ["patterns", "-", *options, "--format", "json"], input=text)
    assert result.exit_code == 0, result.output
    return {row["pattern"]: row["count"] for row in json.loads(result.stdout)["rows"] if row["count"]}


@given(
    st.lists(st.integers(0, 9), min_size=5, max_size=14),
    st.sampled_from(
        ["0.{}", "{}", "{}/3", "1.0000000000000000000{}", "9007199254740{}93", "3355443{}", "{}e-400", "{}e400"]
    ),
    st.sampled_from(list(OPERATIONS)),
)
def test_changes_compare_exactly(digits, form, option):
    cells = [form.format(digit) if digit else "NA" for digit in digits]
    expected = by_hand(changes([None if cell == "NA" else Fraction(cell) for cell in cells], option))
    assume(expected)
    assert seen("x\n" + "\n".join(cells), option) == expected


def test_equal_steps_are_ties(cli):
    assert cli.json("patterns", "-", "--difference", stdin="0.1\n0.2\n0.3\n0.4\n0.5\n")["tied"] == 2
    assert cli.json("patterns", "-", "--log-returns", stdin="1\n1.1\n1.21\n1.331\n1.4641\n")["tied"] == 2


def test_ratios_that_share_a_double_are_told_apart():
    prices = [999_999_999_997, 999_999_999_998, 999_999_999_999, 10**12]
    assert seen("\n".join(map(str, prices)), "--log-returns") == {"2<1<0": 1}


@pytest.mark.parametrize("option", OPERATIONS)
def test_changes_follow_the_dates(option):
    prices = [Fraction(x + 1) for x in VALUES[:20]]
    text = "date,x\n" + "".join(f"2024-01-{day + 1:02},{prices[day]}\n" for day in reversed(range(20)) if day != 8)
    assert seen(text, option) == by_hand(changes([*prices[:8], None, *prices[9:]], option))
    assert seen(text, option, "--gaps", "close") == by_hand(changes(prices[:8] + prices[9:], option))


def test_a_change_has_the_later_date(cli):
    text = "date,x\n" + "".join(f"2024-01-{day + 1:02},{VALUES[day]}\n" for day in range(11))
    [row] = cli.json("patterns", "-", "--difference", "--window", 10, stdin=text)["rows"]
    assert {"2024-01-02", "2024-01-11"} <= set(map(str, row.values()))


@pytest.mark.parametrize("price", ["0", "-2.5"])
def test_a_price_must_be_positive(cli, price):
    text = f"x\n4\n5\n3\n6\n{price}\n"
    assert f"line 6: '{price}' is not positive" in cli.error("patterns", "-", "--log-returns", stdin=text)
    assert cli.json("patterns", "-", "--log-returns", "--missing", price, stdin=text)["n"] == 1


def test_the_test_command_takes_changes(cli):
    text = "x\n" + "\n".join(str(sum(VALUES[:i])) for i in range(37))
    arguments = ["test", "-", "--against", "white-noise", "--resamples", 99]
    direct = cli.json(*arguments, stdin="x\n" + "\n".join(map(str, VALUES)))["rows"]
    assert cli.json(*arguments, "--difference", stdin=text)["rows"] == direct
    assert "for time series" in cli.error("test", "1,2", "3,4", "--counts", "--difference")


def years(header, end="", order=(0, 1, 2), first=("2011", "2012", "2013")):
    return header + "".join(f"{first[i]},{','.join(map(str, VALUES[12 * i : 12 * i + 12]))}{end}\n" for i in order)


@pytest.mark.parametrize(
    "text",
    [
        years(f"Year,{MONTHS}\n"),
        years(f"Year,{MONTHS}\n", order=(2, 1, 0)),
        years(f"Year,{MONTHS},J-D,DJF\n", ",3.5,1"),
        years(f"Year,{','.join(map(str, range(1, 13)))},Annual\n", ",3.5"),
        years(f",{MONTHS}\n", order=(2, 0, 1)),
        years(""),
        years("").replace(",", "  "),
        years(f"season,{MONTHS}\n", first="abc"),
    ],
)
def test_years_of_months(text):
    assert seen(text, "--flatten") == by_hand(VALUES)


def test_absent_years_and_months_are_missing(cli):
    text = years(f"Year,{MONTHS}\n", first=("2011", "2012", "2014")) + "2015,4,,9" + "," * 9
    assert seen(text, "--flatten") == by_hand([*VALUES[:24], *[None] * 12, *VALUES[24:], 4, None, 9])
    assert cli.json("patterns", "-", "--flatten", stdin=text)["dropped"] == 14 + 2
    assert seen(text, "--flatten", "--difference") == by_hand(
        changes([*VALUES[:24], *[None] * 12, *VALUES[24:], 4], "--difference")
    )


def test_every_other_year_is_not_continuous():
    text = years(f"Year,{MONTHS}\n", first=("2011", "2013", "2015"))
    assert seen(text, "--flatten") == by_hand([*VALUES[:12], None, *VALUES[12:24], None, *VALUES[24:]])


def test_doubtful_layouts(cli):
    assert "--exclude 14" in cli.run("patterns", "-", "--flatten", stdin=years("", ",3.5")).stderr
    assert "transpose" in cli.error("patterns", "-", "--flatten", stdin="month,a,b\nJan,1,2\nFeb,3,1\nMar,2,5\n")
