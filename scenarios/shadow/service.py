"""The service: it stores what comes, follows the shop, and asks for forecasts and advice."""

import hashlib
import json
import math
import time
from collections.abc import Callable, Iterable
from itertools import groupby
from typing import Any

from scenarios.shadow import news
from scenarios.shadow.background import Answer, Background, Errand, Failure
from scenarios.shadow.bookings import parsed
from scenarios.shadow.keeper import Keeper
from scenarios.shadow.records import Advice, Mark, Note, Outlook, Pulse
from scenarios.shadow.requests import Request, posted, take, take_posted
from scenarios.shadow.settings import Settings
from scenarios.shadow.store.writing import THINNED_AT_ONCE, Store
from scenarios.shadow.triggers import Triggers
from twin.calendars import Calendars
from twin.clock import MINUTE
from twin.plant import Plant
from twin.problems import InputError
from twin.schedule import Schedule
from twin.sources.brokers import BACKLOG_QUIET_SECONDS, BACKLOG_SECONDS
from twin.sources.events import Event, Message, Notice, Sample
from twin.sources.stream import Stream

BOOKINGS_TOPIC = "shoptwin/bookings"
TOPIC = "shoptwin/shadow/{}"

PULSE_SECONDS = 1.0
CHECKPOINT_SECONDS = 30.0
CHECKPOINT_FRAMES = 20_000  # so few are seen again after a kill in under a second
STEP = 5 * MINUTE  # of the plant's time, in which frames are taken when they wait for forecasts
MOST_PUBLISHED = 20  # of the orders in danger, and of the changes of advice


