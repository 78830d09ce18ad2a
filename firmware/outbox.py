"""Frames that the broker has not yet acknowledged, packed into one ring of fixed size."""

from struct import calcsize, pack_into, unpack_from

from firmware.drivers import FAULTS
from firmware.frames import Frame
from firmware.sensors import Sensor, rounded

_PAGE_FRAMES = 10  # In small pages it needs no long free stretch of the heap.


class Outbox:
    """Holds the frames numbered from `first` up to `end`. When full, it drops the oldest."""

    def __init__(self, board: str, boot: str, sensors: list[Sensor], size_bytes: int) -> None:
        self.board = board
        self.first = self.end = self.dropped = 0
        self._boot = boot
        self._sensors = [sensor.name for sensor in sensors]
        self._channels = [channel for sensor in sensors for channel in sensor.channels]
        # The uptime, a bit for each value that is present, the values, and each sensor's fault.
        self._layout = "<QI"
        for sensor in sensors:
            self._layout += ("I" if sensor.kind.whole_numbers else "f") * len(sensor.channels)
        self._layout += "B" * len(sensors)
        self._width = calcsize(self._layout)
        pages = range(size_bytes // (_PAGE_FRAMES * self._width))
        self._pages = [bytearray(_PAGE_FRAMES * self._width) for _ in pages]
        self._capacity = _PAGE_FRAMES * len(pages)

    def put(self, frame: Frame) -> None:
        if self.end - self.first == self._capacity:
            self.first += 1
            self.dropped += 1
        present = sum(1 << bit for bit, name in enumerate(self._channels) if name in frame.values)
        cells = [frame.values.get(name, 0) for name in self._channels]
        cells += [FAULTS.index(frame.faults.get(name, "")) for name in self._sensors]
        page, offset = self._place(self.end)
        pack_into(self._layout, page, offset, frame.uptime_ms, present, *cells)
        self.end += 1

    def get(self, sequence: int, now_ms: int) -> Frame:
        uptime_ms, present, *cells = unpack_from(self._layout, *self._place(sequence))
        values = {
            name: rounded(cells[bit])
            for bit, name in enumerate(self._channels)
            if present >> bit & 1
        }
        codes = cells[len(self._channels) :]
        return Frame(
            self.board,
            self._boot,
            sequence,
            uptime_ms,
            values,
            faults={name: FAULTS[code] for name, code in zip(self._sensors, codes) if code},
            waited_ms=now_ms - uptime_ms,
            dropped=self.dropped,
        )

    def release(self, sequence: int) -> None:
        """Forgets this frame and all before it."""
        self.first = max(self.first, sequence + 1)

    def _place(self, sequence: int) -> tuple[bytearray, int]:
        page, slot = divmod(sequence % self._capacity, _PAGE_FRAMES)
        return self._pages[page], slot * self._width
