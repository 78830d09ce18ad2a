from datetime import datetime
from zoneinfo import ZoneInfo

import pytest

from scenarios.reports import wording
from tests.builders import at
from twin.clock import Clock

WARSAW = ZoneInfo("Europe/Warsaw")


def test_the_hour_that_comes_twice_is_told_apart():
    clock = Clock.starting(datetime(2027, 10, 31), WARSAW)
    assert [wording.when(clock, at(hours=hours)) for hours in (1.5, 2.5, 3.5, 4.5)] == [
        "Sun 31 Oct 01:30",
        "Sun 31 Oct 02:30 CEST",
        "Sun 31 Oct 02:30 CET",
        "Sun 31 Oct 03:30",
    ]


def test_another_year_is_named_and_midnight_is_due_the_day_before():
    clock = Clock.starting(datetime(2027, 12, 31), WARSAW)
    assert wording.when(clock, at(days=1)) == "Sat 1 Jan 2028 00:00"
    assert wording.deadline(clock, at(days=1)) == "Fri 31 Dec 24:00"
    assert wording.deadline(clock, at(hours=12)) == "Fri 31 Dec 12:00"


@pytest.mark.parametrize(
    ("seconds", "text"),
    [
        (0, "0 min"),
        (40, "40 s"),
        (3599, "1 h"),
        (at(hours=3, minutes=20), "3 h 20 min"),
        (at(hours=31), "31 h"),
        (at(days=2.5), "2.5 days"),
        (-at(days=3), "−3 days"),
    ],
)
def test_durations(seconds, text):
    assert wording.duration(seconds) == text


def test_money_keeps_the_cents_of_small_sums_only():
    amounts = (17250.4, 3.25, 12, -0.001, -1200)
    texts = ["17,250 EUR", "3.25 EUR", "12 EUR", "0 EUR", "−1,200 EUR"]
    assert [wording.money(amount, "EUR") for amount in amounts] == texts


def test_a_chance_is_never_rounded_to_certainty():
    shares = (0, 0.001, 0.624, 0.999, 1)
    assert list(map(wording.percent, shares)) == ["0%", "<1%", "62%", ">99%", "100%"]


def test_long_lists_are_cut():
    assert wording.listing(list("ABC")) == "A, B and C"
    assert wording.listing(list("ABCDE"), most=2) == "A, B and 3 more"
