"""Tables that were printed for people: Markdown, what R's console shows, and lists as programs write them."""

import re
from itertools import dropwhile, islice, pairwise, takewhile
from typing import NamedTuple

from exactent.errors import InputError
from exactent.reading.grid import Grid
from exactent.reading.numerals import PLAIN, is_missing, is_numeral
from exactent.reading.record import ReadingRecord

_LONGEST = 2**20  # bytes; nobody pastes more
_MARKDOWN_RULE = re.compile(r"(?=.*\|)\|? ?:?-+:? ?(?:\| ?:?-+:? ?)*\|?")
_EMPHASIS = re.compile(r"(\*\*|__|[*`$])(.+)\1")
_R_PREFIX = re.compile(r"^(##|#>) ?")  # knitr and reprex put it before each line
_R_VECTOR = re.compile(r"\[([0-9]{1,9})\] +([^\[].*)")
_R_TITLE = re.compile(r"Time Series:|(Start|End|Frequency) = .*|\$\S+")
_LIST = re.compile(r"(?:[\w.]*[(\[{])+([^()\[\]{}]+)[)\]}]+")  # {1, 2}, c(1, 2), Float32[1, 2] or array([1, 2])
_LIST_OF_LISTS = re.compile(r"\{ ?\{(.*)\} ?\}")
_R_CUT_SHORT = re.compile(r"\[ reached .*max.*|# \S+ (with )?[0-9,]+ more rows.*")
_PANDAS_CUT_SHORT = re.compile(r".*Length: [0-9]+, dtype: \w+|\[[0-9]+ rows x [0-9]+ columns\]")
_FENCE = re.compile(rb"(?m)^```\w* *$")
_PANDAS_FOOTER = re.compile(rb"(?m)^(Freq: \S+, )?(Name: .{0,200}, )?dtype: \w+\s*\Z")

Lines = list[tuple[int, str]]


class _Printed(NamedTuple):
    """A table, and the lines that it takes up with its names."""

    grid: Grid
    span: range

    @staticmethod
    def on(lines: Lines, grid: Grid) -> "_Printed":
        return _Printed(grid, range(lines[0][0], lines[-1][0] + 1))


def read_printed(text: bytes, first_line: int) -> Grid | None:
    """None where the text is none of these."""
    if len(text) > _LONGEST:
        return None
    spaced = list(enumerate(text.decode().split("\n"), first_line))
    lines = [(number, " ".join(line.split())) for number, line in spaced]
    shown = [(number, _R_PREFIX.sub("", line)) for number, line in lines if line and line[:2] not in (">", "> ")]
    for number, line in shown:
        if _R_CUT_SHORT.fullmatch(line):
            raise InputError(f"line {number} says that R printed only a part; save the whole with write.csv")
        if _PANDAS_CUT_SHORT.fullmatch(line):
            raise InputError(f"line {number} says that pandas printed only a part; save the whole with to_csv")
    aligned = [(number, line) for number, line in spaced if line.strip() and not line.startswith(">")]
    found = (
        _markdown(lines)
        or _r_vector(shown)
        or _r_named_vector(shown)
        or _r_table_of_numbers(aligned, is_prompted=re.match(rb"\s*> table\(", text) is not None)
        or _r_wrapped_frame(aligned)
        or _r_frame(aligned)
        or _list(lines)
    )
    if found is None:
        return None
    unread = [number for number, line in lines if line and number not in found.span]
    found.grid.record.leave_out_lines(unread, "text around the table")
    return found.grid


def without_console_marks(text: bytes, first_line: int, record: ReadingRecord) -> bytes:
    """Without Markdown's fences, pandas' last line, and R's ## or #> where that leads every line."""
    if len(text) <= _LONGEST:
        for mark, reason in ((_PANDAS_FOOTER, "pandas' footer"), (_FENCE, "Markdown's fences")):
            lines = [first_line + text.count(b"\n", 0, match.start()) for match in islice(mark.finditer(text), 100)]
            record.leave_out_lines(lines, reason)
            text = mark.sub(b"", text, count=100)
    if text.startswith((b"## ", b"#> ")) and not re.search(rb"(?m)^(?!##|#>).", text):
        return re.sub(rb"(?m)^(##|#>) ?", b"", text)
    return text


def _markdown(lines: Lines) -> _Printed | None:
    rules = [i for i, (_, line) in enumerate(lines) if i and _MARKDOWN_RULE.fullmatch(line) and "|" in lines[i - 1][1]]
    if not rules:
        return None
    body = list(takewhile(lambda line: "|" in line[1], lines[rules[0] + 1 :]))
    table = [lines[rules[0] - 1], *body]
    if len(rules) > 1 and lines[rules[1]] not in body:
        second = lines[rules[1] - 1][0]
        raise InputError(
            f"a second table starts on line {second}: give --until {table[-1][0]} for the first, "
            f"or --skip {second - 1} for the second"
        )
    rows = [[_markdown_cell(cell) for cell in re.split(r"(?<!\\)\|", line)] for _, line in table]
    rows = [row[1:] if line.startswith("|") else row for row, (_, line) in zip(rows, table, strict=True)]
    return _Printed.on(table, Grid(rows[1:], [number for number, _ in body], "|", header=rows[0]))


def _markdown_cell(cell: str) -> str:
    cell = cell.strip().replace("\\|", "|")
    return match[2] if (match := _EMPHASIS.fullmatch(cell)) else cell


