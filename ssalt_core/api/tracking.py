"""The public function that follows a running test."""

from dataclasses import dataclass
from typing import Any

from ssalt_core.api.earlier import check_units
from ssalt_core.arrays import listed
from ssalt_core.errors import InputError
from ssalt_core.inference import LifeData
from ssalt_core.presentation import findings
from ssalt_core.presentation.tracking import choices, sentences
from ssalt_core.study.study import Study
from ssalt_core.tracking.outlook import Kind
from ssalt_core.tracking.progress import progress
from ssalt_core.tracking.tracked import Tracked, tracked


@dataclass(frozen=True)
class Option:
    """One thing to do. Its odds are from here on."""

    kind: Kind
    text: str
    study: Study
    """The whole test, from hour zero."""
    no_estimate: float
    precision_factors: dict[str, float | None]
    chance_of_target: float | None
    end_time: float
    """When the typical test is over, counted from its start."""

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"study": self.study.to_dict()}


@dataclass(frozen=True)
class Tracking:
    """What `track` returns. docs/tracking.md says what each attribute holds."""

    time: float
    failures: int
    expected_failures: float
    on_track: bool
    life_multiple: dict[str, float]
    lower_bound: float | None
    text: list[str]
    options: list[Option]
    warnings: list[str]
    findings: list[dict[str, Any]]

    @classmethod
    def of(cls, found: Tracked) -> "Tracking":
        study, said, claim = found.progress.study, sentences.said(found), found.present.claim
        options = [
            Option(
                each.kind,
                choices.text(found, each),
                each.study,
                each.no_estimate,
                {str(share): listed(factor) for share, factor in each.factors.items()},
                each.chance if study.target else None,
                each.length,
            )
            for each in found.options
        ]
        return cls(
            found.progress.now,
            found.progress.failures,
            found.standing.expected,
            found.standing.is_on_track,
            dict(zip(("estimate", "lower", "upper"), found.outlook.life_multiple, strict=True)),
            claim.bound if claim else None,
            said.lines,
            options,
            **findings.for_programs(found.findings, study),
        )

    def to_dict(self) -> dict[str, Any]:
        """What `ssalt track --json` prints."""
        return vars(self) | {"options": [option.to_dict() for option in self.options]}


def track(
    study: Study,
    data: LifeData | None = None,
    *,
    now: float | None = None,
    latest: float | None = None,
) -> Tracking:
    """Say whether a running test is on track, what it has shown, and what to do now.

    Args:
        study: The plan that the test follows.
        data: The results so far, from `load_data` with this `study`. Units that they leave out are
            taken to be where the plan has them. None if nothing has failed.
        now: The time since the test began. By default, the latest time in the data.
        latest: When the test must be over, counted from its start.

    Returns:
        A Tracking: whether the `failures` so far are `on_track`, the `life_multiple` of the guess
        that they suggest, and `options`, the best first. Each of those has a `kind`, a `text`, the
        whole `study` from hour zero, and its odds from here on.

    Raises:
        InputError: If the study has no plan, or the results cannot be those of its test.

    Example:
        >>> from ssalt_core import load_study, track
        >>> result = track(load_study("examples/capacitor.json"), now=500)
        >>> result.on_track, result.life_multiple["lower"] > 1, result.options[0].kind
        (False, True, 'extend')
    """
    if data is not None and not isinstance(data, LifeData):
        raise InputError({"data": "must be what load_data returns."})
    if data:
        check_units(data, study)
    return Tracking.of(tracked(progress(study, data, now), latest))
