"""A file of results so far, read as those of a plan's own test."""

from collections.abc import Mapping

from ssalt_core.inference import LifeData
from ssalt_core.model import Profile
from ssalt_core.reading import run_sheet, so_far
from ssalt_core.reading.files import Book
from ssalt_core.reading.roles import Choices
from ssalt_core.study.study import Study
from ssalt_core.tracking import schedule
from ssalt_core.tracking.entries import without_results
from ssalt_core.tracking.progress import profiles_to_read


def results(
    book: Book | None, study: Study, profiles: Mapping[str, Profile], choices: Choices
) -> LifeData | None:
    """The profiles are the given ones, or else a run sheet's, or else the plan's."""
    study, groups = schedule.planned(study)
    if book and run_sheet.is_run_sheet(book):
        profiles = profiles or run_sheet.profiles_in(book, is_over=False)
        book = run_sheet.filled_part(book)
    data = so_far.read(book, profiles or profiles_to_read(groups), choices, study) if book else None
    return data or (without_results(dict(profiles)) if profiles else None)
