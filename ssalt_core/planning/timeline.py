"""The share of a group's units that has failed, along its profile."""

import numpy as np
from scipy.special import logit

from ssalt_core.arrays import Array, quietly
from ssalt_core.model import exposure
from ssalt_core.model.life import Condition, LifeModel
from ssalt_core.planning.schedule import Group, Profile


@quietly
def share_failed(model: LifeModel, profile: Profile, times: Array) -> Array:
    """For one model, were no unit withdrawn."""
    used = exposure.at_times(times, np.array(profile.change_times), model.rates(profile.stresses))
    return model.distribution.cdf(used.z, model.shape)


@quietly
def time_in_use(model: LifeModel, profile: Profile, time: float, use: Condition) -> float:
    """The time at the use stress that causes as much wear as this time on test."""
    rates = model.rates(profile.stresses)
    used = exposure.at_times(np.array([time]), np.array(profile.change_times), rates)
    return float(np.exp(used.z + model.log_scale(use)).item())


@quietly
def duration(model: LifeModel, group: Group) -> float:
    """The group's end time or, if it has none, the time by which 99% have failed.

    If a number of failures ends the group, that share stands in for the 99%.
    """
    if np.isfinite(group.end):
        return group.end
    starts = np.array([0.0, *group.profile.change_times])
    scales = 1 / model.rates(group.profile.stresses)[:, 0]
    share = min([0.99, *(count / group.units for count in group.after_failures[len(starts) - 1 :])])
    left = np.exp(model.distribution.quantile(logit(share), model.shape)).item()
    left -= np.sum(np.diff(starts) / scales[:-1])
    return float(np.clip(starts[-1] + left * scales[-1], max(1.05 * starts[-1], 1e-300), 1e300))


@quietly
def idle_steps(model: LifeModel, group: Group) -> Array:
    """Which steps are mere slivers, too short to matter in time and in wear alike."""
    ends = np.array([*group.profile.change_times, group.end])
    lengths = np.diff(ends, prepend=0.0)
    wear = lengths * model.rates(group.profile.stresses)[:, 0]
    finite = np.isfinite(ends)
    return (lengths < 1e-6 * lengths[finite].sum()) & (wear < 1e-6 * wear[finite].sum())
