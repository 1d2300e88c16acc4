"""From the bytes of an .xlsx, .xls or .ods file to rows of cells."""

import io
import json
import marshal
import subprocess
import sys
import zipfile

from ssalt_core import limits
from ssalt_core.errors import InputError
from ssalt_core.reading import headers, workbook_process
from ssalt_core.reading.cells import TOO_MANY_ROWS, Sheet

SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_PROBLEMS = {
    "damaged": "This workbook is damaged, or is no spreadsheet. Save it again as .xlsx or CSV.",
    "password": "This workbook is protected by a password. Save it without one, or as CSV.",
    "rows": TOO_MANY_ROWS,
    "columns": f"A sheet has more than {limits.DATA_COLUMNS} columns. Remove those not needed.",
    "size": (
        f"This workbook is damaged, or spans more than {limits.WORKBOOK_CELLS:,} cells. Delete "
        "any stray cell far from the table, or save the table alone as CSV."
    ),
}
_SLOWEST_SHARE = 0.05  # of a core, on a shared server


def sheets(content: bytes) -> dict[str, Sheet]:
    if content.startswith(b"PK"):
        _check_unpacked_size(content)
    caps = {
        "rows": limits.DATA_ROWS + headers.SEARCHED,
        "columns": limits.DATA_COLUMNS,
        "cells": limits.WORKBOOK_CELLS,
        "text": limits.UNPACKED_BYTES,
        "memory": limits.WORKBOOK_MEMORY,
        "seconds": limits.WORKBOOK_SECONDS,
    }
    # -P keeps this folder, whose numbers.py would hide Python's own, off the script's path.
    command = [sys.executable, "-P", workbook_process.__file__, json.dumps(caps)]
    try:
        run = subprocess.run(
            command,
            input=content,
            capture_output=True,
            timeout=limits.WORKBOOK_SECONDS / _SLOWEST_SHARE,
            check=True,
        )
    except subprocess.SubprocessError:
        raise InputError(_PROBLEMS["size"]) from None
    answer = marshal.loads(run.stdout)
    if isinstance(answer, str):
        raise InputError(_PROBLEMS[answer])
    return {
        name: Sheet(rows, merged=merged, is_hidden=is_hidden)
        for name, rows, merged, is_hidden in answer
    }


def _check_unpacked_size(content: bytes) -> None:
    try:
        members = zipfile.ZipFile(io.BytesIO(content)).infolist()
    except Exception as error:  # zipfile raises many kinds
        raise InputError(_PROBLEMS["damaged"]) from error
    if sum(member.file_size for member in members) > limits.UNPACKED_BYTES:
        raise InputError(
            f"This workbook unpacks to more than {limits.UNPACKED_BYTES:,} bytes. Save the data "
            "alone, as CSV."
        )
