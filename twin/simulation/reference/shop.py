"""Putting the model together, and playing one future in it."""

from functools import partial

import simpy

from twin.engine.following import Followed
from twin.engine.futures import Future
from twin.engine.recording import unfinished, upkeep_name
from twin.schedule import Schedule
from twin.simulation.reference.foreman import Foreman, Process
from twin.simulation.reference.hours import ShopHours
from twin.simulation.reference.jobs import breakdowns, logged_stops, queues
from twin.simulation.reference.people import People
from twin.simulation.reference.rerouting import reroute
from twin.simulation.reference.station import Floor, Station, Wear


class ReferenceShop:
    """A schedule that can be followed in one future after another."""

    def __init__(self, followed: Followed, *, reroutes: bool) -> None:
        self._followed, self._reroutes = followed, reroutes
        horizon = int(followed.model.shop.timeline.ends[-1])  # both engines give up at one moment
        self._hours = ShopHours(followed.model.plant, horizon)

    def play(self, future: Future) -> Schedule:
        """What happens."""
        floor, stations = self.open(future)
        env, jobs = floor.env, [job for station in stations.values() for job in station.queue]
        all_done = env.all_of([job.done for job in jobs])
        env.run(until=all_done | env.timeout(self._hours.until))
        if not all_done.triggered:
            raise unfinished(self._followed.model)
        return Schedule.of(floor.log)

    def open(self, future: Future) -> tuple[Floor, dict[str, Station]]:
        """The shop at its start, ready to be run."""
        model, hours, env = self._followed.model, self._hours, simpy.Environment()
        plant, stations = model.plant, dict[str, Station]()

        def react(machine: str) -> None:
            if self._reroutes:
                reroute(floor, stations, machine)

        people = People(plant, hours)
        foreman = Foreman(env, list(plant.machines), people, react)
        floor = Floor(env, plant, hours, people, foreman, partial(upkeep_name, model), log=[])
        for name, queue in queues(env, self._followed, future).items():
            wear = Wear(plant.reliability.get(name), breakdowns(model, future, name))
            stations[name] = Station(floor, name, queue, wear)
        for name, stops in logged_stops(model, future).items():
            env.process(stations[name].meet_stops(stops))
        env.process(_ring_in_shifts(floor))
        return floor, stations


def _ring_in_shifts(floor: Floor) -> Process:
    """Call the foreman whenever a machine or a person becomes available."""
    for moment in floor.hours.openings:
        yield floor.env.timeout(moment - floor.now)
        floor.foreman.call()
