"""What calamine does not tell about a sheet: errors, formulas without results, durations and rounding."""

import datetime
import io
import struct
import zipfile
from xml.sax.saxutils import escape

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from openpyxl.utils import get_column_letter

from exactent.reading.formats.workbooks.scan import UNCOMPUTED
from exactent.reading.formats.workbooks.sheets import read_workbook
from exactent.reading.grid import ReadOptions

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
ERRORS = ["#DIV/0!", "#REF!", "#N/A", "#SPILL!", "#CALC!"]


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def saved(rows, number_format=None):
    book, data = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
        if number_format:
            book.active.cell(book.active.max_row, 1).number_format = number_format
    book.save(data)
    return data.getvalue()


EMPTY = zipfile.ZipFile(io.BytesIO(saved([])))


def xlsx(sheet):
    return zipped({name: EMPTY.read(name) for name in EMPTY.namelist()} | {"xl/worksheets/sheet1.xml": sheet})


# Each kind of cell: its type, its content with {p} for the prefix and {v} for the attributes of <v>, and its text.
KINDS = [
    (None, "", ""),
    *((kind, "<{p}v{v}>7</{p}v>", "7") for kind in (None, "n")),
    (None, "<{p}f>3+4</{p}f><{p}v{v}>7</{p}v>", "7"),
    *((None, f"<{{p}}f>3+4</{{p}}f>{value}", UNCOMPUTED) for value in ("", "<{p}v/>")),
    ("str", "<{p}f>X</{p}f><{p}v{v}></{p}v>", ""),
    *(("inlineStr", f"<{{p}}is><{{p}}t>{escape(text)}</{{p}}t></{{p}}is>", text) for text in ("wren", '<c t="e">')),
    *(("e", f"{formula}<{{p}}v{{v}}>{x}</{{p}}v>", x) for x in ERRORS for formula in ("", "<{p}f>1/0</{p}f>")),
]


@st.composite
def sheets(draw):
    """The XML of a sheet in any of the spellings that XML allows, and the cells that it must give."""
    prefix, quote = draw(st.sampled_from(["", "x:", "my-ns.1:"])), draw(st.sampled_from("\"'"))
    equals, gap = draw(st.sampled_from(["=", " = "])), draw(st.sampled_from(["", "\n  ", "<!-- <c t='e'> -->"]))
    value_attribute = draw(st.sampled_from(["", ' xml:space="preserve"']))

    def element(name, attributes, content):
        spelled = "".join(f" {key}{equals}{quote}{value}{quote}" for key, value in attributes.items() if value)
        return f"{gap}<{prefix}{name}{spelled}" + (f">{content}</{prefix}{name}>" if content else "/>")

    expected = {(1, 1): "1"}
    rows, row = [element("row", {}, element("c", {}, f"<{prefix}v>1</{prefix}v>"))], 1
    for _ in range(draw(st.integers(1, 4))):
        row_step = draw(st.integers(0, 2))  # 0 for a row without a number
        row, column, cells = row + max(row_step, 1), 0, []
        for _ in range(draw(st.integers(0, 4))):
            step, (kind, content, text) = draw(st.sampled_from([0, 0, 1, 2, 27])), draw(st.sampled_from(KINDS))
            column += max(step, 1)
            place = f"{get_column_letter(column)}{row}" if step else None
            cells.append(element("c", {"r": place, "t": kind}, content.format(p=prefix, v=value_attribute)))
            if text:
                expected[row, column] = text
        rows.append(element("row", {"r": row if row_step else None}, "".join(cells)))
    namespace = f"xmlns:{prefix[:-1]}" if prefix else "xmlns"
    return element("worksheet", {namespace: MAIN}, element("sheetData", {}, "".join(rows))), expected


@given(sheets())
def test_every_cell_is_found_however_the_xml_is_spelled(sheet):
    xml, expected = sheet
    grid = read_workbook(xlsx(xml), ReadOptions())
    rows = zip(grid.lines, grid.rows, strict=True)
    assert {(line, i): cell for line, row in rows for i, cell in enumerate(row, 1) if cell} == expected


def test_a_new_kind_of_error_in_another_column_does_no_harm(cli):
    book = zipfile.ZipFile(io.BytesIO(saved([["n", "aside"], [12, "#REF!"], [30]])))
    parts = {name: book.read(name) for name in book.namelist()}
    data = zipped(parts | {"xl/worksheets/sheet1.xml": parts["xl/worksheets/sheet1.xml"].replace(b"#REF!", b"#SPILL!")})
    assert cli.json("moments", "-", "--column", "n", "--digits", 3, stdin=data)["n"] == 42


def test_a_doctype_is_refused(cli):
    assert "DOCTYPE" in cli.error("moments", "-", stdin=xlsx('<!DOCTYPE w [<!ENTITY a "b">]><worksheet/>'))


@pytest.mark.parametrize("number_format", ["[h]:mm:ss", "h:mm"])
def test_times_past_24_hours_keep_their_gaps(cli, number_format):
    rows = [[hour / 24, hour * hour % 11] for hour in range(60) if hour != 30]
    found = cli.json("patterns", "-", "--date", "t", stdin=saved([["t", "x"], *rows], number_format))
    assert (found["n"], found["dropped"]) == (55, 3)


