"""When it is worth looking for a better plan."""

from dataclasses import dataclass, replace

from scenarios.reports import wording
from scenarios.shadow.records import Outlook
from scenarios.shadow.settings import Settings


@dataclass(frozen=True)
class Triggers:
    """What was known when advice was last sought."""

    time: int | None = None  # none: there has been no forecast yet
    drift: int = 0
    concerns: tuple[str, ...] = ()

    @classmethod
    def at(cls, outlook: Outlook) -> "Triggers":
        return cls(outlook.time, outlook.drift, outlook.concerns)

    def eased(self, outlook: Outlook) -> "Triggers":
        """Drift counts from the best that it has been, and the interval from the first forecast."""
        if self.time is None:
            return Triggers(outlook.time, outlook.drift)
        return replace(self, drift=min(self.drift, outlook.drift))

    def forgotten(self) -> "Triggers":
        return replace(self, concerns=())

    def reason(self, outlook: Outlook, settings: Settings) -> str:
        """Blank where there is none."""
        if self.time is None:
            return ""
        if new := [concern for concern in outlook.concerns if concern not in self.concerns]:
            return wording.listing(new, 3)
        if outlook.drift - self.drift >= settings.drift:
            return f"the orders have drifted to {wording.duration(outlook.drift)} behind the plan"
        if outlook.orders and outlook.time - self.time >= settings.advise_every:
            return f"{wording.duration(outlook.time - self.time)} have passed"
        return ""
