"""All features together: every part answers, and all parts agree about the test."""

import json
import re
from functools import lru_cache

import numpy as np
import pytest

from ssalt_core import InputError, Study, advise, fit, grid, plan, simulate
from ssalt_core.advice import sizing
from ssalt_core.advice.verdict import RANKS, assess
from ssalt_core.analysis import sample_size
from ssalt_core.analysis.compare import alternatives
from ssalt_core.analysis.curve import curves
from ssalt_core.analysis.variables import variables
from ssalt_core.inference.runs import one_test
from ssalt_core.planning import precision, variants
from ssalt_core.planning.plan import solve
from ssalt_core.planning.schemes import scheme_of
from ssalt_core.planning.solution import fixed
from ssalt_core.presentation.documents.run_sheet import run_sheet
from ssalt_core.presentation.plans import analyses, instruction, sizing_sentences, verdicts
from ssalt_core.study.study import has_own_design, without_design
from tests.helpers import ssalt, written
from tests.mix import mixed, seeds

pytestmark = pytest.mark.usefixtures("few_runs")
GARBAGE = re.compile(r"\b(nan|inf|None)\b|e-\d{3}|10⁻[¹²³]\S\S h|[{}]")
# Changes by count alone; a budget with steps of unequal length; counts, where one stress is best.
ONCE_FAILED = (405, 471, 3401)


@pytest.fixture(params=[*seeds(14, slow=(3, 11)), *ONCE_FAILED], scope="module")
def study(request):
    return mixed(request.param)


@lru_cache(maxsize=1)
def _solved(text):
    solution = solve(Study.from_dict(json.loads(text)))
    return solution.instead or solution


def solved(study):
    return _solved(study.to_json())


def entered(study):
    """Through a file's text, as a user would."""
    return Study.from_dict(json.loads(study.to_json()))


def typical(study):
    own = solve(entered(study), sized=False, exact=True)
    return precision.typical(own.problem, np.array([own.plan.value], float)).item()


def test_every_command_answers_or_gives_a_reason(study):
    answer = plan(study)
    json.dumps(answer.to_dict(), allow_nan=False)
    assert (answer.status == "no_optimum") == bool(answer.reason and answer.reason_code)
    assert [each["text"] for each in answer.findings] == answer.warnings
    assert not GARBAGE.search(" ".join(answer.warnings))
    assert all(not time or time > 1e-9 for time in answer.design.get("change_times", ()))
    if answer.status == "no_optimum":
        with pytest.raises(InputError, match="no plan to simulate"):
            simulate(study)
        return
    assert answer.status == "given" or study.robust or (answer.efficiency or 1) > 1 - 1e-6
    json.dumps(simulate(study, 20).to_dict(), allow_nan=False)
    assert run_sheet(solved(study)).startswith(b"PK")
    data = one_test(solved(study), 1)
    assert data.units == sum(group.units for group in solved(study).groups)
    json.dumps(fit(data, study=study, interval="wald").to_dict(), allow_nan=False)


def test_a_report_can_be_made(study, tmp_path):
    plain = study.changed({"target.chance": None}) if study.target else study
    result = ssalt("report", written(tmp_path, plain), "-o", tmp_path / "report.html")
    assert result.exit_code == 0, result.stderr


def test_the_printed_plan_typed_back_is_the_plan_that_was_judged(study):
    solution = solved(study)
    if solution.design is None:
        return
    said, typed = instruction.instruction(solution), solve(entered(fixed(solution.plan)))
    printed = {float(each.replace(",", "")) for each in re.findall(r"\d[\d,]*(?:\.\d+)?", said)}
    for group in instruction.as_run(solution):
        times = group.profile.change_times[: 1 if group.removals or study.test.groups else None]
        times = [time for time in times if time < np.inf]  # others are left to a count
        assert all(np.isclose(list(printed), time, rtol=1e-11, atol=0).any() for time in times), (
            said
        )
    assert instruction.instruction(typed) == said
    before, after = assess(solution), assess(typed)
    assert repr(after.odds) == repr(before.odds)
    assert after.verdict == before.verdict


def test_a_remedy_gives_what_its_own_study_gives(study):
    found = advise(study)
    assert not GARBAGE.search(" ".join([*found.text, *(each.text for each in found.remedies)]))
    for remedy in found.remedies:
        again = assess(solve(entered(remedy.study)))
        assert RANKS[found.verdict] + (not study.doubt) <= again.rank == RANKS[remedy.verdict]
        assert instruction.instruction(again.solution) in remedy.text
        assert verdicts.worded(again).odds in remedy.text
        is_said = remedy.study.target and again.verdict != "hopeless"
        # Only a study that is sized says that no number of units would do.
        unsized = assess(solve(entered(remedy.study), sized=False)) if is_said else again
        assert not is_said or verdicts.on_target(unsized) in remedy.text


