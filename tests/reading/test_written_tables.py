"""Whatever counts are written, in whatever layout, reading gives just those counts, or warns, or refuses.

Where it does not warn, the record must also name exactly the lines that were written around the counts.
"""

import csv
import io
import json
import sys
from collections import Counter
from itertools import chain
from typing import NamedTuple
from unittest import mock

import openpyxl
import pandas as pd
from hypothesis import assume, event, given
from hypothesis import strategies as st

from exactent.errors import InputError
from exactent.reading.counts import every_column, every_row, select_counts
from exactent.reading.grid import ReadOptions
from exactent.reading.numerals import is_missing, is_numeral
from exactent.reading.record import Caution
from exactent.reading.table import read_table

ORDINARY = ["wren", "tit", "jay", "owl", "the", "of", "boat", "Émeu", "coot", "teal", "lark", "x1"]
AWKWARD = [
    *("total", "Total", "sum", "grand total", "mean", "min", "max", "count", "n", "all", "richness", "shannon"),
    *("None", "none", "NA", "null", "nan", "missing", ".", "--", "----", "?", "inf"),
    *("id", "no", "yes", "time", "year", "day", "name", "word", "site", "species", "plot", "date", "code", "depth"),
    *("7", "1984", "0", "3.5", "1st", "1e3", "2020-01-01", "12:30", "route 66", "50%", "m", "kg", "s", "(a)"),
    *('"come', 'home"', '"so"', "it's", "'tis", '5"', "a,b", "a;b", "a|b", "x y", "grey heron", "a b c", "x:y"),
    *("#", "#tag", "# 1", "%", "% off", "=1", "[1]", "{", ">", "Response"),
]
LABEL = st.sampled_from(ORDINARY) | st.sampled_from(AWKWARD)
LABELS = st.lists(LABEL, min_size=2, max_size=7, unique_by=lambda label: label.lower().strip('"'))
COUNT = st.integers(0, 9) | st.integers(10, 3000)


class Written(NamedTuple):
    content: bytes
    samples: list[list[int]]
    select: object = None
    options: ReadOptions = ReadOptions()
    columns: tuple[str, ...] = ()
    other_lines: frozenset[int] = frozenset()


def matrix(draw, height, width):
    rows = [[draw(COUNT) for _ in range(width)] for _ in range(height)]
    assume(all(map(any, rows)))
    return rows


def assume_no_chance_total(labels, samples):
    """A "total" that happens to be the sum of a run of counts is rightly taken for one."""
    for place, label in enumerate(labels):
        if label.lower() in ("total", "sum", "grand total", "all", "n", "richness", "count", "mean", "min", "max"):
            for counts in samples:
                others = counts[:place] + counts[place + 1 :]
                assume(counts[place] > len(counts))
                assume(not min(others) <= counts[place] <= max(others) or label.lower() in ("total", "sum"))
                assume(all(abs(counts[place] - sum(others[i:j])) > 2 for j in range(9) for i in range(j)))


def delimited(draw, rows):
    """With some of a title, a comment and a footnote. Returns the text, and the lines of those."""
    text = io.StringIO()
    quoting = draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC]))
    csv.writer(text, delimiter=draw(st.sampled_from(",;\t")), quoting=quoting).writerows(rows)
    above = draw(st.sampled_from(["", "", "Birds of the wood\n\n", "# made by hand\n"]))
    below = draw(st.sampled_from(["", "", "\nCounted in May\n"]))
    content = above + text.getvalue() + below
    other_lines = {1} if above else set()
    return content.encode(), frozenset(other_lines | ({content.count("\n")} if below else set()))


@st.composite
def in_columns(draw):
    labels, width = draw(LABELS), draw(st.integers(1, 3))
    samples = matrix(draw, width, len(labels))
    assume_no_chance_total(labels, samples)
    rows = [list(row) for row in zip(labels, *samples, strict=True)]
    has_header, has_total = draw(st.booleans()), draw(st.booleans())
    assume(has_header or not all(is_numeral(label) or is_missing(label) for label in labels))  # or they are counts
    if has_header:
        rows.insert(0, [draw(st.sampled_from(["word", "", "taxon"])), *["north", "east", "west"][:width]])
    if has_total:
        rows.append(["Total", *map(sum, samples)])
    content, other_lines = delimited(draw, rows)
    if has_total:
        other_lines |= {content.count(b"\n", 0, content.rindex(b"Total")) + 1}
    return Written(content, samples, every_column, other_lines=other_lines)


