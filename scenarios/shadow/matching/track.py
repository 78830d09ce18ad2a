"""One machine followed through time: which job each spell and each piece belongs to."""

from scenarios.shadow.matching.hours import Hours, first_seconds
from scenarios.shadow.matching.jobs import Job, Lot, Stop, Upkeep
from twin.calendars import common, total
from twin.clock import MINUTE
from twin.plant import Plant, Span
from twin.sensors.findings import State

LAG = 2 * MINUTE  # by which a state may be dated late
NOTICEABLE = 5 * MINUTE  # a shorter stop is none, and a shorter setup may pass unseen
KNOCKING_OFF = 15 * MINUTE  # before a break or the end of a shift
RUN_OUT = 0.1  # the share of a run for which a machine may go on after the last piece
BOOKED_LATE = 30 * MINUTE  # a start booked this soon after a run began is that run's


class Track:
    def __init__(self, plant: Plant, hours: Hours, name: str, *, shows_stops: bool) -> None:
        self.name = name
        self.queue: list[Job] = []
        self.state: State = "unknown"
        self.counts = False  # a piece counter has been heard
        self.tooling = plant.machines[name].tooled_for
        self.stops: list[Stop] = []
        self.upkeep: list[Upkeep] = []  # all that has begun
        self.worked: dict[Lot, None] = {}  # in order
        self.unmatched: list[Span] = []  # running that belongs to no lot
        self.pieces = self.rejects = 0
        self._plant, self._hours, self._shows_stops = plant, hours, shows_stops
        self._taken: Lot | None = None
        self._clock = 0  # all before it is accounted for
        self._ran_until = -LAG - 1
        self._last: Lot | None = None  # just finished, and the machine has not paused since
        self._spare = 0  # pieces made since then

    @property
    def lot(self) -> Lot | None:
        """The lot in hand, whose run has begun. News of other machines may finish or move it."""
        lot = self._taken
        return lot if lot and lot.finished is None and lot.way.machine == self.name else None

    @property
    def stop(self) -> Stop | None:
        """The stop that is not known to be over."""
        return self.stops[-1] if self.stops and not self.stops[-1].over else None

    @property
    def coming(self) -> Job | None:
        while self.queue and not self._is_waiting(self.queue[0]):
            self.queue.pop(0)
        return self.queue[0] if self.queue else None

    @property
    def is_setting_up(self) -> bool:
        """Whether the setup for the coming lot has begun and is not over."""
        lot = self.coming
        if self.lot or not isinstance(lot, Lot) or lot.runs:
            return False
        return 0 < total(lot.setups) < self.setup_seconds(lot)

    def enter(self, state: State, moment: int) -> None:
        self.pass_time(moment, counted=state != "unknown")
        was, self.state, self._clock = self.state, state, max(self._clock, moment)
        if was == "running":
            self._ran_until, self._last, self._spare = moment, None, 0
            if state != "unknown" and not self.counts:
                self._judge_pause(moment)
        if state == "stopped" and not self.stop:
            self.stops.append(self._new_stop(moment))
        elif (stop := self.stop) and (state == "running" or (state == "idle" and was == "stopped")):
            self.end_stop(stop, moment)
        elif stop and state == "idle" and not stop.booked:
            self.end_stop(stop, stop.end)

    def count(self, pieces: int, rejects: int, moment: int) -> None:
        self.pass_time(moment, counted=True)
        if self.lot and self.lot.assumed and not self.counts:
            self.lot.made = max(self.lot.made, _by_time(self.lot))
        self.counts = True
        self.pieces, self.rejects = self.pieces + pieces, self.rejects + rejects
        self._spare += pieces - rejects
        while self._spare and (lot := self.lot or (self._spare > 0 and self._next_lot(moment))):
            taken = min(self._spare, max(0, lot.operation.pieces - lot.made))
            lot.made, self._spare = max(0, lot.made + taken), self._spare - taken
            lot.counted = lot.made, lot.ran
            if lot.made >= lot.operation.pieces and not self._guess_finish(lot, moment):
                break
        if self.lot or self.state != "running":
            self._spare = 0

    def start(self, lot: Lot, moment: int) -> None:
        """A booked start. What was guessed of the last few minutes is this lot's."""
        self.pass_time(moment)
        if self.stop and self.stop.booked and self.state != "stopped":
            self.end_stop(self.stop, moment)
        guess, since = self.lot, moment - BOOKED_LATE
        spans: list[Span] = []
        if guess is None:
            spans = self._claim_unmatched(since)
            lot.made += max(0, self._spare) if spans else 0
        elif guess is not lot:
            spans = self._set_aside(guess, lot, since)
        self._take(lot)
        self._spare, lot.booked, lot.awaits_booking = 0, True, False
        for span in spans:
            lot.run(*span)
        lot.run_from, self._clock = min(lot.run_from, moment), max(self._clock, moment)
        if not lot.runs:
            lot.run(moment, moment)

    def finish(self, lot: Lot, moment: int) -> None:
        if not lot.runs:
            lot.run(moment, moment)
        if lot is self.lot:
            self._last = lot if self.state == "running" else None
            self._clock = max(self._clock, moment)
        lot.finish(moment)

    def finish_upkeep(self, job: Upkeep, moment: int) -> None:
        self._tend(job, [] if job.spans else [(moment, moment)])
        job.finished = moment

    def end_stop(self, stop: Stop, moment: int) -> None:
        stop.end, stop.over = max(stop.start, moment), True
        tended = sum(total(common(job.spans, [(stop.start, moment)])) for job in self.upkeep[-3:])
        if not stop.booked and self._working(stop.start, stop.end) - tended < NOTICEABLE:
            self.stops.pop()

    def pass_time(self, until: int, *, counted: bool = False) -> None:
        """Account for the time up to `until`. If the silence ends there and the pieces made in it
        are `counted`, nothing need be assumed of it."""
        if until <= self._clock:
            return
        if self.stop and (self.state == "stopped" or self.stop.booked):
            self._go_on_standing(self.stop, until)
        if self.state == "running":
            self._run(until)
        elif self.state != "unknown":
            self._rest(until)
        elif not (counted and self.counts):
            self._assume(until)
            return
        self._clock = until

    def setup_seconds(self, lot: Lot) -> int:
        begun = lot.operation.begun
        return begun.setup_left if begun else self._plant.retooling(self.tooling, lot.way)[0]

    @property
    def _skill(self) -> str:
        job = self.lot or self.coming
        return job.way.skill if isinstance(job, Lot) else ""

    def _is_waiting(self, job: Job) -> bool:
        elsewhere = isinstance(job, Lot) and {job.way.machine, job.booked_on} - {self.name, ""}
        return job.finished is None and job is not self.lot and not elsewhere

    def _claim_unmatched(self, since: int) -> list[Span]:
        claimed = [span for span in self.unmatched if span[0] >= since]
        del self.unmatched[len(self.unmatched) - len(claimed) :]
        return claimed

    def _set_aside(self, guess: Lot, booked: Lot, since: int) -> list[Span]:
        """Make way for a booked lot. Gives the running that was really its."""
        spans = []
        if not guess.booked and guess.runs and guess.runs[0].start >= since:
            spans = [(run.start, run.end) for run in guess.runs]
            booked.made += guess.made
            guess.runs, guess.setups, guess.ran, guess.made = [], [], 0, 0
            guess.counted = 0, 0
        elif guess.runs and not self.counts and 2 * guess.ran >= guess.planned:
            self._guess_finish(guess, guess.runs[-1].end)
        if guess.finished is None:
            self.queue.insert(0, guess)
        return spans

    def _go_on_standing(self, stop: Stop, until: int) -> None:
        stop.end = until
        if not stop.booked:
            stop.breakdown |= stop.suspect and self._working(stop.start, until) >= 2 * KNOCKING_OFF
        elif self.state == "running" and stop.until is None:
            if until - stop.start >= NOTICEABLE:  # It runs on, so its last stop must be meant.
                self.stops.pop()
                for last in self.stops[-1:]:
                    last.booked, last.breakdown, last.reason = True, stop.breakdown, stop.reason
        elif self.state != "stopped":  # No sensor will show its end, and nothing is done meanwhile.
            if stop.until is not None and stop.until <= until:
                self.end_stop(stop, stop.until)
            if self.state != "running":
                self._clock = max(self._clock, stop.end)

    def _new_stop(self, moment: int) -> Stop:
        """A breakdown cuts a run short. Close to a break, somebody may only have switched off."""
        cut_short = self.lot is not None and moment - self._ran_until <= LAG
        suspect = cut_short and self._working(moment, moment + 1) > 0
        breakdown = suspect and self._is_working_time(moment, KNOCKING_OFF)
        return Stop(self.name, moment, moment, self.lot, suspect=suspect, breakdown=breakdown)

    def _is_working_time(self, moment: int, ahead: int) -> bool:
        start, end = max(0, moment - LAG), moment + ahead
        return self._working(start, end) == end - start

    def _working(self, start: int, end: int) -> int:
        return total(self._hours.working(self.name, self._skill, start, end))

    def _likely_lot(self, moment: int) -> Lot | None:
        """The first in the queue that can have come; failing that, the first."""
        first = None
        for job in self.queue if self.coming else ():
            if isinstance(job, Lot) and self._is_waiting(job) and not job.awaits_booking:
                first = first or job
                released = job.operation.release <= moment + LAG
                if released and all(earlier.has_begun for earlier in job.after):
                    return job
        return first

    def _next_lot(self, moment: int) -> Lot | None:
        """Take up the next lot, unless the machine may only be running out the last."""
        lot, last = self._likely_lot(moment), self._last
        if lot is None:
            return None
        if last and last.finished is not None and self.setup_seconds(lot) >= NOTICEABLE:
            if moment - last.finished <= max(NOTICEABLE, RUN_OUT * last.planned):
                return None
            for span in self._claim_unmatched(last.finished):
                lot.run(*span)
        self._take(lot)
        return lot

    def _take(self, lot: Lot) -> None:
        if lot.way.machine != self.name:
            lot.way, lot.setups = lot.way_on(self.name) or lot.way, []
        for job in self.upkeep[-3:]:  # the machine is back at work, so it was quicker than planned
            if job.finished is None and not job.booked:
                if 2 * total(job.spans) >= job.seconds:
                    job.finished = job.spans[-1][1]
                else:
                    job.spans = []
                    self.upkeep.remove(job)
        self.worked[lot] = None
        self._taken, self._last, self.tooling = lot, None, lot.way.tooling

    def _guess_finish(self, lot: Lot, moment: int) -> bool:
        if moment >= lot.open_until:
            self.finish(lot, moment)
        return lot.finished is not None

    def _run(self, until: int) -> None:
        while lot := self.lot or self._next_lot(until):
            over = max(self._clock, self._clock + lot.planned - lot.ran)
            following = not self.counts and over < until and self._likely_lot(over)
            # With no counter and no setup, nothing shows where one run ends and the next begins.
            if not following or self.setup_seconds(following) or over < lot.open_until:
                lot.run(self._clock, until)
                return
            lot.run(self._clock, over)
            self.finish(lot, over)
        self.unmatched.append((self._clock, until))

    def _judge_pause(self, moment: int) -> None:
        """With no counter, a run is over when it pauses for no reason after about its time."""
        if lot := self.lot:
            unexplained = self.state == "idle" and self._is_working_time(moment, NOTICEABLE)
            least = max(0.5, 0.95 - 2 * lot.operation.step.variation) if unexplained else 1
            if lot.ran + LAG >= least * lot.planned:
                self._guess_finish(lot, moment)

    def _rest(self, until: int) -> None:
        """A standstill between two lots is put down to the planned maintenance, then the setup."""
        while not self.lot and (job := self.coming) and self._clock < until:
            if isinstance(job, Lot):
                if self.state == "idle":
                    self._set_up(job, until)
                return
            if (self._shows_stops and self.state == "idle") or not self._maintain(job, until):
                return

    def _maintain(self, job: Upkeep, until: int) -> bool:
        spans = self._hours.tending(self.name, job.skill, max(self._clock, job.start_from), until)
        if spans := first_seconds(spans, job.seconds - total(job.spans)):
            self._tend(job, spans)
            self._clock = spans[-1][1]
        if total(job.spans) >= job.seconds and not job.booked:
            job.finished = self._clock
        return job.finished is not None

    def _tend(self, job: Upkeep, spans: list[Span]) -> None:
        if job not in self.upkeep:
            self.upkeep.append(job)
        job.name = job.name or f"service {len(self.upkeep)} of {self.name}"
        job.spans += spans

    def _set_up(self, lot: Lot, until: int) -> bool:
        left = 0 if lot.has_begun else self.setup_seconds(lot) - total(lot.setups)
        since = max(self._clock, lot.setup_from)
        spans = first_seconds(
            self._hours.working(self.name, lot.way.setup_skill, since, until), left
        )
        if spans:
            lot.setups += spans
            self._clock = spans[-1][1]
        return total(spans) >= left

    def _assume(self, until: int) -> None:
        """Where nothing is heard, the machine is taken to follow the plan as its lots come."""
        while job := self.lot or self.coming:
            if not (
                self._maintain(job, until) if isinstance(job, Upkeep) else self._work(job, until)
            ):
                return

    def _work(self, lot: Lot, until: int) -> bool:
        arrivals = [lot.run_from, lot.operation.earliest]
        if lot is not self.lot:
            ends = [(e.finished, e.operation.step.wait) for e in lot.after]
            arrivals += [until if end is None else end + wait for end, wait in ends]
            if lot.awaits_booking or not self._set_up(lot, until):
                return False
        since, left = max(self._clock, *arrivals), lot.planned - lot.ran
        spans = first_seconds(self._hours.working(self.name, lot.way.skill, since, until), left)
        if since >= until or (left > 0 and not spans):
            return False
        self._take(lot)
        for span in spans:
            lot.run(*span)
        self._clock = spans[-1][1] if spans else since
        lot.assumed |= total(spans) > LAG
        return total(spans) >= left and self._guess_finish(lot, self._clock)


def _by_time(lot: Lot) -> int:
    return min(lot.operation.pieces - 1, lot.operation.pieces * lot.ran // max(1, lot.planned))
