from collections.abc import Sequence
from typing import Any

import click

from exactent.cli.display.output import Destination, progress_bar
from exactent.cli.options import common
from exactent.cli.options.target_options import target_options
from exactent.estimators.estimator import Estimator
from exactent.verification.reference import reference_text
from exactent.verification.targets.catalogue import ESTIMATOR, MOMENTS, make_target
from exactent.verification.targets.options import TargetOptions


@click.command("reference", epilog="\b\nExample:\n  exactent reference --estimator zhang -o zhang.csv")
@target_options
@common.estimator_options("Write these estimators' values on counts, instead of the moments.")
@common.level_option
@common.quantities_options("the first two")
@common.jobs_option
@common.output_options(("csv", "json"))
def command(
    target: str | None,
    estimators: Sequence[Estimator | None],
    level: str,
    quantities: list[str],
    jobs: int,
    destination: Destination,
    **conventions: Any,
) -> None:
    """Write the certified values of a verification suite, to 50 digits."""
    name = target or (ESTIMATOR if estimators else MOMENTS)
    targets = [make_target(name, TargetOptions(estimator=each, **conventions)) for each in estimators or [None]]
    with progress_bar():
        text = reference_text(destination.chosen_format(), quantities, level, jobs, targets)
    destination.write(text)
