"""The starter plant: a small invented shop, dated next week, that a user overwrites."""

import os
from datetime import date, timedelta
from pathlib import Path
from zoneinfo import available_timezones

from twin.files.plant.guide import guide
from twin.files.plants import TABLES, Cells, Row, from_cells, write_cells
from twin.files.writing import write_text
from twin.plant import Plant
from twin.problems import InputError, Problem

# A number in braces is a date: that many days after the Monday on which the plan starts.
_EXAMPLE = {
    "shifts": """
        shift,days,start,end,breaks
        early,Mon-Fri,06:00,14:00,10:00-10:20
        late,Mon-Fri,14:00,22:00,18:00-18:20""",
    "machines": """
        machine,shifts,tooled_for,setup_cost
        SAW,early|late,,5
        LATHE,early|late,chuck,20
        MILL-1,early|late,,25
        MILL-2,early,,25
        BENCH,early|late,,""",
    "operators": """
        operator,skills,shifts,cost_per_hour
        Setter 1,setter|operator,early,34
        Operator 1,operator|fitter,early,28
        Setter 2,setter|operator|fitter,late,34
        Mechanic,mechanic,early,36""",
    "routings": """
        product,step,machine,piece_min,setup_min,tooling,skill,setup_skill,wait_min,variation
        Shaft,10,SAW,2,10,,operator,,,0.1
        Shaft,20,LATHE,9,40,collet,operator,setter,30,0.15
        Shaft,30,MILL-1,6,30,,,setter,,0.05
        Shaft,30,MILL-2,7.5,30,,,setter,,
        Flange,10,LATHE,12,25,chuck,operator,setter,,0.15
        Flange,20,MILL-1,14,45,,,setter,,0.05
        Flange,20,MILL-2,16,45,,,setter,,
        Flange,30,BENCH,4,,,fitter,,,0.2""",
    "setups": """
        machine,from,to,minutes
        LATHE,collet,chuck,15""",
    "orders": """
        order,product,quantity,release,due,value,late_cost,late_cost_per_day,batch
        WO-101,Flange,30,,{1},2400,100,80,
        WO-102,Shaft,60,,{2},3000,150,100,30
        WO-103,Flange,45,{1},{3},3600,150,120,
        WO-104,Shaft,40,{2},{4},2000,100,60,""",
    "progress": """
        order,step,done
        WO-101,10,12""",
    "outages": """
        resource,start,end,reason
        MILL-2,{2} 08:00,{2} 12:00,calibration""",
    "maintenance": """
        task,machine,minutes,earliest,latest,skill
        Coolant change,MILL-1,90,{1},{4},mechanic""",
    "reliability": """
        machine,mtbf_hours,mttr_min,shape,age_hours,repair_cost,service_min,service_cost,skill
        LATHE,150,180,2.5,90,400,45,60,mechanic""",
}


def write_starter(path: Path, timezone: str | None = None) -> Plant:
    """Write the starter as a folder or an .xlsx workbook, where nothing is yet."""
    if path.is_file() or (path.is_dir() and any(path.iterdir())):
        raise InputError(Problem("it already exists", "choose a new name", str(path)))
    today = date.today()
    cells = _cells(today + timedelta(days=7 - today.weekday()), timezone or _local_zone())
    plant = from_cells(cells)
    write_cells(cells, path)
    if path.is_dir():
        write_text(path / "README.md", guide())
    return plant


def _cells(monday: date, timezone: str) -> Cells:
    days = [monday + timedelta(days=n) for n in range(5)]
    tables = {}
    for name, text in _EXAMPLE.items():
        headers, *rows = (
            line.strip().split(",") for line in text.format(*days).strip().splitlines()
        )
        blank = dict.fromkeys(TABLES[name].headers, "")  # so that every column is there to fill
        tables[name] = [Row(blank | dict(zip(headers, row, strict=True))) for row in rows]
    settings = {
        "format": "1",
        "name": "My shop",
        "timezone": timezone,
        "start": f"{monday} 06:00",
        "objective": "cost",
        "currency": "EUR",
    }
    return Cells(Row(settings), tables)


def _local_zone() -> str:
    """This computer's zone where it tells its name, as Windows does not; else UTC."""
    linked = Path("/etc/localtime").resolve().as_posix().rpartition("zoneinfo/")[2]
    known = available_timezones()
    return next((name for name in (os.environ.get("TZ", ""), linked) if name in known), "UTC")
