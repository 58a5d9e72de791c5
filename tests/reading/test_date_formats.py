"""--date-format against Python's strptime; elapsed times and nanoseconds."""

import re
from datetime import UTC, datetime, timedelta

import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from exactent.reading import packed
from exactent.reading.time_series.stamps import GivenFormat, read_times

DAYS = ["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%Y%m%d", "%d %b %Y", "%B %d, %Y", "%a %d.%m.%Y", "%Y %j", "%Y %U %w"]
CLOCKS = ["", " %H:%M", "T%H:%M:%S", " %H:%M:%S.%f", " %I:%M %p", " %I:%M", " %I%p", " %H%M%S", " %H:%M%z", " %Hh"]
RESPELLINGS = [
    str,
    str.upper,
    str.lower,
    lambda text: re.sub(r"(?<![0-9.])0([0-9])(?![0-9])", r"\1", text),
    lambda text: re.sub(r"(?<=/)0([0-9])(?=/)", r" \1", text),
    lambda text: text.replace(" ", " \t"),
]


def by_strptime(text, form):
    try:
        moment = datetime.strptime(text, form)
    except ValueError:
        return None
    return moment if moment.tzinfo else moment.replace(tzinfo=UTC)


@given(
    st.lists(st.datetimes(datetime(1700, 1, 1), datetime(2200, 1, 1)), min_size=2, max_size=5),
    st.sampled_from(DAYS),
    st.sampled_from(CLOCKS),
    st.sampled_from(RESPELLINGS),
    st.sampled_from(["+0000", "-0330", "+05:45", "Z"]),
)
def test_what_strptime_reads_is_read_alike(moments, day, clock, respelled, zone):
    form = day + clock
    texts = [respelled(moment.strftime(form.replace("%z", zone))) for moment in moments]
    expected = [by_strptime(text, form) for text in texts]
    assume(all(expected))
    times = read_times(packed.pack(texts), GivenFormat(form))
    assert times.valid.all()
    if times.unit == "month":
        ticks = [12 * moment.year + moment.month for moment in expected]
    else:
        ticks = [(moment - expected[0]) // timedelta(microseconds=1) for moment in expected]
    assert (times.ticks - times.ticks[0]).tolist() == [tick - ticks[0] for tick in ticks]


@given(
    st.integers(0, 13), st.integers(0, 32), st.sampled_from([1900, 2023, 2024]), st.integers(0, 13), st.integers(0, 61)
)
def test_what_no_calendar_or_clock_has_is_refused(month, day, year, hour, minute):
    text, form = f"{month}/{day}/{year} {hour}:{minute:02}", "%m/%d/%Y %I:%M"
    assert read_times(packed.pack([text]), GivenFormat(form)).valid.all() == (by_strptime(text, form) is not None)


def series(stamps):
    return "t;x\n" + "".join(f"{stamp};{i * i % 7}\n" for i, stamp in enumerate(stamps))


@pytest.mark.parametrize(
    ("stamps", "form", "dropped"),
    [
        ([f"1/{day:2}/2024" for day in (5, 6, 7, 9, 10, 11)], "%m/%d/%Y", 3),
        ([f"2024-01-01 {hour}:00" for hour in (12, 1, 2, 3, 4)], "%Y-%m-%d %I:%M", 0),
        (["26.02", "27.02", "28.02", "01.03", "02.03"], "%d.%m", 0),
    ],
)
def test_the_command_follows_strptime(cli, stamps, form, dropped):
    result = cli.run("patterns", "-", "--date-format", form, stdin=series(stamps))
    assert "out of order" not in result.stderr
    assert cli.json("patterns", "-", "--date-format", form, stdin=series(stamps))["dropped"] == dropped


@pytest.mark.parametrize(
    "written",
    [
        lambda i: f"{20 + i}:00:00",
        lambda i: f"{96 + i}:30",
        lambda i: str(timedelta(hours=20 + i)),
        lambda i: str(pd.Timedelta(hours=20 + i)),
        lambda i: f"'{(56 + i) // 60}:{(56 + i) % 60:02}.500'",
        lambda i: f"2024-01-01T00:00:00.{995 + i:09}",
        lambda i: f"01/13/2024 00:00:00.{995 + i:09}",
    ],
)
@pytest.mark.parametrize("options", [[], ["--date", "t"]])
def test_a_gap_in_elapsed_times_or_nanoseconds(cli, written, options):
    found = cli.json("patterns", "-", *options, stdin=series(written(i) for i in range(12) if i != 7))
    assert (found["n"], found["dropped"]) == (7, 3)


def test_parquet_keeps_its_nanoseconds(cli):
    stamps = pd.to_datetime([1_700_000_000 * 10**9 + 2 * i for i in range(12) if i != 7], utc=True)
    found = cli.json("patterns", "-", stdin=pd.DataFrame({"x": [i * i % 7 for i in range(11)]}, stamps).to_parquet())
    assert (found["n"], found["dropped"]) == (7, 3)


def test_lap_times_do_not_sort_the_rows(cli):
    assert "order of the rows" in cli.run("patterns", "-", stdin=series(["31:10", "29:55", "33:02", "30:41"])).stderr


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (series(["10:00", "11:00", "noon", "13:00"]), ["--date", "t"], "'noon' cannot be read"),
        (series(["10:00", "10:00", "11:00", "12:00"]), ["--date", "t"], "both dated"),
        (series(["1:00 PM", "2:00 PM", "3:00 PM"]), ["--date", "t", "--date-format", "%H:%M %p"], "cannot be read"),
        ("x\n1\n3\n2\n", ["--date", "x"], "holds the values"),
        (series("abcd"), ["--gaps", "close"], "needs dates"),
    ],
)
def test_an_option_that_cannot_be_honoured_is_an_error(cli, text, options, message):
    assert message in cli.error("patterns", "-", *options, stdin=text)
