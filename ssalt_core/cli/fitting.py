"""The command that takes test results."""

import math
from pathlib import Path
from typing import Any

import click

from ssalt_core import limits
from ssalt_core.cli.common import blaming, json_option, print_json, save
from ssalt_core.errors import InputError
from ssalt_core.inference import planned
from ssalt_core.inference.fit import estimate
from ssalt_core.inference.intervals import METHODS, SIDES
from ssalt_core.model.distributions import DISTRIBUTIONS
from ssalt_core.model.relations import RELATIONS
from ssalt_core.presentation import terminal
from ssalt_core.presentation.fit_results import Wishes
from ssalt_core.presentation.report import fit_report
from ssalt_core.reading import files, profiles
from ssalt_core.study.files import load_study, read_bytes

_SHARE = click.FloatRange(0, 1, min_open=True, max_open=True)


@click.command("fit")
@click.argument("file", metavar="DATA")
@click.option("--distribution", type=click.Choice(list(DISTRIBUTIONS), case_sensitive=False))
@click.option("--relation", type=click.Choice(list(RELATIONS), case_sensitive=False))
@click.option("--use-stress", type=float)
@click.option("--shape", type=float, help="Take the shape as known.")
@click.option(
    "--profile",
    "profile_texts",
    metavar="[NAME=]S@0,S@T,…",
    multiple=True,
    help="Each stress, and the time from which it holds. Repeat it, with names, for several.",
)
@click.option(
    "--study", "study_file", metavar="STUDY", help="Take the model and the profile from this plan."
)
@click.option(
    "--failed-code", metavar="CODE", help="Which number in the status column means failed."
)
@click.option(
    "--decimal", type=click.Choice(["point", "comma"]), help="The file's decimal mark, if in doubt."
)
@click.option("--probability", type=_SHARE, default=0.1, show_default=True, help="Of the B-life.")
@click.option(
    "--time", type=click.FloatRange(0, limits.MAGNITUDE, min_open=True), help="For the reliability."
)
@click.option(
    "--interval", "method", type=click.Choice(list(METHODS)), default="profile", show_default=True
)
@click.option("--confidence", type=_SHARE, default=0.95, show_default=True)
@click.option("--sides", type=click.Choice(list(SIDES)), default="both", show_default=True)
@click.option("--report", metavar="FILE.html", help="Also write a report.")
@json_option
def fit_command(
    file: str, study_file: str | None, report: str | None, as_json: bool, **options: Any
) -> None:
    """Fit the results of a life test by maximum likelihood."""
    for option in ("probability", "time", "confidence"):
        if math.isnan(options[option] or 0):
            raise click.BadParameter("must be a number.", param_hint=f"--{option}")
    with blaming("--profile"):
        given = profiles.parse(options["profile_texts"])
    study = None
    if study_file:
        with blaming(study_file):
            study = load_study(study_file)
    with blaming(file):
        content = read_bytes(file, limits.DATA_BYTES)
        reading = files.read(content, given, options["failed_code"], options["decimal"], study)
        fitted = estimate(reading.data, **_model(options, planned.model_of(reading.study)))
        wishes, name = (
            Wishes(**{field: options[field] for field in Wishes._fields}),
            click.format_filename(file),
        )
        text = "" if as_json else terminal.fit_text(reading, fitted, wishes, name)
        if report:
            save(report, fit_report(reading, fitted, wishes, Path(name).name), file, study_file)
    if as_json:
        print_json(fitted.fit.to_dict() | {"columns": dict(reading.meanings)})
    else:
        click.echo(text)


def _model(options: dict[str, Any], of_study: dict[str, Any]) -> dict[str, Any]:
    """Options go before the study; its known shape belongs to its own distribution."""
    names = ("distribution", "relation", "use_stress", "shape")
    if options["distribution"] not in (None, of_study.get("distribution")):
        of_study.pop("shape", None)
    keys = dict(zip(names, ("distribution", "relations", "use", "shape"), strict=True))
    model = of_study | {
        keys[name]: (options[name],) if name in names[1:3] else options[name]
        for name in names
        if options[name] is not None
    }
    if missing := [f"--{name.replace('_', '-')}" for name in names[:3] if keys[name] not in model]:
        raise InputError(f"The model is not complete. Give {' and '.join(missing)}, or a --study.")
    return model
