"""A scenario: a named change to a plant, and its TOML file."""

import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import tomli_w

from optimizers.maintenance import Policy
from scenarios.studies.entries import Draft, Entry
from scenarios.studies.kinds import KINDS
from scenarios.studies.rows import patch
from twin.checks.feasibility import check_plant
from twin.files.plants import TABLES, from_cells, to_cells
from twin.files.text import read_text
from twin.files.values import cell_text
from twin.files.writing import write_text
from twin.plant import Plant
from twin.problems import InputError, Problem, did_you_mean

FORMAT = 1
EXAMPLES = Path(__file__).parent.parent / "examples" / "scenarios"  # for the plant toolworks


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

    def __post_init__(self) -> None:
        known = [*TABLES, *KINDS]
        for table, entries in self.changes.items():
            if table not in known:
                advice = did_you_mean(table, known, f"a scenario can have {', '.join(known)}")
                raise InputError(Problem(f"there is no table {table!r}", advice, self._label))
            if not (isinstance(entries, list) and all(isinstance(e, dict) for e in entries)):
                advice = f"begin each row with a line [[{table}]]"
                raise InputError(Problem(f"{table} is not a list of rows", advice, self._label))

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
        try:
            data = tomllib.loads(text.replace("\xa0", " "))
        except (tomllib.TOMLDecodeError, RecursionError) as error:
            advice = 'write each line like name = "Two off sick" or start = 2027-03-16T06:00:00'
            raise InputError(Problem(f"it is not valid TOML: {error}", advice, file)) from None
        if (version := data.pop("format", FORMAT)) != FORMAT:
            cause = f"format is {version!r}, but this shoptwin reads format {FORMAT}"
            raise InputError(Problem(cause, "upgrade shoptwin", file))
        name = cell_text(data.pop("name", "")) or Path(file).stem or "Scenario"
        return cls(name, {k: [v] if isinstance(v, dict) else v for k, v in data.items()}, file)

    def to_toml(self) -> str:
        parts = [tomli_w.dumps({"format": FORMAT, "name": self.name})]
        for table, entries in self.changes.items():
            parts += [f"[[{table}]]\n{tomli_w.dumps(entry)}" for entry in entries]
        return "\n".join(parts)

    def apply(self, plant: Plant) -> Plant:
        """The changed plant, or an InputError that says which entries cannot be."""
        return self.variant(plant).plant

    def variant(self, plant: Plant) -> Variant:
        draft = Draft(to_cells(plant), plant.clock)
        problems: list[Problem] = []
        for table, entry in self._entries():
            try:
                if table in KINDS:
                    KINDS[table].apply(draft, entry)
                else:
                    patch(draft, table, entry)
            except InputError as error:
                problems += error.problems
        if problems:
            raise InputError(*problems)
        if draft.cells == to_cells(plant):
            return Variant(plant, draft.maintenance)
        try:
            changed = from_cells(draft.cells)
            if faults := check_plant(changed, draft.cells).faults:
                raise InputError(*faults)
        except InputError as error:
            raise InputError(*map(self._blamed, error.problems)) from None
        return Variant(changed, draft.maintenance)

    @property
    def _label(self) -> str:
        return self.file or f"scenario {self.name!r}"

    def _entries(self) -> Iterator[tuple[str, Entry]]:
        """The kinds, then the rows, then the removals: so the order in the file does not matter."""
        entries = [
            (table, Entry(given, f"{self._label}, [[{table}]] entry {number}"))
            for table in (*KINDS, *TABLES)
            for number, given in enumerate(self.changes.get(table, ()), start=1)
        ]
        yield from (pair for pair in entries if not pair[1].given.get("remove"))
        yield from (pair for pair in reversed(entries) if pair[1].given.get("remove"))

    def _blamed(self, problem: Problem) -> Problem:
        """A fault in a row that the scenario did not touch is still the scenario's doing."""
        if problem.file.startswith(self._label):
            return problem
        where = f"{self._label}, in the plant's {problem.file}" if problem.file else self._label
        return replace(problem, file=where, row=None)


def read_scenario(path: Path | str) -> Scenario:
    return Scenario.from_toml(read_text(Path(path)), str(path))


def write_scenario(scenario: Scenario, path: Path | str) -> None:
    write_text(Path(path), scenario.to_toml())
