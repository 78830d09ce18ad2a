"""Scenario files as people type and save them, and as no one should."""

from contextlib import suppress
from datetime import date, datetime, time

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scenarios.studies import builders
from scenarios.studies.kinds import KINDS
from scenarios.studies.scenario import Scenario, read_scenario
from tests.builders import at, plant, shift, step, way
from twin.files.plants import TABLES
from twin.plant import Machine, Operator, Order, Outage, Progress, Reliability
from twin.problems import InputError

SHOP = plant(
    {"shaft": [step("1.1", way("Lathe #2", 10, skill="turner")), step("1.10", way("saw", 5))]},
    [Order("007", "shaft", 10, value=100), Order("B", "shaft", 4, after=("007",))],
    start="2027-03-15",
    machines=[Machine("Lathe #2", ("day",))],
    shifts=(shift("day", "Mon-Fri", "06:00", "14:00"),),
    operators=[Operator(name, ("turner",), ("day",), 20) for name in ("José", "O'Neil")],
    reliability=[Reliability("saw", 100, 60)],
    progress=(Progress("007", "1.1", 2),),
)
CLEAN = """name = "José's week"
[[outages]]
resource = "José"
start = 2027-03-16
end = 2027-03-17T12:00:00
[[outages]]
resource = "Lathe #2"
start = 2027-03-18
end = 2027-03-18
[[orders]]
order = "007"
late_cost = 1200.5
[[routings]]
product = "shaft"
step = "1.10"
machine = "saw"
piece_min = 2.5
[[overtime]]
days = "Sat"
start = "06:00"
end = "12:00"
operators = ["José", "O'Neil"]
[[maintenance_policy]]
services = false
"""


def changed(text):
    return Scenario.from_toml(text, "s.toml").apply(SHOP)


def test_the_clean_file_says_what_it_seems_to():
    after = changed(CLEAN)
    assert after.outages == (
        Outage("José", at(days=1), at(days=2, hours=12)),
        Outage("Lathe #2", at(days=3), at(days=4)),
    )
    assert after.orders["007"].late_cost == 1200.5
    assert [step.ways[0].piece_min for step in after.routes["shaft"]] == [10, 2.5]


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]
)
def test_it_may_be_saved_in_any_of_notepads_ways(encoding, tmp_path):
    (tmp_path / "s.toml").write_bytes(CLEAN.replace("\n", "\r\n").encode(encoding))
    assert read_scenario(tmp_path / "s.toml") == Scenario.from_toml(CLEAN)


@pytest.mark.parametrize(
    ("clean", "typed"),
    [
        ('"José"\n', "“José”\n"),
        ('"José"\n', "„José“  # off sick\n"),
        ('"José"\n', "‘José’\n"),  # noqa: RUF001
        ('"José"\n', "José\n"),
        ('"José\'s week"', "José's week"),
        ('"Lathe #2"', "Lathe #2 # the old one"),
        ('["José", "O\'Neil"]', "[José, O'Neil]"),
        ('["José", "O\'Neil"]', "[\n  “José”,\n  “O'Neil”,\n]"),
        ('["José", "O\'Neil"]', "José|O'Neil"),
        ("[[outages]]", "[outages]"),
        ("[[outages]]", "[[ Outages ]]"),
        ("[[maintenance_policy]]", "[[Maintenance policy]]"),
        ("name =", "Name\xa0="),
        ("late_cost =", "Late Cost ="),
        ("resource", "RESOURCE"),
        ("1200.5", "1200,5"),
        ("1200.5", "1.200,50"),
        ("1200.5", "1,200.50"),
        ("1200.5", "1 200,50 €"),
        ("1200.5", '"1200.5"'),
        ("2.5", "2.500"),
        ("2027-03-16", '"2027-03-16"'),
        ("2027-03-16", "16.03.2027"),
        ("2027-03-16", "3/16/2027"),
        ("2027-03-16", "16 March 2027"),
        ("2027-03-17T12:00:00", "2027-03-17 12:00"),
        ("2027-03-17T12:00:00", "17/03/2027 12:00 PM"),
        ('"06:00"', "6:00"),
        ('"06:00"', "6.00"),
        ('"06:00"', "6"),
        ('"06:00"', "06:00:00"),
        ('"007"', "007"),
        ('"1.10"', "1.10"),
        ("false", "FALSE"),
        ("name =", "```toml\nname ="),
    ],
)
def test_it_may_be_typed_loosely(clean, typed):
    assert clean in CLEAN
    scenario = Scenario.from_toml(CLEAN.replace(clean, typed))
    assert (scenario.name, scenario.apply(SHOP)) == ("José's week", changed(CLEAN))
    assert Scenario.from_toml(scenario.to_toml()).apply(SHOP) == changed(CLEAN)