def _r_vector(lines: Lines) -> _Printed | None:
    """Each line starts with the position of its first value, as [7]."""
    lines = list(dropwhile(lambda line: _R_TITLE.fullmatch(line[1]), lines))
    if not lines or not lines[0][1].startswith("[1] "):
        return None
    grid = Grid([], [], " ", header=[""])
    for number, line in lines:
        match = _R_VECTOR.fullmatch(line)
        if not grid.rows and not match:
            return None
        if not line.startswith("Levels:"):
            if not match or int(match[1]) != len(grid.rows) + 1:
                raise InputError(f"line {number} does not continue R's vector, at [{len(grid.rows) + 1}]")
            cells = [cell.strip('"') for cell in re.findall(r'"[^"]*"|\S+', match[2])]
            grid.rows += [[cell] for cell in cells]
            grid.lines += [number] * len(cells)
    return _Printed(grid, range(grid.lines[0], grid.lines[-1] + 1))


def _r_named_vector(lines: Lines) -> _Printed | None:
    """Lines of names and lines of their values take turns, as table() prints them below its title."""
    lines = lines[len(lines) % 2 :]
    grid = Grid([], [], " ", header=["name", "value"])
    for (_, above), (number, below) in zip(lines[::2], lines[1::2], strict=True):
        names, values = above.split(), below.split()
        if len(names) != len(values) or any(map(is_numeral, names)) or any(map(is_missing, names)):
            return None
        if not all(value == "NA" or re.fullmatch(r"[-+.0-9e]+", value) for value in values):
            return None
        grid.rows += map(list, zip(names, values, strict=True))
        grid.lines += [number] * len(names)
    wraps = len(lines) > 2 and len(grid.rows) > len(lines) // 2 and len({row[0] for row in grid.rows}) == len(grid.rows)
    return _Printed.on(lines, grid) if wraps else None


def _r_table_of_numbers(lines: Lines, *, is_prompted: bool) -> _Printed | None:
    """table() of numbers: a title, and then ascending values and their counts in turns, each line ended by a space."""
    is_titled = len(lines) % 2 == 1 and re.fullmatch(r"[A-Za-z][\w.]*", lines[0][1]) is not None
    lines = lines[1:] if is_titled else lines
    if not lines or len(lines) % 2 or not (is_prompted or (is_titled and all(x[-1] == " " for _, x in lines))):
        return None
    names, counts = ([cell for _, line in lines[i::2] for cell in line.split()] for i in (0, 1))
    if len(names) != len(counts) or not all(map(PLAIN.fullmatch, names)) or not all(map(str.isdigit, counts)):
        return None
    ascends = len(names) > len(lines) // 2 and all(a < b for a, b in pairwise(map(float, names)))
    return _Printed.on(lines, Grid([counts], [lines[1][0]], " ", header=names)) if ascends else None


def _r_wrapped_frame(lines: Lines) -> _Printed | None:
    """A data frame or matrix too wide for the console: blocks of its columns, each with the same names of rows."""
    rows = [line.split() for _, line in lines]
    height = next((i - 1 for i in range(2, len(rows)) if rows[i][0] == rows[1][0]), 0)
    if height < 2 or len(rows) % height or not all(line[0] == " " for _, line in lines[::height]):
        return None
    grid = Grid([row[:1] for row in rows[1:height]], [number for number, _ in lines[1:height]], " ")
    header = [""]
    for start in range(0, len(rows), height):
        header += rows[start]
        for whole, part in zip(grid.rows, rows[start + 1 : start + height], strict=True):
            if part[0] != whole[0] or len(part) != len(rows[start]) + 1:
                return None
            whole += part[1:]
    grid.header = header
    return _Printed.on(lines, grid) if len(set(header)) == len(header) else None


def _r_frame(lines: Lines) -> _Printed | None:
    """A data frame whose cells hold spaces. Each ends under the end of its column's name, after the row's number."""
    if len(lines) < 2 or not lines[0][1].startswith("  ") or len({len(line) for _, line in lines}) > 1:
        return None
    ends = [name.end() for name in re.finditer(r"\S+", lines[0][1])]
    if all(len(line.split()) <= len(ends) + 1 for _, line in lines):
        return None
    grid = Grid([], [], " ", header=lines[0][1].split())
    for number, line in lines[1:]:
        label = re.match("[0-9]+ ", line)
        if not label or any(line[end - 1] == " " or line[end : end + 1].strip() for end in ends):
            return None
        grid.rows.append([line[start:end].strip() for start, end in pairwise([label.end(), *ends])])
        grid.lines.append(number)
    return _Printed.on(lines, grid)


def _list(lines: Lines) -> _Printed | None:
    """A list of numbers in brackets of any kind, or Mathematica's list of rows."""
    text, first = " ".join(line for _, line in lines).strip(), lines[0][0]
    if match := _LIST_OF_LISTS.fullmatch(text):
        rows = [[cell.strip(' "') for cell in row.split(",")] for row in re.split(r"\} ?, ?\{", match[1])]
        return _Printed.on(lines, Grid(rows, list(range(first, first + len(rows)))))
    if match := _LIST.fullmatch(text):
        cells = [cell.strip() for cell in match[1].strip(", ").split("," if "," in match[1] else None)]
        if any(map(is_numeral, cells)) and not any('"' in cell or ":" in cell for cell in cells):
            return _Printed.on(lines, Grid([[cell] for cell in cells], [first] * len(cells), header=[""]))
    return None
