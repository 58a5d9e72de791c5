"""The body of a long text goes to pyarrow, which must give just what Python's parser gives."""

import io
import random
import sys
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

from exactent.errors import InputError
from exactent.reading.formats import blocks, delimited
from exactent.reading.table import read_table

ODD_LINES = [
    "",
    "# a comment",
    ",,",
    "t,site,x",
    '9,"two\nlines",1',
    '9,"a,b",1',
    "9, é ,1*",
    "9,a",
    "9,a,NA",
    "9,a,1,ok",
]
FAULTS = ["9,a,1,2", '9,"a,1', "\nt,other,y"]


def outcome(path):
    try:
        table = read_table(str(path))
    except InputError as error:
        return str(error)
    return table.header, list(table.rows), list(table.lines), table.notices


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(delimited, "_HEAD_BYTES", 2000)
    monkeypatch.setattr(delimited, "BLOCK_BYTES", 500)


@pytest.mark.parametrize("seed", range(30))
def test_both_parsers_agree(write, monkeypatch, small_blocks, seed):
    rng = random.Random(seed)
    lines = [f"{i},{rng.choice('ab')},{rng.gauss(0, 1):.3f}" for i in range(800)]
    for line in rng.sample(ODD_LINES, 3) + rng.sample(FAULTS, seed % 5 == 0):
        lines.insert(rng.randrange(200, 800), line)
    path = write("\n".join(["t,site,x", *lines]).replace(",", rng.choice([",", ";", "\t", "  "])))
    parse, taken = blocks.plain_block, []
    monkeypatch.setattr(blocks, "plain_block", lambda *x: taken.append(parse(*x)) or taken[-1])
    compiled = outcome(path)
    monkeypatch.setattr(blocks, "plain_block", lambda *x: None)
    assert compiled == outcome(path)
    assert any(taken) or isinstance(compiled, str)


@pytest.mark.parametrize("form", ["0.1{:025}", "9007199254740993{:04}", "{}e-400", "{}e400"])
def test_values_that_doubles_cannot_tell_apart_keep_their_order(cli, small_blocks, form):
    values = random.Random(form).choices(range(1, 50), k=2000)
    found, expected = (cli.json("patterns", "-", stdin="\n".join(map(f.format, values))) for f in (form, "{}"))
    assert (found["rows"], found["tied"]) == (expected["rows"], expected["tied"])


def test_a_slip_deep_in_the_file_is_named_by_its_line(cli, small_blocks):
    text = "x\n" + "1.5\n\n2.5\n" * 1000 + "3.O\n" + "1.5\n" * 1000
    assert "line 3002: '3.O'" in cli.error("patterns", "-", stdin=text)


ODD_CELLS = st.text('1.- \t\f\v\x1c\xa0\u2003\x85"#%a,', max_size=4)


@given(st.lists(st.tuples(ODD_CELLS, ODD_CELLS), min_size=1, max_size=3), st.sampled_from(",\t "), st.booleans())
def test_a_long_file_reads_as_a_short_one(odd_rows, delimiter, ends_with_newline):
    rows = [("t", "x"), *[("1", "2.5")] * 60, *odd_rows]
    text = ("\n".join(map(delimiter.join, rows)) + ("\n" if ends_with_newline else "")).encode()

    def read():
        with mock.patch.object(sys, "stdin", io.TextIOWrapper(io.BytesIO(text))):
            return outcome("-")

    with mock.patch.multiple(delimited, _HEAD_BYTES=200):
        short = read()
        with mock.patch.multiple(delimited, BLOCK_BYTES=250):
            assert read() == short


def test_a_form_feed_after_the_last_value(cli, small_blocks):
    assert cli.json("patterns", "-", stdin="1.5\n2.5\n" * 1000 + "3\f\n")["n"] == 1999
