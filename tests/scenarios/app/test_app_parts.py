"""What needs no browser: drafts, jobs, and how the server is started."""

import socket
import sys
import tomllib
from datetime import date
from functools import partial
from operator import methodcaller, truediv
from types import SimpleNamespace

import pytest
from streamlit.testing.v1 import AppTest

from optimizers import Pin, Stop
from scenarios.app import plant_files
from scenarios.app.changes import FORMS
from scenarios.app.draft import Draft
from scenarios.app.serving import SCRIPT
from scenarios.app.session import Session, save
from scenarios.planning import plan, plan_again
from scenarios.reports.gantt import opening
from scenarios.reports.pin_effect import pin_effect
from tests.app_driver import PATIENCE, ROOT, free_port, serving, wait_until
from tests.builders import at
from tests.cli import run
from tests.stop_logs import saw_and_mill
from twin.files.plants import from_cells, to_cells
from twin.problems import InputError


@pytest.fixture
def draft():
    return Draft.of(to_cells(saw_and_mill()[0]))


def test_rows_given_back_unchanged_are_no_edit(draft):
    rows = [row.cells | {"batch": ""} for row in draft.cells.tables["orders"]]
    assert draft.with_rows("orders", [*rows, {"order": ""}]) is draft
    assert draft.with_settings({"holidays": ""}) is draft


def test_a_fault_names_its_row_in_the_editor_where_empty_rows_count(draft):
    rows = [
        draft.cells.tables["orders"][0].cells,
        {},
        {"order": "B", "product": "Q", "quantity": "1"},
    ]
    edited = draft.with_rows("orders", rows)
    assert [(fault.row, fault.column) for fault in edited.faults_in("orders")] == [(4, "product")]
    assert edited.review.plant is None


@pytest.mark.parametrize("name", ["../up.csv", r"C:\temp\up.csv", "/etc/up.csv"])
def test_an_upload_stays_in_its_folder(name, tmp_path):
    assert save(SimpleNamespace(name=name, getvalue=bytes), tmp_path) == tmp_path / "up.csv"


def upload(name, text=""):
    return SimpleNamespace(name=name, getvalue=text.encode)


@pytest.mark.parametrize(
    ("name", "is_an_edit", "told"),
    [
        ("orders (1).csv", True, "its name is not that of a table"),
        ("plant.xlsx", True, "its name is not that of a table"),
        ("orders.csv", False, "it is only a part of a plant"),
        ("plant.zip", False, "unpack it"),
    ],
)
def test_an_upload_that_would_not_be_used_is_refused(name, is_an_edit, told, draft, tmp_path):
    with pytest.raises(InputError, match=told):
        plant_files.uploaded([upload(name)], tmp_path, draft.cells if is_an_edit else None)


def test_an_uploaded_table_replaces_only_its_own(draft, tmp_path):
    orders = upload("Orders.txt", "order;product;quantity\nB;P;2\n")
    plant = from_cells(plant_files.uploaded([orders], tmp_path, draft.cells))
    assert (list(plant.orders), list(plant.machines)) == (["B"], ["SAW", "MILL"])


def test_the_starter_workbook_opens(tmp_path):
    book = SimpleNamespace(
        name="shop.xlsx", getvalue=lambda: plant_files.starter_workbook(tmp_path)
    )
    assert Draft.of(plant_files.uploaded([book], tmp_path)).review.plant.name == "My shop"


def _form(kind):
    import streamlit as st

    from scenarios.app.changes import FORMS

    st.session_state.change = FORMS[kind](st.session_state.plant)


@pytest.fixture(scope="module")
def toolworks():
    return Draft.example().review.plant


