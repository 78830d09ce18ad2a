"""How a shadow goes about its work. Lengths are seconds of the plant's time, but for the search."""

from dataclasses import dataclass

from twin.clock import DAY, HOUR, MINUTE


@dataclass(frozen=True)
class Settings:
    forecast_every: float = 15 * MINUTE
    forecast_pause: float = 0  # the least time between two, whatever happens
    advise_every: float = 8 * HOUR
    advising: bool = True
    drift: float = 2 * HOUR  # by which the orders may fall further behind before advice is sought
    frozen: int = 2 * HOUR  # advice moves nothing that starts sooner
    search_seconds: float = 10
    search_iterations: int | None = None  # in place of the seconds, so that advice repeats exactly
    seed: int = 0
    workers: int = 1  # the other cores are left to the frames and the forecasts
    keep: float = 30 * DAY  # after being stored for so long, frames are thinned
    in_step: bool = False  # frames wait for each forecast and advice, as suits a recording
