import math
import shutil
from datetime import datetime, timedelta

import numpy as np
import pytest

from tests.cli import run
from tests.places import PLANTS, shared
from twin.files.plants import read_plant, write_plant

TABLES = {
    "plant.toml": 'timezone = "Europe/Warsaw"\nstart = 2027-03-15T06:00:00\ndecimal = "comma"\n',
    "shifts.csv": "shift,days,start,end\nday,Mon-Fri,08:00,16:00\n",
    "machines.csv": "machine,shifts\nsaw,day\nmill,day\n",
    "routings.csv": "product,step,machine,piece_min\nbar,cut,saw,1\n",
    "orders.csv": "order,product,quantity\nA,bar,1\n",
    "reliability.csv": "machine,mtbf_hours,mttr_min,repair_cost,remark\n"
    "saw,999,9,400,bought in 2019\nmill,500,30,,\n",
}
# 1 March 2027 is a Monday.
LOG = """machine,start,end
saw,2027-03-01 08:00,2027-03-01 09:00
saw,2027-03-05 15:00,2027-03-08 09:00
"""


def written(folder, files):
    folder.mkdir(exist_ok=True)
    for name, text in files.items():
        (folder / name).write_text(text, encoding="utf-8")
    return folder


def generated(path, lives, repairs, name="press"):
    moment, rows = datetime(2010, 1, 1), ["machine,start,end"]
    for life, repair in zip(lives, repairs, strict=True):
        start = moment + timedelta(hours=life)
        moment = start + timedelta(minutes=repair)
        rows.append(f"{name},{start:%F %T},{moment:%F %T}")
    path.write_text("\n".join(rows), encoding="utf-8")
    return path


@pytest.mark.parametrize(("shape", "pattern"), [(0.7, "clustered"), (2.5, "wears out")])
def test_known_parameters_come_back_from_a_generated_log(tmp_path, shape, pattern):
    random = np.random.default_rng(0)
    lives, repairs = 50 * random.weibull(shape, 4000), random.lognormal(4, 0.5, 4000)
    (press,) = run("fit", generated(tmp_path / "log.csv", lives, repairs), "--json").json[
        "machines"
    ]
    assert (press["failures"], press["pattern"]) == (4000, pattern)
    assert press["shape"] == pytest.approx(shape, rel=0.05)
    assert press["scale_hours"] == pytest.approx(50, rel=0.05)
    assert press["mtbf_hours"] == pytest.approx(50 * math.gamma(1 + 1 / shape), rel=0.05)
    assert press["mttr_min"] == pytest.approx(math.exp(4 + 0.5**2 / 2), rel=0.05)
    assert press["repairs"][0]["law"] == "lognormal"


def test_a_plant_makes_it_count_working_time(tmp_path):
    plant, log = written(tmp_path / "plant", TABLES), written(tmp_path, {"l.csv": LOG}) / "l.csv"
    wall = run("fit", log, "--until", "2027-03-08 12:00", "--json").json
    working = run("fit", log, "--until", "2027-03-08 12:00", "--plant", plant, "--json").json
    assert (wall["basis"], working["basis"]) == ("wall time", "working time")
    figures = [
        [found["machines"][0][key] for key in ("mtbf_hours", "mttr_min", "age_hours")]
        for found in (wall, working)
    ]
    # It worked for 102 + 3 hours and stood for 1 + 66. On shift: 38 + 3, and 1 + 2.
    # The first failure only opens the log, so one falls within that time.
    assert figures == [[105, 67 * 60 / 2, 3], [41, 3 * 60 / 2, 3]]
    assert "too few failures" in working["machines"][0]["fallback"]


def test_writing_changes_only_what_was_learned(tmp_path):
    plant, log = written(tmp_path / "plant", TABLES), written(tmp_path, {"l.csv": LOG}) / "l.csv"
    assert run("fit", log, "--plant", plant, "--write", "--busy", 0.0625).code == 0
    saw, mill = read_plant(plant).reliability.values()
    # A sixteenth of 38 hours. Its three decimals must not read as thousands.
    assert (saw.mtbf_hours, saw.mttr_min, saw.repair_cost) == (2.375, 90, 400)
    assert mill.mtbf_hours == 500
    assert "bought in 2019" in (plant / "reliability.csv").read_text(encoding="utf-8")
    assert "no change" in run("fit", log, "--plant", plant, "--write", "--busy", 0.0625).stdout


def test_a_log_of_one_stop_gives_no_mtbf_until_its_period_is_known(tmp_path):
    plant = written(tmp_path / "plant", TABLES)
    log = generated(tmp_path / "log.csv", [10], [60], name="saw")
    found = run("fit", log, "--plant", plant, "--write", "--out", tmp_path, "--json").json
    assert found["machines"][0]["mtbf_hours"] is None
    assert read_plant(plant).reliability["saw"].mtbf_hours == 999
    found = run("fit", log, "--since", "2010-01-01", "--until", "2010-01-10", "--json").json
    assert found["machines"][0]["mtbf_hours"] == 240 - 1


