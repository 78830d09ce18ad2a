"""The cases of `benchmarks.limits`: invented input just past each limit, and its command line."""

import os
import pty
import threading
import time
import tty
import zipfile
from collections.abc import Callable, Iterable
from datetime import datetime, timedelta
from itertools import chain, repeat
from pathlib import Path
from typing import NamedTuple

import xlsxwriter

from firmware import frames
from twin.files import limits
from twin.logs import limits as log_limits
from twin.sources.ledger import MAX_BOARDS, MAX_CHANNELS

TOOLWORKS = Path(__file__).parent.parent / "scenarios" / "examples" / "plants" / "toolworks"
START = datetime(2027, 3, 15, 6)
ORDERS, ROUTINGS = "order,product,quantity,batch,due,after", "product,step,machine,piece_min"
RECORDING = "shoptwin recording 1"
REPORTS = "order,step,machine,start,end,worker,product,quantity"

Maker = Callable[[Path], Path]  # writes an input into a folder
Command = Callable[[Path], list[object]]  # the command line that reads it


class Case(NamedTuple):
    name: str
    arguments: Command  # of an empty folder
    words: str = r"limit (of|is) \d|over [\d,]+ days"  # a pattern that the answer must hold
    statuses: tuple[int, ...] = (1, 2)


def lines(path: Path, first: str, rest: Iterable[str] = ()) -> Path:
    with path.open("w", encoding="utf-8") as file:
        file.writelines(f"{line}\n" for line in chain([first], rest))
    return path


def text(name: str, first: str, line: Callable[[int], str], count: int) -> Maker:
    return lambda folder: lines(folder / name, first, map(line, range(count)))


