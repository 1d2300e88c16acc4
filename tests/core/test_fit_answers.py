"""Several factors, assumed slopes, bounds and failure modes, as `fit` gives them."""

import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from ssalt_core import InputError, fit, load_data
from ssalt_core.inference import expected, modes, targets
from ssalt_core.inference.fit import estimate
from ssalt_core.inference.intervals import intervals
from ssalt_core.inference.runs import one_test
from ssalt_core.planning.plan import solve
from ssalt_core.presentation.charts.fit import fit_charts
from tests.core.data_files import FILES
from tests.helpers import ROOT, TESTS, capacitor, ssalt, ssalt_json

HUMIDITY = ROOT / "examples/humidity.csv"


def b10(result):
    return list(result.estimates["b_life"].values())


def test_the_command_and_the_function_agree_whatever_the_order_and_the_spelling():
    options = ["--distribution= Weibull", "--relation=Arrhenius / POWER", "--use-stress=30/60"]
    [printed] = ssalt_json("fit", HUMIDITY, *options, "--interval=Wald ", "--slope=free/-3")
    result = fit(
        load_data(HUMIDITY),
        "weibull",
        ["arrhenius", "power"],
        [30, 60],
        slope=[None, -3],
        interval="wald",
    )
    assert printed == pickle.loads(pickle.dumps(result)).to_dict()
    assert b10(result) == pytest.approx([98368.377, 29069.001, 332874.79], rel=1e-5)
    swapped = fit(
        load_data(HUMIDITY), "weibull", "power/arrhenius", "60/30", slope="-3/free", interval="wald"
    )
    assert b10(swapped) == pytest.approx(b10(result), rel=1e-5)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"use_stress": 30}, "use_stress: has 1 value, but the model has 2"),
        ({"relation": ["power"] * 4}, "at most 3"),
        ({"relation": ["power"] * 3, "use_stress": [1, 1, 1]}, "the data have 2"),
        ({"relation": None, "use_stress": None}, "varies, but the model has no factor"),
        ({"slope": [0.8, None], "slope_sd": -1}, "slope_sd: cannot be negative"),
        ({"slope_sd": [0.1, None]}, "slope_sd: needs the slope"),
        ({"slope": "high/free"}, "slope: must be a finite number"),
        ({"slope": [8000, None]}, "slope: makes life differ absurdly"),
        ({"confidence": 95}, "confidence: must be a number above 0.5"),
        ({"interval": "exact"}, "interval: must be calibrated"),
    ],
)
def test_arguments_that_cannot_be_used(arguments, message):
    with pytest.raises(InputError, match=message):
        fit(
            load_data(HUMIDITY),
            "weibull",
            **{"relation": "peck", "use_stress": [30, 60]} | arguments,
        )


def test_factors_that_change_together_are_named_with_the_condition_that_would_part_them():
    rows = pd.read_csv(HUMIDITY).query("`Temp (C)` > 85 or RH < 85")
    result = fit(load_data(rows), "weibull", "peck", [30, 60])
    assert "temperature and humidity change together" in result.reason
    assert "Test at 110 °C / 60 %RH as well" in result.reason
    assert fit(load_data(rows), "weibull", "peck", [30, 60], slope=[None, -2.7]).status == "ok"
    between = rows.query("RH < 85").assign(
        **{"Temp (C)": 97, "RH": 73, "Hours": lambda t: t.Hours / 3}
    )
    barely = fit(load_data(pd.concat([rows, between])), "weibull", "peck", [30, 60])
    assert any("can barely tell" in warning for warning in barely.warnings)


def test_an_assumed_slope_is_said_with_the_answer_at_either_end():
    data = load_data(FILES / "one-oven.csv")
    known, prior = (
        fit(data, "weibull", "arrhenius", 90, slope=0.8, slope_sd=sd, interval="wald")
        for sd in (0, 0.1)
    )
    assert b10(known) == pytest.approx([88036.201, 59747.723, 129718.29], rel=1e-5)
    assert b10(prior) == pytest.approx([88036.208, 25234.054, 307139.46], rel=1e-5)
    [assumed] = known.assumed_slopes
    for slope, life in zip(assumed["range"], assumed["b_life"], strict=True):
        assert life["estimate"] == pytest.approx(
            b10(fit(data, "weibull", "arrhenius", 90, slope=slope))[0]
        )
    assert "takes the activation energy as 0.8 eV. At 0.7 eV or 0.9 eV" in known.summary
    assert "Check the sign" in fit(data, "weibull", "power", 90, slope=3).warnings[0]


@pytest.mark.parametrize(("failures", "shape"), [(0, None), (2, None), (0, 2.0), (3, 0.7)])
def test_the_bound_is_the_chi_square_one(failures, shape):
    times, counts = np.array([1000, 300, 400, 650])[: failures + 1], [231, 1, 1, 1][: failures + 1]
    rows = pd.DataFrame({"hours": times, "status": [*"SFFF"][: failures + 1], "count": counts})
    name = "weibull" if shape else "exponential"
    result = fit(load_data(rows, ["125"]), name, "arrhenius", 55, shape, slope=0.7, confidence=0.6)
    factor, power = np.exp(0.7 / 8.617333262e-5 * (1 / 328.15 - 1 / 398.15)), shape or 1
    rate = stats.chi2.ppf(0.6, 2 * failures + 2) / (2 * (factor * times) ** power @ counts)
    assert result.bounds["b_life"]["lower"] == pytest.approx((-np.log(0.9) / rate) ** (1 / power))
    assert result.status == ("ok" if failures else "bound")
    assert result.failure_rate_bound == (None if shape else pytest.approx(rate))
    assert "at least" in result.summary


