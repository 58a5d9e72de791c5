import click

from exactent.accuracy.approximations.candidates import Candidate
from exactent.accuracy.arithmetic_limits import PRECISIONS, ArithmeticLimits, arithmetic_limits
from exactent.accuracy.limits.sufficient_n import SufficientN, sufficient_n
from exactent.cli.display.output import Destination, Report, notify, progress_bar
from exactent.cli.options import common, formula_options, reading_options
from exactent.engines.plug_in import QUANTITIES
from exactent.errors import InputError

_EXAMPLE = """\b
Example:
  exactent limits 1,2 --approximation optimal --lre 6
  exactent limits linear:6 --arithmetic
"""


@click.command("limits", epilog="\n\n".join([reading_options.LAW_HELP, formula_options.FORMULA_HELP, _EXAMPLE]))
@click.argument("law")
@click.option("--approximation", metavar="NAME", help="Find the n from which this one keeps --lre digits.")
@formula_options.own_options
@click.option("--lre", metavar="D", help="The digits to keep.  [default with --arithmetic: half of those carried]")
@click.option(
    "--quantity",
    type=click.Choice(QUANTITIES),
    metavar="NAME",
    default="mean",
    show_default=True,
    help=f"Of {', '.join(QUANTITIES)}.",
)
@click.option("--arithmetic", is_flag=True, help="Find where Hutcheson's formulas break in floating point.")
@click.option(
    "--precision",
    metavar="BITS",
    type=int,
    multiple=True,
    default=PRECISIONS,
    show_default=True,
    help="A fixed precision to try.",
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
    arithmetic: bool,
    precision: tuple[int, ...],
    plot: str | None,
    destination: Destination,
    laws: reading_options.LawReader,
) -> None:
    """Find where approximations hold and floating point fails.

    --precision and --plot go with --arithmetic.
    """
    chosen = [approximation, *own] if approximation else own
    if arithmetic and not chosen:
        with progress_bar():
            result = arithmetic_limits(laws.one(law), quantity=quantity, precisions=precision, lre=lre)
        destination.show(_arithmetic_report(result))
        if plot:
            common.save_plot(common.plots().arithmetic_limits(result), plot)
    elif arithmetic or len(chosen) != 1 or lre is None:
        raise InputError("give either --lre D with one --approximation, --formula or --function, or --arithmetic")
    elif plot:
        raise InputError("--plot goes with --arithmetic; compare --plot draws an approximation's LRE")
    else:
        with progress_bar():
            found = sufficient_n(laws.one(law), chosen[0], lre, quantity=quantity)
        destination.show(_size_report(found))
        notify(found.notices)


def _size_report(result: SufficientN) -> Report:
    document = result.to_dict()
    row = {name: document[name] for name in ("law", "quantity", "approximation", "lre")} | {"n": result.n or "never"}
    row |= {"last n": result.last_n, "ended by": result.cause} if result.last_n else {}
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
