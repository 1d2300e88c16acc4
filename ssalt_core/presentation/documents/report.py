"""An `Answer` and its charts as a report: one HTML file that needs no network, and prints well."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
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
    figures: Sequence[KeyFigure] = ()
    findings: Sequence[WordedFinding] = ()
    table: Rows | None = None
    note: str = ""
    chart: Figure | None = None
    formula: str | None = None
    code: str = ""
    on_new_page: bool = False


def answer_block(answer: Answer) -> Block:
    """An answer without its tables. Nothing is folded, and alarms come first."""
    findings = sorted(answer.findings, key=lambda finding: finding.severity != "alarm")
    return Block("Answer", answer.headline, figures=answer.figures, findings=findings)


def method_blocks(sections: list[tuple[str, str | None]]) -> list[Block]:
    """The paragraphs and formulas of `method`, as an appendix."""
    return [
        Block("" if i else "Appendix: method", text=text, formula=formula)
        for i, (text, formula) in enumerate(sections)
    ]


def render(title: str, parts: Sequence[Block | Table], author: str = "") -> str:
    """The HTML of a report, with Plotly written into it. Empty tables are left out."""
    from plotly.offline import get_plotlyjs  # noqa: PLC0415 - only reports need it

    blocks = [
        part if isinstance(part, Block) else Block(part.title, table=part.rows, note=part.note)
        for part in parts
        if isinstance(part, Block) or part.rows or part.note
    ]
    jinja = jinja2.Environment(autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
    jinja.filters["mathml"] = lambda latex: convert(latex, display="block")
    jinja.globals.update(date=date.today(), version=VERSION, plotly=get_plotlyjs())
    template = jinja.from_string(Path(__file__).with_name("report.html.jinja").read_text("utf-8"))
    return template.render(title=title, author=author, blocks=blocks)
