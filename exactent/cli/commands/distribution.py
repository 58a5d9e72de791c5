import importlib
from collections.abc import Sequence
from functools import partial
from typing import Any

import click

from exactent.arithmetic.certain_digits import MORE_EFFORT, as_texts
from exactent.arithmetic.certified import Certified
from exactent.cli.display.output import Destination, Report, notify, progress_bar
from exactent.cli.options import common, reading_options
from exactent.cli.options.tail_options import effort_option
from exactent.distribution.overview import LEVELS, Beyond, ModelFit, Overview
from exactent.distribution.tails import (
    TAIL_DIGITS,
    EntropyDistribution,
    answer_each,
    read_level,
    read_threshold,
    refuse_by_name,
)
from exactent.engines.tails.allowance import Allowance
from exactent.laws.law import sample_size

_EXAMPLES = "\b\nExamples:\n  exactent distribution linear:6 -n 300\n  exactent distribution 1,2,3 -n 10 --cdf 0.7"

Answer = tuple[str, str, Certified]  # the quantity, its argument as it was typed, and the result


@click.command("distribution", epilog=f"{reading_options.LAW_HELP}\n\n{_EXAMPLES}")
@click.argument("law")
@common.size_option
@click.option("--cdf", metavar="H[,H...]", multiple=True, help="The probability that the entropy is H or less.")
@click.option("--sf", metavar="H[,H...]", multiple=True, help="The probability that it is more than H.")
@click.option("--quantile", metavar="Q[,Q...]", multiple=True, help="The least entropy at which the cdf reaches Q.")
@common.digits_option(TAIL_DIGITS)
@effort_option
@common.base_option
@common.plot_option
@common.output_options()
@reading_options.law_options
def command(
    law: str,
    n: str | None,
    cdf: Sequence[str],
    sf: Sequence[str],
    quantile: Sequence[str],
    digits: int,
    effort: float,
    base: str,
    plot: str | None,
    destination: Destination,
    laws: reading_options.LawReader,
) -> None:
    """Certified tails and quantiles of the plug-in entropy.

    Without --cdf, --sf or --quantile, it shows the usual quantiles, and the error of each approximate model of the
    distribution.
    """
    refuse_by_name(law, n)
    chosen = laws.one(law)
    size = sample_size(chosen, n)
    overview = Overview(chosen, size, base=base, digits=digits, effort=effort)
    if plot:
        overview.require_tails()
    with progress_bar():
        if cdf or sf or quantile:
            distribution = EntropyDistribution(chosen, size, base=base, digits=digits, allowance=Allowance.at(effort))
            answers, fits = _answers(distribution, cdf, sf, quantile), []
        else:
            answers = [("quantile", *pair) for pair in zip(LEVELS, overview.quantiles(), strict=True)]
            fits = overview.fits()
    destination.show(_report(overview.distribution, answers, fits))
    if plot:
        with progress_bar():
            figure = importlib.import_module("exactent.plots.distribution").draw_tail_errors(overview)
        common.save_plot(figure, plot)


def _answers(distribution: EntropyDistribution, *typed: Sequence[str]) -> list[Answer]:
    cdf, sf, quantile = map(common.split_commas, typed)
    questions = [  # all are read before any is answered
        ("cdf", cdf, list(map(read_threshold, cdf)), partial(distribution.probability, at_most=True)),
        ("sf", sf, list(map(read_threshold, sf)), partial(distribution.probability, at_most=False)),
        ("quantile", quantile, list(map(read_level, quantile)), partial(distribution.quantile)),
    ]
    distribution.announce(len(cdf) + len(sf) + len(quantile))
    return [
        (quantity, text, result)
        for quantity, texts, arguments, answer in questions
        for text, result in zip(texts, answer_each(arguments, answer), strict=True)
    ]


def _report(distribution: EntropyDistribution, answers: list[Answer], fits: list[ModelFit]) -> Report:
    law, digits = distribution.law, distribution.digits
    rows = [{"quantity": quantity, "at": at, **as_texts(result)} for quantity, at, result in answers]
    notices = _notices(answers, law.notices, digits)
    notify(notices)
    document = {"law": law.name, "k": law.k, "n": distribution.n, "base": distribution.base, "digits": digits}
    document |= {"rows": rows, **({"models": list(map(_fit_json, fits))} if fits else {})}
    remarks = ["Each value is proved to lie between lower and upper. Only its certain digits are shown."]
    if fits:
        remarks.append(
            "Each percentage is a tail's probability according to the model; below it is the true probability."
        )
        remarks.append("Kolmogorov is the largest gap between the model's cdf and the true one. The models are:")
        remarks += [f"  {fit.name}: {fit.description}" for fit in fits]
    heading = f"{law.name}, k = {law.k}, n = {distribution.n}, base {distribution.base}"
    return Report(document | {"notices": [*law.notices, *notices]}, rows, [rows, *_fit_tables(fits)], heading, remarks)


def _notices(answers: list[Answer], already_said: Sequence[str], digits: int) -> list[str]:
    """One sentence stands for all values that have fewer digits than were asked for."""
    notices, shortfalls = [], []
    for quantity, at, result in answers:
        own = [notice for notice in result.notices if notice not in already_said]
        if result.digits < digits:
            shortfalls.append(own.pop())
        notices += [f"{quantity} at {at}: {notice}" for notice in own]
    if shortfalls:
        which = "the value" if len(answers) == 1 else f"{len(shortfalls)} of the {len(answers)} values"
        notice = f"{digits} digits are out of reach for {which}, so only the certain digits are shown"
        if any(MORE_EFFORT in shortfall for shortfall in shortfalls):
            notice += f"; {MORE_EFFORT}"
        notices.append(notice)
    return notices


def _fit_json(fit: ModelFit) -> dict[str, Any]:
    def beyond(side: Beyond) -> dict[str, Any]:
        return {"at": repr(side.point), **as_texts(side.probability)}

    tails = [{"nominal": x, "below": beyond(below), "above": beyond(above)} for x, (below, above) in fit.tails.items()]
    distance = as_texts(fit.distance)
    return {"model": fit.name, "description": fit.description, "kolmogorov_distance": distance, "tails": tails}


def _fit_tables(fits: list[ModelFit]) -> list[list[dict[str, Any]]]:
    tails = [
        {"model": fit.name, "tail": side}
        | {f"{100 * x:g}%": _short(pair[index].probability) for x, pair in fit.tails.items()}
        for fit in fits
        for index, side in enumerate(("below", "above"))
    ]
    distances = [{"model": fit.name, "Kolmogorov": _short(fit.distance), **_ends(fit.distance)} for fit in fits]
    return [tails, distances]


def _ends(result: Certified) -> dict[str, Any]:
    return {name: text for name, text in as_texts(result).items() if name != "value"}


def _short(result: Certified) -> str:
    texts = as_texts(result)
    return str(texts["value"] or f"<={texts['upper']}")
