"""Plain text with one item a line: tokens, or labels with their counts, as `uniq -c` writes them.

This is not CSV. Spaces, commas and quotation marks belong to the label.
"""

import re
from collections import Counter
from collections.abc import Collection
from itertools import pairwise

from exactent.laws.listed import MAX_LISTED
from exactent.reading import names
from exactent.reading.grid import Declared, Grid, ReadOptions, check_cells
from exactent.reading.names import means, name_key
from exactent.reading.numerals import is_numeral
from exactent.reading.record import Caution
from exactent.reading.rows import is_data, is_mostly_text, is_text

_HEAD_BYTES, _HEAD_LINES = 2**16, 200
_GNU_WIDTH = 7  # of the counts of uniq -c
_NUMBER = r"[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?"
_UNIQ_LINE = re.compile(r"( *[0-9]+)(?:[ \t](.*))?")
_COUNT_FIRST = re.compile(rf" *(?P<count>{_NUMBER})(?P<gap>[ \t]+)(?P<label>[^\t]*[^\t ])[ \t]*")
_COUNT_LAST = re.compile(rf" *(?P<label>[^\t]*[^\t ])(?P<gap>[ \t]+)(?P<count>{_NUMBER})[ \t]*")
_QUOTED = re.compile(r'"((?:[^"]|"")*)"')
_CONFUSES_CSV = re.compile(rb'["#%,;|]|\S +\S+[ \t]+\S|\S\t+\S+ +\S')  # or a label of several words

Lines = list[tuple[int, str]]


def _lines(text: bytes, first_line: int) -> Lines:
    return [(number, line) for number, line in enumerate(text.decode().split("\n"), first_line) if line.strip()]


def _head(text: bytes, first_line: int) -> Lines:
    return _lines(text[: text.find(b"\n", _HEAD_BYTES) + 1 or len(text)], first_line)


def _is_comment(line: str, options: ReadOptions) -> bool:
    """A hashtag is none, and neither is a lone #."""
    return not options.plain and line.startswith(("# ", "## ")) and bool(line.strip("# "))


def _unquoted(labels: list[str]) -> list[str]:
    """R and pandas put quotation marks around labels. In running text, "so" and so are two tokens."""
    distinct = set(labels)
    bare = {x: match[1].replace('""', '"') for x in distinct if x[:1] == '"' and (match := _QUOTED.fullmatch(x))}
    if not bare or not distinct.isdisjoint(bare.values()):
        return labels
    return [bare.get(label, label) for label in labels]


# Tokens


def read_tokens(
    text: bytes, first_line: int, options: ReadOptions, expected: Collection[str], *, is_named_csv: bool
) -> Grid | None:
    """For --tally. None where the text has several columns, or only numbers, which `delimited` reads faster."""
    head = [line.strip() for _, line in _head(text, first_line) if not _is_comment(line, options)][:_HEAD_LINES]
    if not head or _has_columns(head, expected) or _holds_only_numbers(text):
        return None
    check_cells(text.count(b"\n"))
    grid = Grid([], [], declared=Declared(is_list=not is_named_csv))
    tokens: list[str] = []
    for number, line in _lines(text, first_line):
        if _is_comment(line, options):
            grid.comments[number] = [line]
        else:
            tokens.append(line.strip())
            grid.lines.append(number)
    grid.rows = [[token] for token in _unquoted(tokens)]
    if len(words := {len(line.split()) for line in head}) == 1 and words != {1} and not options.plain:
        grid.notices.append(Caution("each whole line was counted as one label; to count one field, give --column"))
    return grid


def _holds_only_numbers(text: bytes) -> bool:
    """Below a first line that may be a name."""
    return re.compile(rb"[^-+.0-9\n]").search(text, text.find(b"\n") + 1) is None and b"\n" in text.strip()


def _has_columns(head: list[str], expected: Collection[str]) -> bool:
    if any(2 * sum(delimiter in _QUOTED.sub("", line) for line in head) > len(head) for delimiter in ",;\t|"):
        return True
    widths = Counter(len(line.split()) for line in head)
    if expected:
        is_whole_line = set(map(name_key, expected)) <= {name_key(line) for line in head}
        return not (is_whole_line or (set(expected) == {"1"} and 1 in widths))
    first = head[0].split()
    return len(widths) == 1 and len(first) > 1 and any(means(word, names.TAXON) for word in first)


# Labels with their counts


def read_counted_list(text: bytes, first_line: int, options: ReadOptions, expected: Collection[str]) -> Grid | None:
    """None unless every line has one label and one number, in the same order, with only spaces or tabs between."""
    head = _head(text, first_line)[:_HEAD_LINES]
    if not head:
        return None
    wants_fields = any(selector not in ("1", "2") for selector in expected)
    if not (options.header or wants_fields) and _is_uniq_output(head):
        return _read_uniq_output(_lines(text, first_line)) if text.count(b"\n") <= MAX_LISTED else None
    for form in (_COUNT_LAST, _COUNT_FIRST):
        if _is_counted_list(head, form, options) and not any(x.isdigit() and x not in "12" for x in expected):
            is_needed = _CONFUSES_CSV.search(text) and text.count(b"\n") <= MAX_LISTED
            return _read_counted(_lines(text, first_line), form, options) if is_needed else None
    return None


