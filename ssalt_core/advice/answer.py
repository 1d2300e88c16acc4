"""The public answers to a study."""

from ssalt_core.planning.plan import Plan, solve
from ssalt_core.study.study import Study


def plan(study: Study) -> Plan:
    return solve(study).plan
