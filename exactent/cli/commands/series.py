from typing import Any

import click

from exactent import series
from exactent.accuracy.all_n.best_constant import best_constant
from exactent.arithmetic.decimals import decimal_text
from exactent.arithmetic.precision import DEFAULT_DIGITS
from exactent.cli.display.output import Destination, Report, notify, progress_bar
from exactent.cli.options import common, reading_options
from exactent.errors import InputError
from exactent.estimators.estimator import SUM_NAMES, Estimator
from exactent.laws.law import Law, sample_size
from exactent.reporting.reports import json_text, printable
from exactent.series import printing
from exactent.series.checks import Check
from exactent.series.derivation import CUMULANTS

_PRINTERS = {"text": (printing.as_text, ""), "latex": (printing.as_latex, "% "), "python": (printing.as_python, "# ")}
_EXAMPLE = (
    "\n\n\b\nExample:\n  exactent series variance --order 4 --law linear:6 --from 600"
    "\n  exactent series mean --estimator jackknife"
)


@click.command("series", epilog=reading_options.LAW_HELP + _EXAMPLE)
@click.argument("quantity", type=click.Choice(CUMULANTS), required=False, metavar="[QUANTITY]")
@click.option("--order", type=int, default=3, show_default=True, help="The last power of 1/n.")
@click.option("--law", metavar="LAW", help="Also give the coefficients' values for this law.")
@click.option("--from", "first", metavar="N", help="Bound the plug-in's error for --law, at every n from N on.")
@common.estimator_options(f"One of {', '.join(SUM_NAMES)}.  [default: plug-in]", "NAME")
@click.option("--check", is_flag=True, help="Check the series against published terms and certified values.")
@common.digits_option(DEFAULT_DIGITS)
@common.output_options(("text", "latex", "python", "json"))
@reading_options.law_options
def command(
    quantity: str | None,
    order: int,
    law: str | None,
    first: str | None,
    estimators: list[Estimator],
    check: bool,
    digits: int,
    destination: Destination,
    laws: reading_options.LawReader,
) -> None:
    """Derive the series of a moment in powers of 1/n.

    QUANTITY is mean, variance, third_cumulant or fourth_cumulant.
    """
    form, estimator = destination.chosen_format(), common.one_estimator(estimators)
    notify(estimator.notices)
    if check:
        checks = series.check(estimator=estimator) if estimators else series.check()
        _show_checks(checks, Destination(form if form in ("json", "latex") else "table", destination.path))
        return
    if quantity is None:
        raise InputError("name a quantity, such as mean or variance, or give --check")
    if first is not None and (not estimator.is_plug_in or quantity not in CUMULANTS[:2]):
        raise InputError("--from works only for the plug-in's mean and variance")
    if first is not None and law is None:
        raise InputError("--from needs --law, since the bound depends on the law")
    terms = series.terms(quantity, order, estimator=estimator)
    document: dict[str, Any] = {
        "quantity": quantity,
        "estimator": estimator.name,
        "order": order,
        "terms": list(map(str, terms)),
    }
    document["symbols"] = printing.legend(estimator, terms)
    lines = []
    if law is not None:
        chosen = laws.one(law)
        values = series.coefficients(quantity, order, chosen, digits=digits, estimator=estimator)
        document |= {"law": chosen.name, "coefficients": [decimal_text(value.value) for value in values]}
        document["correctly_rounded"] = [value.correctly_rounded for value in values]
        lines = [
            f"Coefficients for {printable(chosen.name)}:",
            *(f"  n^{-power:<4} {x}" for power, x in enumerate(values)),
        ]
        if first is not None:
            document["remainder"], statement = _remainder(chosen, quantity, order, first)
            lines += ["", statement]
    if form == "json":
        destination.write(json_text(document))
    else:
        render, comment = _PRINTERS[form]
        write = destination.write_prose if form == "text" else destination.write
        text = render(quantity, terms, estimator)
        if lines:
            text += "\n" + "".join(f"{comment}{line}".rstrip() + "\n" for line in lines)
        write(text)


def _remainder(law: Law, quantity: str, order: int, first: str) -> tuple[dict[str, Any], str]:
    """Its JSON, and the statement in words."""
    n = sample_size(law, first)
    with progress_bar():
        constant = best_constant(law, quantity, order, n)
    text = format(constant, "f") if 0 <= constant.adjusted() < 6 else decimal_text(constant)
    statement = (
        f"Proved: for {printable(law.name)}, the error of the {quantity} after order {order} is at most "
        f"{text} / n^{order + 1} for every n >= {n}. That is at most 2% above the smallest valid constant."
    )
    return {"constant": text, "power": order + 1, "from_n": n}, statement


def _show_checks(checks: list[Check], destination: Destination) -> None:
    rows, failed = [check._asdict() for check in checks], sum(not check.passed for check in checks)
    verdict = f"{failed} of {len(checks)} checks FAILED." if failed else f"All {len(checks)} checks passed."
    destination.show(Report({"rows": rows, "passed": not failed}, rows, remarks=[verdict]))
    if failed:
        raise SystemExit(1)
