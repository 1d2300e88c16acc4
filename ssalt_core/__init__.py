"""Plan step-stress accelerated life tests. The names exported here are the public API."""

from ssalt_core.advice.answer import plan
from ssalt_core.analysis.grid import grid
from ssalt_core.errors import InputError
from ssalt_core.inference.simulation import simulate
from ssalt_core.planning.plan import Plan
from ssalt_core.presentation.fit_json import fit
from ssalt_core.presentation.plans.advice import advise
from ssalt_core.reading.files import load_data
from ssalt_core.study.files import load_study
from ssalt_core.study.study import Study

__all__ = [
    "InputError",
    "Plan",
    "Study",
    "advise",
    "fit",
    "grid",
    "load_data",
    "load_study",
    "plan",
    "simulate",
]
