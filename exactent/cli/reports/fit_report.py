"""What `test --counts --against LAW` shows."""

from collections import defaultdict
from collections.abc import Sequence
from functools import partial

from exactent.cli.display.output import Report, notify, progress_bar
from exactent.distribution.fit import STATISTICS, check_fit_options, fit_sample
from exactent.distribution.pairing import pair_sample, read_counts, read_law
from exactent.distribution.steps import in_steps
from exactent.engines.tails.allowance import LESS_EFFORT
from exactent.errors import InputError, quoted
from exactent.laws.law import Law
from exactent.reading.counts import Counts

_MOST_NAMED = 3
_SHOWN = ("sample", "n", "statistic", "p_value", "p_lower", "p_upper", "p_chi_square", "chi_square_lre")


def _in_order(sample: Counts, law: Law) -> object:
    """Frequency counts have no order of their categories, and only a uniform law needs none."""
    if not isinstance(sample.entries, Law):
        return sample.entries
    if law != Law(f"uniform:{law.k}"):
        raise InputError("frequency counts do not say which category is which; test them against a uniform law")
    return [p * (sample.entries.default_n or 0) for p in sample.entries.probabilities()]


def fit_report(
    samples: Sequence[Counts], against: Counts | str, *, weights: bool, digits: int, effort: float, statistic: str = "g"
) -> Report:
    """`against` is what a file gave, or the text of a family or a list. Cells keep the order of both."""
    options = check_fit_options(statistic, digits, effort)
    with progress_bar():
        if isinstance(against, str):
            ordered = read_law(against, weights=weights, digits=options.digits)
        else:
            ordered = read_law(against.entries, against.labels, weights=weights, digits=options.digits)
            ordered = ordered._replace(law=Law(ordered.law, name=against.name))
        paired = []
        for sample in samples:  # all are checked before any is tested
            try:
                paired.append(pair_sample(read_counts(_in_order(sample, ordered.law), sample.labels), ordered))
            except InputError as error:
                raise type(error)(f"{quoted(sample.name)}: {error}" if len(samples) > 1 else str(error)) from None
        results = in_steps("samples", partial(fit_sample, options=options), paired, LESS_EFFORT, shares_work=False)
    law, chosen = ordered.law, STATISTICS[options.statistic]
    rows, notices = [], []
    for sample, result in zip(samples, results, strict=True):
        rows.append({"sample": sample.name, **result.rows[0], "note": "; ".join(result.notices)})
        notices += [(notice, sample.name) for notice in result.notices]
    notify(_once_each(notices) if len(samples) > 1 else results[0].notices)
    of_g = "" if chosen.term is chosen.chi_square_term else " for G"
    remarks = [
        f"The exact test of fit by {chosen.description}. The p-value is proved to lie between p_lower and p_upper.",
        f"p_chi_square is the chi-square approximation{of_g}, with {law.support - 1} degrees of freedom, "
        "and chi_square_lre is its number of correct digits.",
    ]
    if len(rows) > 1:
        remarks.append("The p-values are not corrected for multiple testing.")
    table = [{name: row[name] for name in _SHOWN} for row in rows]
    return Report({"rows": rows}, rows, [table], f"against {law.name}, k = {law.k}", remarks)


def _once_each(notices: Sequence[tuple[str, str]]) -> list[str]:
    """From pairs (notice, sample), each notice once, after the samples that have it."""
    samples: dict[str, list[str]] = defaultdict(list)
    for notice, sample in notices:
        samples[notice].append(sample)
    sentences = []
    for notice, names in samples.items():
        named = ", ".join(names[:_MOST_NAMED])
        if len(names) > _MOST_NAMED:
            named += f" and {len(names) - _MOST_NAMED:,} more"
        sentences.append(f"{named}: {notice}")
    return sentences
