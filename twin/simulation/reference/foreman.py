"""The foreman, who acts last at each instant, when every machine has had its say.

At one instant, things happen in this order:

1. Work ends, machines break, and whatever was waiting for that or for this moment gets ready.
2. Shifts, outages and logged stops begin and end, and pause the work that they leave stranded.
3. The reaction answers the machines that have just gone down, and step 1 is done again.
4. People are handed out, once, to the claims in order of urgency.

The first two are ordinary SimPy events. Their order among themselves does not matter, since a
machine judges by the work that it has done, and nobody is given anything until step 4.
"""

from collections.abc import Callable, Generator
from typing import Any, NamedTuple

import simpy
from simpy.events import NORMAL, EventPriority

from twin.simulation.reference.people import People, Work

Process = Generator[simpy.Event, Any, None]


class Claim(NamedTuple):
    """A machine's call for leave to work, and for a crew."""

    work: Work
    planned_start: int  # of the job that the work is part of
    granted: simpy.Event  # its value is the crew


class _Lull(simpy.Event):
    """Comes at this same instant, after every ordinary event of it."""

    def __init__(self, env: simpy.Environment) -> None:
        super().__init__(env)
        self._ok, self._value = True, None
        env.schedule(self, EventPriority(NORMAL + 1))


class Foreman:
    """`react` is told the name of each machine that goes down."""

    def __init__(
        self,
        env: simpy.Environment,
        machines: list[str],
        people: People,
        react: Callable[[str], None],
    ) -> None:
        self.stopped: set[str] = set()  # the machines that are in a logged stop
        self._env, self._people, self._react = env, people, react
        self._place = {name: place for place, name in enumerate(machines)}
        self._claims: dict[str, Claim] = {}
        self._just_down: set[str] = set()
        self._called = env.event()
        env.process(self._rounds())

    def call(self) -> None:
        """Something has changed that may let waiting work go on."""
        if not self._called.triggered:
            self._called.succeed()

    def claim(self, machine: str, work: Work, planned_start: int) -> simpy.Event:
        self._claims[machine] = Claim(work, planned_start, self._env.event())
        self.call()
        return self._claims[machine].granted

    def withdraw(self, machine: str) -> None:
        self._claims.pop(machine, None)

    def report_down(self, machine: str) -> None:
        self._just_down.add(machine)
        self.call()

    def _rounds(self) -> Process:
        while True:
            yield self._called
            yield _Lull(self._env)
            if self._just_down:
                for machine in sorted(self._just_down, key=self._place.__getitem__):
                    self._react(machine)
                self._just_down.clear()
                yield _Lull(self._env)
            self._called = self._env.event()
            self._hand_out_people()

    def _hand_out_people(self) -> None:
        """A claim that cannot be met holds nobody back from the claims behind it."""
        now = int(self._env.now)
        for machine in sorted(self._claims, key=self._urgency):
            work = self._claims[machine].work
            if work.hours.include(now) and machine not in self.stopped:
                crew = self._people.take(work, now)
                if crew is not None:
                    self._claims.pop(machine).granted.succeed(crew)

    def _urgency(self, machine: str) -> tuple[int, int, int]:
        claim = self._claims[machine]
        return claim.work.urgency, claim.planned_start, self._place[machine]