def test_without_failures_what_is_needed_is_asked_for_and_doubt_lowers_the_bound():
    data = load_data(FILES / "no-failures.csv")
    reason = fit(data, "weibull", "arrhenius", 55).reason
    assert ("(--slope 0.7)" in reason, "(--shape 2)" in reason) == (True, True)
    sure, nearly, unsure = (
        fit(data, "exponential", "arrhenius", 55, slope=0.7, slope_sd=sd).failure_rate_bound
        for sd in (0, 1e-5, 0.1)
    )
    assert sure == pytest.approx(nearly)
    # With the rate at its bound, and the slope drawn, 5% of such tests see no failure.
    slopes = np.random.default_rng(0).normal(0.7, 0.1, 10**6)
    hours = 231_000 * np.exp(slopes / 8.617333262e-5 * (1 / 328.15 - 1 / 398.15))
    assert np.exp(-unsure * hours).mean() == pytest.approx(0.05, rel=0.01)


def test_the_products_life_comes_from_all_its_modes():
    result = fit(load_data(FILES / "two-modes.csv"), "weibull", "arrhenius", 55, interval="wald")
    lives = {name: list(own["estimates"]["b_life"].values()) for name, own in result.modes.items()}
    assert lives["solder"] == pytest.approx([17203.694, 9988.7523, 29630.037], rel=1e-5)
    assert lives["oxide"] == pytest.approx([109689.47, 14031.931, 857457.22], rel=1e-5)
    life = result.all_modes["b_life"]["estimate"]
    surviving = [
        0.9 ** ((life / lives[name][0]) ** own["shape"]) for name, own in result.modes.items()
    ]
    assert (np.prod(surviving), result.limiting_mode) == (pytest.approx(0.9), "solder")
    colder = fit(load_data(FILES / "two-modes.csv"), "weibull", "arrhenius", 150, probability=0.001)
    assert "“oxide” limits life in use" in colder.summary
    assert "though “solder” was seen most" in colder.summary


def test_a_mode_with_too_few_failures_says_so():
    rows = pd.read_csv(FILES / "two-modes.csv")
    rows.loc[1, "Failure mode"] = "wire"
    result = fit(load_data(rows), "weibull", "arrhenius", 55, interval="wald")
    assert result.modes["wire"]["status"] == "no_estimate"
    assert any("“wire” has too few failures" in warning for warning in result.warnings)


def test_one_mode_alone_has_its_own_wald_interval():
    fitted = estimate(load_data(FILES / "two-modes.csv"), "lognormal", ["arrhenius"], (55,))
    [own] = intervals(fitted, [targets.b_life((55,), 0.1)])
    assert modes.b_life([fitted], 0.1, "wald", 0.95, "both")[0] == pytest.approx(own, rel=1e-4)


def test_points_drawn_as_data_are_the_data():
    data = load_data(ROOT / "examples/new-mechanism.csv")
    charts = fit_charts(estimate(data, "weibull", ["arrhenius"], (90,)), 0.1, 0.95)
    traces = {
        trace["name"]: trace for chart in charts.values() for trace in reversed(chart["data"])
    }
    hottest = data.start[data.exact & (data.profile == 2)]
    assert traces["175 °C"]["x"] == pytest.approx(hottest)
    failed, own = (
        next(t for t in charts["Life against stress"]["data"] if t["name"] == n)
        for n in ("Failed", "Own B10 life")
    )
    assert sorted(failed["y"]) == pytest.approx(sorted(data.start[data.exact]))
    shape, _, scale = stats.weibull_min.fit(hottest, floc=0)
    assert own["y"][2] == pytest.approx(stats.weibull_min.ppf(0.1, shape, scale=scale), rel=1e-3)


@pytest.mark.parametrize("test", ["type_i", "uncensored", "readouts", "count", "one_shot"])
def test_a_large_test_has_the_failures_that_its_fit_expects(test):
    data = one_test(solve(capacitor(test=TESTS[test], units=5000)), 1)
    cells = expected.failures(estimate(data, "weibull", ["arrhenius"], (85,)))
    assert sum(cell.observed for cell in cells) == data.failures
    for cell in cells:
        assert cell.observed == pytest.approx(cell.expected, abs=3 * np.sqrt(cell.expected))


def test_the_wording_follows_the_file_and_the_kind_of_interval(tmp_path):
    (tmp_path / "a.csv").write_text("Cycles N [-],Stress\n4e6,1\n5e6,1\n1e6,2\n2e6,2\n")
    command = [
        "fit",
        tmp_path / "a.csv",
        "--distribution=weibull",
        "--relation=power",
        "--use-stress=1",
    ]
    said, wald = (
        " ".join(ssalt(*command, *more).stdout.split()) for more in ([], ["--interval=wald"])
    )
    assert ("0 cycles" in said, "prefer calibrated" in said, "prefer calibrated" in wald) == (
        True,
        False,
        True,
    )


def test_no_effect_is_shown_exactly_where_the_slopes_interval_includes_zero():
    seen = set()
    for seed in range(12):
        stress = np.repeat([1.0, 2.0], 4)
        times = np.random.default_rng(seed).weibull(2, 8) * np.exp(5 - 0.9 * stress)
        data = load_data(pd.DataFrame({"time": times, "status": "F", "stress": stress}))
        result = fit(data, "weibull", "linear", 0)
        if (slope := result.estimates["slope"])["estimate"] < 0:
            is_said = any(each["code"] == "no_effect_shown" for each in result.findings)
            assert is_said == (slope["upper"] >= 0)
            seen.add(is_said)
    assert seen == {True, False}
