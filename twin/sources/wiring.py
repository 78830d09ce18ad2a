"""Which rows of the plant's `sensors` table a reading belongs to."""

from collections import defaultdict
from collections.abc import Iterable

from twin.plant import Sensor
from twin.sources.tables import file_stem


def scaled(sensor: Sensor, raw: float) -> float:
    return raw * sensor.scale + sensor.offset


class Wiring:
    def __init__(self, sensors: Iterable[Sensor]) -> None:
        rows = tuple(sensors)
        self._exact, self._loose = _Index(rows, loose=False), _Index(rows, loose=True)

    def sensors(self, board: str, channel: str) -> list[Sensor]:
        """The rows that a board's channel feeds. Case and spacing count only where they decide."""
        return self._exact.sensors(board, channel) or self._loose.sensors(board, channel)


class _Index:
    def __init__(self, sensors: Iterable[Sensor], *, loose: bool) -> None:
        self._loose, key = loose, self._key
        self._on_boards: dict[tuple[str, str], list[Sensor]] = defaultdict(list)
        self._in_tables: dict[str, list[Sensor]] = defaultdict(list)
        for sensor in sensors:
            column = key(sensor.column or sensor.channel)
            for name in {key(sensor.channel), column}:
                self._on_boards[key(sensor.board or sensor.machine), name].append(sensor)
            self._in_tables[column].append(sensor)

    def sensors(self, board: str, channel: str) -> list[Sensor]:
        """A table's column goes to the board that the file is named after, else to the rows that
        name it as their column, else to the one row that has it as its channel."""
        channel, stem = self._key(channel), file_stem(board)
        rows = self._on_boards.get((self._key(board), channel), [])
        if rows or stem is None:
            return rows
        if rows := self._on_boards.get((self._key(stem), channel), []):
            return rows
        rows = self._in_tables.get(channel, [])
        return rows if len(rows) == 1 else [sensor for sensor in rows if sensor.column]

    def _key(self, name: str) -> str:
        return "".join(name.casefold().replace("_", " ").split()) if self._loose else name
