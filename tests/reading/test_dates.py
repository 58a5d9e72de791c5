"""Dates as exports write them. Each file holds the same values, newest first, so only its dates can restore them."""

import random
from collections import Counter
from datetime import datetime, timedelta

import pytest

VALUES = random.Random(1).sample(range(100, 900), 30)
DAY, HOUR, MINUTE, SECOND = (timedelta(seconds=x) for x in (86_400, 3600, 60, 1))
MONTHS = [datetime(1968 + i // 12, i % 12 + 1, 1) for i in range(30)]


def by_hand(values):
    windows = (values[i : i + 3] for i in range(len(values) - 2))
    return Counter("<".join(map(str, sorted(range(3), key=x.__getitem__))) for x in windows if None not in x)


def seen(cli, text, *arguments):
    return {
        row["pattern"]: row["count"]
        for row in cli.json("patterns", "-", *arguments, stdin=text)["rows"]
        if row["count"]
    }


def export(stamps, header="date,value\n"):
    return header + "".join(reversed([f"{x},{y}\n" for x, y in zip(stamps, VALUES, strict=True) if x]))


def every(step, start, form):
    return [format(datetime.fromisoformat(start) + i * step, form) for i in range(len(VALUES))]


COMPACT = {
    "1 month": [f"{month:%Y%m}" for month in MONTHS],
    "1 day": every(DAY, "2019-12-20", "%Y%j"),
    "16 days": every(16 * DAY, "2019-09-01", "%Y%m%d"),
    "1 hour": every(HOUR, "2020-02-28T20", "%Y%m%d%H"),
    "10 minutes": every(10 * MINUTE, "2020-12-31T22", "%Y%m%d%H%M"),
    "1 second": every(SECOND, "2020-02-28T23:59:45", "%Y%m%d%H%M%S"),
    "2 seconds": every(2 * SECOND, "2020-01-01T23:59:40", "%H%M%S"),
    "1 minute": every(MINUTE, "2020-01-01T23:50", "%Y%m%d %H%M%S"),
    "2 hours": every(2 * HOUR, "2020-01-01", "%Y%m%dT%H%M%SZ"),
    "3 hours": every(3 * HOUR, "2020-12-30", "%Y%j%H"),
    "5 seconds": every(5 * SECOND, "2020-02-28T23:59", "%Y%m%d%H%M%S000"),
    "3 days": every(3 * DAY, "1999-12-01", "%y%m%d"),
    "6 hours": every(6 * HOUR, "1999-12-28", "%y%m%d%H"),
    "2 days": every(2 * DAY, "2020-01-20", "%Y%m%d.0"),
}


@pytest.mark.parametrize("header", ["", "stamp,value\n", "time,value\n"])
@pytest.mark.parametrize("step", COMPACT)
def test_compact_stamps(cli, step, header):
    text = export(COMPACT[step], header)
    assert seen(cli, text) == by_hand(VALUES)
    assert f"in steps of {step}\n" in cli.run("patterns", "-", stdin=text).stderr


@pytest.mark.parametrize("step", COMPACT)
def test_an_absent_stamp_is_one_gap(cli, step):
    stamps = [*COMPACT[step][:9], None, *COMPACT[step][10:]]
    assert seen(cli, export(stamps)) == by_hand([*VALUES[:9], None, *VALUES[10:]])
    assert seen(cli, export(stamps), "--gaps", "close") == by_hand(VALUES[:9] + VALUES[10:])
    assert "1 absent date taken as missing; --gaps close" in cli.run("patterns", "-", stdin=export(stamps)).stderr


@pytest.mark.parametrize(
    ("header", "stamps"),
    [
        ("date", every(DAY, "1999-12-20", "%d/%m/%y")),
        ("date", every(DAY, "1968-12-20", "%m/%d/%y")),
        ("date", every(DAY, "1999-12-20", "%y%m%d")),
        ("date", [f"{month:%b-%y}" for month in MONTHS]),
        ("date", [f"{month:%Y.%m}".rstrip("0") for month in MONTHS]),
        ("date", every(DAY, "2020-01-20", "%a %d %b %Y")),
        ("logged", every(HOUR, "2020-01-20", "%a %b %d %H:%M:%S %Y")),
        ("logged", every(DAY, "1999-12-20", "%y-%m-%d")),
        ("logged", every(SECOND, "2020-01-01T12:59:45", "%H%M%S.00")),
        ("date", every(HOUR, "2020-01-20", "%Y%m%d%H:%M")),
        ("date", [f"{20200101 + i // 24}{i % 24 + 1:02}" for i in range(30)]),
        ("time", every(5 * MINUTE, "2020-01-01T23:00", "%H%M")),
        ("time", [f"{1.6e9 + 60 * i:.0f}" for i in range(30)]),
        ("yy", [f"{year % 100:02}" for year in range(1985, 2015)]),
        ("YY,MM,DD", every(DAY, "1999-12-20", "%y,%m,%d")),
        ("year,doy", every(DAY, "1999-12-20", "%Y,%j")),
        ("<DATE>,<TIME>", every(5 * MINUTE, "2020-01-01T23", "%Y%m%d,%H%M%S")),
        ("TIMESTAMP_START,TIMESTAMP_END", every(HOUR, "2020-01-01", "%Y%m%d%H00,%Y%m%d%H59")),
    ],
    ids=lambda x: x if isinstance(x, str) else x[0],
)
def test_other_dates(cli, header, stamps):
    assert seen(cli, export(stamps, f"{header},value\n")) == by_hand(VALUES)


@pytest.mark.parametrize(
    "stamps", [every(DAY, "1999-12-20", "%Y %m %d"), [f"{x:%Y %m}" for x in MONTHS], range(1950, 1980)]
)
def test_dates_in_parts_without_a_header(cli, stamps):
    text = "".join(f"{stamps[i]} {VALUES[i]}\n" for i in range(30) if i != 9)
    assert seen(cli, text) == by_hand([*VALUES[:9], None, *VALUES[10:]])


def test_years_below_months_are_not_read_as_a_clock(cli):
    months = "".join(f"{2000 + i // 12}{i % 12 + 1:02},{VALUES[i]}\n" for i in range(24))
    text = f"date,x\n{months}\n2000,1\n2001,2\n2002,4\n"
    assert "line 27: '2000' cannot be read" in cli.error("patterns", "-", stdin=text)


def test_two_digit_years_in_order_stay_in_order(cli):
    years = [*range(1, 16), *range(60, 65), *range(90, 100)]
    assert seen(cli, export([f"01/01/{year:02}" for year in years]), "--gaps", "close") == by_hand(VALUES)


@pytest.mark.parametrize(("form", "written"), [("%d_%Y_%m",) * 2, ("%F %T", "%Y-%m-%d %H:%M:%S"), ("%d%m%y",) * 2])
def test_a_given_format(cli, form, written):
    assert seen(cli, export(every(DAY, "2020-01-20", written)), "--date-format", form) == by_hand(VALUES)


def test_two_readings_are_refused_and_the_format_decides(cli):
    text = "date,x\n01/01/2020,1\n01/02/2020,2\n02/01/2020,4\n02/02/2020,3\n"
    assert "--date-format" in cli.error("patterns", "-", stdin=text)
    assert seen(cli, text, "--gaps", "close", "--date-format", "%m/%d/%Y") == by_hand([1, 2, 4, 3])
    assert seen(cli, text, "--gaps", "close", "--date-format", "%d/%m/%Y") == by_hand([1, 4, 2, 3])


def test_a_slip_in_a_stamp_is_named(cli):
    assert "'196813' cannot be read" in cli.error(
        "patterns", "-", stdin=export(COMPACT["1 month"]).replace("196805", "196813")
    )


def test_dates_that_are_ignored_and_run_backwards(cli):
    assert "run backwards" in cli.run("patterns", "-", "--ignore-dates", stdin=export(COMPACT["1 day"])).stderr


@pytest.mark.parametrize("sentinel", ["9999", "-9999", "99999", "-999.9", "-32768", "1e+20", "-3.4028235e+38"])
def test_sentinels_get_a_warning(cli, sentinel):
    text = "".join(f"{x}\n" for x in [*VALUES[:9], sentinel, *VALUES[10:]])
    assert f"Warning: {sentinel} was taken as a value" in cli.run("patterns", "-", stdin=text).stderr
    assert seen(cli, text, "--missing", sentinel) == by_hand([*VALUES[:9], None, *VALUES[10:]])


def test_a_column_in_several_parts_keeps_its_sentinels_and_its_exact_order(cli, monkeypatch):
    monkeypatch.setattr("exactent.reading.packed._PART", 2)
    text = "1\n2\n3\n4\n4.00000000000000000002\n4.00000000000000000001\n-32768\n"
    assert "Warning: -32768 was taken as a value" in cli.run("patterns", "-", stdin=text).stderr
    assert seen(cli, text) == by_hand([1, 2, 3, 4, 6, 5, 0])


def test_nines_among_their_like_get_none(cli):
    assert "taken as a value" not in cli.run("patterns", "-", stdin="97\n99\n104\n80\n").stderr


@pytest.mark.parametrize(
    ("header", "row", "column"),
    [
        ("DATE,TMAX,TMAX_ATTRIBUTES\n", '{},{},",{},W"', "TMAX"),
        ("DATE,TMAX,Q_FLAG\n", "{},{},{}", "TMAX"),
        ("", "XX01,{},TMAX,{},,{},W,", 4),
    ],
)
def test_failed_quality_checks_get_a_warning(cli, header, row, column):
    days = every(DAY, "2020-01-01", "%Y%m%d")
    text = header + "".join(row.format(days[i], VALUES[i], "I" * (i in (4, 9))) + "\n" for i in range(30))
    assert "Warning: 2 values of" in cli.run("patterns", "-", "--column", column, stdin=text).stderr