class Service:
    """Call `take` with each batch from the stream, empty ones too."""

    def __init__(
        self,
        store: Store,
        plant: Plant,
        stream: Stream,
        settings: Settings,
        *,
        live: bool,
        on_note: Callable[[Note], None],
        stopping: Callable[[], bool],
    ) -> None:
        self._store, self._plant, self._stream = store, plant, stream
        self._settings, self._live, self._on_note = settings, live, on_note
        self._keeper = Keeper(store, plant, self._announce, stopping)
        self._outlook = store.fact(Outlook, "forecast")
        self._triggers = store.fact(Triggers, "triggers") or Triggers()
        self._forecaster = Background(self._forecast_came, in_step=settings.in_step)
        self._adviser = Background(self._advice_came, in_step=settings.in_step)
        self._stale, self._forecast_at = True, -math.inf
        self._plans = self._plans_when_asked = 0  # how often the active plan has changed
        self._pulsed = self._checkpointed = -math.inf
        self._marks_noted = self._alerts_noted = 0
        self._silent: set[str] = set()
        self._trouble = ""
        self._booked_from = store.pulse().now if self._keeper.newest is None else None
        self._is_thinning = False
        # Until a broker's backlog has come, the time that the service was away looks like silence.
        self._settled_at = time.monotonic() + live * (BACKLOG_SECONDS + BACKLOG_QUIET_SECONDS)

    def begin(self, schedule: Schedule) -> None:
        self._keeper.take_up(schedule, self._now or self._plant.clock.epoch)
        self._checkpoint()
        self._publish_advice()
        self._forecaster.warm_up()

    @property
    def is_busy(self) -> bool:
        """Whether a forecast or advice is on its way."""
        owed = self._stale and self._now is not None
        return owed or self._forecaster.busy or self._adviser.busy

    def take(self, events: list[Event]) -> None:
        samples = [event for event in events if isinstance(event, Sample)]
        self._keeper.keep(samples, self._stream.memory())
        if events:
            self._settled_at = -math.inf
        messages = [event for event in events if isinstance(event, Message)]
        if not messages:
            self._stream.acknowledge()
        if self._settings.in_step:
            for _, step in groupby(samples, key=lambda sample: sample.time // STEP):
                self._keeper.see(step)
                self._follow()
        else:
            self._keeper.see(samples)
        if messages:  # They are dated by the frames that came with them.
            self._take_requests(lambda now: [n for m in messages for n in self._book(m, now)])
            self._stream.acknowledge()
        notices = (event for event in events if isinstance(event, Notice))
        self._tell(Note(self._now or n.time, n.kind, n.subject, n.text) for n in notices)
        if letters := posted(self._store.path):
            self._take_requests(lambda now: take_posted(self._store, letters, now))
            for letter in letters:
                letter.unlink(missing_ok=True)
        self._follow()
        self._keep_house()

    def conclude(self) -> None:
        """The sources have ended: ask for one more forecast, if anything came after the last."""
        self._stale |= self._now != self._forecast_at

    def close(self) -> None:
        self._forecaster.close()
        self._adviser.close()
        self._checkpoint(running=False)

    @property
    def _now(self) -> float | None:
        """None until anything is heard. With only bookings, the computer's clock serves."""
        now = self._keeper.now(live=self._live)
        if now is None and self._booked_from is not None:
            return max(self._booked_from, time.time())
        return now

    def _pulse(self, *, running: bool = True) -> Pulse:
        sightings, missing = self._keeper.senses.sightings(), self._stream.tally.missing
        return Pulse(self._now, time.time(), missing, sightings, self._live, running)

    def _checkpoint(self, *, running: bool = True) -> None:
        self._note_findings()
        pulse = self._pulse(running=running)
        self._keeper.checkpoint(pulse)
        self._marks_noted = self._alerts_noted = 0
        self._pulsed = self._checkpointed = time.monotonic()
        self._notice_silence(pulse)

    def _note_findings(self) -> None:
        found = self._keeper.found
        marks, alerts = found.marks[self._marks_noted :], found.alerts[self._alerts_noted :]
        self._marks_noted, self._alerts_noted = len(found.marks), len(found.alerts)
        down = {m.machine for m in self._outlook.machines if m.down_since} if self._outlook else ()
        turns = (m for m in marks if m.state and (m.machine in down or self._is_stoppage(m)))
        self._stale = self._stale or bool(alerts) or any(turns)
        for alert in alerts:
            self._publish("alerts", news.alert_json(self._plant.clock, alert))
        notes, found.notes = found.notes, []
        self._tell([*notes, *(news.alert_note(self._plant, alert) for alert in alerts)])

    def _is_stoppage(self, mark: Mark) -> bool:
        """Whether a machine has stopped while on shift."""
        if mark.state != "stopped" or mark.machine not in self._plant.machines:
            return False
        moment = round(mark.time) - self._plant.clock.epoch
        return bool(Calendars(self._plant, moment + 1, moment).producing(mark.machine))

    def _follow(self) -> None:
        self._note_findings()
        self._forecaster.poll()
        self._adviser.poll()
        if (now := self._now) is None or time.monotonic() < self._settled_at:
            return
        pause = self._settings.forecast_pause if self._stale else self._settings.forecast_every
        due = abs(now - self._forecast_at) >= pause or (self._stale and self._stream.finished)
        if due and not self._forecaster.busy:
            self._checkpoint()
            self._stale, self._forecast_at = False, now
            self._forecaster.send(Errand(self._store.path, self._settings))
        if self._outlook and self._settings.advising and not self._adviser.busy:
            self._seek_advice(self._outlook)

    def _seek_advice(self, outlook: Outlook) -> None:
        if reason := self._triggers.reason(outlook, self._settings):
            self._triggers, self._plans_when_asked = Triggers.at(outlook), self._plans
            self._adviser.send(Errand(self._store.path, self._settings, reason))

    def _forecast_came(self, answer: Answer) -> None:
        if isinstance(answer, Failure):
            self._complain("forecast", answer)
        elif isinstance(answer, Outlook):
            self._keeper.insist(lambda: self._store.put_forecast(answer))
            earlier, self._outlook, self._trouble = self._outlook, answer, ""
            self._triggers = self._triggers.eased(answer)
            self._tell(news.outlook_notes(earlier, answer, self._plant.clock))
            self._publish(
                "forecast",
                news.outlook_json(self._plant.clock, answer, MOST_PUBLISHED),
                retain=True,
            )

    def _advice_came(self, answer: Answer) -> None:
        store = self._store
        if isinstance(answer, Failure):
            self._complain("advice", answer)
            return
        if self._plans != self._plans_when_asked:  # It would improve on a plan that is gone.
            self._triggers = self._triggers.forgotten()
            return

        def write() -> int | None:
            store.put_fact("triggers", self._triggers)
            store.close_advice("superseded")
            return store.add_advice(answer) if isinstance(answer, Advice) else None

        number = self._keeper.insist(write)
        self._publish_advice()
        if isinstance(answer, Advice):
            text = news.advice_text(self._plant, answer)
            self._tell([Note(answer.time, "advice", f"advice {number}", text)])

    def _complain(self, subject: str, failure: Failure) -> None:
        if failure.text != self._trouble:
            self._trouble = failure.text
            self._tell([Note(self._now or time.time(), "failed", subject, failure.text)])

    def _take_requests(self, deal: Callable[[float], list[Note]]) -> None:
        now = self._now or max(time.time(), self._plant.clock.epoch)
        notes = self._keeper.insist(lambda: deal(now))
        if any(note.kind != "refused" for note in notes):
            self._stale, self._booked_from = True, now
        if verdicts := [note.text for note in notes if note.kind == "verdict"]:
            self._plans += verdicts.count("accepted")
            self._publish_advice()
        self._tell(notes)

    def _book(self, message: Message, now: float) -> list[Note]:
        try:
            booking = parsed(self._plant, message.text)
        except InputError as error:
            return [Note(now, "refused", message.topic, str(error))]
        # A broker may send a message twice, but only one that states its time is plainly the same.
        stamp = "" if booking.time else repr(message.time)
        name = hashlib.sha256(f"{stamp}{message.text}".encode()).hexdigest()
        return take(self._store, name, Request(booking), now)

    def _keep_house(self) -> None:
        keeper, wall = self._keeper, time.monotonic()
        if wall - self._checkpointed >= CHECKPOINT_SECONDS or keeper.unchecked >= CHECKPOINT_FRAMES:
            self._checkpoint()
        if wall - self._pulsed < PULSE_SECONDS and not self._is_thinning:
            return
        if keeper.found.marks or keeper.found.alerts:
            # Readers take the pulse's time for the present, so all up to it must be stored.
            self._checkpoint()
        self._pulsed, pulse = wall, self._pulse()

        def write() -> int:
            self._store.put_fact("pulse", pulse)
            return self._store.thin(time.time() - self._settings.keep, keeper.checked)

        self._is_thinning = keeper.insist(write) == THINNED_AT_ONCE
        self._notice_silence(pulse)

    def _notice_silence(self, pulse: Pulse) -> None:
        if time.monotonic() < self._settled_at:
            return
        now = pulse.now or 0
        silent = {name for name, seen in pulse.machines.items() if 0 < seen.silent_from < now}
        lost, back = sorted(silent - self._silent), sorted(self._silent - silent)
        self._silent = silent
        self._tell(Note(now, "silent", name, "is silent, so its state is unknown") for name in lost)
        self._tell(Note(now, "heard", name, "is heard again") for name in back)

    def _tell(self, some: Iterable[Note]) -> None:
        if notes := list(some):
            self._keeper.insist(lambda: self._store.add_notes(notes))
            for note in notes:
                self._announce(note)

    def _announce(self, note: Note) -> None:
        self._on_note(note)
        self._publish("notes", news.as_json(self._plant.clock, note._asdict()))

    def _publish_advice(self) -> None:
        advice = self._store.advice()
        cells = news.advice_json(self._plant.clock, advice, MOST_PUBLISHED) if advice else {}
        self._publish("advice", cells, retain=True)

    def _publish(self, subject: str, cells: dict[str, Any], *, retain: bool = False) -> None:
        self._stream.publish(TOPIC.format(subject), json.dumps(cells), retain=retain)