def test_a_cell_is_its_own_study(study):
    solution = solved(study)
    if solution.design is None or solution.study != solve(study, sized=False).study:
        return
    own = fixed(solve(study, sized=False, exact=True).plan).changed({"robust": None})
    for variable in variables(solution.study)[::3]:
        found = grid(study, {variable.path: (variable.high, variable.high, 1)})
        change = {variable.path: int(variable.high) if variable.whole else variable.high}
        ideal = solve(without_design(solution.study).changed(change), sized=False, exact=True)
        best = ideal.plan
        figure = "value" if solution.plan.value else "chance_of_passing"
        expected = np.array(getattr(best, figure), float).item()
        assert found.value[0] == pytest.approx(expected, rel=2e-3, nan_ok=True)
        if variable.is_guess and solution.plan.value:
            actual = solve(own.changed(change), sized=False, exact=True)
            kept = actual.plan
            assert found.own_value[0] == pytest.approx(
                np.array(kept.value, float).item(), rel=1e-6, nan_ok=True
            )
            if kept.value and best.value:
                assert found.efficiency[0] == pytest.approx(
                    np.exp(ideal.best.loss.item() - actual.loss), rel=2e-3
                )


def test_a_point_on_a_curve_is_its_own_study(study):
    solution = solved(study)
    if not solution.plan.value:
        return
    if (found := curves(solution, {})) and found.path:
        for at in np.flatnonzero(found.efficiency[:, 0] > 0.01)[::10]:
            point = variants.by_units(solution).study.changed({found.path: found.at[at, 0]})
            assert solve(entered(point), sized=False).plan.value == pytest.approx(
                found.value[at, 0], rel=2e-3
            )
    elif found:
        scheme, best = scheme_of(solution.study), solution.best.design
        for at in np.flatnonzero(np.isfinite(found.value[:, 0]) & (found.efficiency[:, 0] > 0.01))[
            ::25
        ]:
            design = scheme.moved(solution.problem, best, found.sweep, found.at[[at]])
            fields = scheme.fields(solution.problem, design).items()
            point = fixed(solution.plan).changed(
                {f"test.{k}": v for k, v in fields} | {"robust": None}
            )
            assert plan(point.changed({"target": None})).value == pytest.approx(
                found.value[at, 0], rel=1e-6
            )
    sizes = (
        sample_size.against_units(solution),
        sample_size.against_length(solution, np.array([0.5, 2])),
    )
    for curve in filter(None, sizes):
        for at in (
            np.flatnonzero(np.isfinite(curve.typical()))[[0, -1]]
            if np.isfinite(curve.typical()).any()
            else ()
        ):
            assert curve.typical()[at] == pytest.approx(
                typical(curve.variants.entered(at)), rel=5e-3
            )


def test_a_comparison_is_of_studies(study):
    others = alternatives(solved(study)) if solved(study).plan.value else {}
    for other in others.values():
        assert analyses.result_of(
            solve(entered(other.plan.study), sized=False)
        ) == analyses.result_of(other)
        assert other.study.units == study.units
        watched = {
            (bool(g.readouts), g.destructive) for s in (other, solved(study)) for g in s.groups
        }
        assert len(watched) == 1
    if others:
        assert not GARBAGE.search(" ".join(analyses.comparison(others)))


def test_the_best_buy_and_the_other_lengths_are_studies(study):
    solution, costs = solved(study), study.costs
    if not (costs and solution.plan.standard_error and (costs.budget or study.target)):
        return
    assert not GARBAGE.search(" ".join(sizing_sentences.length_sentences(solution)))
    if buy := sizing.best_buy(solution, costs):
        again = solve(entered(buy.solution.plan.study))
        assert buy.cost == pytest.approx(sizing.cost_of(again, costs))
        changes = len(again.study.stresses) - 1  # none, where one stress is best
        kept = () if study.test.stop else study.test.given_counts  # they go with the last count
        assert again.study.test.given_counts == kept[:changes]
        if costs.budget:
            assert buy.cost <= costs.budget * (1 + 1e-9)
        else:
            assert sizing.units_needed(again) <= again.study.units


def test_splitting_a_step_or_a_group_changes_nothing(study):
    solution = solved(study)
    if not solution.plan.value or study.test.kind == "progressive":
        return
    whole = fixed(solution.plan).changed({"robust": None, "target": None})
    data = whole.to_dict()
    test, halves = data["test"], {"stresses": list(whole.stresses[:1] + whole.stresses)}
    if study.test.groups:
        halves = {"test.profiles": [test["profiles"][0].rpartition("=")[2], *test["profiles"]]}
    if study.test.kind in ("constant", "profiles"):
        halves["test.allocation"] = [test["allocation"][0] / 2] * 2 + test["allocation"][1:]
        if times := test.get("inspection_times"):
            halves["test.inspection_times"] = times[:1] + times
    else:
        halves["test.change_times"] = [
            min(time for time in [*test["change_times"], solution.length] if time is not None) / 2,
            *test["change_times"],
        ]
        if counts := whole.test.given_counts:
            halves["test.change_after_failures"] = [counts[0], *counts]
        elif test.get("change_after_failures") is not None:
            halves["test.change_after_failures"] = None
    split = whole.changed(halves)
    assert has_own_design(split)
    assert plan(split).value == pytest.approx(solution.plan.value, rel=1e-6)


def test_a_step_that_only_the_counts_give_time_is_in_the_instruction():
    solution = solved(mixed(3423))
    assert len(set(solution.groups[0].profile.change_times)) == 1
    assert min(solution.plan.expected_failures) > 10
    assert len(instruction.as_run(solution)[0].profile.stresses) == 3
    assert "idle_steps" not in [each["code"] for each in plan(mixed(3423)).findings]
