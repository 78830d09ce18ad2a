"""The harm that each stop did, found by playing the schedule without it, and with it alone."""

from dataclasses import dataclass
from typing import NamedTuple

from scenarios.replays.playing import Figures, Play, Reaction, Stage
from twin.plant import Outage

# Each stop that is ranked takes a play of all the others.
_FEWEST_RANKED, _MOST_RANKED, _STOPS_PLAYED = 20, 500, 500_000


class Loss(NamedTuple):
    """How much worse one play ended than another. It is negative where it ended better."""

    cost: float
    makespan: int
    sr: int

    @classmethod
    def between(cls, better: Figures, worse: Figures) -> "Loss":
        cost = round(worse.cost - better.cost, 6)
        return cls(cost, worse.makespan - better.makespan, worse.sr - better.sr)


@dataclass(frozen=True)
class Harm:
    stop: Outage
    added: Loss  # to what the other stops did: what preventing this one would have saved
    alone: Loss  # had it been the only stop
    made_late: tuple[str, ...]  # orders that are on time without it


def harms(stage: Stage, play: Play, react: Reaction) -> list[Harm]:
    """The stops of a play, the worst first. Of very many, only the longest are tried."""
    calm, every = stage.figures((), react), play.figures
    most = max(_FEWEST_RANKED, min(_MOST_RANKED, _STOPS_PLAYED // max(1, len(play.stops))))
    found = []
    for stop in sorted(play.stops, key=lambda stop: stop.start - stop.end)[:most]:
        without = stage.figures([other for other in play.stops if other is not stop], react)
        alone = Loss.between(calm, stage.figures([stop], react))
        made_late = tuple(order for order in every.late if order not in without.late)
        found.append(Harm(stop, Loss.between(without, every), alone, made_late))

    def gravity(harm: Harm) -> tuple[float, ...]:
        costs, delays, drifts = zip(harm.added, harm.alone, strict=True)
        aims = costs + delays if stage.plant.objective == "cost" else delays + costs
        return *aims, *drifts

    return sorted(found, key=gravity, reverse=True)
