"""One run of a board, from a start to the next: which frames came, and when it began."""

from dataclasses import dataclass, field

MAX_GAPS = 1000
DRIFT = 200e-6  # How much slower than the host a board may tick; crystals keep to a fifth of it.
JITTER_SECONDS = 5.0
STEADY_SECONDS = 300.0


@dataclass
class Sequence:
    """The numbers seen: all from `first` up to `end`, but for the half-open `gaps`."""

    first: int
    end: int
    gaps: list[tuple[int, int]] = field(default_factory=list)

    def admit(self, number: int) -> int | None:
        """By how many the missing frames grow (−1 for a latecomer), or None for a duplicate."""
        if number >= self.end:
            skipped, self.end = (self.end, number), number + 1
            return self._open(len(self.gaps), *skipped)
        if number < self.first:
            skipped, self.first = (number + 1, self.first), number
            return self._open(0, *skipped)
        for place, (start, end) in enumerate(self.gaps):
            if start <= number < end:
                del self.gaps[place]
                self._open(place, number + 1, end)
                self._open(place, start, number)
                return -1
        return None

    def forget_old_gaps(self) -> None:
        del self.gaps[:-MAX_GAPS]

    def _open(self, place: int, start: int, end: int) -> int:
        if start < end:
            self.gaps.insert(place, (start, end))
        return end - start


@dataclass
class Anchor:
    """The wall time at which a board started.

    A frame cannot arrive before it is sent, so each gives an upper bound: its arrival less the
    uptime at sending. The least bound is the best. It is let rise by DRIFT, to follow a slow
    crystal, and jumps when frames stay late by a steady amount: then the host's clock was set.
    """

    started: float
    uptime: float
    first_heard: float
    last_heard: float
    late: tuple[float, float] | None = None  # Since which arrival, and with which bound.

    def observe(self, uptime: float, arrival: float) -> None:
        bound = arrival - uptime
        self.started = min(bound, self.started + DRIFT * max(0, uptime - self.uptime))
        self.uptime = max(self.uptime, uptime)
        self.last_heard = arrival
        if bound - self.started <= JITTER_SECONDS:
            self.late = None
        elif self.late is None or abs(bound - self.late[1]) > JITTER_SECONDS:
            self.late = arrival, bound
        elif arrival - self.late[0] >= STEADY_SECONDS:
            self.started, self.late = bound, None


@dataclass
class Boot:
    sequence: Sequence
    anchor: Anchor | None = None  # None where the frames state their own time.
    newest: tuple[int, float] = (-1, 0.0)  # The highest number dated so far, and its wall time.
