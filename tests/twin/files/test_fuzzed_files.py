"""Whatever a file holds, it is read or refused. Set FUZZ=50 to try fifty times as many."""

import os
import random
import shutil
import zipfile
from contextlib import suppress
from functools import partial
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from twin.checks.review import review
from twin.files import dates, values
from twin.files.plants import read_plant
from twin.files.table import read_table
from twin.problems import InputError

STORED = Path(__file__).parent / "stored"
EFFORT = int(os.environ.get("FUZZ", "1"))
WORDS = """0 1 7 12 31 60 2027 1899-12-30 1900-01-01 9998-12-31 1901-01-01 46461 1e308 -1 24:00
    . , ; : / - + | " ' = ( ) [ ] % $ # T Z E+ h min pm Mon Mar to #N/A Total ² ٣ é 车
    SAW WO-1 Fräse run"""
PIECES = [*WORDS.split(), *" \t\n\r\0\xa0", "9" * 400, "0x" + "f" * 4000]
TEXTS = st.lists(st.sampled_from(PIECES), max_size=9).map("".join)
PARSERS = (values.number, values.duration, values.clock_time, values.weekdays, dates.moment)


def damaged(data, rng):
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(data) + 1)
        piece = rng.choice([rng.choice(PIECES).encode()] * 5 + [b"", rng.randbytes(1)])
        data = data[:at] + piece + data[at + rng.choice([0, 0, 1, 2, 5, 30]) :]
    return data


def assert_read_or_refused(path):
    try:
        table = read_table(path)
        for header in table.headers[:20]:
            assert len(table.moments(header, clock=table.headers[-1]).values) == len(table)
            for parse in (
                table.numbers,
                table.moments,
                partial(table.parsed, parse=values.duration),
            ):
                assert len(parse(header).values) == len(table)
    except InputError as error:
        refusal = str(error)
    else:
        return
    assert path.name in refusal


@settings(max_examples=100 * EFFORT)
@given(TEXTS)
def test_a_cell_gives_a_value_or_words_for_the_user(text):
    for parse in PARSERS:
        try:
            parse(text)
        except ValueError as error:
            reason = str(error)
        else:
            continue
        assert any(words in reason for words in (" is not a ", " may have ", " names no "))


@pytest.mark.parametrize("piece", ["1", " ", "1 ", "1,", ",11", "1:", "-", "a", "1h", "(", "€"])
def test_no_parser_stalls_on_a_long_cell(piece):
    for parse in PARSERS:
        with pytest.raises(ValueError, match=r"is not a|names no"):
            parse("1" + piece * 40_000 + "?")


@settings(max_examples=150 * EFFORT)
@given(st.lists(TEXTS, max_size=6).map("\n".join).map(str.encode) | st.binary())
def test_any_bytes_are_read_or_refused(tmp_path_factory, content):
    path = tmp_path_factory.getbasetemp() / "fuzzed.csv"
    path.write_bytes(content)
    assert_read_or_refused(path)


@pytest.mark.parametrize("name", ["format-1.xlsx", "quirks.ods"])
def test_a_damaged_workbook_is_read_or_refused(tmp_path, name):
    with zipfile.ZipFile(STORED / name) as whole:
        parts = {part: whole.read(part) for part in whole.namelist()}
    rng = random.Random(1)
    for _ in range(30 * EFFORT):
        victim = rng.choice(
            [part for part in parts if part.startswith(("xl/w", "xl/_", "content"))]
        )
        with zipfile.ZipFile(tmp_path / name, "w") as archive:
            for part, content in parts.items():
                archive.writestr(part, damaged(content, rng) if part == victim else content)
        assert_read_or_refused(tmp_path / name)


def test_a_damaged_old_workbook_is_read_or_refused(tmp_path):
    rng = random.Random(1)
    for _ in range(60 * EFFORT):
        content = bytearray((STORED / "quirks.xls").read_bytes())
        content[rng.randrange(len(content))] = rng.randrange(256)
        (tmp_path / "damaged.xls").write_bytes(content)
        assert_read_or_refused(tmp_path / "damaged.xls")


def test_a_damaged_plant_or_schedule_is_checked_or_refused(tmp_path):
    plant = shutil.copytree(STORED / "format-1", tmp_path / "plant")
    schedule = Path(shutil.copy(STORED / "schedule-1.csv", tmp_path))
    rng, trials, sound = random.Random(1), 120 * EFFORT, 0
    for _ in range(trials):
        victim = rng.choice([*sorted(plant.iterdir()), *[schedule] * 4])
        whole = victim.read_bytes()
        victim.write_bytes(damaged(whole, rng))
        with suppress(InputError):
            sound += not review(plant, schedule).faults
        victim.write_bytes(whole)
    assert 0 < sound < trials / 2


def test_a_damaged_benchmark_is_read_or_refused(tmp_path):
    shops = [b"2 2\n0 3 1 4\n1 5 0 6\n", b"2 2 1\n2 1 1 3 1 2 4\n2 1 2 5 1 1 6\n", b"2 1\n3 4\n"]
    rng, trials, read = random.Random(1), 200 * EFFORT, 0
    for _ in range(trials):
        (tmp_path / "shop").write_bytes(damaged(rng.choice(shops), rng))
        with suppress(InputError):
            read += bool(read_plant(tmp_path / "shop").orders)
    assert 0 < read < trials / 2
