"""An `Answer` and its charts as a report: one HTML file that needs no network, and prints well."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache
from pathlib import Path

import jinja2
from latex2mathml.converter import convert

from ssalt_core.presentation.answer import Answer, KeyFigure, Rows, Table, WordedFinding
from ssalt_core.presentation.charts.style import Figure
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


def method_blocks(sections: list[tuple[str, str | None]]) -> list[Block]:
    """The paragraphs and formulas of `method`, as an appendix."""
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
    """The HTML of a report, with Plotly written into it."""
    from plotly.offline import get_plotlyjs  # noqa: PLC0415 - only reports need it

    return _template().render(
        title=title,
        author=author,
        date=date.today().isoformat(),
        blocks=blocks,
        version=VERSION,
        plotly=get_plotlyjs(),
    )
