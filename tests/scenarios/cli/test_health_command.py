import csv
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from optimizers import Stop, solve
from tests.cli import run
from tests.places import shared
from twin.clock import HOUR
from twin.files.plants import read_plant

BEGINS = datetime(2027, 3, 10, tzinfo=UTC)
TABLES = {
    "machines.csv": "machine\nsaw\nmill\n",
    "operators.csv": "operator,skills\nAda,fitter\n",
    "routings.csv": "product,step,machine,piece_min\nbar,cut,saw,60\nbar,face,mill,30\n",
    "orders.csv": "order,product,quantity,batch\nA,bar,200,5\n",
    "maintenance.csv": "task,machine,minutes,remark\noil,mill,30,ask for the blue can\n",
    "sensors.csv": "machine,channel,kind,column,task,task_min,skill,warn,closes_min\n"
    "saw,front,vibration,Bearing 1,change bearings,90,fitter,,\n"
    "saw,back,vibration,Bearing 2,change bearings,90,fitter,,\n"
    "mill,air,co2,CO2,,,,2000,120\n",
}


def plant_in(folder, start="2027-03-15T00:00:00", **tables):
    folder.mkdir()
    files = (
        TABLES | {"plant.toml": f"start = {start}\n"} | {f"{k}.csv": v for k, v in tables.items()}
    )
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def recording(path, channels):
    rows = [
        [f"{BEGINS + timedelta(minutes=10 * step):%F %T}", *values]
        for step, values in enumerate(zip(*channels.values(), strict=True))
    ]
    with path.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([["time", *channels], *rows])
    return path


def wearing(seed=0):
    """Five days of ten minutes. The level rises by a fifth a day over the last two."""
    level = 1 + 0.2 * np.maximum(np.arange(720) / 144 - 3, 0)
    return level + 0.01 * np.random.default_rng(seed).normal(size=720)


def alerts_in(*arguments):
    return run("health", *arguments, "--json").json["alerts"]


def at(text):
    return datetime.fromisoformat(text).replace(tzinfo=None)


def assert_planned_in_time(plant, name):
    task = plant.tasks[name]
    schedule = solve(plant, stop=Stop(iterations=50), workers=1).schedule
    work = [stretch for stretch in schedule.stretches if stretch.task == name]
    assert sum(stretch.end - stretch.start for stretch in work) == task.seconds
    assert task.earliest <= work[0].start
    assert work[-1].end <= task.latest < schedule.makespan
    assert work[0].operators == ("Ada",)


def test_from_a_recording_to_a_plan_with_the_task_in_its_safe_period(tmp_path):
    folder = plant_in(tmp_path / "plant")
    log = recording(tmp_path / "r.csv", {"Bearing 1": wearing(1), "Bearing 2": wearing(2)})
    assert len(alerts_in(log, "--plant", folder)) == 2
    plant = read_plant(folder)
    assert list(plant.tasks) == ["oil", "change bearings (saw)"]
    # Alerted at about day 4.3, and doubled on day 8: halfway is day 6.15, 28 hours into the plan.
    assert plant.tasks["change bearings (saw)"].latest / HOUR == pytest.approx(28, abs=10)
    assert_planned_in_time(plant, "change bearings (saw)")
    assert "blue can" in (folder / "maintenance.csv").read_text(encoding="utf-8")


def test_the_real_bearing_gets_its_task_planned_before_it_fails(tmp_path):
    folder, log = (
        plant_in(tmp_path / "p", "2004-02-17T06:00:00"),
        shared("data/sensors/ims_test2.csv"),
    )
    alerts_in(log, "--plant", folder, "--until", "2004-02-17 06:00")
    plant = read_plant(folder)
    assert (
        0 < plant.tasks["change bearings (saw)"].latest < 48 * HOUR
    )  # it fails on the 19th at 06:00
    assert_planned_in_time(plant, "change bearings (saw)")


