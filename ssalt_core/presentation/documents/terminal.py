"""Answers as the command prints them for a person."""

import shutil
import textwrap
from collections.abc import Iterable

import numpy as np

from ssalt_core.advice.verdict import assess
from ssalt_core.analysis.grid import Cells
from ssalt_core.errors import as_option
from ssalt_core.findings import Action
from ssalt_core.inference.simulation import Simulation
from ssalt_core.planning import Solution
from ssalt_core.presentation import words
from ssalt_core.presentation.answer import Answer, Table, WordedFinding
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

_WIDEST = 100  # characters; longer lines are hard to read


def paragraphs(title: str, lines: Iterable[str]) -> str:
    """A title over indented lines. A user's labels cannot send control codes to the terminal."""

    def plain(text: str) -> str:
        return "".join(character if character.isprintable() else " " for character in text)

    wrapper = textwrap.TextWrapper(_width(), initial_indent="  ", subsequent_indent="    ")
    return "\n".join([plain(title), *(wrapper.fill(plain(line)) for line in lines)])


def answer_text(answer: Answer, title: str) -> str:
    """An answer as plain text: alarms, headline, key figures, other findings, then tables."""
    alarms = [finding for finding in answer.findings if finding.severity == "alarm"]
    others = [finding for finding in answer.findings if finding.severity != "alarm"]
    lines = [*map(_finding_line, alarms), answer.headline]
    for figure in answer.figures:
        detail = f" ({figure.detail})" if figure.detail else ""
        lines.append(f"{figure.label}: {figure.text}{detail}")
    lines += map(_finding_line, others)
    lines += [
        f"{action.label}:{as_option(Action(action.option, action.value))}"
        for action in answer.actions
        if action.option
    ]
    tables = [_table_text(table) for table in answer.tables if table.rows or table.note]
    return "\n\n".join([paragraphs(title, lines), *tables])


def _finding_line(finding: WordedFinding) -> str:
    return f"{'Note' if finding.severity == 'note' else 'Warning'}: {finding.command_text}"


def _table_text(table: Table) -> str:
    """In aligned columns if they fit the terminal, or else with a paragraph for each row."""
    columns = table.columns
    rows = [[row.get(name, "") for name in columns] for row in table.rows]
    widths = [max(map(len, column)) for column in zip(columns, *rows, strict=True)]
    if sum(widths) + 2 * len(widths) <= _width():
        lines = ["  ".join(map(str.ljust, row, widths)).rstrip() for row in [columns, *rows] if row]
    else:
        lines = [_row_line(columns, row) for row in rows]
    return paragraphs(table.title, [*lines, *filter(None, [table.note])])


def _row_line(columns: list[str], row: list[str]) -> str:
    if len(row) <= 2:
        return ": ".join(row)
    cells = [f"{name}: {cell}" for name, cell in zip(columns[1:], row[1:], strict=True) if cell]
    return "; ".join([row[0], *cells])


def _width() -> int:
    return min(shutil.get_terminal_size().columns, _WIDEST)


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