@pytest.mark.parametrize(
    ("clean", "typed", "said"),
    [
        ("2027-03-18\nend", "04/03/2027\nend", "entry 2 (line 6), column start: 04/03/2027 may"),
        ("1200.5", "1.200", "column late_cost: the mark in 1.200 may set off thousands"),
        ("2.5", "2,500", "column piece_min: the mark in 2,500 may set off thousands"),
        ("late_cost = 1200.5", "quantity = 1.000", "the mark in 1.000"),
        ('"007"', '7\nproduct = "shaft"\nquantity = 1', 'write "007" to change that'),
        ('"José"\n', '["José", "O\'Neil"]\n', "it takes one name; write a row for each"),
        ('"José"\n', '"José\n', "s.toml, line 3: it is not valid TOML"),
        ('"José"\n', "José start = 1\n", "s.toml, line 3: it is not valid TOML"),
        ('[[outages]]\nresource = "L', 'resource = "L', "line 6: it is not valid TOML: the key is"),
        ("end = 2027-03-18", "end = 2027-03-18\nEnd = 2027-03-19", "column end: it is given twice"),
        ('[[outages]]\nresource = "L', '[[Outages]]\nresource = "L', "spelled in two ways"),
        ("1200.5", "9" * 5000, "is not a number"),
        ("1200.5", "[" * 5000, "s.toml"),
    ],
)
def test_what_could_be_misread_is_refused(clean, typed, said):
    with pytest.raises(InputError) as caught:
        changed(CLEAN.replace(clean, typed))
    assert said in str(caught.value)


def test_a_name_in_another_case_hires_nobody():
    with pytest.raises(InputError, match="josé is very like José"):
        changed('[[operators]]\noperator = "josé"\nskills = "turner"')


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ('[[outages]]\nresource = "saw"\nstart = 2026-03-16\nend = 2026-03-17', "before the plan"),
        ('[[operators]]\noperator = "Eve"\nskills = "Turners"', "did you mean turner?"),
    ],
)
def test_a_change_that_can_do_nothing_draws_a_warning(text, said, caplog):
    changed(CLEAN)
    assert not caplog.messages
    changed(text)
    (warning,) = caplog.messages
    assert warning.startswith("s.toml: ")
    assert said in warning


@pytest.mark.parametrize(
    ("text", "said"),
    [
        ("[[demand]]\nfactor = 1000000", "not a factor from 0.01 to 100"),
        ("[[demand]]\nfactor = 100\n" * 3, "the limit is 3,650"),
        ("[[demand]]\nfactor = 100\n" * 100, "more than 1,000,000,000 pieces"),
        ("[[breakdowns]]\nfactor = 100\n" * 2, "saw would fail more than 10 times an hour"),
        ("[[demand]]\nfactor = 1\n" * 101, "limit of 100"),
        ('[[operators]]\noperator = "x"\n' * 5001, "limit of 5,000 rows"),
        ('[[operators]]\noperator = "x"\n' * 51, "the rest was not read"),
    ],
    ids=range(7),
)
def test_absurd_sizes_are_refused(text, said):
    with pytest.raises(InputError, match=said):
        changed(text)


def test_a_million_are_not_hired():
    with pytest.raises(InputError, match="ask for 1 to 1,000"):
        builders.hiring(SHOP, ["turner"], people=1_000_000)


COLUMNS = {name: table.columns for name, table in {**TABLES, **KINDS}.items()}
NAMES = ["shaft", "1.1", "1.10", "saw", "Lathe #2", "007", "B", "day", "José", "turner", "new", "-"]
LIKELY = {
    "number": [0, 1, 2, 0.01, 100, 1e9],
    "length": [0, 1, 1e-9, "1:30", 1e6],
    "moment": [date(2027, 3, 16), datetime(2027, 3, 15, 6), date(2037, 1, 1), date(2000, 1, 1)],
    "list": [*NAMES, NAMES[2:4], []],
    "text": [*NAMES, "Mon-Fri", "Sat", time(6), "14:00", "10:00-11:00", "early", False],
}
ANYTHING = st.one_of(
    st.text(max_size=5), st.integers(), st.floats(), st.datetimes(), st.times(), st.booleans()
)


@st.composite
def scenarios(draw):
    changes = {}
    for table in draw(st.lists(st.sampled_from(list(COLUMNS)), min_size=1, max_size=3)):
        entry = {"remove": True} if draw(st.integers(0, 4)) == 4 and table in TABLES else {}
        for column in COLUMNS[table]:
            if column.required or draw(st.integers(0, 3)) == 3:
                likely = st.sampled_from(LIKELY[column.kind.holds])
                entry[column.name] = draw(ANYTHING if draw(st.integers(0, 9)) == 9 else likely)
        changes.setdefault(table, []).append(entry)
    return Scenario("fuzz", changes)


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(scenarios())
def test_any_entries_give_a_plant_or_a_clear_refusal(scenario):
    with suppress(InputError):
        assert Scenario.from_toml(scenario.to_toml()).apply(SHOP).clock == SHOP.clock


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(
    st.integers(0, len(CLEAN)), st.integers(0, 9), st.text("\"'“[]{}=#,.\\\n\0 e1-:", max_size=4)
)
def test_any_slip_of_the_keys_gives_a_plant_or_a_clear_refusal(place, cut, typed):
    with suppress(InputError):
        assert changed(CLEAN[:place] + typed + CLEAN[place + cut :]).clock == SHOP.clock
