"""Times as people type them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssalt_core import InputError
from ssalt_core.study.typed import as_typed, parse_time, parse_times, written_time
from tests.core.data_files import assert_names


@pytest.mark.parametrize(
    ("typed", "unit", "time"),
    [
        ("8 weeks", "h", 1344),
        (" 10 Years", "Hours", 87660),
        ("1,5 yr", "h", 13149),
        ("1,000", "h", 1000),
        ("1 000 h", "h", 1000),
        ("12,345.5", None, 12345.5),
        ("0,125", "h", 0.125),
        ("1e3h", "h", 1000),
        ("36 h", "days", 1.5),
        ("6 months", "years", 0.5),
        ("500 cycle", "cycles", 500),
        ("3 ms", "ms", 3),
    ],
)
def test_a_time(typed, unit, time):
    assert parse_time(typed, unit) == time


@pytest.mark.parametrize(
    ("typed", "unit", "named"),
    [
        ("8 weeks", "cycles", ["weeks", "cycles"]),
        ("8 weeks", None, ["weeks"]),
        ("8 m", "h", ["m"]),
        ("3 m", "ms", ["m", "ms"]),
        ("1 year 2 months", "h", ["year 2 months"]),
        ("soon", "h", ["soon"]),
        ("nan", "h", ["nan"]),
        ("1.2.3", "h", ["1.2.3"]),
        ("1e308 years", "s", ["1e308 years"]),
    ],
)
def test_what_is_no_time_is_refused_and_quoted(typed, unit, named):
    with pytest.raises(InputError) as raised:
        parse_time(typed, unit)
    assert_names(raised.value, *named)


def test_lists_of_times():
    assert parse_times("1, 2, 4 weeks", "h") == [168, 336, 672]
    assert parse_times("24 h, 1 week; 1e3", "h") == [24, 168, 1000]
    with pytest.raises(InputError, match="“500, 8 weeks”"):
        parse_times("500, 8 weeks", "h")
    with pytest.raises(InputError, match="“1,000”"):
        parse_times("500, 1,000 h", "h")


def test_round_times_are_written_in_years_or_weeks():
    written = [written_time(time, "h") for time in (87660, 8766, 1344, 1000)]
    assert written == ["10 years", "1 year", "8 weeks", "1000"]


@given(st.floats(1e-9, 1e12), st.sampled_from(["h", "days", "s", "cycles", None]))
def test_a_written_time_reads_back(time, unit):
    assert parse_time(written_time(time, unit), unit) == pytest.approx(time, rel=1e-6)


def test_a_value_that_was_worked_out_is_shown_briefly_and_a_typed_one_whole():
    assert (as_typed(1795.3378211), as_typed(1795.337)) == (1795, 1795.337)
    assert as_typed(99.998712345678, 100) == pytest.approx(99.998712, abs=1e-9)
