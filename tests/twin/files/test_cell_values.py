from datetime import UTC, date, datetime

import pytest
from hypothesis import given
from hypothesis import strategies as st

from twin.files import dates, values


@pytest.mark.parametrize(
    "text",
    ["1234.5", "1,234.5", "1.234,5", "1 234,5", "1'234.5", "€1234,50", "1.2345E+03", "1 234,50 zł"],
)
def test_numbers(text):
    assert values.number(text, None) == 1234.5


def test_the_accounting_format_shows_zero_as_a_dash():
    assert values.number("$ -") == 0


def test_a_percentage_is_a_share():
    assert values.number("15 %") == 0.15


@pytest.mark.parametrize("text", ["", "-", "nan", "inf", "1e999", "1_0", "1,2,3", "12 kg", ".e1"])
def test_what_is_no_number(text):
    with pytest.raises(ValueError, match="not a number"):
        values.number(text)


@pytest.mark.parametrize(
    "text",
    [
        "90",
        "1:30",
        "01:30:00",
        "1.5 h",
        "1h 30min",
        "0 days 01:30:00.0",
        "1899-12-31 01:30",
        "1899-12-30 01:30:00",
    ],
)
def test_ninety_minutes(text):
    assert values.duration(text) == 90


@pytest.mark.parametrize(
    ("text", "hours"),
    [("6", 6), ("6.30", 6.5), ("6:30 pm", 18.5), ("12:00 AM", 0), ("24:00", 24), ("0.3125", 7.5)],
)
def test_times_of_day(text, hours):
    assert values.clock_time(text) == hours * 3600


@pytest.mark.parametrize("text", ["24:01", "6:60", "13 pm", "noon"])
def test_what_is_no_time_of_day(text):
    with pytest.raises(ValueError, match="not a time"):
        values.clock_time(text)


def test_weekdays_may_run_through_sunday():
    assert values.weekdays("Sun-Thu") == {6, 0, 1, 2, 3}
    assert values.weekdays("monday to Tuesday, Sat") == {0, 1, 5}


@pytest.mark.parametrize(
    "text",
    [
        "2027-03-15T18:30:00",
        "2027/03/15 18:30:00.000",
        "2027.03.15.18.30.00",
        "15.03.2027 18:30",
        "15/3/27 18.30",
        "3/15/2027 6:30:00 PM",
        "Mon, 15 Mar 2027 18:30",
        "March 15th, 2027 at 6:30 pm",
        "15. März 2027, 18:30",
        "15-Mar-27 18:30",
        "Mon 3/15/27 6:30 PM",
        "Montag, 15. März 2027 18:30 Uhr",
        "15 marca 2027 18:30",
        "2027年3月15日 18:30",
        "202703151830",
        "46461.7708333",  # 2027-01-01 is Excel's day 46388; + 73 days, + 18.5 / 24
    ],
)
def test_one_moment_in_many_spellings(text):
    assert dates.moment(text) == datetime(2027, 3, 15, 18, 30)


@pytest.mark.parametrize(
    "text", ["2001-09-09T03:46:40+02:00", "1000000000", "1000000000000", "1" + "0" * 18]
)
def test_moments_that_know_their_zone(text):
    assert dates.moment(text) == datetime(2001, 9, 9, 1, 46, 40, tzinfo=UTC)


def test_a_bare_date_stays_one_and_24_00_ends_it():
    assert dates.moment("2027-03-15") == date(2027, 3, 15)
    assert dates.moment("2027-03-15 24:00") == datetime(2027, 3, 16)


@pytest.mark.parametrize(
    "text",
    [
        "2027-02-30",
        "13/13/2027",
        "06:00",
        "12",
        "0001-01-01",
        "Mar",
        "2027-03-15 06:00-14:00",
        "15.3.2027 6:00-14:00",
    ],
)
def test_what_is_no_date(text):
    with pytest.raises(ValueError, match="not a date"):
        dates.moment(text)


@given(st.text(alphabet="0129:-/., TZ+ehmMar%²٣|", max_size=24))
def test_parsers_give_a_value_or_a_reason_that_quotes_the_cell(text):
    for parse in (values.number, values.duration, values.clock_time, dates.moment):
        try:
            parse(text)
        except ValueError as error:
            reason = str(error)
        else:
            continue
        assert " is not a " in reason or " may have " in reason
