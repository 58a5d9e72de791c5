"""The layout of --help: click's, except that no word breaks at a hyphen or for want of room."""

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
        return super().getvalue().replace(_HYPHEN, "-")


class HelpContext(click.Context):
    formatter_class = _Formatter
