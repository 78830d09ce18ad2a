"""Which rows of the plant's `sensors` table a reading belongs to."""

from collections import defaultdict
from collections.abc import Iterable
from pathlib import PurePath

from twin.plant import Sensor
from twin.sources.events import Reading
from twin.sources.tables import SUFFIXES


class Wiring:
    def __init__(self, sensors: Iterable[Sensor]) -> None:
        self._on_boards: dict[tuple[str, str], list[Sensor]] = defaultdict(list)
        self._in_tables: dict[str, list[Sensor]] = defaultdict(list)
        for sensor in sensors:
            for name in {sensor.channel, sensor.column or sensor.channel}:
                self._on_boards[sensor.board or sensor.machine, name].append(sensor)
            self._in_tables[sensor.column or sensor.channel].append(sensor)

    def place(self, reading: Reading) -> list[tuple[Sensor, float]]:
        """Each row that the reading feeds, with the value after that row's scale and offset."""
        rows = self.sensors(reading.board, reading.channel)
        return [(sensor, reading.value * sensor.scale + sensor.offset) for sensor in rows]

    def sensors(self, board: str, channel: str) -> list[Sensor]:
        """A table's column goes to the board that the file is named after, else to the rows that
        name it as their column, else to the one row that has it as its channel."""
        if rows := self._on_boards.get((board, channel)):
            return rows
        if not board.lower().endswith(SUFFIXES):
            return []
        if rows := self._on_boards.get((PurePath(board).stem, channel)):
            return rows
        rows = self._in_tables.get(channel, [])
        return rows if len(rows) == 1 else [sensor for sensor in rows if sensor.column]
