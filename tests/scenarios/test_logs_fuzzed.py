"""Whatever a log holds, its reader and what follows give a result or an InputError."""

import csv
import math
from contextlib import suppress
from datetime import datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scenarios.backtesting import backtest
from scenarios.replays import replay
from scenarios.replays.summary import summary
from scenarios.reports.reliability import reliability_page
from tests.stop_logs import saw_and_mill
from twin.checks.feasibility import require_feasible
from twin.files.plants import from_cells, to_cells
from twin.files.reading import Reading
from twin.logs.importing import import_log
from twin.logs.stops import StopRules
from twin.problems import InputError
from twin.reliability.study import fit

pytestmark = pytest.mark.filterwarnings("error::RuntimeWarning")

EXAMPLES = 25
JUNK = [
    *("", "-", "0", "-1", "0.5", "1e-300", "1e300", "999999999", "nan", "soon", "08:00", "24:00"),
    *("1901-01-01", "1969-12-31 23:00", "2028-09-01", "2070-01-01", "9998-12-31", "9999-12-31"),
    *("a|b", "=1+1", "cut (2)", "SAW #2", "Worker SAW", "SAW", "pin via mend", "#REF!", "010"),
]
ZONES = st.sampled_from([Reading(), Reading("Europe/Warsaw"), Reading("Pacific/Apia")])
MINUTES = st.one_of(st.integers(0, 300), st.integers(0, 24 * 40).map(lambda hours: 60 * hours))


def either(*choices):
    return st.sampled_from(choices)


@st.composite
def tables(draw, columns, optional, *, timed=True):
    """Sound rows, less some columns, and with junk in a few cells."""
    rows = draw(st.lists(st.fixed_dictionaries(columns), min_size=1, max_size=25))
    for row in rows if timed else ():
        start = datetime(2027, 3, 1) + timedelta(minutes=draw(MINUTES))
        row |= {
            "start": start,
            "end": start + timedelta(minutes=draw(MINUTES) // draw(either(1, 60))),
        }
    dropped = draw(st.sets(st.sampled_from(optional)))
    headers = [header for header in rows[0] if header not in dropped]
    for _ in range(draw(st.integers(0, 4))):
        rows[draw(st.integers(0, len(rows) - 1))][draw(either(*headers))] = draw(either(*JUNK))
    return [headers, *([row[header] for header in headers] for row in rows)]


REPORTS = tables(
    {
        "order": either(*"ABCDE"),
        "step": either("cut", "mill", "mend", "pack"),
        "machine": either("SAW", "MILL", "LAB"),
        "product": either("pin", "gear"),
        "quantity": either(1, 10, 500),
        "done": either(0, 1, 9, 10, 500),
        "rejected": either(0, 0, 1, 10),
        "worker": either("Ann", "Bob", ""),
        "kind": either(*"DDDSB"),
        "due": either("", "2027-03-20"),
    },
    ["product", "quantity", "done", "rejected", "worker", "kind", "due"],
)
STOPS = tables(
    {"machine": either("SAW", "MILL"), "minutes": MINUTES, "type": either("fault", "fault", "ok")},
    ["end", "minutes", "type"],
)
LIVES = tables(
    {
        "tbf": st.one_of(st.integers(1, 5), st.floats(1e-8, 1e11)),
        "failed": either(1, 1, 0),
        "count": either(1, 2, 1000, 10**11),
        "repair_min": st.one_of(st.integers(0, 5), st.floats(1e-6, 1e11)),
    },
    ["failed", "count", "repair_min"],
    timed=False,
)
RULES = st.builds(
    StopRules,
    longest_days=either(None, None, 0, 1e9),
    merge_gap_min=either(0, 0, 600, math.inf),
    since=either("", "", "", "2027-03-10", "1990-01-01", "9998-01-01"),
    until=either("", "", "", "2027-03-10", "2070-01-01", "1901-01-01"),
)


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("fuzzed") / "log.csv"

    def save(rows):
        with path.open("w", encoding="utf-8", newline="") as file:
            csv.writer(file).writerows(rows)
        return path

    return save


@settings(max_examples=3 * EXAMPLES)
@given(rows=REPORTS, at=either(None, "2027-03-01 03:00", "2027-03-20"), reading=ZONES)
def test_an_imported_plant_is_one_that_can_be_read_and_planned(saved, rows, at, reading):
    try:
        imported = import_log(saved(rows), at, reading)
    except InputError:
        return
    assert imported.used_rows + len(imported.set_aside) + imported.later_rows == len(rows) - 1
    try:
        require_feasible(from_cells(to_cells(imported.plant), []))
    except InputError as error:
        # A day for one piece may be so in the log, and then 500 take too long to be planned.
        if not all("days" in p.cause and "the limit is" in p.cause for p in error.problems):
            raise


@settings(max_examples=EXAMPLES)
@given(rows=REPORTS, at=either("2027-03-01 03:00", "2027-03-10", "2027-03-20"))
def test_a_backtest_has_a_score(saved, rows, at):
    with suppress(InputError):
        assert 0 <= backtest(saved(rows), at, runs=5).to_json()["covered"] <= 1


@settings(max_examples=EXAMPLES)
@given(rows=STOPS, rules=RULES, reading=ZONES, in_plant=st.booleans())
def test_fit_accounts_for_every_stop(saved, rows, rules, reading, in_plant):
    with suppress(InputError):
        study = fit(saved(rows), saw_and_mill()[0] if in_plant else None, reading, rules)
        assert sum(study.log.account.counts().values()) == len(rows) - 1
        assert all((stops.starts <= stops.ends).all() for stops in study.log.machines.values())
        reliability_page(study)


@settings(max_examples=EXAMPLES)
@given(rows=LIVES)
def test_any_lifetimes_have_a_mean(saved, rows):
    with suppress(InputError):
        study = fit(saved(rows))
        assert all(machine.mtbf.value > 0 for machine in study.machines)
        reliability_page(study)


@settings(max_examples=EXAMPLES)
@given(rows=STOPS, rules=RULES, reading=ZONES)
def test_no_stop_makes_a_replay_end_sooner(saved, rows, rules, reading):
    shop, plan = saw_and_mill()
    with suppress(InputError):
        result = replay(shop, plan, saved(rows), rules=rules, reading=reading, windows=2)
        assert summary(result)["makespan_min"] >= plan.makespan / 60