def test_dates_in_1900_stay_dates(cli):
    rows = [[datetime.date(1900, 3, day), day * day % 7] for day in range(1, 9)]
    assert "'1900-03-01'" in cli.run("patterns", "-", stdin=saved([["date", "x"], *rows])).stderr


def test_whole_numbers_past_doubles_get_a_warning(cli):
    assert (
        "Warning: a workbook's whole numbers past 2^53"
        in cli.run("entropy", "-", stdin=saved([[2**53 + 1], [5]])).stderr
    )
    assert "2^53" not in cli.run("entropy", "-", stdin=saved([[2**53 - 1], [5]])).stderr


def ods(*rows):
    urn = "urn:oasis:names:tc:opendocument:xmlns"
    spaces = " ".join(f'xmlns:{name}="{urn}:{name}:1.0"' for name in ("office", "table", "text", "calcext"))
    body = "".join(
        row if row.startswith("<table:table-row") else f"<table:table-row>{row}</table:table-row>" for row in rows
    )
    content = (
        f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="S">{body}'
        "</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    files = {"mimetype": "application/vnd.oasis.opendocument.spreadsheet", "META-INF/manifest.xml": "<manifest/>"}
    return zipped(files | {"content.xml": content})


def cell(value, attributes=""):
    kind = (
        'office:value-type="string"' if isinstance(value, str) else f'office:value-type="float" office:value="{value}"'
    )
    return f"<table:table-cell {kind} {attributes}><text:p>{value}</text:p></table:table-cell>"


@pytest.mark.parametrize(
    ("faulty", "message"),
    [
        (cell("#DIV/0!", 'table:formula="of:=1/0" office:string-value="" calcext:value-type="error"'), "'#DIV/0!'"),
        (cell(0, 'table:formula="of:=X"').replace(">0<", ">Err:502<"), "'#ERROR!'"),
        ('<table:table-cell table:formula="of:=3+4"/>', "'=(no result"),
    ],
)
def test_faults_in_opendocument(cli, faulty, message):
    twice = f'<table:table-row table:number-rows-repeated="2">{cell(5)}</table:table-row>'
    assert f"line 4: {message}" in cli.error("entropy", "-", stdin=ods(cell("n"), twice, faulty, cell(7)))


def test_merged_labels_in_opendocument(cli):
    rows = [cell("A", 'table:number-rows-spanned="2"') + cell(12), "<table:covered-table-cell/>" + cell(30)]
    data = ods(cell("site") + cell("n"), *rows, cell("B") + cell(9))
    assert cli.json("entropy", "-", "--where", "site=A", stdin=data)["rows"][0]["n"] == 42


def test_durations_in_opendocument(cli):
    time = '<table:table-cell office:value-type="time" office:time-value="PT{:02}H00M00S"/>'
    rows = [time.format(hour) + cell(hour * hour % 11) for hour in range(60) if hour != 30]
    assert cli.json("patterns", "-", "--date", "t", stdin=ods(cell("t") + cell("x"), *rows))["dropped"] == 3


def test_a_cell_repeated_over_the_whole_sheet_is_refused(cli):
    wide = cell(1, 'table:number-columns-repeated="16384"')
    data = ods(f'<table:table-row table:number-rows-repeated="1000000">{wide}</table:table-row>')
    assert "past the limit" in cli.error("entropy", "-", stdin=data)


def xlsb(column, values):
    """The least that calamine reads. None stands for #DIV/0!."""

    def record(kind, content=b""):
        return (
            (bytes([kind]) if kind < 128 else bytes([kind % 128 + 128, kind // 128])) + bytes([len(content)]) + content
        )

    def text(string):
        return struct.pack("<I", len(string)) + string.encode("utf-16-le")

    sheet = record(129) + record(148, struct.pack("<4I", 0, len(values) - 1, 0, 0)) + record(145)
    for row, value in enumerate(values):
        place = struct.pack("<II", column if row else 0, 0)
        sheet += record(0, struct.pack("<I", row * max(column, 1)) + bytes(13))
        sheet += record(3, place + b"\x07") if value is None else record(5, place + struct.pack("<d", value))
    book = record(131) + record(143) + record(156, bytes(8) + text("rId1") + text("S")) + record(144) + record(132)
    links = '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>'
    parts = {"xl/workbook.bin": book, "xl/_rels/workbook.bin.rels": links}
    package = (
        '<Relationships><Relationship Id="rId1" Target="xl/workbook.bin" '
        'Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>'
    )
    return zipped(parts | {"_rels/.rels": package, "xl/worksheets/sheet1.bin": sheet + record(146) + record(130)})


def test_xlsb(cli):
    assert cli.json("entropy", "-", stdin=xlsb(0, [12, 30, 7]))["rows"][0]["n"] == 49
    assert "line 2: '#DIV/0!'" in cli.error("entropy", "-", stdin=xlsb(0, [12, None, 7]))
    assert "stray cell" in cli.error("entropy", "-", stdin=xlsb(16_000, [12, 30, 7]))