def test_a_longer_recording_updates_the_task_and_a_mended_fault_withdraws_it(tmp_path):
    folder, ends = plant_in(tmp_path / "plant"), []
    for more in ([], [2.5] * 20, [2.5] * 20 + [1] * 200):
        alerts_in(
            recording(tmp_path / "r.csv", {"Bearing 1": [*wearing(), *more]}), "--plant", folder
        )
        ends.append([task.latest for task in read_plant(folder).tasks.values()][1:])
    ((first,), (second,), withdrawn) = ends
    assert second < first
    assert withdrawn == []


def test_bad_air_becomes_one_outage(tmp_path):
    folder = plant_in(tmp_path / "plant")
    for bad in (10, 20):
        alerts_in(
            recording(tmp_path / "r.csv", {"CO2": [500] * 720 + [2500] * bad + [500] * 3}),
            "--plant",
            folder,
        )
    (outage,) = read_plant(folder).outages
    # Seen and confirmed two readings late. The filtered air is last bad at minute 200.
    assert (outage.resource, outage.start / 60, outage.end / 60) == ("mill", 20, 200 + 120)


def test_channels_that_no_table_lists_need_a_machine(tmp_path):
    folder, log = plant_in(tmp_path / "plant"), recording(tmp_path / "r.csv", {"hum": wearing()})
    assert "--machine NAME" in run("health", log, "--plant", folder).stdout
    assert "did you mean mill" in run("health", log, "--plant", folder, "--machine", "mil").stderr
    run("health", log, "--plant", folder, "--machine", "mill", "--no-write")
    assert list(read_plant(folder).tasks) == ["oil"]
    run("health", log, "--plant", folder, "--machine", "mill")
    assert list(read_plant(folder).tasks) == ["oil", "inspect (mill)"]


def test_an_alert_owes_nothing_to_later_readings(tmp_path):
    log = recording(tmp_path / "r.csv", {"hum": [*wearing(), *[3] * 50]})
    (whole,) = alerts_in(log)
    (cut,) = alerts_in(log, "--until", whole["time"])
    assert whole["revisions"]
    assert cut == whole | {"revisions": []}


def test_a_recording_too_short_to_judge_says_so(tmp_path):
    assert (
        "not judged: hum" in run("health", recording(tmp_path / "r.csv", {"hum": [1] * 20})).stdout
    )


@pytest.mark.parametrize(
    ("text", "words"),
    [("time,a\n2027-01-01 00:00,1e38\n", "overload"), ("t,a\n0,1\n9e14,1\n", "not between")],
)
def test_unusable_recordings(tmp_path, text, words):
    (tmp_path / "r.csv").write_text(text, encoding="utf-8")
    outcome = run("health", tmp_path / "r.csv", "--out", tmp_path)
    assert outcome.code == 2
    assert words in outcome.stderr


def test_the_report_charts_each_channel_and_keeps_names_as_text(tmp_path):
    run("health", recording(tmp_path / "r.csv", {"<img src=x>": wearing()}), "--out", tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<img src=x>" not in page
    for line in ("Raw", "Filtered", "Limit", "Forecast"):
        assert f'"name":"{line}"' in page


def test_the_real_bearing_is_named_first_and_in_time():
    first = alerts_in(shared("data/sensors/ims_test2.csv"))[0]
    failure = datetime(2004, 2, 19, 6, 2)  # the last reading before the rig stopped
    assert first["channel"] == "Bearing 1"
    assert datetime(2004, 2, 16) <= at(first["time"]) <= failure - timedelta(hours=24)
    assert at(first["time"]) < at(first["safe_until"]) < failure


def test_the_real_healthy_pump_raises_nothing():
    found = run("health", shared("data/sensors/skab_healthy.csv"), "--json").json
    assert found["alerts"] == []
    assert all(channel["warn"] for channel in found["channels"])


def test_the_real_imbalance_is_found_within_a_minute(tmp_path):
    text = shared("data/sensors/skab_imbalance.csv").read_text(encoding="utf-8")
    rows = [line.split(";") for line in text.splitlines()]
    labelled = at(next(row[0] for row in rows[1:] if float(row[-2])))
    (tmp_path / "r.csv").write_text("\n".join(";".join(row[:-2]) for row in rows), encoding="utf-8")
    first = alerts_in(tmp_path / "r.csv")[0]
    assert labelled <= at(first["time"]) <= labelled + timedelta(minutes=1)
