"""Reading results that may be few or none: those of a test under way, or of an earlier one."""

from collections.abc import Mapping

from ssalt_core.inference import LifeData
from ssalt_core.model import Profile
from ssalt_core.reading import files, run_sheet
from ssalt_core.reading.files import Book, Layout
from ssalt_core.reading.roles import Choices
from ssalt_core.study.study import Study


def read_whole(
    content: bytes, profiles: Mapping[str, Profile], choices: Choices
) -> LifeData | None:
    """None for a table without units."""
    layout = files.layout_of(files.book_of(content, choices.columns), choices)
    return files.read_layout(layout, profiles, choices) if _has_units(layout) else None


def read_under_way(
    book: Book, profiles: Mapping[str, Profile], choices: Choices, study: Study
) -> LifeData | None:
    """A run sheet may be partly filled. None if there are no results yet."""
    if run_sheet.is_run_sheet(book):
        profiles = profiles or run_sheet.profiles_in(book, is_over=False)
        book = run_sheet.filled_part(book)
    layout = files.layout_of(book, choices)
    return files.read_layout(layout, profiles, choices, study) if _has_units(layout) else None


def _has_units(layout: Layout) -> bool:
    counts = [column.place for column in layout.proposal.roles if column.role == "count"]
    return any(
        not counts or any(cells[at : at + 1] not in ([0.0], ["0"]) for at in counts)
        for _, cells in layout.table.rows
    )
