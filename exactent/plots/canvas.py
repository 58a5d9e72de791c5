"""What all plots share: the figure, the colours, and saving."""

import io
import numbers
import os
import warnings
import zlib
from collections.abc import Callable, Iterable
from typing import Any

from exactent.errors import InputError, import_extra, quoted
from exactent.reporting.reports import printable
from exactent.reporting.writing import write_whole

LRE_LABEL = "LRE (correct digits)"

_FORMATS = ("png", "svg", "pdf")
_LEAST_INCHES, _MOST_INCHES = 1, 50
_DOTS_PER_INCH = 150
_TRUETYPE = {"pdf.fonttype": 42}  # publishers refuse matplotlib's default, Type 3

_COLOURS = (
    *("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000"),  # Okabe and Ito's
    *("#332288", "#882255", "#999933", "#888888", "#AA4499", "#117733", "#661100", "#44AA99", "#CC6677"),  # Tol's
)
_MARKERS = "os^Dv*PX<>hpd"
_LINES = ("-", "--", "-.", ":")
# Names that can appear in one plot. A name's position sets its style, so add new names at the end.
_FAMILIES = (
    "asymptotic first-order second-order third-order optimal basharin-as-printed",
    "asymptotic corrected exact-normal four-moment chi-square simulated exact",
    "plug-in miller-madow jackknife zhang grassberger chao-shen chao-wang-jost nsb shrinkage bonachela dirichlet "
    "grassberger-1988 tsallis renyi simpson richness",
)
_PLACES = {name: place for family in _FAMILIES for place, name in enumerate(family.split())}
_FIRST_FREE_PLACE = 6  # past the named approximations


def new_figure(width: float, height: float) -> Any:
    """A new figure, with its size in inches."""
    return import_extra("matplotlib.figure", "plot").Figure(figsize=(width, height), layout="constrained")


def style(key: int | str) -> dict[str, str]:
    """The colour, marker and line style for an index or a name. A name has the same style in every plot."""
    place = _place_of(key) if isinstance(key, str) else key
    choices = {"color": _COLOURS, "marker": _MARKERS, "linestyle": _LINES}
    return {name: values[place % len(values)] for name, values in choices.items()}


def styles(names: Iterable[str]) -> dict[str, dict[str, str]]:
    """The `style` of each name in one plot. If two colours clash, only a user-defined name is given another."""
    looks = {name: style(name) for name in names}
    taken = {look["color"] for name, look in looks.items() if name in _PLACES}
    for name in sorted(looks.keys() - _PLACES.keys()):
        nearby = (style(_place_of(name) + step) for step in range(len(_COLOURS)))
        looks[name] = next((look for look in nearby if look["color"] not in taken), looks[name])
        taken.add(looks[name]["color"])
    return looks


def _place_of(name: str) -> int:
    """A name with a parameter, as in "dirichlet:0.5", has its family's colour and a marker of its own."""
    if name in _PLACES:
        return _PLACES[name]
    family, spread = name.partition(":")[0], zlib.crc32(name.encode("utf-8", "replace"))
    colour = _PLACES.get(family, _FIRST_FREE_PLACE + spread % (len(_COLOURS) - _FIRST_FREE_PLACE))
    return colour + len(_COLOURS) * spread


def grouped(rows: Iterable[dict[str, Any]], key: Callable[[dict[str, Any]], Any]) -> dict[Any, list[dict[str, Any]]]:
    groups: dict[Any, list[dict[str, Any]]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups


def plain(text: str, longest: int = 40) -> str:
    """Users' text, escaped so that matplotlib does not treat it as mathematics or as a hidden label."""
    text = printable(text if len(text) <= longest else text[: longest - 3] + "...").replace("$", r"\$")
    return " " + text if text.startswith("_") else text


def picture_format(path: str) -> str:
    """The file format of a plot. Refuses, before any long computation, a plot that cannot be drawn."""
    suffix = os.path.splitext(path)[1][1:].lower()
    if suffix not in _FORMATS:
        raise InputError(f"a picture's name must end in .png, .svg or .pdf, not {quoted(path, 200)}")
    import_extra("matplotlib", "plot")
    return suffix


def check_size(size: Any) -> tuple[float, float]:
    """A picture's width and height in inches."""
    sides = list(size) if isinstance(size, Iterable) else []
    if len(sides) != 2 or not all(
        isinstance(x, numbers.Real) and _LEAST_INCHES <= float(x) <= _MOST_INCHES for x in sides
    ):
        raise InputError(
            f"a picture's size must be a width and a height of {_LEAST_INCHES} to {_MOST_INCHES} inches, "
            f"not {quoted(size)}"
        )
    return float(sides[0]), float(sides[1])


def save(figure: Any, path: str | os.PathLike[str], *, size: tuple[float, float] | None = None) -> None:
    """Write a .png, .svg or .pdf file, completely or not at all. A PDF embeds TrueType fonts.

    Args:
        figure: A matplotlib figure, which is left as it was.
        path: The file. Its suffix gives the format.
        size: The width and the height in inches. Text keeps its size in points.

    >>> import exactent, os, tempfile
    >>> figure = exactent.plots.comparison(exactent.compare("1,2", [10, 100], approximations="first-order"))
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     exactent.plots.save(figure, os.path.join(folder, "lre.pdf"), size=(6.5, 3))
    """
    form, picture, own_size = picture_format(os.fspath(path)), io.BytesIO(), figure.get_size_inches()
    figure.set_size_inches(own_size if size is None else check_size(size), forward=False)
    try:
        with (
            import_extra("matplotlib", "plot").rc_context(_TRUETYPE),
            warnings.catch_warnings(action="ignore", category=UserWarning),  # warnings about glyphs that the font lacks
        ):
            figure.savefig(picture, format=form, dpi=_DOTS_PER_INCH)
    finally:
        figure.set_size_inches(own_size, forward=False)
    write_whole(os.fspath(path), picture.getvalue())
