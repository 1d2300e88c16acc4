"""Reading test results beside a study, with the options of `ssalt fit`."""

from collections.abc import Mapping
from typing import Any, TypeVar

import click

from ssalt_core import limits
from ssalt_core.api.earlier import counting
from ssalt_core.cli.common import blaming
from ssalt_core.cli.fitting import _pair, fit_command
from ssalt_core.inference import LifeData
from ssalt_core.model import Profile
from ssalt_core.presentation.findings import worded
from ssalt_core.reading import files, profiles, so_far
from ssalt_core.reading.files import Book
from ssalt_core.reading.roles import Choices
from ssalt_core.study.files import parse_json, read_bytes
from ssalt_core.study.study import Study

_Command = TypeVar("_Command", bound=click.Command)


def with_reading_options(command: _Command) -> _Command:
    names = {"profile_texts", *vars(Choices())}
    command.params += [option for option in fit_command.params if option.name in names]
    return command


def with_data_option(command: _Command) -> _Command:
    said = "Results of an earlier test of other units, which count toward the answer."
    command.params.append(click.Option(["--data", "data_file"], metavar="FILE", help=said))
    return with_reading_options(command)


def how_to_read(options: Mapping[str, Any]) -> tuple[dict[str, Profile], Choices]:
    said = {name: options[name] for name in vars(Choices())}
    with blaming("--profile"):
        given = profiles.parse(options["profile_texts"])
    for name, option in (("columns", "--column"), ("statuses", "--status")):
        with blaming(option):
            said[name] = dict(map(_pair, said[name]))
    return given, Choices(**said)


def book_in(file: str, choices: Choices) -> Book:
    return files.book_of(read_bytes(file, limits.DATA_BYTES), choices.columns)


def earlier_results(options: Mapping[str, Any]) -> LifeData | None:
    """What had to be assumed in reading them goes to standard error."""
    if not (file := options["data_file"]):
        return None
    how = how_to_read(options)
    with blaming(file):
        data = so_far.read(book_in(file, how[1]), *how)
    for finding in data.findings if data else ():
        click.echo(f"{click.format_filename(file)}: {worded(finding, data)}", err=True)
    return data


def study_with(file: str, data: LifeData | None) -> Study:
    return counting(parse_json(read_bytes(file, limits.STUDY_BYTES)), data)
