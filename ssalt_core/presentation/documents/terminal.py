"""Answers as the command prints them for a person."""

import shutil
import textwrap
from collections.abc import Iterable

import numpy as np

from ssalt_core.advice.verdict import assess
from ssalt_core.analysis.grid import Cells
from ssalt_core.inference.simulation import Simulation
from ssalt_core.planning import Solution
from ssalt_core.presentation import words
from ssalt_core.presentation.plans import (
    advice,
    analyses,
    labels,
    sentences,
    simulation_results,
    sizing_sentences,
    verdicts,
)
from ssalt_core.study.study import Study
from ssalt_core.text import counted, number, whole_percent


def paragraphs(title: str, lines: Iterable[str]) -> str:
    """A title over indented lines. A user's labels cannot send control codes to the terminal."""
    width = min(shutil.get_terminal_size().columns, 100)

    def plain(text: str) -> str:
        return "".join(character if character.isprintable() else " " for character in text)

    wrapper = textwrap.TextWrapper(width, initial_indent="  ", subsequent_indent="    ")
    return "\n".join([plain(title), *(wrapper.fill(plain(line)) for line in lines)])


def _titled(study: Study, name: str, lines: Iterable[str], warnings: Iterable[str]) -> str:
    title = f"{name}: {study.title}" if study.title else name
    return paragraphs(title, [*lines, *(f"Warning: {warning}" for warning in warnings)])


def plan_text(solution: Solution, name: str) -> str:
    said, answer = verdicts.summary(solution), (solution.instead or solution).plan
    lines = said.lines
    if said.verdict != "hopeless" and (units := sizing_sentences.units_sentence(solution)):
        lines.append(units)
    if answer.standard_error is not None:
        lines.append(f"{words.value_label(answer.study)}: {number(answer.value or 0, 5)}.")
    if said.verdict != "good":
        lines.append("For what would help, use ssalt advise.")
    return _titled(answer.study, name, lines, sentences.warnings(solution.instead or solution))


def advice_text(solution: Solution, name: str) -> str:
    now = assess(solution)
    remedies = [f"{n}. {each.label}. {each.text}" for n, each in enumerate(advice.remedies(now), 1)]
    heading = ["What would help:" if remedies else advice.NO_REMEDY] * (now.verdict != "good")
    lines = verdicts.worded(now, solution.instead is not None).lines
    lines += [f"Warning: {warning}" for warning in sentences.warnings(now.solution)]
    return _titled(solution.study, name, [*lines, *heading, *remedies], ())


def grid_text(grid: Cells, name: str) -> str:
    study = grid.study
    lines = [
        f"{path}: {len(values)} values from {number(values[0])} to {number(values[-1])}."
        for path, values in grid.axes.items()
    ]
    name_of_design, shown = labels.of_design(study)
    for label, values in (
        (f"{name_of_design} at best", shown * grid.design),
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
    if grid.stresses:
        lines.append("The stresses that were chosen for the study are held in every cell.")
    return paragraphs(
        name,
        [
            *lines,
            *sentences.in_hand(study),
            *analyses.blank_cells(grid),
            "Add --json or --csv for every cell.",
        ],
    )


def _rows(table: analyses.Table) -> list[str]:
    return [
        f"{first}: " + "; ".join(f"{name[0].lower()}{name[1:]} {cell}" for name, cell in rest) + "."
        for (_, first), *rest in (row.items() for row in table)
    ]


def simulation_text(study: Study, simulation: Simulation, name: str) -> str:
    tables = [
        *simulation_results.odds_table(study, simulation),
        *simulation_results.summary_table(study, simulation),
        *simulation_results.parameters_table(simulation),
    ]
    said = (
        simulation_results.verdict(study, simulation),
        simulation_results.on_target(study, simulation),
    )
    return paragraphs(
        f"{name}: {counted(simulation.runs, 'simulated test')}",
        [*filter(None, said), *sentences.in_hand(study), *_rows(tables)],
    )
