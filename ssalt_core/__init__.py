"""Plan step-stress accelerated life tests. The names exported here are the public API."""

from ssalt_core.api.advise import advise
from ssalt_core.api.data import load_data
from ssalt_core.api.fit import fit
from ssalt_core.api.grid import grid
from ssalt_core.api.plan import Plan, plan
from ssalt_core.api.simulate import simulate
from ssalt_core.errors import InputError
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
