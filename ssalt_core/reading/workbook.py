"""From the bytes of an xlsx file to rows of cells."""

import io
import re
import warnings
import zipfile
from itertools import islice

from ssalt_core import limits
from ssalt_core.errors import InputError
from ssalt_core.reading import columns
from ssalt_core.reading.cells import Sheet, kept_rows, too_many_rows

_BARE_FORMULA = re.compile(rb'<c r="\w+"(?: s="\d+")?><f>[^<]*</f>(?:<v ?/>|<v></v>|</c>)')
_MERGE = re.compile(rb'mergeCell ref="([A-Z]{1,3})(\d{1,7}):[A-Z]{1,3}(\d{1,7})"')


def sheets(content: bytes) -> dict[str, Sheet]:
    try:
        has_bare_formulas = _inspect(zipfile.ZipFile(io.BytesIO(content)))
        book = _worksheets(content, values=True)
        # A formula that was never calculated has no value, and must not pass for an empty cell.
        for name, sheet in _worksheets(content, values=False).items() if has_bare_formulas else ():
            values = dict(book[name].rows)
            for number, cells in sheet.rows:
                for place, value in enumerate(values.get(number, ())):
                    cells[place] = cells[place] if value == "" else value
            book[name] = sheet
    except InputError:
        raise
    except Exception as error:  # from zipfile, zlib, the XML parser or openpyxl
        raise InputError(
            "This workbook is damaged or is not .xlsx. Save it again as .xlsx or CSV."
        ) from error
    return book


def _worksheets(content: bytes, values: bool) -> dict[str, Sheet]:
    import openpyxl  # noqa: PLC0415 - slow to import

    found = {}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which do not matter here
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=values)
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # a file may state its size wrongly
            rows = islice(sheet.iter_rows(values_only=True), 2**20)
            kept = kept_rows(enumerate(rows, 1))
            # In this mode openpyxl reads no merges, and has no public way to a sheet's XML.
            with sheet._get_source() as source:  # type: ignore[attr-defined]
                merged = _merges(source.read())
            is_hidden = sheet.sheet_state != "visible"
            found[sheet.title] = Sheet(kept, merged=merged, is_hidden=is_hidden)
    return found


def _merges(xml: bytes) -> dict[tuple[int, int], int]:
    from openpyxl.utils import column_index_from_string  # noqa: PLC0415

    return {
        (int(match[2]), column_index_from_string(match[1].decode()) - 1): int(match[3])
        for match in islice(_MERGE.finditer(xml), limits.DATA_ROWS)
    }


def _inspect(archive: zipfile.ZipFile) -> bool:
    """Refuse a workbook that is too large, and tell whether it has formulas without values."""
    # zipfile never unpacks more than a member's stated size, so the sum is a true bound.
    if sum(member.file_size for member in archive.infolist()) > limits.UNPACKED_BYTES:
        raise InputError(
            f"This workbook unpacks to more than {limits.UNPACKED_BYTES:,} bytes. Save the data "
            "alone, as CSV."
        )
    rows, bare = 0, False
    for member in archive.infolist():
        with archive.open(member) as file:
            while block := file.read(2**20):
                rows += block.count(b"</row>")
                bare |= bool(_BARE_FORMULA.search(block))
                if b"<!ENTITY" in block:  # entities would unpack a second time
                    raise zipfile.BadZipFile
    if rows > limits.DATA_ROWS + columns.SEARCHED:
        raise too_many_rows()
    return bare