def test_a_workbook_is_never_rewritten(tmp_path):
    book, log = tmp_path / "shop.xlsx", written(tmp_path, {"l.csv": LOG}) / "l.csv"
    write_plant(read_plant(written(tmp_path / "plant", TABLES)), book)
    before = book.read_bytes()
    assert "paste" in run("fit", log, "--plant", book, "--write").stdout
    assert book.read_bytes() == before
    assert "saw,38,90" in (tmp_path / "shop-reliability.csv").read_text(encoding="utf-8")


def test_a_repair_waits_for_its_people_and_not_for_the_machines_shift(tmp_path):
    plant = shutil.copytree(written(tmp_path / "plain", TABLES), tmp_path / "plant")
    rows = "machine,mtbf_hours,mttr_min,skill\nsaw,9,9,fitter\n"
    written(plant, {"operators.csv": "operator,skills\nAda,fitter\n", "reliability.csv": rows})
    log = written(tmp_path, {"l.csv": LOG}) / "l.csv"
    assert run("fit", log, "--plant", plant, "--json").json["machines"][0]["mttr_min"] == 67 * 30


def test_the_time_since_the_last_failure_is_censored(tmp_path):
    log = generated(tmp_path / "log.csv", [10, 20, 30, 40, 30], [60] * 5)
    (press,) = run("fit", log, "--until", "2010-01-11 00:00", "--json").json["machines"]
    # The last repair ends at hour 135 of 240. Four whole lives add up to 120 hours.
    constant = next(law for law in press["lives"] if law["law"] == "exponential")
    assert (press["censored"], constant["mean_hours"]["value"]) == (1, (120 + 105) / 4)


def test_the_report_keeps_names_as_text_and_lists_every_row(tmp_path):
    lives = 50 * np.random.default_rng(1).weibull(3, 60)
    log = generated(tmp_path / "log.csv", lives, lives, name="<img src=x>")
    assert run("fit", log, "--out", tmp_path / "out").code == 0
    page = (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    assert "<img src=x>" not in page
    for words in ("&lt;img src=x&gt;", "Probability plot", "AIC above the best", "next period"):
        assert words in page
    assert len((tmp_path / "out" / "rows.csv").read_text(encoding="utf-8").splitlines()) == 61


@pytest.mark.parametrize(
    "text",
    [
        "hours,event\n10,Failed\n50,Censored\n",
        "time,failed\n10,1\n50,0\n",
        "life,censored\n10,no\n50,yes\n",
        "minutes,status,count\n600,F,1\n1500,S,2\n",
    ],
)
def test_tables_of_lifetimes(tmp_path, text):
    (found,) = run("fit", written(tmp_path, {"fans.csv": text}) / "fans.csv", "--json").json[
        "machines"
    ]
    assert (found["machine"], found["failures"], found["mtbf_hours"]) == ("fans", 1, 60)


@pytest.mark.parametrize(
    ("text", "options", "words"),
    [
        ("hours,event\n10,maybe\n", [], "row 2, column event: 'maybe' is no outcome"),
        ("hours\n10\n-4\n", [], "row 3, column hours"),
        ("hours,count\n10,1.5\n", [], "a count must be a whole number"),
        ("hours\n", [], "it has no rows"),
        (LOG, ["--write"], "give --plant"),
        (LOG, ["--busy", "80"], "--busy above 0 and up to 1"),
        (LOG, ["--rename", "saw"], "neither a pair nor a table"),
        (LOG + "saw,2927-03-05 15:00,2927-03-05 16:00", [], "span over 50 years"),
        (LOG, ["--plant", PLANTS / "toolworks"], "the plant has no machine 'saw'"),
    ],
)
def test_unusable_input(tmp_path, text, options, words):
    outcome = run("fit", written(tmp_path, {"l.csv": text}) / "l.csv", *options)
    assert outcome.code == 2
    assert words in outcome.stderr


def test_names_can_be_mapped_by_a_table(tmp_path):
    written(tmp_path, {"l.csv": LOG, "names.csv": "logged,machine\nsaw,SAW-2\n"})
    found = run("fit", tmp_path / "l.csv", "--rename", tmp_path / "names.csv", "--json").json
    assert found["machines"][0]["machine"] == "SAW-2"


def test_real_turbine_alarms():
    found = run("fit", shared("data/downtime/turbine_events.csv"), "--json").json
    assert sum(found["rows"].values()) == 5604
    assert [turbine["machine"] for turbine in found["machines"]] == ["21", "22"]
    for turbine in found["machines"]:
        # The log covers 61 days. Were the stops left open believed, little of that would remain.
        assert 0.9 * 61 * 24 < turbine["hours"] < 61 * 24
        assert turbine["pattern"] == "clustered"


def test_real_work_orders_with_dates_alone():
    found = run("fit", shared("data/downtime/excavators.csv"), "--json").json
    assert sum(found["rows"].values()) == 5485
    a, b, *_ = found["machines"]
    # Counted with pandas: A has orders on 131 days in 1,830, and B on 542 in 1,528.
    assert (a["failures"], b["failures"], a["mttr_min"]) == (131, 542, None)
    assert a["mtbf_hours"] == pytest.approx(1830 * 24 / 130, rel=0.1)
    assert b["mtbf_hours"] == pytest.approx(1528 * 24 / 541, rel=0.1)
