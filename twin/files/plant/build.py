"""From tables of text to a plant, with every problem gathered on the way."""

import logging
from collections.abc import Callable, Iterator
from dataclasses import replace
from datetime import datetime
from typing import Any, TypeVar, get_args
from zoneinfo import ZoneInfo

from twin.clock import Clock
from twin.files import dates, values
from twin.files.names import Names, near_miss
from twin.files.plant import columns, links, records
from twin.files.plant.cells import Cells, Row
from twin.files.plant.columns import Column
from twin.files.plant.links import Entry
from twin.files.plant.tables import FORMAT, SETTINGS, TABLES, Layout
from twin.files.reading import zone_named
from twin.plant import Objective, Plant
from twin.problems import InputError, Problem

_T = TypeVar("_T")
_MOST_PROBLEMS = 5000


def from_cells(cells: Cells, known: list[Problem] | None = None) -> Plant:
    """The plant that the tables describe. `known` problems, met in reading them, are raised too."""
    builder = _Builder(cells, known or [])
    entries = {name: builder.entries(layout) for name, layout in TABLES.items()}
    problems = [*builder.problems, *links.faults(entries)]
    if problems:
        # With no plant to examine further, say now what else can be seen.
        problems += links.unknown_skills(entries)
        problems = [_of_setting(p) if p.file == cells.settings.file else p for p in problems]
        files = list(dict.fromkeys(problem.file for problem in problems))
        raise InputError(*sorted(problems, key=lambda p: (files.index(p.file), p.row or 0)))
    parts = {
        layout.attribute: layout.shape.gather([entry.fields for entry in entries[name]])
        for name, layout in TABLES.items()
    }
    return Plant(**builder.settings, **parts)


def _of_setting(problem: Problem) -> Problem:
    """Settings have keys, where tables have columns."""
    key = f"{problem.column}: " if problem.column else ""
    return replace(problem, cause=key + problem.cause, column="")


class _Builder:
    def __init__(self, cells: Cells, known: list[Problem]) -> None:
        self.cells = cells
        self.problems = list(known)
        self._explained = {(problem.file, problem.row, problem.column) for problem in known}
        self._names: dict[tuple[str, ...], Names | None] = {}
        self.settings = self._settings()
        self.clock: Clock = self.settings["clock"]

    def entries(self, layout: Layout) -> list[Entry]:
        entries = []
        for row in self.cells.tables.get(layout.name, ()):
            entry = self._entry(row, layout)
            if entry.sound:
                faults = layout.faults(entry.fields)
                self.problems += [replace(f, file=row.file, row=row.number) for f in faults]
            entries.append(entry)
            if len(self.problems) > _MOST_PROBLEMS:
                raise InputError(
                    *self.problems, Problem("the rest was not read", "mend these first")
                )
        if layout.unique:
            self.problems += _duplicates(layout, entries)
        return entries

    def _entry(self, row: Row, layout: Layout) -> Entry:
        fields, sound = {}, True
        for column in layout.columns:
            text = values.cell_text(row.cells.get(column.name))
            try:
                if text:
                    fields[column.attribute] = self._value(text, column)
                elif column.required:
                    raise LookupError("the cell is blank", f"fill it in ({column.explanation})")
            except LookupError as error:
                sound = False
                self._report(row, column.name, *error.args)
            except ValueError as error:
                if column.required or text != records.NONE:
                    sound = False
                    self._report(row, column.name, str(error), column.kind.advice)
        return Entry(row, fields, sound)

    def _report(self, row: Row, column: str, cause: str, advice: str) -> None:
        if not self._explained & {(row.file, None, column), (row.file, row.number, column)}:
            self.problems.append(row.problem(column, cause, advice))

    def _value(self, text: str, column: Column) -> Any:
        if text == values.NOT_CALCULATED:
            raise LookupError("the formula has no result", "open the workbook in Excel and save it")
        if values.is_failed_formula(text):
            raise LookupError(f"{text} is a formula that failed", "mend it, or type the value")
        value = column.kind.read(text, self.clock)
        names = self._known(column.names) if column.names else None
        if names is None:
            return value
        if isinstance(value, tuple):
            return () if text == records.NONE else tuple(map(names.find, value))
        return names.find(value)

    def _known(self, tables: tuple[str, ...]) -> Names | None:
        """The names in the tables' first columns; none where those could not be read."""
        if tables not in self._names:
            firsts = {table: TABLES[table].headers[0] for table in tables}
            rows = [(row, firsts[t]) for t in tables for row in self.cells.tables.get(t, ())]
            unread = any((row.file, None, first) in self._explained for row, first in rows)
            lost = any(TABLES[t].required and t not in self.cells.tables for t in tables)
            known = (row.cells.get(first, "").strip() for row, first in rows)
            names = Names(" or ".join(firsts.values()), known, f"add it to {' or '.join(tables)}")
            self._names[tables] = None if unread or (lost and self._explained) else names
        return self._names[tables]

    def _settings(self) -> dict[str, Any]:
        row = self.cells.settings
        for key, text in row.cells.items():
            if key in SETTINGS and values.is_failed_formula(text):
                self._report(row, key, f"{text} is a formula that failed", "type the value")
            if key not in SETTINGS and (
                meant := near_miss(key, SETTINGS.keys() - row.cells.keys())
            ):
                self._report(row, "", f"there is no setting {key!r}", f"did you mean {meant}?")
        if row.cells.get("format", "") not in ("", str(FORMAT)):
            cause = f"format is {row.cells['format']}, but this shoptwin reads format {FORMAT}"
            raise InputError(row.problem("", cause, "upgrade shoptwin"))
        zone = self._setting("timezone", zone_named, "") or ZoneInfo("UTC")
        start = self._setting("start", dates.moment, columns.START.advice)
        if not row.cells.get("start"):
            logging.getLogger(__name__).warning("%s: no start is set, so it is today", row.file)
        clock = Clock.starting(dates.instant(start or datetime.now(zone).date(), zone), zone)
        objective = columns.choice(get_args(Objective))
        holidays = self._setting(
            "holidays", lambda text: [*map(columns.day, values.names(text))], columns.START.advice
        )
        aim = self._setting("objective", lambda text: objective.read(text, clock), objective.advice)
        return {
            "name": row.cells.get("name", ""),
            "clock": clock,
            "objective": aim or "cost",
            "currency": row.cells.get("currency", ""),
            "holidays": frozenset(holidays or ()),
        }

    def _setting(self, key: str, read: Callable[[str], _T], advice: str) -> _T | None:
        row = self.cells.settings
        try:
            return read(row.cells[key]) if row.cells.get(key) else None
        except InputError as error:
            self._report(row, key, error.problems[0].cause, error.problems[0].advice)
        except ValueError as error:
            self._report(row, key, str(error), advice)
        return None


def _duplicates(layout: Layout, entries: list[Entry]) -> Iterator[Problem]:
    attributes = [column.attribute for column in layout.columns if column.name in layout.key]
    seen: dict[tuple[object, ...], Row] = {}
    for row, fields, sound in entries:
        key = tuple(records.crew(fields) if a == "crew" else fields.get(a) for a in attributes)
        if (sound or None not in key) and (first := seen.setdefault(key, row)) is not row:
            said = ", ".join(f"{c} {row.cells[c]}" for c in layout.key if row.cells.get(c))
            where = f"row {first.number}" if first.file == row.file else first.file
            yield row.problem(layout.key[0], f"{said} is also in {where}", "rename or remove one")
