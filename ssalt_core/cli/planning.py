"""The commands that take a study."""

import click

from ssalt_core.cli.common import BAD_INPUT, complain, json_option, print_json
from ssalt_core.errors import InputError
from ssalt_core.planning.plan import solve
from ssalt_core.presentation import terminal
from ssalt_core.study.files import load_study


@click.command("plan")
@click.argument("files", metavar="STUDY...", nargs=-1, required=True)
@json_option
def plan_command(files: tuple[str, ...], as_json: bool) -> None:
    """Find the best plan for each study file, or evaluate the plan that it gives."""
    studies = []
    for file in files:
        try:
            studies.append(load_study(file))
        except InputError as error:
            complain(file, error)
    if len(studies) < len(files):  # print nothing, rather than lines that no longer match the files
        raise click.exceptions.Exit(BAD_INPUT)
    for file, study in zip(files, studies, strict=True):
        solution = solve(study)
        if as_json:
            print_json(solution.plan.to_dict())
        else:
            click.echo(terminal.plan_text(solution, click.format_filename(file)))
