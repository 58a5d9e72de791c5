import click

from exactent.accuracy.approximations.candidates import Candidate, label_of
from exactent.accuracy.arithmetic_limits import PRECISIONS, ArithmeticLimits, arithmetic_limits
from exactent.accuracy.limits.band import lre_band
from exactent.accuracy.limits.result import SufficientN
from exactent.accuracy.limits.sufficient_n import find_sufficient_n, margins_of
from exactent.accuracy.references import SCORED_QUANTITIES
from exactent.cli.display.output import Destination, Report, notify, progress_bar
from exactent.cli.options import common, formula_options, reading_options
from exactent.errors import InputError
from exactent.estimators.estimator import PLUG_IN, SUM_NAMES, Estimator

_EXAMPLE = """\b
Example:
  exactent limits 1,2 --approximation order-3 --lre 6
  exactent limits linear:6 --arithmetic
"""


@click.command("limits", epilog="\n\n".join([reading_options.LAW_HELP, formula_options.FORMULA_HELP, _EXAMPLE]))
@click.argument("law")
@click.option("--approximation", metavar="NAME", help="The named approximation to examine.")
@formula_options.own_options
@click.option(
    "--lre",
    metavar="D",
    help="The number of correct digits required.  [default with --arithmetic: half the arithmetic's digits]",
)
@click.option(
    "--quantity", metavar="NAME", default="mean", show_default=True, help=f"One of {', '.join(SCORED_QUANTITIES)}."
)
@common.estimator_options(f"One of {', '.join(SUM_NAMES)}.  [default: {PLUG_IN}]", "NAME")
@click.option("--arithmetic", is_flag=True, help="Find where Hutcheson's formulas break in floating point.")
@click.option(
    "--precision",
    metavar="BITS",
    type=int,
    multiple=True,
    default=PRECISIONS,
    show_default=True,
    help="With --arithmetic: a fixed precision to try.",
)
@common.plot_option
@common.output_options()
@reading_options.law_options
def command(
    law: str,
    approximation: str | None,
    own: list[Candidate],
    lre: str | None,
    quantity: str,
    estimators: list[Estimator],
    arithmetic: bool,
    precision: tuple[int, ...],
    plot: str | None,
    destination: Destination,
    laws: reading_options.LawReader,
) -> None:
    """Find from which n an approximation holds, or where floating point fails.

    For the plug-in entropy, with a fixed order of the series or a formula, the answer is proved for every larger n.
    For a --function, the optimal order, the skewness, the kurtosis and other estimators, it is proved only at the n
    that are tried.
    """
    chosen = [approximation, *own] if approximation else own
    estimator = common.one_estimator(estimators)
    if arithmetic and not chosen:
        if not estimator.is_plug_in:
            raise InputError("--arithmetic runs Hutcheson's formulas, which are those of the plug-in")
        with progress_bar():
            result = arithmetic_limits(laws.one(law), quantity=quantity, precisions=precision, lre=lre)
        destination.show(_arithmetic_report(result))
        if plot:
            common.save_plot(common.plots().arithmetic_limits(result), plot)
        return

    if len(chosen) == 1 and lre is None and not arithmetic:
        raise InputError("add --lre D, the number of correct digits that you want")
    if arithmetic or len(chosen) != 1 or lre is None:
        raise InputError("give either --lre D with one --approximation, --formula or --function, or --arithmetic")
    margins = margins_of(laws.one(law), chosen[0], lre, quantity, estimator)
    with progress_bar():
        found = find_sufficient_n(margins, label_of(chosen[0]))
    destination.show(_size_report(found))
    notify(found.notices)
    if plot:
        from exactent.plots.limits import draw_limit

        with progress_bar():
            band = lre_band(margins, found)
        common.save_plot(draw_limit(found, band), plot)


def _size_report(result: SufficientN) -> Report:
    document = result.to_dict()
    row = {name: document[name] for name in ("law", "estimator", "quantity", "approximation", "lre")}
    if result.estimator == PLUG_IN:
        del row["estimator"]
    is_settled = result.proved_for_all_larger_n
    row["n"] = result.n or ("never" if is_settled else "none found")
    if result.last_n:
        row |= {"last n": result.last_n, "ended by": result.cause}
    flat = {name: value for name, value in document.items() if name != "notices"}
    return Report(document, [flat], [[row]], remarks=result.remarks())


def _arithmetic_report(result: ArithmeticLimits) -> Report:
    names = [end["arithmetic"] for end in result.breaks]
    by_n = {n: {"n": n} | dict.fromkeys(names) for n in sorted({row["n"] for row in result})}
    for row in result:
        by_n[row["n"]][row["arithmetic"]] = "not finite" if row["lre"] is None else f"{row['lre']:.3f}"
    ends = [
        {"arithmetic": end["arithmetic"], "LRE wanted": end["lre_wanted"], "last good n": end["last_good_n"]}
        | {"breaks at n": end["n"], "cause": end["cause"]}
        for end in result.breaks
    ]
    heading = f"LRE of Hutcheson's {result.breaks[0]['quantity']} for {result.breaks[0]['law']}"
    return Report(result.to_dict(), result.rows, [list(by_n.values()), ends], heading, result.remarks())
