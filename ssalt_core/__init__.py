"""Plan step-stress accelerated life tests. The names exported here are the public API."""

from ssalt_core.analysis.grid import Grid, grid
from ssalt_core.errors import InputError
from ssalt_core.planning.plan import Plan, plan
from ssalt_core.study.files import load_study
from ssalt_core.study.study import Study

__all__ = ["Grid", "InputError", "Plan", "Study", "grid", "load_study", "plan"]
