"""The life model: distribution, life-stress relation and cumulative exposure."""

from ssalt_core.model.distributions import DISTRIBUTIONS
from ssalt_core.model.life import Condition, LifeModel
from ssalt_core.model.named_models import MODELS, Factor
from ssalt_core.model.parameters import plausible_range
from ssalt_core.model.profile import Profile
from ssalt_core.model.quantities import QUANTITIES, working_scale
from ssalt_core.model.relations import RELATIONS

__all__ = [
    "DISTRIBUTIONS",
    "MODELS",
    "QUANTITIES",
    "RELATIONS",
    "Condition",
    "Factor",
    "LifeModel",
    "Profile",
    "plausible_range",
    "working_scale",
]
