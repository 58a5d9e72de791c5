"""What all pictures share: the figure, the colours, and saving."""

import io
import os
import warnings
from typing import Any

from exactent.errors import InputError, import_extra, quoted
from exactent.reporting.reports import printable, write_whole

_FORMATS = ("png", "svg", "pdf")
_COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")  # Okabe and Ito's
_MARKERS = "os^Dv*PX<>"
_LINES = ("-", "--", "-.", ":")


def new_figure(width: float, height: float) -> Any:
    """In inches."""
    return import_extra("matplotlib.figure", "plot").Figure(figsize=(width, height), layout="constrained")


def style(index: int) -> dict[str, str]:
    """Series differ in marker and line as well as in colour."""
    choices = {"color": _COLOURS, "marker": _MARKERS, "linestyle": _LINES}
    return {name: values[index % len(values)] for name, values in choices.items()}


def plain(text: str, longest: int = 40) -> str:
    """Users' text, kept from being read as mathematics or as a hidden label."""
    text = printable(text if len(text) <= longest else text[: longest - 3] + "...").replace("$", r"\$")
    return " " + text if text.startswith("_") else text


def picture_format(path: str) -> str:
    """Refuses, before any long work, a picture that cannot be drawn."""
    suffix = os.path.splitext(path)[1][1:].lower()
    if suffix not in _FORMATS:
        raise InputError(f"a picture's name must end in .png, .svg or .pdf, not {quoted(path, 200)}")
    import_extra("matplotlib", "plot")
    return suffix


def save(figure: Any, path: str | os.PathLike[str]) -> None:
    """Write a .png, .svg or .pdf file, whole or not at all."""
    picture = io.BytesIO()
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # of glyphs that the font lacks
        figure.savefig(picture, format=picture_format(os.fspath(path)), dpi=130)
    write_whole(os.fspath(path), picture.getvalue())
