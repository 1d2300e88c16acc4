"""From data to estimates: the likelihood, fits, intervals and simulated tests."""

from ssalt_core.inference.data import LifeData
from ssalt_core.inference.fit import Fitted
from ssalt_core.inference.fit_model import FitModel

__all__ = ["FitModel", "Fitted", "LifeData"]
