"""The calendars, as the model asks them: until when can this machine or person work?"""

from bisect import bisect_right

from twin.calendars import Calendars
from twin.plant import Plant, Span


class Hours:
    def __init__(self, spans: list[Span]) -> None:
        self.edges = [edge for span in spans for edge in span]

    def include(self, moment: int) -> bool:
        return bisect_right(self.edges, moment) % 2 == 1

    def end_after(self, moment: int) -> int:
        """The end of the span in which the moment lies."""
        return self.edges[bisect_right(self.edges, moment)]


class ShopHours:
    def __init__(self, plant: Plant, until: int) -> None:
        calendars = Calendars(plant, until)
        self.until = until
        self.producing = {name: Hours(calendars.producing(name)) for name in plant.machines}
        self.reachable = {name: Hours(calendars.reachable(name)) for name in plant.machines}
        self.on_duty = {name: Hours(calendars.on_duty(name)) for name in plant.operators}
        everyone = (*self.producing.values(), *self.reachable.values(), *self.on_duty.values())
        self.openings = sorted({start for hours in everyone for start in hours.edges[::2]})