@st.composite
def in_rows(draw):
    labels, height = draw(LABELS), draw(st.integers(1, 4))
    assume({"id", "site", "plot"}.isdisjoint(labels))  # such a column beside the labels leaves no doubt
    samples = matrix(draw, height, len(labels))
    assume_no_chance_total(labels, samples)
    assume("year" not in labels or max(sample[labels.index("year")] for sample in samples) < 1000)  # or it is a year
    name, first = draw(st.sampled_from([("site", "ABCD"), ("", "ABCD"), ("ID No", [412, 9, 77, 8]), ("", range(4))]))
    rows = [[name, *labels], *([label, *counts] for label, counts in zip(first, samples, strict=False))]
    content, other_lines = delimited(draw, rows)
    return Written(content, samples, every_row, other_lines=other_lines)


@st.composite
def word_lists(draw):
    labels = draw(LABELS)
    counts = [draw(COUNT.filter(bool)) for _ in labels]
    assume_no_chance_total(labels, [counts])
    form = draw(st.sampled_from(["{0:7} {1}", "{0:4} {1}", "{0} {1}", "{0}\t{1}", "{1}\t{0}", "{1} {0}"]))
    text = "".join(form.format(*pair) + "\n" for pair in zip(counts, labels, strict=True))
    return Written(text.encode(), [counts])


@st.composite
def observations(draw):
    labels = draw(st.lists(st.sampled_from(draw(LABELS)), min_size=3, max_size=12))
    counts, options = [list(Counter(labels).values())], ReadOptions(tally=True)
    if draw(st.booleans()):
        is_header = labels[0] == "species" or all(is_numeral(x) or is_missing(x) for x in labels[1:])
        assume(not is_header)
        return Written("".join(f"{label}\n" for label in labels).encode(), counts, options=options)
    name, others = draw(st.sampled_from([("id", range(101, 200)), ("colour", ["red", "blue"] * 6)]))
    content, other_lines = delimited(draw, [[name, "answer"], *zip(others, labels, strict=False)])
    return Written(content, counts, options=options, columns=("answer",), other_lines=other_lines)


@st.composite
def containers(draw):
    labels = draw(LABELS)
    samples = matrix(draw, 2, len(labels))
    assume_no_chance_total(labels, samples)
    frame = pd.DataFrame(dict(zip(["north", "east"], samples, strict=True)), pd.Index(labels, name="kind"))
    kind = draw(st.sampled_from(["json", "biom", "parquet", "xlsx"]))
    if kind == "parquet":
        return Written(frame.to_parquet(), samples, every_column)
    if kind == "xlsx":
        book, data = openpyxl.Workbook(), io.BytesIO()
        for row in [["kind", *frame], *frame.itertuples()]:
            book.active.append(list(row))
        book.save(data)
        return Written(data.getvalue(), samples, every_column)
    axes = {"rows": [{"id": x} for x in labels], "columns": [{"id": x} for x in frame]}
    biom = {"matrix_type": "dense", **axes, "data": frame.to_numpy().tolist()}
    return Written((json.dumps(biom) if kind == "biom" else frame.to_json()).encode(), samples, every_column)


def read(written):
    with mock.patch.object(sys, "stdin", io.TextIOWrapper(io.BytesIO(written.content))):
        table = read_table("-", written.options, written.columns)
    samples = written.select(table) if written.select else select_counts(table, written.columns, [])
    return table, [list(map(float, sample.entries)) for sample in samples]


def check(written):
    try:
        table, samples = read(written)
    except InputError:
        return event("refused")
    if any(isinstance(notice, Caution) for notice in table.notices):
        return event("warned, and right" if samples == written.samples else "warned, and wrong")
    assert samples == written.samples, table.notices
    assert set(chain(*chain(*table.record.omitted_lines.values()))) == written.other_lines
    return event("right")


@given(in_columns())
def test_samples_in_columns(written):
    check(written)


@given(in_rows())
def test_samples_in_rows(written):
    check(written)


@given(word_lists())
def test_words_with_their_counts(written):
    check(written)


@given(observations())
def test_observations(written):
    check(written)


@given(containers())
def test_other_formats(written):
    check(written)


@given(st.lists(st.tuples(LABEL, COUNT.filter(bool)), min_size=2, max_size=8))
def test_plain_reading_returns_every_row_and_never_warns(rows):
    text = io.StringIO()
    csv.writer(text).writerows([("word", "n"), *rows])
    table, samples = read(Written(text.getvalue().encode(), [], options=ReadOptions(plain=True), columns=("n",)))
    assert samples == [[count for _, count in rows]]
    assert not table.record.omitted_lines
    assert not any(isinstance(notice, Caution) for notice in table.notices)