def _is_uniq_output(head: Lines) -> bool:
    """Its counts are aligned on the right, and one space leads to the label."""
    matches = [match for _, line in head if (match := _UNIQ_LINE.fullmatch(line))]
    if len(matches) < len(head):
        return False
    widths = {len(match[1]) for match in matches if match[1][0] == " "}
    labels = [match[2] or "" for match in matches]
    if len(widths) != 1 or min(len(match[1]) for match in matches) < min(widths):
        return False
    if 2 * sum(map(bool, labels)) <= len(labels):
        return False
    fields = [re.split(r"[\s,;|]+", label.strip()) for label in labels]
    if 2 * sum(any(map(is_numeral, words)) for words in fields) < len(fields):
        return not all(label.lstrip()[:1] in ",;|" for label in labels)

    # The labels hold numbers, so this may be a table with aligned columns. Its first would be an index or a year.
    counts = [int(match[1][:30]) for match in matches]
    share_a_word = not is_numeral(fields[0][0]) and len({words[0] for words in fields}) == 1  # "route 66", "route 9"
    has_full_rows = len(set(map(len, fields))) == 1 or all(any(map(is_numeral, words)) for words in fields)
    could_be_index = has_full_rows and not share_a_word and all(before <= after for before, after in pairwise(counts))
    is_aligned = any(label.startswith(" ") or "  " in label for label in labels)
    has_measurements = all(any(map(is_numeral, words)) and "." in words[-1] for words in fields)
    is_all_numbers = all(len(words) > 1 and all(map(is_numeral, words)) for words in fields)
    is_table = could_be_index or is_aligned or is_all_numbers or (has_measurements and is_numeral(fields[0][-1]))
    return widths == {_GNU_WIDTH} and not is_table


def _read_uniq_output(lines: Lines) -> Grid | None:
    grid = Grid([], [], " ", header=["", ""], declared=Declared(index=(1,), is_list=True))
    for number, line in lines:
        if not (match := _UNIQ_LINE.fullmatch(line)):
            return None
        grid.rows.append([match[1].strip(), match[2] or ""])
        grid.lines.append(number)
    return grid


def _is_counted_list(head: Lines, form: re.Pattern[str], options: ReadOptions) -> bool:
    lines = [line for _, line in head if form.fullmatch(line) or not _is_comment(line, options)]
    if lines and not form.fullmatch(lines[0]) and _header_cells(lines[0]):
        lines = lines[1:]
    matches = [match for line in lines if (match := form.fullmatch(line))]
    labels = [match["label"] for match in matches]
    if len(matches) < len(lines) or not is_mostly_text(labels):
        return False
    if all("\t" in match["gap"] for match in matches):
        return True

    # With only spaces, what looks like a label of several words may be several columns.
    words = [label.split() for label in labels]
    has_delimiters = 2 * sum(bool(re.search("[,;|]", label)) for label in labels) > len(labels)
    of_several = [x for x in words if len(x) > 1]
    has_numbers = 2 * sum(any(map(is_data, x)) for x in words) >= len(words) or (
        bool(of_several) and all(is_numeral(x[-1]) for x in of_several)
    )
    is_rectangle = len(set(map(len, words))) == 1 and bool(of_several) and len(lines) == len(head)
    return not (has_delimiters or has_numbers or is_rectangle)


def _fields(line: str) -> list[str]:
    return [cell.strip() for cell in line.split("\t" if "\t" in line else None)]


def _header_cells(line: str) -> list[str] | None:
    cells = _fields(line)
    return cells if len(cells) == 2 and is_text(cells) else None


def _read_counted(lines: Lines, form: re.Pattern[str], options: ReadOptions) -> Grid | None:
    label_column = 0 if form is _COUNT_LAST else 1
    grid = Grid([], [], " ", declared=Declared(index=(label_column,), is_list=True))
    for number, line in lines:
        match = form.fullmatch(line)
        is_sentence = _is_comment(line, options) and not (match and match["label"].strip("#") == "")
        if is_sentence:
            grid.comments[number] = [match["label"], match["count"]] if match else _fields(line)
            continue
        if match:
            grid.rows.append([match["count"], match["label"]] if label_column else [match["label"], match["count"]])
        elif not grid.rows and (header := _header_cells(line.lstrip("#"))):
            grid.rows.append(header)
        else:
            return None
        grid.lines.append(number)
    for row, label in zip(grid.rows, _unquoted([row[label_column] for row in grid.rows]), strict=True):
        row[label_column] = label
    return grid
