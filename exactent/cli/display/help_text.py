"""The layout of --help: click's, except that no word breaks, and a long example continues as in a shell."""

import re
from collections.abc import Iterable

import click

_HYPHEN = "\N{NON-BREAKING HYPHEN}"
_NARROWEST_DESCRIPTION = 44


class _Formatter(click.HelpFormatter):
    def write_text(self, text: str) -> None:
        super().write_text(text.replace("-", _HYPHEN))

    def write_dl(self, rows: Iterable[tuple[str, str]], col_max: int = 30, col_spacing: int = 2) -> None:
        joined = [(term, text.replace("-", _HYPHEN)) for term, text in rows]
        super().write_dl(joined, min(col_max, self.width - _NARROWEST_DESCRIPTION), col_spacing)

    def getvalue(self) -> str:
        text = super().getvalue().replace(_HYPHEN, "-")
        return re.sub(r"(?m)^( +)(exactent .*)$", lambda match: _continued(match[1], match[2], self.width), text)


def _continued(indent: str, command: str, width: int) -> str:
    """The command on lines within `width`, broken before its options."""
    first, *options = re.split(r" (?=--?[A-Za-z])", command)
    lines = [indent + first]
    for option in options:
        if len(lines[-1]) + len(option) < width:  # click leaves two more columns, which hold the backslash
            lines[-1] += f" {option}"
        else:
            lines.append(f"{indent}  {option}")
    return " \\\n".join(lines)


class HelpContext(click.Context):
    formatter_class = _Formatter
