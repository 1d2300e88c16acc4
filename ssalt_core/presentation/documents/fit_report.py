"""A fit as a report, and as the command prints it."""

import math
from collections.abc import Iterator, Mapping

from ssalt_core.inference import Fitted
from ssalt_core.inference.fit import ranked
from ssalt_core.presentation import method
from ssalt_core.presentation.answer import Rows as Table
from ssalt_core.presentation.charts.fit import fit_charts
from ssalt_core.presentation.documents import spreadsheets
from ssalt_core.presentation.documents.report import Block, method_blocks, render
from ssalt_core.presentation.documents.terminal import paragraphs
from ssalt_core.presentation.findings import worded
from ssalt_core.presentation.fits import fit_results, fit_sentences
from ssalt_core.presentation.fits.fit_answer import Answer
from ssalt_core.presentation.paths_in_words import described
from ssalt_core.study.profiles import to_text
from ssalt_core.text import quoted

_MOST_ROWS = 2000


def sections(fitted: Fitted) -> list[method.Section]:
    model = fitted.coordinates.template
    found = method.model_sections(model.distribution, model.relations)[not model.axes :]
    if fitted.fit.status == "bound":
        return [*found, _BOUND]
    return [*found, _LIKELIHOOD, *[_CHECKS] * bool(model.axes), *[_MODES] * bool(fitted.data.modes)]


_LIKELIHOOD = (
    "The estimates maximise the likelihood: the density at each failure time, the chance of each "
    "interval in which a failure was found, and the chance of surviving for each working unit. "
    "Standard errors come from the observed information. A calibrated interval is the profile "
    "likelihood's, widened or shifted as simulated repeats of the test show to be needed.",
    r"L = \prod f(t) \prod [F(b) - F(a)] \prod [1 - F(c)]",
)
_BOUND = (
    "The bound is the life at which all the units would have survived with a chance of only one "
    "minus the confidence C.",
    r"\prod [1 - F(c)] = 1 - C",
)
_CHECKS = (
    "The checks are likelihood-ratio tests: of the relation against a free scale at each "
    "condition, and of those against a free shape as well. With few failures, their p-values come "
    "from repeating the test on the computer.",
    None,
)
_MODES = (
    "Each failure mode is fitted with the others' failures taken as still running. The modes are "
    "taken to be independent.",
    r"R(t) = \prod_m R_m(t)",
)


def tables(answer: Answer) -> dict[str, Table]:
    """Those that have rows, by title."""
    joint = fit_sentences.interval_name(answer, fit_results.joint_method(answer.request))
    found = {
        "From the failure modes": fit_sentences.results_table(answer.all_modes, joint),
        "All failures pooled" if answer.shares or answer.groups else "Results": (
            fit_sentences.results_table(answer.results, fit_sentences.interval_name(answer))
        ),
        "Each failure mode": fit_sentences.parts_table("Mode", answer.modes, answer.shares),
        "Each group": fit_sentences.parts_table("Group", answer.groups, {}),
    }
    return {title: table for title, table in found.items() if table}


def fit_report(answer: Answer, name: str) -> str:
    fitted, data = answer.fitted, answer.fitted.data
    alarms, others = (
        tuple(worded(each, data, options=False) for each in found)
        for found in (answer.alarms, answer.other_findings)
    )
    said = " ".join(
        [*fit_sentences.details(answer, options=False), *fit_sentences.check_lines(answer)]
    )
    blocks = [Block("Read this first", warnings=alarms)] if alarms else []
    blocks.append(Block("Answer", fit_sentences.headline(answer), said, others))
    blocks += [Block(title, table=table) for title, table in tables(answer).items()]
    if fitted.fit.status == "ok":
        blocks.append(Block(text=fit_sentences.model_line(fitted)))
        charts = fit_charts(fitted, answer.request.probability, answer.request.confidence)
        blocks += [Block(title, chart=chart) for title, chart in charts.items()]
    if data.failures:
        ranking = fit_sentences.ranking_table(ranked(fitted), answer.request)
        blocks.append(Block("Other distributions", table=ranking))
    columns = [{"Column": header, "Read as": meaning} for header, meaning in data.meanings]
    blocks += [
        Block("The data", text=fit_sentences.overview(data), table=columns),
        Block(table=fit_sentences.steps_table(data)),
        *method_blocks(sections(fitted)),
    ]
    if len(data.count) <= _MOST_ROWS:
        profiles = "; ".join(
            f"{name or 'a table'}, {described(data, profile)}"
            if profile.is_log
            else to_text(profile, name)
            for name, profile, _ in data.by_profile
        )
        text = f"Profiles, as stress@time: {profiles}" if data.factors else ""
        blocks.append(Block("The rows", text=text, code=spreadsheets.data_csv(data)))
    return render(f"Fit of {name}", blocks)


def fit_text(answer: Answer, name: str) -> str:
    fitted = answer.fitted
    lines = [
        fit_sentences.overview(fitted.data),
        *[f"{fit_sentences.layout_name(fitted.data.layout)}."] * (fitted.data.layout != "units"),
        *(f"Column {quoted(header, 80)}: {meaning}." for header, meaning in fitted.data.meanings),
        *(f"Warning: {worded(each, fitted.data)}" for each in answer.alarms),
        fit_sentences.headline(answer),
        *fit_sentences.details(answer),
        *fit_sentences.check_lines(answer),
    ]
    if fitted.fit.status == "ok":
        pooled = ", all failures pooled" if answer.shares or answer.groups else ""
        lines += [
            fit_sentences.model_line(fitted),
            f"With {fit_sentences.interval_name(answer)}{pooled}:",
            *(
                f"{result.name}: {result.text(result.interval.estimate)} ({result.ends()})."
                for result in answer.results.values()
                if not math.isnan(result.interval.estimate)
            ),
        ]
    lines += [*_parts("Mode", answer.modes), *_parts("Group", answer.groups, alarms=True)]
    lines += [f"Warning: {worded(each, fitted.data)}" for each in answer.other_findings]
    return paragraphs(name, lines)


def _parts(kind: str, parts: Mapping[str, Answer], alarms: bool = False) -> Iterator[str]:
    for name, own in parts.items():
        fit = own.fitted.fit
        rest = (
            fit_sentences.model_line(own.fitted)
            if fit.status == "ok"
            else worded(own.fitted.refusal, own.fitted.data)
        )
        yield (
            f"{kind} {quoted(name)}, {fit.failures:,} of {fit.units:,} failed: "
            f"{fit_sentences.headline(own)} {rest}"
        )
        for each in own.alarms if alarms else ():
            yield f"Warning, for {quoted(name)}: {worded(each, own.fitted.data)}"
