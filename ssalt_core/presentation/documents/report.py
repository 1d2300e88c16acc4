"""Reports: one HTML file that needs no network, and prints well."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path

import jinja2
from latex2mathml.converter import convert

from ssalt_core.advice import tie
from ssalt_core.advice.verdict import Assessment, assess
from ssalt_core.analysis import grid
from ssalt_core.analysis.influence import by_influence, influences
from ssalt_core.analysis.other_lives import other_lives
from ssalt_core.analysis.variables import variables
from ssalt_core.findings import alarm
from ssalt_core.model.use import UseProfile
from ssalt_core.pauses import TooSlowError
from ssalt_core.planning import Solution, effort
from ssalt_core.presentation import method
from ssalt_core.presentation.answer import Answer, KeyFigure, Rows, Table, WordedFinding
from ssalt_core.presentation.charts.demonstration import passing_chart
from ssalt_core.presentation.charts.objective import objective_chart
from ssalt_core.presentation.charts.profile import failures_chart, profile_chart
from ssalt_core.presentation.charts.sensitivity import VIEWS, heat_map, influence_chart
from ssalt_core.presentation.charts.style import Figure
from ssalt_core.presentation.charts.use import use_chart
from ssalt_core.presentation.documents import briefings
from ssalt_core.presentation.findings import worded
from ssalt_core.presentation.plans import (
    advice,
    analyses,
    labels,
    sentences,
    sizing_sentences,
    verdicts,
)
from ssalt_core.presentation.plans.assumptions import assumptions, the_test
from ssalt_core.version import VERSION


@dataclass(frozen=True)
class Block:
    """Whichever of these are given are shown, in this order."""

    heading: str = ""
    answer: str = ""
    text: str = ""
    warnings: tuple[str, ...] = ()
    figures: Sequence[KeyFigure] = ()
    findings: Sequence[WordedFinding] = ()
    table: Rows | None = None
    note: str = ""
    chart: Figure | None = None
    formula: str | None = None
    code: str = ""
    on_new_page: bool = False


def answer_blocks(answer: Answer, heading: str = "Answer") -> list[Block]:
    """An answer as the blocks of a report. Nothing is folded, and alarms come first."""
    findings = sorted(answer.findings, key=lambda finding: finding.severity != "alarm")
    summary = Block(heading, answer.headline, figures=answer.figures, findings=findings)
    return [summary, *(table_block(table) for table in answer.tables if table.rows or table.note)]


def table_block(table: Table) -> Block:
    """A table of an answer, under its title."""
    return Block(table.title, table=table.rows, note=table.note)


def plan_report(solution: Solution, author: str = "") -> str:
    """Its first page is the decision. The formulas and the study's JSON are in an appendix."""
    whole, now = solution, assess(solution)
    said, solution = verdicts.worded(now, whole.instead is not None), now.solution
    study, (answer, facts) = solution.study, briefings.decision(now, said)
    stated = " ".join(row["In brief"] for row in facts)
    rest = [said.odds, said.duration, said.background, said.reminder]
    blocks = [Block("Decision", answer, table=facts)]
    blocks += [Block(text=line) for line in rest if line not in stated]
    charts = _in_time("What will happen", lambda: _charts(solution) if solution.groups else [])
    blocks += _in_time(
        "The units needed", lambda: [Block(text=sizing_sentences.units_sentence(solution))]
    )
    blocks.append(Block(warnings=tuple(sentences.warnings(solution))))
    if said.verdict != "good":
        blocks += _in_time("What would help", lambda: [_remedies(now)])
    blocks.append(Block("Assumptions", table=assumptions(solution), on_new_page=True))
    blocks += [Block("The test, and what is asked of it", table=the_test(solution)), *charts]
    if isinstance(use := study.use, UseProfile):
        blocks.append(
            Block("What wears it in use", chart=use_chart(study, solution.problem.model, use))
        )
    if solution.plan.value:
        blocks += _in_time("Sensitivity", lambda: _sensitivity(solution))
    blocks += method_blocks(method.sections(study))
    blocks.append(
        Block(
            "Appendix: the study",
            text="Save this as a .json file to open it again.",
            code=whole.plan.study.to_json(),
        )
    )
    return render(study.title or labels.TESTS.get(study.test.kind, "Life test"), blocks, author)


def _in_time(heading: str, make: Callable[[], list[Block]]) -> list[Block]:
    """A page's report leaves out what it has no time for, and says so."""
    try:
        return make()
    except TooSlowError:
        return [Block(heading, text=worded(alarm("too_slow")))]


def _remedies(now: Assessment) -> Block:
    table = [{"Change": each.label, "What it gives": each.text} for each in advice.remedies(now)]
    return Block("What would help", text="" if table else advice.NO_REMEDY, table=table)


def _charts(solution: Solution) -> list[Block]:
    blocks = [Block("What will happen", chart=profile_chart(solution, 400))]
    if solution.study.test.stop and (chart := failures_chart(solution, 400)):
        blocks.append(Block("When each failure should come", chart=chart))
    if solution.plan.chance_of_passing is not None:
        blocks.append(Block("The chance of passing", chart=passing_chart(solution, slider=False)))
    elif curve := objective_chart(solution):
        blocks.append(Block("What other plans would lose", chart=curve))
    return blocks


def _sensitivity(solution: Solution) -> list[Block]:
    study, (inflation, enough) = solution.study, tie.of(solution)
    ranking = influences(solution, inflation)
    chart = influence_chart(study, ranking) if ranking else None
    blocks = [Block("Sensitivity", text=analyses.most_influential(solution, ranking), chart=chart)]
    if len(pair := by_influence(variables(study), ranking)[:2]) == 2:
        view = next(iter(VIEWS))
        side = 21 if effort.affordable(solution.problem, seconds=2) >= 21**2 else 5
        found = grid.over(solution, {k.path: grid.around(k, side) for k in pair}, inflation)
        how = analyses.how_figures_are_made(inflation)
        text = " ".join([f"{VIEWS[view]}.", how, *analyses.blank_cells(found)])
        blocks.append(Block(text=text, chart=heat_map(found, pair, view, enough)))
    return [
        *blocks,
        Block(
            "If the distribution is wrong", table=analyses.other_lives_table(other_lives(solution))
        ),
    ]


def method_blocks(sections: list[tuple[str, str | None]]) -> list[Block]:
    return [
        Block("" if i else "Appendix: method", text=text, formula=formula)
        for i, (text, formula) in enumerate(sections)
    ]


@cache
def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True
    )
    environment.filters["mathml"] = lambda latex: convert(latex, display="block")
    return environment.from_string(Path(__file__).with_name("report.html.jinja").read_text("utf-8"))


def render(title: str, blocks: list[Block], author: str = "") -> str:
    from plotly.offline import get_plotlyjs  # noqa: PLC0415 - only reports need it

    return _template().render(
        title=title,
        author=author,
        date=date.today().isoformat(),
        blocks=blocks,
        version=VERSION,
        plotly=get_plotlyjs(),
    )
