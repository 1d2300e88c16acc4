"""Answers as the command prints them for a person."""

import shutil
import textwrap
from collections.abc import Iterable

import numpy as np

from ssalt_core.analysis.grid import Grid
from ssalt_core.inference.fit import Fitted
from ssalt_core.inference.intervals import METHODS
from ssalt_core.inference.simulation import Simulation
from ssalt_core.planning.plan import Solution
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.presentation import findings, fit_results, sentences, simulation_results
from ssalt_core.reading.files import Reading
from ssalt_core.study import words
from ssalt_core.study.study import Study
from ssalt_core.text import counted, number, percent, whole_percent


def paragraphs(title: str, lines: Iterable[str]) -> str:
    """A title over indented lines. A user's labels cannot send control codes to the terminal."""
    width = min(shutil.get_terminal_size().columns, 100)

    def plain(text: str) -> str:
        return "".join(character if character.isprintable() else " " for character in text)

    wrapper = textwrap.TextWrapper(width, initial_indent="  ", subsequent_indent="    ")
    return "\n".join([plain(title), *(wrapper.fill(plain(line)) for line in lines)])


def plan_text(solution: Solution, name: str) -> str:
    answer, study = solution.plan, solution.study
    lines = [f"No optimum. {answer.reason}"]
    if solution.design is not None:
        lines = [sentences.instruction(solution), *sentences.details(solution)]
    if answer.standard_error is not None:
        lines.append(f"{words.value_label(study)}: {number(answer.value or 0, 5)}.")
    title = f"{name}: {study.title}" if study.title else name
    return paragraphs(title, [*lines, *(f"Warning: {warning}" for warning in answer.warnings)])


def grid_text(study: Study, grid: Grid, name: str) -> str:
    lines = [
        f"{path}: {len(values)} values from {number(values[0])} to {number(values[-1])}."
        for path, values in grid.axes.items()
    ]
    for label, values in (
        (
            f"{scheme_of(study).design_label(study)} at best",
            scheme_of(study).design_factor * grid.design,
        ),
        (words.value_label(study), grid.value),
    ):
        if np.isfinite(values).any():
            lines.append(
                f"{label}: from {number(np.nanmin(values))} to {number(np.nanmax(values))}."
            )
    if np.isfinite(grid.efficiency).any():
        worst = np.unravel_index(np.nanargmin(grid.efficiency), grid.efficiency.shape)
        where = (
            f"{path} = {number(v[i])}"
            for (path, v), i in zip(grid.axes.items(), worst, strict=True)
        )
        lines.append(
            f"The study's own plan is least efficient, {whole_percent(grid.efficiency[worst])}, "
            f"at {', '.join(where)}."
        )
    return paragraphs(
        name, [*lines, *findings.blank_cells(grid), "Add --json or --csv for every cell."]
    )


def _rows(table: findings.Table) -> list[str]:
    return [
        f"{first}: " + "; ".join(f"{name[0].lower()}{name[1:]} {cell}" for name, cell in rest) + "."
        for (_, first), *rest in (row.items() for row in table)
    ]


def simulation_text(study: Study, simulation: Simulation, name: str) -> str:
    tables = [
        *simulation_results.summary_table(study, simulation),
        *simulation_results.parameters_table(simulation),
    ]
    return paragraphs(
        f"{name}: {counted(simulation.runs, 'simulated test')}",
        [simulation_results.verdict(study, simulation), *_rows(tables)],
    )


def fit_text(reading: Reading, fitted: Fitted, wishes: fit_results.Wishes, name: str) -> str:
    lines = [
        fit_results.overview(reading.data),
        *(f"Column “{header}”: {meaning}." for header, meaning in reading.meanings),
    ]
    if fitted.fit.reason:
        lines.append(f"No estimate. {fitted.fit.reason}")
    else:
        lines += [
            fit_results.model_line(fitted),
            f"With {percent(wishes.confidence)} confidence ({METHODS[wishes.method]}):",
        ]
        lines += [
            f"{result.name}: {result.text(result.interval.estimate)} "
            f"({fit_results.bounds(result, wishes.sides)})."
            for result in fit_results.results(fitted, wishes)
            if not np.isnan(result.interval.estimate)
        ]
    return paragraphs(name, [*lines, *(f"Warning: {warning}" for warning in fitted.fit.warnings)])
