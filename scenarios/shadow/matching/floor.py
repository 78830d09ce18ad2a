"""All machines followed together, through marks, bookings and changes of plan in order of time."""

import heapq
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from operator import itemgetter

from scenarios.shadow.boards import sensors_of
from scenarios.shadow.bookings import CLOCK_SLACK, Booking
from scenarios.shadow.matching.hours import Hours
from scenarios.shadow.matching.jobs import Job, Lot, Stop, Upkeep
from scenarios.shadow.matching.track import Track
from scenarios.shadow.records import Mark, Plan
from twin.clock import DAY
from twin.operations import Key, operations
from twin.plant import Outage, Plant
from twin.schedule import Stretch
from twin.sensors.findings import Alert
from twin.sensors.tasks import task_name, with_alerts


class Floor:
    """What the evidence says of the time from the plant's start to `at`. It is worked out anew
    each time, so a booking about the past corrects all that followed from the guess."""

    def __init__(
        self,
        plant: Plant,
        plans: Sequence[Plan],
        marks: Iterable[Mark],
        bookings: Iterable[Booking],
        alerts: Sequence[Alert],
        at: int,
    ) -> None:
        booked = sorted(((self._moment(plant, b), b) for b in bookings), key=itemgetter(0))
        self.at, self.plan = at, plans[0]
        self.foreseen = _foreseen(plant, booked, at)
        plant = with_alerts(plant, alerts)
        self.plant = plant = replace(plant, outages=(*plant.outages, *self.foreseen))
        self.hours = Hours(plant, at + DAY)
        stopping = {s.machine for s in sensors_of(plant) if s.idle_above is not None}
        self.tracks = {
            name: Track(plant, self.hours, name, shows_stops=name in stopping)
            for name in plant.machines
        }
        self.lots = _lots(plant)
        self._alerts = [alert for alert in alerts if alert.safe_until is not None]
        self._tasks: dict[tuple[str, int], Upkeep] = {}
        past = ((t, b) for t, b in booked if t < at + CLOCK_SLACK and b.kind != "absence")
        booked = [(min(t, at), b) for t, b in past]
        self._heed(booked)
        self._adopt(plans[0], 0)
        epoch = plant.clock.epoch
        events = heapq.merge(
            ((plan.since - epoch, plan) for plan in plans[1:] if plan.since - epoch <= at),
            ((round(mark.time) - epoch, mark) for mark in marks),
            booked,
            key=itemgetter(0),
        )
        for moment, event in events:
            self._take(moment, event)
        self._pass_time(at)

    def task(self, name: str, moment: int) -> Upkeep | None:
        """The task that has the name at that moment. Alerts use a name again for each new fault."""
        epoch = self.plant.clock.epoch
        raised = [
            a for a in self._alerts if task_name(a.sensor) == name and a.time - epoch <= moment + 1
        ]
        faults = [a for a in raised if not a.over or a.updated - epoch >= moment] or raised[-1:]
        task = (with_alerts(self.plant, [replace(a, over=False) for a in faults])).tasks.get(name)
        if task is None:
            return None
        upkeep = Upkeep("maintenance", name, task.machine, task.seconds, task.skill)
        return self._tasks.setdefault((name, task.earliest), upkeep)

    @staticmethod
    def _moment(plant: Plant, booking: Booking) -> int:
        return round(booking.time or 0) - plant.clock.epoch

    def _heed(self, booked: list[tuple[int, Booking]]) -> None:
        """Keep guesses from running ahead of what people say later."""
        for moment, booking in booked:
            if lot := self.lots.get(booking.key):
                unfinished = (
                    booking.kind == "quantity" and self._made(lot, booking) < lot.operation.pieces
                )
                if booking.kind == "start":
                    lot.awaits_booking, lot.booked_on = not booking.undated, booking.machine
                dated_finish = booking.kind == "finish" and not booking.undated
                if booking.kind == "start" or dated_finish or unfinished:
                    lot.open_until = max(lot.open_until, moment + 1)
            elif booking.task and (task := self.task(booking.task, moment)):
                task.booked = True

    def _made(self, lot: Lot, booking: Booking) -> int:
        size = self.plant.orders[booking.order].lots[booking.lot - 1]
        return max(0, (booking.pieces or 0) - (size - lot.operation.pieces))

    def _take(self, moment: int, event: object) -> None:
        if isinstance(event, Mark):
            track = self.tracks.get(event.machine)
            if track and event.state:
                track.enter(event.state, max(0, moment))
            elif track:
                made = (event.pieces, event.rejects) if moment >= 0 else (0, 0)
                track.count(*made, max(0, moment))
        elif isinstance(event, Plan):
            self._pass_time(moment)
            self._adopt(event, moment)
        elif isinstance(event, Booking) and moment >= 0:
            self._pass_time(moment)
            self._book(event, moment)

    def _pass_time(self, until: int) -> None:
        """A silent machine may wait for a lot from another, so go round until nothing ends."""
        open_lots = None
        while open_lots != (open_lots := [id(t.lot or t.coming) for t in self.tracks.values()]):
            for track in self.tracks.values():
                track.pass_time(until)

    def _adopt(self, plan: Plan, moment: int) -> None:
        self.plan = plan
        made = plan.epoch - self.plant.clock.epoch
        # Services that began while the plan waited to be accepted are its first ones.
        served = Counter(
            job.machine
            for track in self.tracks.values()
            for job in track.upkeep
            if job.kind == "service" and job.spans[0][0] >= made
        )
        for track in self.tracks.values():
            track.queue = [job for job in track.upkeep if job.finished is None]
        seen: set[tuple[object, ...]] = set()
        for stretch in plan.schedule.stretches:
            name = (stretch.key, stretch.task, stretch.machine)
            if stretch.machine not in self.tracks or (stretch.kind, *name) in seen:
                continue
            is_first = name not in seen
            seen |= {name, (stretch.kind, *name)}
            if stretch.kind == "service" and served[stretch.machine]:
                served[stretch.machine] -= 1
            elif (job := self._planned(stretch, made, moment, is_first=is_first)) and is_first:
                self.tracks[stretch.machine].queue.append(job)
        self._queue_the_rest()

    def _planned(self, stretch: Stretch, made: int, moment: int, *, is_first: bool) -> Job | None:
        """The stretch counts from when its plan was `made`."""
        if stretch.is_production:
            lot = self.lots.get(stretch.key)
            if lot and not lot.has_begun:
                _place(lot, stretch, made + stretch.start, is_first=is_first)
            return lot
        job = self.task(stretch.task, moment) if stretch.kind == "maintenance" else None
        row = self.plant.reliability.get(stretch.machine)
        if stretch.kind == "service" and row and row.service is not None:
            job = Upkeep("service", "", row.machine, row.service, row.skill)
        if job:
            job.start_from = made + stretch.start
        return job

    def _queue_the_rest(self) -> None:
        """Begun work goes first, and work that the plan leaves out goes last."""
        queued = {(t.name, job) for t in self.tracks.values() for job in t.queue}
        for lot in self.lots.values():
            queue = self.tracks[lot.way.machine].queue
            if lot.operation.begun:
                queue.insert(0, lot)
            elif (lot.way.machine, lot) not in queued:
                queue.append(lot)

    def _book(self, booking: Booking, moment: int) -> None:
        lot = self.lots.get(booking.key)
        if booking.kind in ("breakdown", "stop") and booking.machine in self.tracks:
            self._book_stop(self.tracks[booking.machine], booking, moment)
        elif booking.task and (task := self.task(booking.task, moment)):
            self.tracks[task.machine].finish_upkeep(task, moment)
        elif lot and lot.finished is None:
            track = self.tracks[lot.way.machine]
            if booking.kind == "start":
                self.tracks.get(booking.machine, track).start(lot, moment)
                return
            if booking.kind == "quantity":
                lot.made = self._made(lot, booking)
                lot.counted = lot.made, lot.ran
            if booking.kind == "finish" or lot.made >= lot.operation.pieces:
                self._book_finish(lot, moment)

    def _book_finish(self, lot: Lot, moment: int) -> None:
        for earlier in lot.after:
            if earlier.finished is None and earlier.has_begun:
                self._book_finish(earlier, moment)
        self.tracks[lot.way.machine].finish(lot, moment)

    def _book_stop(self, track: Track, booking: Booking, moment: int) -> None:
        """It names the stop that the sensors show at that time, or else makes one."""
        if not track.stop:
            track.stops.append(Stop(track.name, moment, moment, track.lot))
        stop = track.stops[-1]
        stop.booked, stop.breakdown = True, booking.kind == "breakdown"
        stop.reason = booking.reason or stop.reason
        if booking.until is not None:
            stop.until = round(booking.until) - self.plant.clock.epoch


def _lots(plant: Plant) -> dict[Key, Lot]:
    lots: dict[Key, Lot] = {}
    for operation in operations(plant):
        way = (operation.ways or operation.step.ways)[0]
        lots[operation.key] = Lot(operation, way, [lots[key] for key in operation.after])
    return lots


def _place(lot: Lot, stretch: Stretch, start: int, *, is_first: bool) -> None:
    way = lot.way_on(stretch.machine, len(stretch.operators))
    if way is None or way not in lot.operation.ways:
        return
    if way.machine != lot.way.machine:
        lot.setups = []
    lot.way = way
    if is_first:
        lot.setup_from = start
    if stretch.kind == "run":
        lot.run_from, lot.crew = start, stretch.operators


def _foreseen(plant: Plant, booked: list[tuple[int, Booking]], at: int) -> list[Outage]:
    """Absences, and stops that are booked ahead, are outages."""
    outages = [
        Outage(b.operator or b.machine, moment, round(b.until) - plant.clock.epoch, b.reason)
        for moment, b in booked
        if b.until is not None
        and (b.kind == "absence" or (b.kind == "stop" and moment >= at + CLOCK_SLACK))
    ]
    return [o for o in outages if o.resource in plant.operators or o.resource in plant.machines]
