"""The command that takes test results."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import click

from ssalt_core import limits
from ssalt_core.cli.common import blaming, json_option, print_json, save
from ssalt_core.errors import InputError
from ssalt_core.inference import planned
from ssalt_core.inference.fit_model import conditions, fit_model
from ssalt_core.inference.intervals import METHODS, SIDES
from ssalt_core.model import DISTRIBUTIONS, RELATIONS, Profile
from ssalt_core.presentation.documents.fit_report import fit_report, fit_text
from ssalt_core.presentation.fits import fit_json
from ssalt_core.presentation.fits.fit_answer import answer, fitted_without
from ssalt_core.presentation.fits.fit_results import Request
from ssalt_core.reading import files, profile_columns, profiles
from ssalt_core.reading.roles import LAYOUTS, ROLES, Choices
from ssalt_core.study.files import load_study, read_bytes
from ssalt_core.text import listing, quoted

_MODEL = ("distribution", "relation", "use_stress", "shape", "slope", "slope_sd", "use_profile")


def _among(names: Iterable[str]) -> str:
    return f"[{'|'.join(names)}]"


@click.command("fit")
@click.argument("file", metavar="DATA")
@click.option("--distribution", metavar=_among(DISTRIBUTIONS))
@click.option(
    "--relation",
    metavar=_among(RELATIONS),
    help="With / between several factors, or a named model such as peck. Leave it out for data "
    "from one condition.",
)
@click.option("--use-stress", metavar="S", help="With / between several factors: 30/60.")
@click.option(
    "--use-profile",
    metavar="S:SHARE,…",
    help="In place of the use stress: each with its hours or percentage, as in 60:65,100:8,off:27.",
)
@click.option("--shape", type=float, help="Take the shape as known.")
@click.option(
    "--slope",
    metavar="SLOPE",
    help="Take a slope as known: 0.7 for eV, -2.7 for an exponent of 2.7, or free/-2.7.",
)
@click.option("--slope-sd", metavar="SD", help="The standard deviation with which it is known.")
@click.option(
    "--profile",
    "profile_texts",
    metavar="[NAME=]S@0,S@T,…",
    multiple=True,
    help="Each stress, and the time from which it holds; 450@0,500@24,...,900 for a "
    "staircase, and 0@0~600@60 for a ramp. Repeat it, with names, for several.",
)
@click.option(
    "--profile-table",
    metavar="FILE",
    help="Profiles from a table: a stress, a time from the start or the length of each step, and "
    "perhaps a name. A chamber's log is such a table.",
)
@click.option("--profile-sheet", metavar="NAME", help="Its sheet, in that workbook or in DATA.")
@click.option(
    "--profile-column",
    "profile_columns",
    metavar="HEADER=ROLE[:UNIT]",
    multiple=True,
    help=f"Say what a column of that table holds: {listing(profile_columns.ROLES, 'or')}.",
)
@click.option("--start", metavar="WHEN", help='Of the test, for dates: "2026-03-01 08:00".')
@click.option(
    "--study", "study_file", metavar="STUDY", help="Take the model and the profile from this plan."
)
@click.option("--leave-out", metavar="S", multiple=True, help="Fit without this tested condition.")
@click.option(
    "--column",
    "columns",
    metavar="HEADER=ROLE[:UNIT]",
    multiple=True,
    help=f"Say what a column holds: {listing(ROLES, 'or')}. Repeat it for several.",
)
@click.option("--layout", metavar=_among(LAYOUTS), help="What a row stands for, if that is asked.")
@click.option("--sheet", metavar="NAME", help="Which sheet of a workbook.")
@click.option("--header-row", type=click.IntRange(0), help="The header's row; 0 for none.")
@click.option(
    "--status",
    "statuses",
    metavar="CODE=MEANING",
    multiple=True,
    help="Say that a status means failed, running or failed_by. Repeat it for several.",
)
@click.option("--failed-code", metavar="CODE", help="Which of two statuses means failed.")
@click.option(
    "--run-outs/--no-run-outs",
    default=None,
    help="Without a status column: whether the units at the longest time were still working.",
)
@click.option("--decimal", metavar="[point|comma]", help="The file's decimal mark, if in doubt.")
@click.option("--probability", type=float, default=0.1, show_default=True, help="Of the B-life.")
@click.option("--time", type=float, help="For the reliability.")
@click.option(
    "--interval", "method", metavar=_among(METHODS), default="calibrated", show_default=True
)
@click.option("--confidence", type=float, default=0.95, show_default=True)
@click.option("--sides", metavar=_among(SIDES), default="both", show_default=True)
@click.option("--report", metavar="FILE.html", help="Also write a report.")
@json_option
def fit_command(
    file: str, study_file: str | None, report: str | None, as_json: bool, **options: Any
) -> None:
    """Fit the results of a life test by maximum likelihood, and check the model."""
    given, choices = how_to_read(options)
    study = None
    if study_file:
        with blaming(study_file):
            study = load_study(study_file)
    with blaming(file):
        request = Request(**{field: options[field] for field in Request._fields}).checked()
        data = files.read(read_bytes(file, limits.DATA_BYTES), given, choices, study)
        model = fit_model(planned.model_of(data.study), *map(options.get, _MODEL))
        left_out = conditions("leave_out", options["leave_out"], len(model.relations))
        found, name = (
            answer(fitted_without(data, model, left_out), request),
            click.format_filename(file),
        )
        if report:
            save(
                report,
                fit_report(found, Path(name).name),
                file,
                study_file,
                options["profile_table"],
            )
    if as_json:
        print_json(fit_json.as_json(found))
    else:
        click.echo(fit_text(found, name))


def how_to_read(options: Mapping[str, Any]) -> tuple[dict[str, Profile], Choices]:
    said = {name: options[name] for name in vars(Choices())}
    with blaming("--profile"):
        given = profiles.parse(options["profile_texts"])
    pairs = {"columns": "--column", "statuses": "--status", "profile_columns": "--profile-column"}
    for name, option in pairs.items():
        with blaming(option):
            said[name] = dict(map(_pair, said[name]))
    if (file := said["profile_table"]) is not None:
        with blaming(file):
            content = read_bytes(file, limits.DATA_BYTES)
            said["profile_table"] = files.book_of(content, said["profile_columns"])
    return given, Choices(**said)


def _pair(text: str) -> tuple[str, str]:
    name, equals, value = text.rpartition("=")
    if not equals:
        raise InputError(f"{quoted(text)} needs an equals sign, as in Hours=time or 2=running.")
    return name, value