def sized(name: str, size: int) -> Maker:
    return text(name, "#", lambda _: "#" * 9_999, size // 10_000 + 1)


def minute(n: int) -> datetime:
    return START + timedelta(minutes=n)


def small_plant(folder: Path) -> Path:
    (plant := folder / "plant").mkdir(exist_ok=True)
    lines(plant / "plant.toml", f"start = {START.isoformat()}")
    lines(plant / "machines.csv", "machine", ["SAW"])
    lines(plant / "routings.csv", ROUTINGS, [f"P,{step},SAW,1" for step in (10, 20, 30)])
    lines(plant / "orders.csv", ORDERS, ["A,P,1"])
    return plant


def in_plant(make: Maker) -> Maker:
    return lambda folder: make(small_plant(folder)).parent


def orders(*rows: str) -> Maker:
    return in_plant(lambda plant: lines(plant / "orders.csv", ORDERS, rows))


def xlsx(rows: Callable[[], Iterable[str]]) -> Maker:
    """A workbook whose one sheet, `orders`, has these rows of XML."""

    def make(folder: Path) -> Path:
        with xlsxwriter.Workbook(folder / "empty.xlsx") as book:
            book.add_worksheet("orders")
        sheet = "xl/worksheets/sheet1.xml"
        with zipfile.ZipFile(folder / "empty.xlsx") as empty:
            parts = {name: [empty.read(name).decode()] for name in empty.namelist()}
        head, tail = parts[sheet][0].split("<sheetData/>")
        body = chain([head, "<sheetData>"], rows(), ["</sheetData>", tail])
        return packed(folder / "book.xlsx", {**parts, sheet: body})

    return make


def packed(path: Path, parts: dict[str, Iterable[str]]) -> Path:
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, pieces in parts.items():
            with archive.open(name, "w") as part:
                part.writelines(map(str.encode, pieces))
    return path


def filled(rows: int, columns: str) -> Maker:
    row = "<row r='#'>" + "".join(f'<c r="{column}#"><v>#</v></c>' for column in columns) + "</row>"
    return xlsx(lambda: (row.replace("#", str(n)) for n in range(1, rows + 1)))


def sparse_ods(folder: Path) -> Path:
    spaces = "urn:oasis:names:tc:opendocument:xmlns"
    cell = '<table:table-cell office:value-type="float" office:value="1"/>'
    content = f"""<office:document-content xmlns:office="{spaces}:office:1.0"
        xmlns:table="{spaces}:table:1.0"><table:table table:name="orders">
        <table:table-row>{cell}</table:table-row>
        <table:table-row table:number-rows-repeated="1000000"/>
        <table:table-row><table:table-cell table:number-columns-repeated="90"/>{cell}
        </table:table-row></table:table></office:document-content>"""
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return packed(folder / "book.ods", {"mimetype": [kind], "content.xml": [content]})


def recording(frame: Callable[[int], frames.Frame], count: int) -> Maker:
    return text("frames.rec", RECORDING, lambda n: frames.encode(frame(n)).decode(), count)


def frame(board: int, sequence: int, channels: Iterable[object]) -> frames.Frame:
    values, time_ms = {f"c{name}": 1.0 for name in channels}, 1_805_000_000_000 + sequence
    return frames.Frame(f"b{board}", "boot", sequence, sequence, values, time_ms=time_ms)


def reports(count: int, **varied: Callable[[int], object]) -> Maker:
    def report(n: int) -> str:
        usual = (f"O{n // 3}", n % 3, f"M{n % 3}", minute(n), minute(n + 1), "E", "P", 1)
        cells = zip(REPORTS.split(","), usual, strict=True)
        return ",".join(str(varied[role](n) if role in varied else cell) for role, cell in cells)

    return text("log.csv", REPORTS, report, count)


def scenario(**cells: object) -> Maker:
    entry = [f"{key} = {value!r}" for key, value in {"order": "B", "product": "P", **cells}.items()]
    return lambda folder: lines(folder / "scenario.toml", "[[orders]]", entry)


def watching(line: bytes) -> Command:
    """A board that sends one line again and again, on a serial port of our own making."""

    def arguments(_: Path) -> list[object]:
        board, port = pty.openpty()
        tty.setraw(port)

        def send() -> None:
            while os.write(board, line):  # it waits here once nobody reads
                time.sleep(0.1)

        threading.Thread(target=send, daemon=True).start()
        return ["watch", os.ttyname(port), "--for", 2]

    return arguments


def read_as(kind: str, make: Maker) -> Command:
    def arguments(folder: Path) -> list[object]:
        plant, path, out = small_plant(folder), make(folder), ["--out", folder / "out"]
        return {
            "plant": ["plan", path, *out],
            "schedule": ["simulate", plant, "--schedule", path, *out],
            "scenario": ["whatif", plant, path, *out],
            "stop log": ["fit", path],
            "work log": ["import", path, *out],
            "recording": ["health", path],
        }[kind]

    return arguments


FAR_CELL = (
    '<row r="1"><c r="A1"><v>1</v></c></row><row r="1048576"><c r="XFD1048576"><v>1</v></c></row>'
)
WORKBOOKS = {
    "unpacked size": xlsx(lambda: repeat(" " * 1_000_000, limits.UNPACKED_BYTES // 1_000_000)),
    "one far cell, .xlsx": xlsx(lambda: [FAR_CELL]),
    "one far cell, .ods": sparse_ods,
}
TABLES = {
    "file size": sized("table.csv", limits.FILE_BYTES),
    "rows": text("table.csv", "a,b", "{},1".format, limits.ROWS + 1),
    "columns": text("table.csv", ",".join(map("c{}".format, range(limits.COLUMNS + 1))), str, 0),
    "cells": text("table.csv", "a," * 499 + "b", lambda _: "1," * 499 + "1", limits.CELLS // 499),
    **WORKBOOKS,
}
BY_KIND: dict[str, dict[str, Maker]] = {
    "plant": {
        **WORKBOOKS,
        "file size": in_plant(sized("orders.csv", limits.FILE_BYTES)),
        "settings' size": in_plant(sized("plant.toml", limits.SMALL_FILE_BYTES)),
        "benchmark's size": sized("shop.txt", limits.SMALL_FILE_BYTES),
        "benchmark's numbers": text("shop.txt", "99999 9", lambda _: "1 1 " * 9, 99_999),
        "rows": in_plant(text("orders.csv", ORDERS, "O{},P,1".format, limits.PLANT_ROWS + 1)),
        "rows of a sheet": filled(3 * limits.PLANT_ROWS, "ABCDEFGHI"),
        "filled cells": filled(limits.SHEET_CELLS // 20 + 1, "ABCDEFGHIJKLMNOPQRST"),
        "length of a name": orders("A" * 1001 + ",P,1"),
        "lots": orders(f"A,P,{limits.LOTS + 1},1"),
        "a billion lots": orders("A,P,1000000000,1"),
        "operations": in_plant(text("orders.csv", ORDERS, "O{},P,1".format, limits.PLANT_ROWS)),
        "links": orders("A,P,2000,1", "B,P,2000,1,,A"),
        "horizon": orders("A,P,1,,2099-01-01"),
        "history": orders("A,P,1,,1950-01-01"),
        "one step's days": orders("A,P,9000000"),
        "one machine's days": orders("A,P,2000000"),
    },
    "schedule": {
        **TABLES,
        "horizon": text("s.csv", "order,step,machine,start", lambda _: "A,10,SAW,2099-01-01", 1),
    },
    "scenario": {
        "file size": sized("scenario.toml", limits.SMALL_FILE_BYTES),
        "lots": scenario(quantity=limits.LOTS + 1, batch=1),
        "rows": text("scenario.toml", "", "[[machines]]\nmachine = 'M{}'".format, 5_001),
        "entries of a kind": text("scenario.toml", "", lambda _: "[[demand]]\nfactor = 1", 101),
        "horizon": scenario(quantity=1, due="2099-01-01"),
    },
    "stop log": {
        **TABLES,
        "machines": text(
            "stops.csv",
            "machine,start,end",
            lambda n: f"M{n},{minute(n)},{minute(n + 9)}",
            log_limits.STOPPED_MACHINES + 1,
        ),
    },
    "work log": {
        **TABLES,
        "reports": reports(log_limits.WORK_REPORTS + 1),
        "days": reports(
            log_limits.WORK_DAYS + 9,
            start=lambda n: minute(1440 * n),
            end=lambda n: minute(1440 * n + 60),
        ),
        **{
            f"{role}s": reports(most + 1, **{role: "X{}".format})
            for role, most in log_limits.NAMES.items()
        },
        "steps of a product": reports(
            log_limits.STEPS_OF_A_PRODUCT + 1, step=str, order=lambda _: 1
        ),
    },
    "recording": {
        **TABLES,
        "size of a frames file": text("frames.rec", RECORDING, lambda _: "#" * 9_999, 30_001),
        "900 channels of a long table": text(
            "table.csv", ",".join(map("c{}".format, range(900))), lambda _: "1," * 899 + "1", 20_000
        ),
        "boards of a table": text(
            "table.csv", "time,board,a", lambda n: f"{minute(n)},b{n},1", MAX_BOARDS + 1
        ),
        "channels of a table": text(
            "table.csv",
            ",".join(["time", *map("c{}".format, range(MAX_CHANNELS + 1))]),
            lambda n: f"{minute(n)}" + ",1" * (MAX_CHANNELS + 1),
            9,
        ),
    },
}
# A stream goes on past a frame that it turns away, so these commands may end well.
STREAMS = {
    "a line without end": (
        text("frames.rec", RECORDING, lambda _: "@1 " + "9" * 250_000_000, 1),
        "line 2 is damaged",
    ),
    "boards": (recording(lambda n: frame(n, 0, [0]), MAX_BOARDS + 1), "boards"),
    "channels of a board": (recording(lambda n: frame(0, n, [n]), MAX_CHANNELS + 1), "channels"),
}
LONG_FRAME = frames.encode(frame(0, 0, range(frames.MAX_FRAME_BYTES // 9))) + b"\n"
PAST_A_LIMIT = [
    *(
        Case(f"{kind}: {name}", read_as(kind, make))
        for kind, makers in BY_KIND.items()
        for name, make in makers.items()
    ),
    *(
        Case(f"recording: {name}", read_as("recording", make), words, (0, 2))
        for name, (make, words) in STREAMS.items()
    ),
    Case("board: frame length", watching(LONG_FRAME), "too long", (0,)),
]

SEARCH = ["--seconds", 2, "--out"]
ORDINARY = [
    Case(f"ordinary: {name}", arguments, "", (0,))
    for name, arguments in {
        "check": lambda _: ["check", TOOLWORKS.with_name("bigworks")],
        "plan": lambda out: ["plan", TOOLWORKS, *SEARCH, out],
        "whatif": lambda out: ["whatif", small_plant(out), scenario(quantity=5)(out), *SEARCH, out],
        "import": read_as("work log", reports(3000)),
        "fit": read_as(
            "stop log",
            text(
                "s.csv", "machine,start,end", lambda n: f"M,{minute(n**3)},{minute(n**3 + 1)}", 50
            ),
        ),
        "health": read_as(
            "recording", text("t.csv", "time,a", lambda n: f"{minute(n)},{n % 7}", 999)
        ),
    }.items()
]
