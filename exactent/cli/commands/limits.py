import click

from exactent.accuracy.arithmetic_limits import PRECISIONS, ArithmeticLimits, arithmetic_limits
from exactent.accuracy.sufficient_n import sufficient_n
from exactent.cli import options, reading_options
from exactent.cli.output import Destination, Report, progress_bar
from exactent.errors import InputError
from exactent.exact.moments import QUANTITIES


@click.command("limits", epilog=reading_options.LAW_HELP)
@click.argument("law")
@click.option("--approximation", metavar="NAME", help="Find the n from which this one keeps --lre digits.")
@click.option("--lre", metavar="D", help="The digits to keep.  [default with --arithmetic: half of those carried]")
@click.option("--quantity", type=click.Choice(QUANTITIES), default="mean", show_default=True)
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
@options.plot_option
@options.output_options()
@reading_options.law_options
def command(
    law: str,
    approximation: str | None,
    lre: str | None,
    quantity: str,
    arithmetic: bool,
    precision: tuple[int, ...],
    plot: str | None,
    destination: Destination,
    laws: reading_options.LawReader,
) -> None:
    """Find where approximations hold and floating point fails."""
    if arithmetic and not approximation:
        with progress_bar():
            result = arithmetic_limits(laws.one(law), quantity=quantity, precisions=precision, lre=lre)
        destination.show(_arithmetic_report(result))
        if plot:
            options.plots().save(options.plots().arithmetic_limits(result), plot)
    elif arithmetic or not approximation or lre is None:
        raise InputError("give either --approximation NAME with --lre D, or --arithmetic")
    elif plot:
        raise InputError("--plot goes with --arithmetic; compare --plot draws an approximation's LRE")
    else:
        with progress_bar():
            document = sufficient_n(laws.one(law), approximation, lre, quantity=quantity).to_dict()
        row = {name: document[name] for name in ("law", "quantity", "approximation", "lre")}
        remarks = [f"Proved: {document['proved']}.", f"Sampled: {document['sampled']}."]
        destination.show(Report(document, [document], [[row | {"n": document["n"] or "never"}]], remarks=remarks))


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