@pytest.fixture(autouse=True)
def _own_main(monkeypatch):
    """Streamlit leaves its script as `__main__`, which a later test's new process would run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


def filled_in(kind, plant):
    """The form, with the first option chosen wherever it asks for some."""
    form = AppTest.from_function(_form, args=(kind,), default_timeout=PATIENCE)
    form.session_state.plant = plant
    for field in form.run().multiselect:
        field.set_value(field.value or field.options[:1])
    return form.run()


@pytest.mark.parametrize("kind", [kind for kind in FORMS if kind != "We lose a machine"])
def test_every_form_gives_a_change_that_fits_the_plant(kind, toolworks):
    change = filled_in(kind, toolworks).session_state.change
    assert change.changes
    change.variant(toolworks)


def test_losing_a_machine_that_no_other_can_stand_in_for_is_refused(toolworks):
    change = filled_in("We lose a machine", toolworks).session_state.change
    with pytest.raises(InputError, match="only SAW-1 can do"):
        change.variant(toolworks)


def test_overtime_is_for_the_coming_week_unless_other_days_are_given(toolworks):
    form = filled_in("We work overtime", toolworks)
    assert "2027-03-21" in form.session_state.change.to_toml()  # the plan starts on the 15th
    first, last = form.date_input
    first.set_value(date(2027, 3, 27))
    last.set_value(date(2027, 4, 3))
    written = form.run().session_state.change.to_toml()
    assert "2027-03-27" in written
    assert "2027-04-03" in written


def test_a_worker_is_used_again_and_its_faults_and_its_death_become_sentences(draft):
    session = Session(draft)

    def finished(work):
        session.start("work", work)
        job = session.jobs["work"]
        wait_until(lambda: job.ending)
        session.collect()
        return job.worker

    worker = finished(methodcaller("news"))
    assert session.results["work"].stage == "Starting"
    assert finished(partial(truediv, 1)) is worker
    assert "a fault of its own (TypeError)" in str(session.failures["work"][0])
    finished(sys.exit)
    assert "ended before it was done" in str(session.failures["work"][0])
    assert session.results["work"].stage == "Starting"
    session.close()
    assert not worker.alive


def test_a_pin_that_cannot_be_met_says_so():
    plant, schedule = saw_and_mill()
    pins = [Pin("A", "mill", start=at(hours=8))]  # the saw has the piece until 10:00
    after = plan_again(plant, schedule, pins, stop=Stop(iterations=10))
    warning, figures = pin_effect(plant, plan(plant, "edd").best, after.best, pins)
    assert warning.points == ["step mill of order A starts Mon 4 Jan 10:00, 2 h later than pinned."]
    assert [row[1] for row in figures.rows] == ["5", "5"]  # the one setup, before and now


def test_a_chart_opens_on_the_order_that_is_followed():
    _, schedule = saw_and_mill()
    assert opening(schedule) == (0, at(hours=13))
    # 06:00 to 13:00, and a twentieth of those 420 minutes on either side
    assert opening(schedule, "A") == (at(hours=6) - 21 * 60, at(hours=13) + 21 * 60)


def test_both_ways_of_starting_have_the_same_private_settings():
    ours, packaged = (
        (folder / ".streamlit" / "config.toml").read_text(encoding="utf-8")
        for folder in (ROOT, SCRIPT.parent)
    )
    assert ours == packaged
    settings = tomllib.loads(ours)
    assert settings["server"]["address"] == "127.0.0.1"
    assert settings["browser"]["gatherUsageStats"] is False


def test_streamlit_run_serves_this_computer_only(tmp_path):
    port, log = free_port(), tmp_path / "log"
    command = ["-m", "streamlit", "run", "app.py", f"--server.port={port}"]
    with serving(command, port, log) as address:
        wait_until(lambda: b"URL" in log.read_bytes())
    assert f"  URL: {address}" in log.read_text(encoding="utf-8")


def test_a_missing_plant_and_a_port_in_use_are_refused(tmp_path):
    missing = run("app", tmp_path / "none.xlsx")
    assert missing.code == 2
    assert "none.xlsx" in missing.stderr
    with socket.create_server(("127.0.0.1", 0)) as taken:
        busy = run("app", "--port", taken.getsockname()[1])
    assert busy.code == 2
    assert "is not free" in busy.stderr
