"""The help beside every input, by the input's path or name. A list's index is left out."""

_STRESS = "A stress at which you know or can guess how the product lasts. It need not be tested."

HELP = {
    "start": "Load a worked example, or the product that you described on another page.",
    "file": "A study file saved from the Export tab, or written by hand. It opens on its own page.",
    "title": "Names the study in reports and files.",
    "time_unit": "A label, such as h or cycles. Give every time in this one unit.",
    "stress_unit": "A label, such as °C or V. The Arrhenius relation always takes °C.",
    "life.distribution": (
        "How lives scatter at one stress. Weibull is the usual choice for wear-out."
    ),
    "life.shape": (
        "Weibull: above 1 is wear-out (2 is a fair first guess), 1 is random failure, below 1 is "
        "early failure. Lognormal: the standard deviation of log life. Others: larger is a "
        "lighter tail."
    ),
    "life.shape_known": (
        "Take it as given only if the analysis will hold it fixed. Otherwise the test must "
        "estimate it too, which takes more units."
    ),
    "life_stress.relation": "How life shortens with stress.",
    "model": "What wears the product out, and so which law links stress to life.",
    "question": (
        "Measuring a life needs failures. Proving a requirement needs none, but takes the effect "
        "of stress and the shape as known."
    ),
    "page": "With one chamber, all units start at a mild stress and move to a harsher one.",
    "use": "The stress in normal service, at which you want to know the life.",
    "limit": (
        "The harshest that the chamber and the product allow. Keep it below the level at which "
        "new failure modes appear."
    ),
    "levels": "Let the planner choose the milder stresses, type your own, or test at one alone.",
    "own_levels": (
        "One for each step, in order, with commas between them. A ? is chosen for you. Two give "
        "the most precise plan; more let you check the life-stress line."
    ),
    "sure": (
        "Measure it: the test must find it, which takes many failures at two stresses or more. "
        "Take it as: it comes from a handbook, and the answer rests on it. Between: you are 95% "
        "sure of a range."
    ),
    "between": (
        "A range that you are 95% sure of: 1.96 standard deviations on each side of its middle."
    ),
    "life_stress.slope_sd": "How well the slope is known before the test.",
    "life_stress.points.mean": "The mean time to failure. You can type 20 years.",
    "test.change_after_failures": (
        "Raise the stress at a set number of failures, if that comes before its time. It costs "
        "nothing if your guess is right, and saves the test if the product is much weaker."
    ),
    "test.allowed_failures": "The test is passed with at most this many. Each makes it longer.",
    "find": "Give your units and get the test's length, or give its length and get the units.",
    "target.at_least": "The requirement, which the lower confidence bound must reach.",
    "target.chance": (
        "Tests vary by luck. This share of them must meet the target; without it, about half do."
    ),
    "curve": "Efficiency is relative to the best plan. The criterion is what the papers plot.",
    "author": "Printed at the head of the report.",
    "start_time": "With a start, the run sheet gives the calendar date of every step.",
    "way": "Choose what you know best. The model stays the same when you switch.",
    "life_stress.slope": (
        "How strongly stress shortens life. Activation energies are mostly 0.3 to 1.2 eV. With "
        "the power law, doubling the stress divides life by 2 to this power; so it is "
        "negative where more lengthens life, as a faster cycling rate does."
    ),
    "life_stress.intercept": (
        "ln(typical life) = intercept + slope × x, where x is the transformed stress."
    ),
    "life_stress.points.stress": _STRESS,
    "life_stress.points.time": "The time by which that share has failed. You can type 10 years.",
    "life_stress.points.probability": (
        "Your guess of the share that would fail in that time at that stress. Take it from a data "
        "sheet, a similar product or a pilot test. The Sensitivity tab shows how much it matters."
    ),
    "life_stress.points.scale": (
        "The scale of life θ. Weibull: 63% have failed by then. Exponential: the mean. "
        "Lognormal and log-logistic: the median."
    ),
    "inputs.a": "The share failing by the end at the accelerated stress alone is 1 − exp(−exp(a)).",
    "inputs.b": "ln(acceleration factor) ÷ σ.",
    "inputs.sigma": "The scale of log life: 1 ÷ the Weibull shape.",
    "inputs.eta1": "The scale of life at the low stress ÷ the test length.",
    "inputs.eta2": "The scale of life at the high stress ÷ the test length.",
    "inputs.x": (
        "(low − use) ÷ (high − use): how far the low stress is from use. It sets the use stress."
    ),
    "inputs.theta1": "The scale of life in the first step; for exponential lives, the mean.",
    "inputs.rho": "Life in the second step ÷ life in the first.",
    "use_stress": "The stress in normal service, at which you want to know the life.",
    "order": "Which comes first. The page compares the two orders.",
    "units": "How many units you can test.",
    "test.end_time": "When the test stops. Type a number, or a time such as 8 weeks.",
    "test.readout_times": (
        "If failures are found only at checks, list the times of the checks; the last is the end "
        "of the test. Leave this empty if each failure's time is recorded."
    ),
    "test.min_failures_per_step": (
        "Consider only plans that expect at least this many failures in every step. "
        "With three or more stresses, this is what gives the middle ones any time."
    ),
    "test.removal.rule": (
        "How you decide how many working units to take out at each change of stress."
    ),
    "test.removal.amounts": (
        "One number for each change of stress. Withdrawn units count as survivors so far."
    ),
    "test.conditional": (
        "Han's small-sample analysis: it counts only the tests that reach the last step. "
        "Exponential lives only."
    ),
    "test.inspection_times": (
        "When units are taken out and tested to destruction. An estimated shape needs at least "
        "three. Leave this empty to have them chosen."
    ),
    "test.change_times": "When the stress changes, counted from the start of the test.",
    "criterion.kind": "The plan is the one that estimates this most precisely, at the use stress.",
    "criterion.probability": (
        "10 asks for the B10 life, by which 10% have failed; 50 for the median."
    ),
    "criterion.time": "The age in service, such as a warranty. You can type 10 years.",
    "target": "Give a target to learn how many units it needs.",
    "target.precision_factor": (
        "With 2, the interval runs from half the estimate to twice the estimate."
    ),
    "target.standard_error": (
        "Of reliability itself, or of the natural logarithm of a life or factor."
    ),
    "target.confidence": "Of the two-sided interval; for a requirement, of the lower bound.",
    "slider": (
        "Drag the slider to see how the best plan moves if this guess is wrong. A plan that is "
        "50% efficient needs twice the units for the same precision."
    ),
    "view": "A plan that is 50% efficient needs twice the units for the same precision.",
    "axis": "Any of your guesses or test settings. The rest keep their values.",
    "range": "The ends of this axis.",
    "side": "Finer grids take longer. Tests that are slow to plan are offered coarser ones.",
    "runs": "More runs make the Monte Carlo errors smaller, and take longer.",
    "seed": "The same seed gives the same runs again.",
    "shift": "If times are in hours: 1 for whole hours, 8 for shifts, 24 for days.",
    "middle": "Units at the middle stress show whether the life-stress line is straight.",
    "paper": "Only the published numbers are stored. Ours are computed as you watch.",
    "cell": "Choose a row to open it on its design page, or to check it by simulation.",
    "own": "Enter a plan of your own to see how efficient it is.",
    "test.step_duration": "The length of every step.",
    "test.allocation": "The per cent of the units for each, in order, adding up to 100.",
    "robust": "Plan for ranges of your guesses, instead of trusting each one exactly.",
    "robust.rule": "Guard against the worst truth in your ranges, or do best on average over them.",
    "robust.paths": "The guesses that you are unsure of.",
    "robust.range": "The lowest and highest value that you think possible.",
    "costs.per_unit": "To make, fit and analyse one unit, in any currency.",
    "costs.per_time": "To run one chamber for one unit of time, in the same currency.",
    "costs.budget": "Leave this at 0 to find the cheapest test that meets your target.",
}
