"""A study's inputs, as a table for someone who has not seen the dashboard."""

from ssalt_core.presentation.findings import Table
from ssalt_core.study import words
from ssalt_core.study.fields import Progressive
from ssalt_core.study.study import Study, distribution_of, relation_of
from ssalt_core.text import amount, capital, listing, number, percent


def assumptions(study: Study) -> Table:
    life, line, relation, test = study.life, study.life_stress, relation_of(study), study.test
    rows = [("Life distribution", distribution_of(study).label)]
    if life.shape is not None:
        how = "taken as known" if life.shape_known else "to be estimated"
        rows.append((distribution_of(study).shape_label or "", f"{number(life.shape)}, {how}"))
    rows.append(("Life-stress relation", relation.label))
    for point in line.points or ():
        known = f"typical life {amount(point.scale or 0, study.time_unit)}"
        if point.probability and point.time:
            known = f"{percent(point.probability)} fail by {words.at_time(study, point.time)}"
        rows.append((f"At {words.at_stress(study, point.stress)}", known))
    if line.intercept is not None:
        rows.append(("Intercept of log life", number(line.intercept)))
    if line.slope is not None:
        rows.append((relation.slope_label, number(relation.slope_sign * line.slope)))
    rows += [
        ("Use stress", amount(study.use_stress, study.stress_unit, 6)),
        (
            "Test stresses",
            listing(amount(stress, study.stress_unit, 6) for stress in study.stresses),
        ),
        ("Units", f"{study.units:,}"),
    ]
    if end := getattr(test, "end_time", None):
        rows.append(("Test length", amount(end, study.time_unit, 6)))
    if isinstance(test, Progressive):
        rows.append(("Withdrawals", words.REMOVAL_RULES[test.removal.rule]))
    if floor := getattr(test, "min_failures_per_step", None):
        rows.append(("Floor on failures in each step", number(floor)))
    rows.append(
        (
            "To be estimated",
            f"{capital(words.quantity(study))}; {words.CRITERIA[study.criterion.kind]}",
        )
    )
    for path, (low, high) in study.robust.ranges.items() if study.robust else ():
        rows.append((f"Range of {path}", f"{number(low)} to {number(high)}"))
    return [{"Input": name, "Value": value} for name, value in rows]
