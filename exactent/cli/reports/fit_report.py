"""What `test --counts --against LAW` shows."""

from collections.abc import Sequence

from exactent.cli.display.output import Report, notify, progress_bar
from exactent.distribution.fit import fit_cells
from exactent.distribution.pairing import read_counts, read_law
from exactent.errors import InputError, quoted
from exactent.laws.law import Law
from exactent.reading.counts import Counts

_SHOWN = ("sample", "n", "statistic", "p_value", "p_lower", "p_upper", "p_chi_square", "chi_square_lre")


def fit_report(
    samples: Sequence[Counts], against: Counts | str, *, weights: bool, digits: int, effort: float
) -> Report:
    """`against` is what a file gave, or the text of a family or a list. Cells keep the order of both."""
    if isinstance(against, str):
        law, cells = read_law(against, weights=weights)
    else:
        law, cells = read_law(against.entries, against.labels, weights=weights)
        law = Law(law, name=against.name)
    rows, notices = [], []
    with progress_bar():
        for sample in samples:
            try:
                result = fit_cells(read_counts(sample.entries, sample.labels), law, cells, digits=digits, effort=effort)
            except InputError as error:
                raise type(error)(f"{quoted(sample.name)}: {error}" if len(samples) > 1 else str(error)) from None
            rows.append({"sample": sample.name, **result.rows[0], "note": "; ".join(result.notices)})
            notices += [f"{sample.name}: {notice}" if len(samples) > 1 else notice for notice in result.notices]
    notify(notices)
    remarks = [
        "The exact test of fit by G. The p-value is proved to lie from p_lower to p_upper. "
        f"The chi-square approximation has {law.support - 1} degrees of freedom, and its LRE counts its right digits.",
        *["Each p-value is for its own sample, with no correction for their number."] * (len(rows) > 1),
    ]
    table = [{name: row[name] for name in _SHOWN} for row in rows]
    return Report({"rows": rows}, rows, [table], f"against {law.name}, k = {law.k}", remarks)
