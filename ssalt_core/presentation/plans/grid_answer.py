"""A sensitivity grid as an `Answer`, and the words that go with its charts."""

from collections import defaultdict

import numpy as np

from ssalt_core.advice.prior_conflict import history_note
from ssalt_core.analysis.grid import Cells
from ssalt_core.analysis.influence import Influence
from ssalt_core.base.findings import Finding, note
from ssalt_core.base.formatting import counted, number, whole_percent
from ssalt_core.presentation import words
from ssalt_core.presentation.answer import Answer, KeyFigure, Table, word_findings
from ssalt_core.presentation.findings import worded
from ssalt_core.presentation.plans import field_labels
from ssalt_core.study.study import Study

_SLIGHT_HARM = 1.1  # a planning value that costs fewer times the units hardly matters


def grid_answer(grid: Cells) -> Answer:
    """The axes, the range of the optimal plans over them, and where the study's plan does worst."""
    study = grid.study
    figures = [
        KeyFigure(path, path, len(axis), f"{len(axis)} values from {_ends(axis[0], axis[-1])}")
        for path, axis in grid.axes.items()
    ]
    if np.isfinite(grid.efficiency).any():
        cell = np.unravel_index(np.nanargmin(grid.efficiency), grid.efficiency.shape)
        places = zip(grid.axes.items(), cell, strict=True)
        where = ", ".join(f"{path} = {number(axis[at])}" for (path, axis), at in places)
        worst, label = float(grid.efficiency[cell]), "Lowest efficiency of the study's plan"
        figures.append(
            KeyFigure("worst_efficiency", label, worst, whole_percent(worst), f"at {where}")
        )
    design = field_labels.of_design(study)
    optima = {design.label: design.multiple * grid.design, words.value_label(study): grid.value}
    rows = [
        {"Figure": label, "Range": _ends(np.nanmin(cells), np.nanmax(cells))}
        for label, cells in optima.items()
        if np.isfinite(cells).any()
    ]
    refusals = defaultdict[str, list[Finding]](list)  # those that read alike are counted together
    for refusal in filter(None, grid.refusals.flat):
        refusals[worded(refusal)].append(refusal)
    by_count = sorted(refusals.values(), key=len, reverse=True)
    findings = [
        *(note("blank_cells", cells=(len(alike), "cell"), why=alike[0]) for alike in by_count),
        note("stresses_held") if grid.stresses else None,
    ]
    return Answer(
        f"The study was planned again in {counted(grid.value.size, 'cell')}.",
        figures=figures,
        tables=[Table("optima", "The optimal plans", rows)],
        findings=[
            *word_findings(findings, study),
            *word_findings([history_note(study)], None, False),
        ],
    )


def _ends(low: float, high: float) -> str:
    return f"{number(low)} to {number(high)}"


def most_influential(study: Study, ranking: list[Influence]) -> str:
    """A caption for the ranking of planning values, which has the most harmful first."""
    if not ranking:
        return "This study has no planning value that can be varied."
    if ranking[0].harm < _SLIGHT_HARM:
        return "Within these ranges, no single planning value matters much."
    return f"“{field_labels.of_variable(study, ranking[0].variable.path)}” matters most."


def chart_basis(inflation: float) -> str:
    """How a chart's figures were made. `inflation` scales its variances to match simulation."""
    if inflation == 1:
        return "The figures are by large-sample theory, which is optimistic for a small test."
    return "The figures are by theory, scaled to agree with simulated tests of this plan."
