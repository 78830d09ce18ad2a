"""Any mix of serial ports, brokers and recordings, read as one stream of events."""

import math
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Self

from twin.files.reading import Reading
from twin.plant import Sensor
from twin.sources.addresses import Broker, Port, parse_address
from twin.sources.brokers import BrokerSource
from twin.sources.events import Event, Notice
from twin.sources.ledger import Ledger, Tally
from twin.sources.playback import Playback
from twin.sources.ports import PortSource
from twin.sources.source import Source

POLL_SECONDS = 0.01
REPEAT_SECONDS = 60


class Stream:
    """A consumer that stores what it reads loses nothing and doubles nothing if it goes round so:

        events = stream.read()
        store(events, stream.memory())  # In one transaction; on failure, try the same again.
        stream.acknowledge()

    and opens its next stream with the same `session` and all the `memory` it has stored.
    """

    def __init__(
        self,
        addresses: Iterable[str | Path],
        *,
        sensors: Iterable[Sensor] = (),
        listen: Iterable[str] = (),
        session: str = "",
        memory: Mapping[str, str] | None = None,
        patient: bool = False,
        speed: float = math.inf,
        reading: Reading | None = None,
        sources: Iterable[Source] = (),
    ) -> None:
        """Opens every address, or raises InputError.

        `sensors` name other makers' topics, and `listen` the topics that come as Messages. Under
        a `session` name, brokers keep what is not acknowledged. A `patient` stream waits for a
        port or a broker that is away at the start. Recordings play `speed` times as fast as they
        were made, and `reading` says how to read those that are tables. `sources` are read
        beside those at the addresses.
        """
        self._ledger = Ledger(memory)
        self._sources: list[Source] = list(sources)
        self._complaints: set[tuple[str, str]] = set()
        self._complaints_since = time.monotonic()
        places = list(dict.fromkeys(map(parse_address, addresses)))
        sensors, listen = tuple(sensors), tuple(listen)
        with ExitStack() as opened:
            opened.callback(self.close)
            if files := [place for place in places if isinstance(place, Path)]:
                self._sources.append(Playback(files, speed, reading))
            for place in places:
                if isinstance(place, Port):
                    self._sources.append(PortSource(place, patient=patient))
                elif isinstance(place, Broker):
                    source = BrokerSource(
                        place, sensors=sensors, listen=listen, session=session, patient=patient
                    )
                    self._sources.append(source)
            opened.pop_all()

    @property
    def tally(self) -> Tally:
        return self._ledger.tally

    @property
    def finished(self) -> bool:
        """Only a stream of nothing but recordings ever is."""
        return all(source.finished for source in self._sources)

    def read(self, timeout: float = 0.5) -> list[Event]:
        """All that has come, waiting up to `timeout` seconds for the first. It may be nothing."""
        deadline = time.monotonic() + timeout
        while True:
            arrivals = [arrival for source in self._sources for arrival in source.poll()]
            if arrivals or self.finished or time.monotonic() >= deadline:
                return [event for event in self._ledger.admit(arrivals) if self._is_news(event)]
            time.sleep(POLL_SECONDS)

    def memory(self) -> dict[str, str]:
        """A text for each board that has changed since the last acknowledgement."""
        return self._ledger.memory()

    def acknowledge(self) -> None:
        """Tells the brokers that everything read so far is safe. Call it after empty reads too."""
        self._ledger.mark_stored()
        for source in self._sources:
            source.acknowledge()

    def publish(self, topic: str, text: str, *, retain: bool = False) -> None:
        """Publishes on each broker among the sources, at once or when it is back."""
        for source in self._sources:
            if isinstance(source, BrokerSource):
                source.publish(topic, text, retain=retain)

    def follow(self, seconds: float = math.inf) -> Iterator[list[Event]]:
        """Reads until the end or for so long, acknowledging each batch as the next is asked for."""
        deadline = time.monotonic() + seconds
        while not self.finished and (left := deadline - time.monotonic()) > 0:
            yield self.read(min(left, 0.5))
            self.acknowledge()

    def close(self) -> None:
        for source in self._sources:
            source.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _is_news(self, event: Event) -> bool:
        """A flood of bad frames is counted in full, but told only once a minute."""
        if not isinstance(event, Notice) or event.kind != "rejected":
            return True
        if time.monotonic() > self._complaints_since + REPEAT_SECONDS:
            self._complaints, self._complaints_since = set(), time.monotonic()
        complaint = event.subject, event.text
        news = complaint not in self._complaints
        self._complaints.add(complaint)
        return news
