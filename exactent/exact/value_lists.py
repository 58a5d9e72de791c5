"""A result's named values under a heading, as text and as HTML."""

import html
from collections.abc import Mapping

from exactent.errors import printable


def shown_values(values: Mapping[str, object]) -> dict[str, str]:
    return {name: "undefined" if value is None else str(value) for name, value in values.items()}


def values_text(heading: str, values: Mapping[str, object]) -> str:
    width = max(map(len, values)) + 2
    return "\n".join([printable(heading), *(f"{name:<{width}}{text}" for name, text in shown_values(values).items())])


def values_html(heading: str, values: Mapping[str, object]) -> str:
    texts = shown_values(values)
    rows = "".join(f"<tr><th>{name}</th><td>{html.escape(text)}</td></tr>" for name, text in texts.items())
    return f"<table><caption>{html.escape(printable(heading))}</caption>{rows}</table>"
