"""The public `load_data`."""

from collections.abc import Mapping, Sequence
from dataclasses import fields
from os import PathLike
from typing import TYPE_CHECKING

from ssalt_core import limits
from ssalt_core.errors import InputError
from ssalt_core.inference.data import LifeData
from ssalt_core.presentation.findings import worded
from ssalt_core.reading.cells import frame_sheet
from ssalt_core.reading.files import layout_of, read, read_layout
from ssalt_core.reading.profiles import parse
from ssalt_core.reading.roles import Choices
from ssalt_core.study.files import read_bytes
from ssalt_core.study.study import Study

if TYPE_CHECKING:
    import pandas as pd


class Data(LifeData):
    """The results of a life test, as `fit` takes them."""

    @classmethod
    def of(cls, data: LifeData) -> "Data":
        return cls(**{field.name: getattr(data, field.name) for field in fields(data)})

    @property
    def notes(self) -> tuple[str, ...]:
        """What had to be assumed, or was passed over, in reading them."""
        return tuple(worded(each, self) for each in self.findings)


def load_data(
    path: "str | PathLike[str] | pd.DataFrame",
    profiles: Sequence[str] = (),
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | None = None,
    header_row: int | None = None,
    statuses: Mapping[str | int, str] | None = None,
    failed_code: str | int | None = None,
    decimal: str | None = None,
    run_outs: bool | None = None,
    study: Study | None = None,
) -> Data:
    """Read the results of a life test, for `fit`.

    Args:
        path: A CSV, text, .xlsx, .xls or .ods file, a filled-in run sheet, or a pandas DataFrame.
        profiles: For stepped tests, each profile as "[NAME=]STRESS@0,STRESS@TIME,…", with "/"
            between factors: "85/60@0,85/85@600". Constant stresses may be columns instead.
        columns: From a column's header, or its letter, to "ROLE[:UNIT]", such as "stress:K". The
            roles are time, inspection, time_from, status, count, stress, stress2, stress3,
            profile, mode, group, serial, failed, censored, tested, survived and ignore. Columns
            of times that stand side by side take their stress: "time@125". Other columns are
            recognised by their headers and cells.
        sheet: The sheet of a workbook. By default, the first visible one with results.
        header_row: The number of the header's row, or 0 for none. By default it is found.
        statuses: From each code or word in the status column to "failed", "running" or
            "failed_by". An empty cell is "blank".
        failed_code: Of just two statuses, the one that means failed.
        decimal: "point" or "comma", where the numbers leave the decimal mark in doubt.
        run_outs: Without a status column, whether the units at the longest time were still
            working. By default they are failures, with a warning if there are several.
        study: The plan of the test. It gives the profiles if none are given, and `fit` its model.

    Returns:
        The data. `units` and `failures` count them, `time_unit` is the file's own, and `notes`
        say what was assumed or passed over.

    Raises:
        InputError: naming the row and column of a bad cell, or what must be said of the file.

    Example:
        >>> import pandas as pd
        >>> from ssalt_core import load_data
        >>> table = pd.DataFrame({"Stunden": [310, 655, 1000], "Befund": ["Riss", "Riss", "heil"]})
        >>> data = load_data(
        ...     table,
        ...     ["105@0,135@600"],
        ...     columns={"Stunden": "time:h", "Befund": "status"},
        ...     statuses={"Riss": "failed", "heil": "running"},
        ... )
        >>> data.units, data.failures, data.time_unit
        (3, 2, 'h')
    """
    given = parse([profiles] if isinstance(profiles, str) else profiles)
    choices = Choices(
        {str(name): str(role) for name, role in (columns or {}).items()},
        None if sheet is None else str(sheet),
        header_row,
        {str(code): str(meaning) for code, meaning in (statuses or {}).items()},
        None if failed_code is None else str(failed_code),
        decimal,
        run_outs,
    )
    if isinstance(path, str | PathLike):
        data = read(read_bytes(path, limits.DATA_BYTES), given, choices, study)
    elif hasattr(path, "itertuples"):
        data = read_layout(layout_of({"": frame_sheet(path)}, choices), given, choices, study)
    else:
        raise InputError({"path": "must be the name of a file, or a pandas DataFrame."})
    return Data.of(data)
