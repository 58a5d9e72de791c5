"""A result's named values under a heading, as text and as HTML."""

import html
from collections.abc import Mapping

from exactent.errors import printable


def _texts(values: Mapping[str, object]) -> dict[str, str]:
    return {name: "undefined" if value is None else str(value) for name, value in values.items()}


def values_text(heading: str, values: Mapping[str, object]) -> str:
    width = max(map(len, values)) + 2
    return "\n".join([printable(heading), *(f"{name:<{width}}{text}" for name, text in _texts(values).items())])


def values_html(heading: str, values: Mapping[str, object]) -> str:
    rows = "".join(f"<tr><th>{name}</th><td>{html.escape(text)}</td></tr>" for name, text in _texts(values).items())
    return f"<table><caption>{html.escape(printable(heading))}</caption>{rows}</table>"
