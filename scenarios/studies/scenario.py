"""A scenario: a named change to a plant, and its TOML file."""

import logging
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import tomli_w

from optimizers.maintenance import Policy
from scenarios.studies.doubts import doubts
from scenarios.studies.entries import Draft, Entry, spelled
from scenarios.studies.kinds import KINDS
from scenarios.studies.rows import patch
from twin.checks.feasibility import check_plant
from twin.files import limits
from twin.files.plants import TABLES, from_cells, to_cells
from twin.files.text import read_text
from twin.files.toml import header_lines, parse_toml
from twin.files.values import cell_text, header_key, quoted
from twin.plant import Plant
from twin.problems import InputError, Problem, did_you_mean

FORMAT = 1
EXAMPLES = Path(__file__).parent.parent / "examples" / "scenarios"  # for the plant toolworks

_MOST_ROWS, _MOST_OF_A_KIND = 5_000, 100  # each row is looked up; each kind goes through a table
_MOST_PROBLEMS = 50
_EXAMPLE = 'name = "Two off sick" or start = 2027-03-16T06:00:00'


class Variant(NamedTuple):
    """All that a scenario can change: the plant, and the policy that times its maintenance."""

    plant: Plant
    maintenance: Policy = "free"


@dataclass(frozen=True)
class Scenario:
    """`changes` holds entries, as TOML gives them, under the name of a table or of a kind."""

    name: str
    changes: Mapping[str, list[dict[str, Any]]] = field(default_factory=dict)
    file: str = field(default="", compare=False)
    lines: Mapping[str, list[int]] = field(default_factory=dict, compare=False, repr=False)

    def __post_init__(self) -> None:
        known = [*TABLES, *KINDS]
        for table, entries in self.changes.items():
            if table not in known:
                advice = did_you_mean(table, known, f"a scenario can have {', '.join(known)}")
                raise InputError(Problem(f"there is no table {table!r}", advice, self._label))
            if not (isinstance(entries, list) and all(isinstance(e, dict) for e in entries)):
                advice = f"begin each row with a line [[{table}]]"
                raise InputError(Problem(f"{table} is not a list of rows", advice, self._label))
            if table in KINDS:
                what = f"[[{table}]] entries"
                limits.require(len(entries), _MOST_OF_A_KIND, what, self._label, "merge some")
        advice = "make so large a change in a copy of the plant"
        limits.require(
            sum(map(len, self.changes.values())), _MOST_ROWS, "rows", self._label, advice
        )

    @classmethod
    def combined(cls, name: str, parts: Iterable["Scenario"]) -> "Scenario":
        """All of the parts at once."""
        changes: dict[str, list[dict[str, Any]]] = {}
        for part in parts:
            for table, entries in part.changes.items():
                changes.setdefault(table, []).extend(entries)
        return cls(name, changes)

    @classmethod
    def from_toml(cls, text: str, file: str = "") -> "Scenario":
        """With no name in the text, the scenario is named as its file."""
        settings: dict[str, Any] = {}
        changes: dict[str, Any] = {}
        for key, value in parse_toml(text, file, _EXAMPLE).items():
            known = spelled(key, ("format", "name", *TABLES, *KINDS))
            if known in settings:
                raise InputError(Problem(f"{known} is given twice", "keep one", file))
            if known in ("format", "name"):
                settings[known] = value
            elif known in changes:
                cause = f"the table {known} is spelled in two ways"
                raise InputError(Problem(cause, f"write [[{known}]] each time", file))
            else:
                changes[known] = [value] if isinstance(value, dict) else value
        if (version := cell_text(settings.get("format", FORMAT))) != str(FORMAT):
            cause = f"format is {quoted(version)}, but this shoptwin reads format {FORMAT}"
            raise InputError(Problem(cause, "upgrade shoptwin", file))
        if isinstance(name := settings.get("name"), dict | list):
            raise InputError(Problem("the name is not text", 'write name = "Two off sick"', file))
        name = cell_text(name) or Path(file).stem or "Scenario"
        return cls(name, changes, file, header_lines(text))

    def to_toml(self) -> str:
        parts = [tomli_w.dumps({"format": FORMAT, "name": self.name})]
        for table, entries in self.changes.items():
            parts += [f"[[{table}]]\n{tomli_w.dumps(entry)}" for entry in entries]
        return "\n".join(parts)

    def apply(self, plant: Plant) -> Plant:
        """The changed plant, or an InputError that says which entries cannot be."""
        return self.variant(plant).plant

    def variant(self, plant: Plant) -> Variant:
        draft = self._drafted(plant)
        if draft.cells == to_cells(plant):
            return Variant(plant, draft.maintenance)
        try:
            changed = from_cells(draft.cells)
            if faults := check_plant(changed, draft.cells).faults:
                raise InputError(*faults)
        except InputError as error:
            raise InputError(*map(self._blamed, error.problems)) from None
        for doubt in doubts(plant, changed):
            logging.getLogger(__name__).warning("%s", replace(doubt, file=self._label))
        return Variant(changed, draft.maintenance)

    def _drafted(self, plant: Plant) -> Draft:
        draft = Draft(to_cells(plant), plant.clock, plant.holidays)
        problems: list[Problem] = []
        for table, entry in self._entries():
            try:
                if table in KINDS:
                    KINDS[table].apply(draft, entry)
                else:
                    patch(draft, table, entry)
            except InputError as error:
                problems += error.problems
            for name, rows in draft.cells.tables.items():
                what = f"rows of {name} with this entry"
                limits.require(len(rows), limits.PLANT_ROWS, what, entry.place, "add fewer")
            if len(problems) >= _MOST_PROBLEMS:
                problems.append(Problem("the rest was not read", "mend these first", self._label))
                break
        if problems:
            raise InputError(*problems)
        return draft

    @property
    def _label(self) -> str:
        return self.file or f"scenario {self.name!r}"

    def _entries(self) -> Iterator[tuple[str, Entry]]:
        """The kinds, then the rows, then the removals: so the order in the file does not matter."""
        entries = [
            (table, Entry(given, self._place(table, number)))
            for table in (*KINDS, *TABLES)
            for number, given in enumerate(self.changes.get(table, ()), start=1)
        ]
        yield from (pair for pair in entries if not pair[1].removes)
        yield from (pair for pair in reversed(entries) if pair[1].removes)

    def _place(self, table: str, number: int) -> str:
        lines = self.lines.get(header_key(table), [])
        line = f" (line {lines[number - 1]})" if len(lines) == len(self.changes[table]) else ""
        return f"{self._label}, [[{table}]] entry {number}{line}"

    def _blamed(self, problem: Problem) -> Problem:
        """A fault in a row that the scenario did not touch is still the scenario's doing."""
        if problem.file.startswith(self._label):
            return problem
        where = f"{self._label}, in the plant's {problem.file}" if problem.file else self._label
        return replace(problem, file=where, row=None)


def read_scenario(path: Path | str) -> Scenario:
    """Read a scenario file, or raise an InputError. Its rows are checked when it is applied."""
    return Scenario.from_toml(read_text(Path(path)), str(path))
