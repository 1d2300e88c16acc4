"""Telling the C library's allocator how a server of many threads uses memory."""

import ctypes
import platform
from functools import cache

_MOST_ARENAS, _MAP_ABOVE, _TRIM_ABOVE = -8, -3, -1  # their numbers in glibc's malloc.h


@cache
def share_one_heap(spare: int) -> None:
    """By default glibc gives each thread a heap, which stays as large as its largest job made it.
    It also hands freed arrays back to the system at once, only to ask for them again; now it keeps
    up to `spare` megabytes."""
    if platform.libc_ver()[0] == "glibc":
        options = {_MOST_ARENAS: 1, _MAP_ABOVE: spare << 18, _TRIM_ABOVE: spare << 20}
        for option, value in options.items():
            ctypes.CDLL(None).mallopt(option, value)
